"""Line searches and the Zoutendijk condition (Hager–Zhang 2006, §2)."""

from __future__ import annotations

from functools import partial
from itertools import accumulate

from cgcore.claims import Settings
from cgcore.finding import Outcome, Verdict
from cgcore.line_searches.conditions import curvature, sufficient_decrease
from cgcore.numbers.protocols import Scalar
from cgcore.step import Step
from theory_checks.catalogue import claim
from theory_checks.convergence.evidence import ConvergenceEvidence
from theory_checks.convergence.lemmas import ZOUTENDIJK
from theory_checks.papers.hz06.helpers.descent_ratio import between_0_and_2, induction, old_ratio
from theory_checks.papers.hz06.helpers.hypotheses import standard_wolfe, strong_wolfe, times
from theory_checks.papers.hz06.helpers.inequalities import zoutendijk_term
from theory_checks.papers.hz06.helpers.references import place
from theory_checks.papers.hz06.helpers.sequences import (
    LINEAR_GROWTH,
    STRONG_WOLFE,
    two_zoutendijk_terms,
)
from theory_checks.sampling import (
    CONVEX,
    QUADRATIC,
    Backend,
    Comparisons,
    Evidence,
    RandomBackend,
    RuleFunction,
    WolfeConditions,
    at_most,
    below,
    direction,
    equal,
)

DESCENDING = ("HZ", "DY", "DY-CD", "PRP+")


@claim(
    "hz06/approximate-wolfe",
    title="Approximate Wolfe is Wolfe on a quadratic",
    place=place("§2, (2.8)"),
    expect=Verdict.PROVED,
)
def approximate_wolfe(settings: Settings) -> Outcome:
    r"""If $f$ is quadratic, $\alpha > 0$ and $0 < \delta < \frac{1}{2}$, then the right half of (2.8),
    $g_{k+1}^T d_k \le (2\delta - 1) g_k^T d_k$, holds exactly when (2.4) does:
    $f_{k+1} - f_k \le \delta\alpha g_k^T d_k$."""

    def equivalent(backend: Backend, quadratic: bool = True) -> Comparisons:
        delta = backend.parameter("delta", "(0, 1/2)")
        for step in backend.steps("HZ", on=backend.function(QUADRATIC if quadratic else CONVEX)):
            if quadratic:  # φ′ is linear, so the trapezoidal rule is exact
                yield from backend.fact(equal(step.f, step.f0 + step.alpha * (step.g0d + step.gd) / 2, scale=step.f0))
            decreases = sufficient_decrease(step.f0, step.g0d, step.alpha, step.f, delta)
            approximately = curvature(step.g0d, -step.gd, 1 - 2 * delta)
            yield equal(1 if decreases else 0, 1 if approximately else 0)

    evidence = Evidence(settings)
    evidence.establish("the two conditions accept the same steps", equivalent)
    evidence.control("on a function that is not quadratic", partial(equivalent, quadratic=False))
    return evidence.outcome()


def least_decrease(step: Step, wolfe: WolfeConditions, L: Scalar) -> Scalar:
    return wolfe.delta * (1 - wolfe.sigma1) / L * zoutendijk_term(step)


@claim(
    "hz06/theorem-2.1",
    title="The Zoutendijk condition",
    place=place("Theorem 2.1"),
    expect=Verdict.PROVED,
)
def theorem_2_1(settings: Settings) -> Outcome:
    r"""If $\nabla f$ has Lipschitz constant $L$, each $d_k$ is a descent direction and each step meets the standard
    Wolfe conditions, then $f_k - f_{k+1} \ge \frac{\delta(1-\sigma)}{L}\frac{(g_k^T d_k)^2}{\|d_k\|^2}$. Summed, for
    $f \ge f_*$ and every $N$:
    $\sum_{k \le N}\frac{(g_k^T d_k)^2}{\|d_k\|^2} \le \frac{L(f_0 - f_*)}{\delta(1-\sigma)}$."""

    def each_step(backend: Backend, curved: bool = True, factor: int = 1) -> Comparisons:
        f, wolfe = backend.function(), standard_wolfe(backend)
        for step in backend.steps(
            backend.example(*DESCENDING), wolfe if curved else WolfeConditions(wolfe.delta), on=f
        ):
            yield from backend.lemma(at_most(step.dy, f.L * step.alpha * step.dd))
            yield at_most(factor * least_decrease(step, wolfe, f.L), step.f0 - step.f)

    def summed(backend: RandomBackend) -> Comparisons:
        f, wolfe = backend.function(), standard_wolfe(backend)
        steps = backend.steps(backend.example(*DESCENDING), wolfe, on=f)
        for total in accumulate(least_decrease(step, wolfe, f.L) for step in steps):
            yield at_most(total, steps[0].f0 - f.lower_bound)

    evidence = ConvergenceEvidence(settings)
    evidence.establish("the decrease at each step", each_step)
    evidence.corroborate("the bound on the partial sums", summed)
    evidence.control("without (2.5)", partial(each_step, curved=False))
    evidence.control("with twice the constant", partial(each_step, factor=2))
    evidence.rests_on(ZOUTENDIJK)
    return evidence.to_the_conclusion("Σ (g·d)²/‖d‖² < ∞")


