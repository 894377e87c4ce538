"""Convergence of PRP and HS under exact and Wolfe steps, and Property (★) (Hager–Zhang 2006, §5)."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from cgcore.claims import Settings
from cgcore.finding import Outcome, Verdict
from theory_checks.catalogue import claim
from theory_checks.convergence.evidence import ConvergenceEvidence
from theory_checks.convergence.lemmas import BOUNDED_ANGLE
from theory_checks.papers.hz06.helpers.descent_ratio import new_ratio, old_ratio
from theory_checks.papers.hz06.helpers.hypotheses import any_beta, standard_wolfe, times
from theory_checks.papers.hz06.helpers.inequalities import turn_is_bounded
from theory_checks.papers.hz06.helpers.obligations import (
    like_polak_ribiere,
    small_numerator,
)
from theory_checks.papers.hz06.helpers.references import place
from theory_checks.papers.hz06.helpers.sequences import (
    PROPERTY_STAR,
    SMALL_NUMERATORS,
    STRONG_WOLFE,
    VANISHING_STEPS,
)
from theory_checks.sampling import (
    CONVEX,
    EXACT_STEP,
    QUADRATIC,
    Backend,
    Comparisons,
    Evidence,
    RuleFunction,
    at_most,
    direction,
    equal,
)


@claim(
    "hz06/prp-strongly-convex",
    title="PRP with exact steps converges on a strongly convex function",
    place=place("§5"),
    expect=Verdict.PROVED,
)
def prp_strongly_convex(settings: Settings) -> Outcome:
    r"""If $f$ is $\mu$-strongly convex, $\nabla f$ has Lipschitz constant $L$ and the line search is exact, then the
    PRP directions satisfy $g_k^T d_k = -\|g_k\|^2$ and $\|d_k\| \le \frac{L}{\mu}\|g_k\|$. So $f_k$ falls to its
    minimum at a linear rate, and $\lim\|g_k\| = 0$."""

    def angle(backend: Backend, convex: bool = True, method: str = "PRP") -> Comparisons:
        rule, f = backend.rule(method), backend.function(QUADRATIC, CONVEX)
        backend.given(f.mu > 0)
        for step in backend.steps(rule, EXACT_STEP, on=f, length=3):
            backend.inductively(equal(step.g0d, -step.g0g0))
            if convex:
                yield from backend.fact(at_most(f.mu * step.ss, step.sy))
            d = direction(rule, step)
            yield equal(step.g @ d, -step.gg)
            yield at_most(f.mu**2 * (d @ d), f.L**2 * step.gg)

    evidence = ConvergenceEvidence(settings)
    evidence.establish("the cosine is at least μ/L", angle)
    evidence.control("without strong convexity", partial(angle, convex=False))
    evidence.control("with FR for PRP", partial(angle, method="FR"))
    evidence.rests_on(BOUNDED_ANGLE)
    return evidence.to_the_conclusion("linear")


def with_vanishing_steps(settings: Settings) -> ConvergenceEvidence:
    """All that PRP needs, given Zoutendijk's condition and ‖s‖ → 0."""
    evidence = ConvergenceEvidence(settings)
    evidence.prove("PRP has |β| ≤ ‖g‖‖y‖/‖g0‖²", like_polak_ribiere)
    evidence.rests_on(VANISHING_STEPS)
    evidence.control("with FR for PRP", partial(like_polak_ribiere, method="FR"))
    return evidence


@claim(
    "hz06/prp-vanishing-steps",
    title="PRP converges if its exact steps tend to 0",
    place=place("§5"),
    expect=Verdict.PROVED,
)
def prp_vanishing_steps(settings: Settings) -> Outcome:
    r"""Let $f$ be bounded below, under the Lipschitz Assumption. If the line search is exact and $\|s_k\| \to 0$, then
    PRP has $\liminf\|g_k\| = 0$."""

    def descends(backend: Backend) -> Comparisons:
        rule = backend.rule("PRP")
        for step in backend.steps(rule, EXACT_STEP, length=2):
            yield equal(new_ratio(rule, step), 1)

    evidence = with_vanishing_steps(settings)
    evidence.establish("after an exact step the direction descends", descends)
    return evidence.to_the_conclusion("liminf")


@claim(
    "hz06/prp-wolfe",
    title="PRP with Wolfe steps converges on a strongly convex function, if it descends",
    place=place("§5"),
    expect=Verdict.PROVED,
)
def prp_wolfe(settings: Settings) -> Outcome:
    r"""Let $f$ be strongly convex, under the Lipschitz Assumption. If the directions of PRP descend and its steps meet
    the standard Wolfe conditions, then $\lim\|g_k\| = 0$."""
    evidence = with_vanishing_steps(settings)
    evidence.corroborate("the bound on β", like_polak_ribiere)
    return evidence.to_the_conclusion("lim")


