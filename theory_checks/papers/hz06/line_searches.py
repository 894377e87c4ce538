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
from theory_checks.papers.hz06.helpers.hypotheses import any_beta, standard_wolfe, strong_wolfe
from theory_checks.papers.hz06.helpers.references import place
from theory_checks.sampling import (
    CONVEX,
    QUADRATIC,
    Backend,
    Comparisons,
    Evidence,
    RandomBackend,
    WolfeConditions,
    at_most,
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


def zoutendijk_term(step: Step) -> Scalar:
    return step.g0d**2 / step.dd


def least_decrease(step: Step, wolfe: WolfeConditions, L: Scalar) -> Scalar:
    return wolfe.delta * (1 - wolfe.sigma1) / L * zoutendijk_term(step)


@claim(
    "hz06/theorem-2.1",
    title="The inequality behind the Zoutendijk condition",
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

    evidence = Evidence(settings)
    evidence.establish("the decrease at each step", each_step)
    evidence.corroborate("the bound on the partial sums", summed)
    evidence.control("without (2.5)", partial(each_step, curved=False))
    evidence.control("with twice the constant", partial(each_step, factor=2))
    return evidence.finite_form(notes=["The bound on the sums is the proved bound on each step, added up."])


@claim(
    "hz06/theorem-2.2", title="The inequality behind Σ‖g‖⁴/‖d‖² < ∞", place=place("Theorem 2.2"), expect=Verdict.PROVED
)
def theorem_2_2(settings: Settings) -> Outcome:
    r"""For any $\beta_k$, if $d_k$ and $d_{k+1}$ are descent directions and the step meets the strong Wolfe conditions,
    then with $z_k = \frac{(g_k^T d_k)^2}{\|d_k\|^2}$: $\frac{\|g_{k+1}\|^4}{\|d_{k+1}\|^2}\left(\frac{1}{1+\sigma^2} -
    \frac{z_k}{\|g_{k+1}\|^2}\right) \le z_k + z_{k+1}$.

    The theorem, that $\sum\frac{\|g_k\|^4}{\|d_k\|^2} < \infty$ unless $\liminf\|g_k\| = 0$, rests on this and on
    $\sum z_k < \infty$."""

    def bound(backend: Backend, strong: bool = True) -> Comparisons:
        wolfe, beta = (strong_wolfe if strong else standard_wolfe)(backend), any_beta(backend)
        for step in backend.steps(beta, wolfe):
            d, share, z = direction(beta, step), 1 / (1 + wolfe.sigma1**2), zoutendijk_term(step)
            if backend.given(step.g @ d < 0):
                yield from backend.lemma(
                    at_most(share * step.gg**2, (step.g @ d) ** 2 + (beta(step) * step.g0d) ** 2),
                    at_most(beta(step) ** 2 * step.dd, d @ d + step.gg),
                )
                yield at_most(step.gg**2 / (d @ d) * (share - z / step.gg), z + (step.g @ d) ** 2 / (d @ d))

    evidence = Evidence(settings)
    evidence.establish("the inequality, for any β", bound)
    evidence.control("with the standard Wolfe conditions", partial(bound, strong=False))
    return evidence.finite_form()
