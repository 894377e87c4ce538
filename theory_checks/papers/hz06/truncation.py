"""Convergence with the truncated rule β^θ+ (Hager–Zhang 2006, (7.4), Theorem 7.1 and (7.5))."""

from __future__ import annotations

from fractions import Fraction
from functools import partial

from cgcore.claims import Settings
from cgcore.elementary import maximum, minimum, sqrt
from cgcore.finding import Outcome, Role, Verdict
from cgcore.numbers.protocols import Scalar
from cgcore.restarts import one_sided_powell
from cgcore.step import Step
from theory_checks.catalogue import claim
from theory_checks.convergence.evidence import ConvergenceEvidence
from theory_checks.convergence.lemmas import positive
from theory_checks.papers.hz06.cg_descent import VALLEY, descent_constant, only_raises, raised, valley_step
from theory_checks.papers.hz06.helpers.descent_ratio import new_ratio
from theory_checks.papers.hz06.helpers.exact_runs import exact_rule, meets, witness
from theory_checks.papers.hz06.helpers.hypotheses import standard_wolfe
from theory_checks.papers.hz06.helpers.obligations import (
    small_numerator,
)
from theory_checks.papers.hz06.helpers.references import place
from theory_checks.papers.hz06.helpers.sequences import (
    SMALL_NUMERATORS,
    STRONG_WOLFE,
)
from theory_checks.sampling import (
    Backend,
    Comparisons,
    Evidence,
    RandomBackend,
    Remark,
    RuleFunction,
    SymbolicBackend,
    WolfeConditions,
    at_most,
    below,
    equal,
    fires,
    note,
)


def formulas(backend: Backend, thetas: str = "(1/4, inf)") -> tuple[Scalar, RuleFunction]:
    """The prover gets any β in the range of the truncation, and a run gets the truncation itself."""
    theta = backend.parameter("theta", thetas)
    if isinstance(backend, RandomBackend):
        return theta, backend.rule("HZ-theta+", theta=theta, eta=backend.parameter("eta", "(0, inf)"))
    return theta, raised(backend, backend.rule("HZ-theta", theta=theta))


def in_range(backend: Backend) -> Comparisons:
    theta, eta = backend.parameter("theta", "(1/4, inf)"), backend.parameter("eta", "(0, inf)")
    yield from only_raises(
        backend, backend.rule("HZ-theta", theta=theta), backend.rule("HZ-theta+", theta=theta, eta=eta)
    )


def descends(backend: Backend) -> Comparisons:
    theta, rule = formulas(backend)
    for step in backend.steps(rule):
        yield at_most(descent_constant(theta), new_ratio(rule, step), scale=1)


def negative_part(backend: Backend, truncated: bool = True) -> Comparisons:
    theta, eta = backend.parameter("theta", "(1/4, inf)"), backend.parameter("eta", "(0, inf)")
    rule = backend.rule("HZ-theta+", theta=theta, eta=eta) if truncated else backend.rule("HZ-theta", theta=theta)
    for step in backend.steps(rule):
        yield at_most(-rule(step) * sqrt(step.dd) * minimum(eta, sqrt(step.g0g0)), 1)


def small_with_the_step(backend: Backend) -> Comparisons:
    (theta, rule), wolfe = formulas(backend), standard_wolfe(backend)
    most = maximum(wolfe.sigma1 / (1 - wolfe.sigma1), 1)
    for step in backend.steps(rule, wolfe):
        yield small_numerator(rule(step), step, (1 - wolfe.sigma1) * -step.g0d, of_yy=theta * most)


def restarted(backend: Backend, restarts: bool = True) -> Comparisons:
    def rule(step: Step) -> Scalar:
        return 0 if restarts and fires(one_sided_powell, step, zeta) else formula(step)

    zeta, (_, formula) = backend.parameter("zeta", "(0, 1)"), formulas(backend)
    for step in backend.steps(rule):
        if backend.given(step.gd > 0):
            yield at_most((1 - zeta**2) / 4, new_ratio(rule, step))