@claim(
    "hz06/linear-growth",
    title="Sufficient descent and linear growth of ‖d‖² give convergence",
    place=place("§2, (2.10)"),
    expect=Verdict.PROVED,
)
def linear_growth(settings: Settings) -> Outcome:
    r"""If $g_k^T d_k \le -c\|g_k\|^2$ and $\|d_k\|^2 \le Kk$ for all $k \ge 1$, with $c > 0$, and the Zoutendijk
    condition holds, then $\liminf\|g_k\| = 0$."""

    def along_runs(backend: RandomBackend) -> Comparisons:
        steps = backend.steps(backend.example(*DESCENDING), standard_wolfe(backend))
        c, gamma2 = backend.least("c", [*map(old_ratio, steps)]), backend.least("gamma^2", [s.g0g0 for s in steps])
        K = backend.greatest("K", [step.dd / step.k for step in steps])
        yield from (at_most((c * gamma2) ** 2 / (K * step.k), zoutendijk_term(step)) for step in steps)

    evidence = ConvergenceEvidence(settings)
    evidence.rests_on(LINEAR_GROWTH)
    evidence.corroborate("Zoutendijk's terms fall no faster than 1/k", along_runs)
    return evidence.to_the_conclusion("liminf")


@claim(
    "hz06/theorem-2.2",
    title="Under strong Wolfe, lim inf ‖g‖ = 0 or Σ‖g‖⁴/‖d‖² < ∞",
    place=place("Theorem 2.2, and §4"),
    expect=Verdict.PROVED,
)
def theorem_2_2(settings: Settings) -> Outcome:
    r"""Let $f$ be bounded below, under the Lipschitz Assumption. For any $\beta_k$, if the directions descend and the
    steps meet the strong Wolfe conditions, then $\liminf\|g_k\| = 0$ or $\sum\frac{\|g_k\|^4}{\|d_k\|^2} < \infty$.

    Hence $\liminf\|g_k\| = 0$ for FR with $\sigma \le \frac{1}{2}$, and for CD under the generalized Wolfe conditions
    with $\sigma_1 < 1$ and $\sigma_2 = 0$."""

    def grows_linearly(rule: RuleFunction, step: Step) -> Comparisons:
        d = direction(rule, step)
        yield at_most(d @ d / step.gg**2, step.dd / step.g0g0**2 + 3 / step.gg)

    def fr(backend: Backend, factor: str = "1") -> Comparisons:
        rule, wolfe = times(backend, factor, "FR"), strong_wolfe(backend, "(0, 1/2]")
        yield from induction(backend, rule, wolfe, between_0_and_2)
        for step in backend.steps(rule, wolfe):
            yield from grows_linearly(rule, step)

    def cd(backend: Backend, sigma2: str = "0") -> Comparisons:
        rule, sigma1 = backend.rule("CD"), backend.parameter("sigma1", "(0, 1)")
        wolfe = WolfeConditions(backend.delta(sigma1), sigma1, backend.number(sigma2))
        yield from induction(backend, rule, wolfe, lambda ratio: [at_most(1, ratio), below(ratio, 2)])
        for step in backend.steps(rule, wolfe):
            yield from backend.lemma(at_most((rule(step) * step.g0g0) ** 2, step.gg**2))
            yield from grows_linearly(rule, step)

    evidence = ConvergenceEvidence(settings)
    evidence.rests_on(STRONG_WOLFE)
    evidence.rests_on(LINEAR_GROWTH)
    evidence.corroborate("the inequality of Lemma S2, for any β", two_zoutendijk_terms)
    evidence.prove("FR descends, and its ‖d‖²/‖g‖⁴ grows by at most 3/‖g‖²", fr)
    evidence.prove("so does CD", cd)
    evidence.control("with 2·FR for FR", partial(fr, factor="2"))
    evidence.control("CD with σ₂ = 0.01", partial(cd, sigma2="0.01"))
    return evidence.to_the_conclusion("lim inf ‖g‖ = 0, or Σ ‖g‖⁴/‖d‖² < ∞")