@claim(
    "hz06/property-star", title="PRP and HS have Property (★); FR does not", place=place("§5"), expect=Verdict.PROVED
)
def property_star(settings: Settings) -> Outcome:
    r"""Let $\gamma \le \|g_k\| \le \bar\gamma$, and let $\nabla f$ have Lipschitz constant $L$. Put $m = \gamma^2$ for
    PRP, and $m = (1-\sigma)c\gamma^2$ for HS under the standard Wolfe conditions and sufficient descent with constant
    $c \le 1$. Then $|\beta_k| \le b = 2\bar\gamma^2/m$ and $|\beta_k| \le L\bar\gamma\|s_k\|/m$, which is Property (★)
    with $\lambda = \frac{m}{2bL\bar\gamma}$. For FR, every step with $L\|s_k\| \le \frac{1}{4}\|g_k\|$ has
    $\beta_k \ge \frac{9}{16} > \frac{1}{2b}$, however short it is."""

    def hs_denominator(backend: Backend) -> Comparisons:
        wolfe = standard_wolfe(backend)
        for step in backend.steps("HS", wolfe):
            c, gamma2 = backend.least("c", [old_ratio(step)]), backend.least("gamma^2", [step.g0g0])
            yield at_most((1 - wolfe.sigma1) * c * gamma2, step.dy)

    def small_with_the_step(backend: Backend, method: str) -> Comparisons:
        rule, f = backend.rule(method), backend.function()
        steps = backend.steps(rule, standard_wolfe(backend), on=f)
        m = backend.least("m", [step.dy if method == "HS" else step.g0g0 for step in steps])
        top = backend.greatest("gammabar^2", [gg for step in steps for gg in (step.g0g0, step.gg)])
        for step in steps:
            yield from backend.lemma(at_most(step.gy**2, step.gg * step.yy))
            yield at_most((rule(step) * m) ** 2, f.L**2 * top * step.ss)
            yield from backend.lemma(at_most(abs(step.gy), 2 * top))
            yield at_most(abs(rule(step)) * m, 2 * top)

    def fr_stays_large(backend: Backend) -> Comparisons:
        rule, f = backend.rule("FR"), backend.function()
        for step in backend.steps(rule, on=f, length=12):
            if backend.given(16 * f.L**2 * step.ss <= step.g0g0):
                yield at_most(backend.number("9/16"), rule(step))

    evidence = Evidence(settings)
    evidence.establish("both bounds for PRP", partial(small_with_the_step, method="PRP"))
    evidence.establish("d·y ≥ m for HS", hs_denominator)
    evidence.establish("both bounds for HS", partial(small_with_the_step, method="HS"))
    evidence.establish("β^FR ≥ 9/16 after any short step", fr_stays_large)
    evidence.sampled_control("the bounds of PRP for FR", partial(small_with_the_step, method="FR"))
    return evidence.outcome()


def _truncated(backend: Backend, method: str, instead: Callable[[Backend], RuleFunction] | None = None) -> Comparisons:
    """PRP+ or HS+, or another rule in its place, has β ≥ 0 and the form of Lemma S5."""
    rule, wolfe = instead(backend) if instead else backend.rule(method), standard_wolfe(backend)
    for step in backend.steps(rule, wolfe):
        yield at_most(0, rule(step))
        yield small_numerator(rule(step), step, step.g0g0 if method == "PRP+" else (1 - wolfe.sigma1) * -step.g0d)


def _gilbert_nocedal(settings: Settings, *methods: str) -> ConvergenceEvidence:
    def turns_slowly(backend: Backend, betas: str = "[0, inf)") -> Comparisons:
        beta = any_beta(backend, betas)
        for step in backend.steps(beta):
            if backend.given(step.g @ direction(beta, step) < 0):
                yield turn_is_bounded(step, direction(beta, step), step.g)

    evidence = ConvergenceEvidence(settings)
    evidence.prove("for any β ≥ 0, the unit direction turns by at most 2‖g‖/‖d⁺‖", turns_slowly)
    evidence.rests_on(PROPERTY_STAR)
    evidence.rests_on(SMALL_NUMERATORS)
    evidence.sampled_control("with β of either sign", partial(turns_slowly, betas="(-inf, inf)"))
    for method in methods:
        statement, plain = partial(_truncated, method=method), method.removesuffix("+")
        evidence.establish(f"{method} has β ≥ 0, and a numerator that gives Property (★)", statement)
        for name, factor, other in (("2·FR", "2", "FR"), (plain, "1", plain)):
            instead = partial(times, factor=factor, method=other)
            evidence.control(f"with {name} for {method}", partial(statement, instead=instead))
    return evidence


@claim(
    "hz06/theorem-5.1",
    title="Convergence with β ≥ 0 and Property (★)",
    place=place("Theorem 5.1"),
    expect=Verdict.PROVED,
)
def theorem_5_1(settings: Settings) -> Outcome:
    r"""Under the Lipschitz and Boundedness Assumptions, let a method take steps $\alpha_k > 0$ that do not raise $f$.
    If it has $\beta_k \ge 0$, sufficient descent, the Zoutendijk condition and Property (★), then
    $\liminf\|g_k\| = 0$. So this holds for PRP+ and HS+ under the standard Wolfe conditions, given sufficient
    descent."""
    return _gilbert_nocedal(settings, "PRP+", "HS+").to_the_conclusion("liminf")


@claim(
    "hz06/descent-suffices",
    title="Under strong Wolfe, Theorem 5.1 needs only descent",
    place=place("§5, after Theorem 5.1"),
    expect=Verdict.PROVED,
)
def descent_suffices(settings: Settings) -> Outcome:
    r"""Under the Lipschitz and Boundedness Assumptions and the strong Wolfe conditions, a method with
    $\beta_k \ge 0$ and Property (★) whose directions descend has $\liminf\|g_k\| = 0$. PRP+ is one, if it descends."""
    evidence = _gilbert_nocedal(settings, "PRP+")
    evidence.rests_on(STRONG_WOLFE)
    return evidence.to_the_conclusion("liminf")