def _for_bounded_theta(settings: Settings) -> ConvergenceEvidence:
    """All that Lemma S5 asks but sufficient descent. Each bound is for one step, so θ may change between steps."""
    evidence = ConvergenceEvidence(settings)
    evidence.prove("β lies between β^θ and max{β^θ, 0}", in_range)
    evidence.prove("any such β has g·d⁺ ≤ −(1 − 1/(4θ))‖g‖²", descends)
    evidence.prove("and a numerator that shrinks with the step, while θ is bounded", small_with_the_step)
    evidence.establish("−β‖d‖ ≤ 1/min{η, ‖g0‖}", negative_part)
    evidence.rests_on(SMALL_NUMERATORS)
    evidence.sampled_control("without the truncation", partial(negative_part, truncated=False))
    return evidence


@claim(
    "hz06/theorem-7.1",
    title="β^θ+ converges for bounded θ_k ≥ θ̄ > 1/4",
    place=place("Theorem 7.1"),
    expect=Verdict.PROVED,
    role=Role.TWIN,
    about="hz06/theorem-7.1/unbounded-theta",
)
def theorem_7_1(settings: Settings) -> Outcome:
    r"""Under the Lipschitz and Boundedness Assumptions and the standard Wolfe conditions, let
    $\beta_k = \max\{\beta_k^\theta, \eta_k\}$, where $\theta_k$ may vary with $k$ within
    $\frac{1}{4} < \bar\theta \le \theta_k \le \theta_{max}$. Then $g_k^T d_k \le -(1 - \frac{1}{4\bar\theta})\|g_k\|^2$
    and $\liminf\|g_k\| = 0$. The rule of CG_DESCENT is the case $\theta_k = 2$."""

    def uniform(backend: SymbolicBackend) -> Comparisons:
        least, theta = backend.parameter("least theta", "(1/4, inf)"), backend.space.real("theta")
        backend.given(theta >= least)
        yield below(0, descent_constant(least))
        yield at_most(descent_constant(least), descent_constant(theta))

    def is_a_member(backend: SymbolicBackend, method: str) -> Comparisons:
        eta, (step,) = backend.parameter("eta", "(0, inf)"), backend.steps(None, standard_wolfe(backend))
        yield equal(backend.rule(method, eta=eta)(step), backend.rule("HZ-theta+", theta=2, eta=eta)(step))

    evidence = _for_bounded_theta(settings)
    evidence.prove("the constant of descent for θ̄ is positive, and holds for every larger θ", uniform)
    for method in ("HZ+", "CG_DESCENT"):
        evidence.prove(f"{method} is the case θ = 2", partial(is_a_member, method=method))
    evidence.corroborate("sufficient descent", descends)
    evidence.corroborate("the bound on β", small_with_the_step)
    return evidence.to_the_conclusion("liminf", notes=["The survey prints no proof, so this one is ours."])


@claim(
    "hz06/theorem-7.1/as-printed",
    title="The truncation (7.4) is that of β^θ",
    place=place("§7, (7.4)"),
    expect=Verdict.PROVED,
    role=Role.NOTE,
    about="hz06/theorem-7.1",
)
def theorem_7_1_as_printed(settings: Settings) -> Outcome:
    r"""$\beta_k^{\theta+} = \max\{\beta_k^\theta, \eta_k\}$ satisfies (7.3) for $\theta > \frac{1}{4}$. The copy
    used prints $\beta_k^N$, the case $\theta = 2$, inside the maximum."""
    theta, step = Fraction(4), valley_step(10)
    ratio, c = new_ratio(exact_rule("HZ+"), step), descent_constant(theta)

    def in_range(backend: Backend) -> Comparisons:
        theta, eta = backend.parameter("theta", "(1/4, inf)"), backend.parameter("eta", "(0, inf)")
        plain, truncated = backend.rule("HZ-theta", theta=theta), backend.rule("HZ-theta+", theta=theta, eta=eta)
        yield from only_raises(backend, plain, truncated)

    def descends(backend: Backend) -> Comparisons:
        theta = backend.parameter("theta", "(1/4, inf)")
        rule = raised(backend, backend.rule("HZ-theta", theta=theta))
        for step in backend.steps(rule):
            yield at_most(descent_constant(theta), new_ratio(rule, step), scale=1)

    evidence = Evidence(settings)
    evidence.prove("β lies between β^θ and max{β^θ, 0}", in_range)
    evidence.prove("(7.3) for any β in that range", descends)
    return note(
        settings,
        at_most(c, ratio),
        f"The printed formula ignores θ. For θ = {theta}, (7.3) promises the ratio {c}, and a Wolfe step on a convex "
        f"quadratic gives {ratio}.",
        witness(VALLEY, [step], m=10, theta=theta),
        hypotheses=[meets(step, WolfeConditions(Fraction(1, 10), Fraction(9, 10)))],
        remark=Remark.MISPRINT,
        meant=evidence,
        reading="it is max{β^θ, η_k}",
    )


@claim(
    "hz06/one-sided-restart",
    title="With the restart (7.5), β^θ+ converges however close θ comes to 1/4",
    place=place("§7, (7.5)"),
    expect=Verdict.PROVED,
)
def one_sided_restart(settings: Settings) -> Outcome:
    r"""Under the Lipschitz and Boundedness Assumptions and the standard Wolfe conditions, let the method with
    $\beta_k^{\theta+}$ restart whenever $g_k^T g_{k-1} \le -\zeta\|g_k\|\|g_{k-1}\|$, where $0 < \zeta < 1$. If the
    $\theta_k > \frac{1}{4}$ are bounded, as they are when they approach $\frac{1}{4}$, then $\liminf\|g_k\| = 0$."""

    def late_short_step(backend: SymbolicBackend, late: bool = True) -> Comparisons:
        """B bounds −β‖d‖, and Zoutendijk's term tends to 0."""
        (step,), beta = backend.steps(None, standard_wolfe(backend)), backend.space.real("beta")
        B, length = positive(backend, "B", "length of d")
        backend.given(step.gd <= 0, -beta * length <= B, 2 * B * -step.g0d <= step.gg * length if late else True)
        yield at_most(Fraction(1, 2), new_ratio(lambda step: beta, step))

    evidence = _for_bounded_theta(settings)
    evidence.establish("after a step with g·d > 0, g·d⁺ ≤ −(1 − ζ²)‖g‖²/4", restarted)
    evidence.prove("after a late step with g·d ≤ 0, g·d⁺ ≤ −‖g‖²/2", late_short_step)
    evidence.control("without the restart", partial(restarted, restarts=False))
    evidence.control("while Zoutendijk's term is still large", partial(late_short_step, late=False))
    return evidence.to_the_conclusion("liminf")


@claim(
    "hz06/theta-near-quarter",
    title="β^θ+ under strong Wolfe, as θ approaches 1/4",
    place=place("§7, after Theorem 7.1"),
    expect=Verdict.TESTED,
    role=Role.PART,
)
def theta_near_quarter(settings: Settings) -> Outcome:
    r"""Under the Lipschitz and Boundedness Assumptions and the strong Wolfe conditions, the method with
    $\beta_k^{\theta+}$ has $\liminf\|g_k\| = 0$ also when $\theta_k$ approaches $\frac{1}{4}$ from the right."""
    evidence = _for_bounded_theta(settings)
    evidence.rests_on(STRONG_WOLFE)
    missing = "The bound on β has |g0·d| below the line, and nothing here keeps that away from 0."
    return evidence.in_part("descent, and that lim inf ‖g‖ = 0 or Σ 1/‖d‖² < ∞", notes=[missing])
