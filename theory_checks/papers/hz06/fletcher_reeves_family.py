"""FR and CD, two of the rules with ‖g‖² in the numerator (Hager–Zhang 2006, §4).

Throughout, the ratio is r = −g·d/‖g‖².
"""

from __future__ import annotations

from fractions import Fraction
from functools import partial

from cgcore.claims import Settings
from cgcore.elementary import maximum
from cgcore.finding import Outcome, Table, Verdict
from cgcore.numbers.protocols import Scalar
from theory_checks.catalogue import claim
from theory_checks.convergence.evidence import ConvergenceEvidence
from theory_checks.papers.hz06.helpers.descent_ratio import induction, new_ratio, old_ratio
from theory_checks.papers.hz06.helpers.exact_runs import LONG, SHORT, edge_steps, exact_rule, witness
from theory_checks.papers.hz06.helpers.hypotheses import strong_wolfe, times
from theory_checks.papers.hz06.helpers.obligations import (
    below_fletcher_reeves,
    ratios_alternate,
    steps_either_way,
)
from theory_checks.papers.hz06.helpers.references import place
from theory_checks.papers.hz06.helpers.sequences import (
    RATIOS,
)
from theory_checks.sampling import (
    Backend,
    Comparison,
    Comparisons,
    Evidence,
    RandomBackend,
    SymbolicBackend,
    WolfeConditions,
    at_most,
    below,
    equal,
)

QUARTER = WolfeConditions(Fraction(1, 10), Fraction(1, 4), Fraction(1, 4))


def al_baali_bounds(sigma: Scalar, power: Scalar) -> tuple[Scalar, Scalar]:
    """On r_k, where power is σ^(k+1)."""
    return (1 - 2 * sigma + power) / (1 - sigma), (1 - power) / (1 - sigma)


@claim("hz06/al-baali", title="Al-Baali's bounds for Fletcher–Reeves", place=place("§4"), expect=Verdict.PROVED)
def al_baali(settings: Settings) -> Outcome:
    r"""Under the strong Wolfe conditions with $\sigma < \frac{1}{2}$, the Fletcher–Reeves directions satisfy $0 <
    \frac{1 - 2\sigma + \sigma^{k+1}}{1-\sigma} \le \frac{-g_k^T d_k}{\|g_k\|^2} \le \frac{1-\sigma^{k+1}}{1-\sigma}$
    for every $k \ge 0$. Both bounds are attained."""

    def bounded(backend: Backend, sigmas: str = "(0, 1/2)", strong: bool = True) -> Comparisons:
        def within(ratio: Scalar, power: Scalar) -> list[Comparison]:
            low, high = al_baali_bounds(sigma, power)
            return [at_most(low, ratio), at_most(ratio, high), below(0, low, scale=1)]

        rule, wolfe = backend.rule("FR"), strong_wolfe(backend, sigmas)
        sigma = wolfe.sigma1
        yield from within(backend.number(1), sigma)
        for step in backend.steps(rule, wolfe if strong else WolfeConditions(wolfe.delta, sigma)):
            power = sigma**step.k if isinstance(backend, RandomBackend) else backend.parameter("sigma^k", "(0, 1)")
            backend.inductively(*within(old_ratio(step), power))
            yield from within(new_ratio(rule, step), sigma * power)

    def attained(backend: SymbolicBackend, edge: int) -> Comparisons:
        sigma, power = backend.parameter("sigma", "(0, 1/2)"), backend.parameter("sigma^k", "(0, 1)")
        (step,) = backend.steps(None)
        backend.given(old_ratio(step) == al_baali_bounds(sigma, power)[1], step.gd == (2 * edge - 1) * sigma * step.g0d)
        yield equal(new_ratio(backend.rule("FR"), step), al_baali_bounds(sigma, sigma * power)[edge])

    rows, sigma = [], QUARTER.sigma1
    for k in range(1, 7):
        ends = [edge_steps("FR", QUARTER, [SHORT] * (k - 1) + [last])[-1] for last in (LONG, SHORT)]
        lowest, highest = (new_ratio(exact_rule("FR"), step) for step in ends)
        low, high = al_baali_bounds(sigma, sigma ** (k + 1))
        rows.append((k, low, lowest, high, highest))

    evidence = Evidence(settings)
    evidence.establish("both bounds, by induction on k", bounded)
    evidence.prove("from the upper bound, the shortest step attains the next upper bound", partial(attained, edge=1))
    evidence.prove("the longest attains the next lower bound", partial(attained, edge=0))
    evidence.show_by_example(
        "runs on x²/2 attain both bounds",
        [equal(row[i], row[i + 1]) for row in rows for i in (1, 3)],
        sigma=sigma,
        delta=QUARTER.delta,
    )
    evidence.control("with σ up to 0.6", partial(bounded, sigmas="(0, 3/5]"))
    evidence.control("with the standard Wolfe conditions", partial(bounded, strong=False))
    columns = ("k", "lower bound", "ratio, last step longest", "upper bound", "ratio, all steps shortest")
    return evidence.outcome(tables=[Table("Exact runs of FR on x²/2 with σ = 1/4", columns, rows)])


@claim(
    "hz06/fr-alternate-descent",
    title="Every other Fletcher–Reeves step has sufficient descent",
    place=place("§4"),
    expect=Verdict.PROVED,
)
def fr_alternate_descent(settings: Settings) -> Outcome:
    r"""Under the strong Wolfe conditions with $\sigma \le \frac{1}{2}$, the ratios $r_k = \frac{-g_k^T d_k}{\|g_k\|^2}$
    of Fletcher–Reeves satisfy $\max\{r_{k-1}, r_k\} \ge \frac{1}{2}$. More is true:
    $\max\{r_{k-1}, r_k\} \ge \frac{1}{1+\sigma} \ge \frac{2}{3}$."""

    def alternates(backend: Backend, strong: bool = True) -> Comparisons:
        rule, wolfe = backend.rule("FR"), strong_wolfe(backend, "(0, 1/2]")
        for step in backend.steps(rule, wolfe if strong else WolfeConditions(wolfe.delta, wolfe.sigma1)):
            larger = maximum(old_ratio(step), new_ratio(rule, step))
            yield at_most(backend.number("1/2"), larger)
            yield at_most(1 / (1 + wolfe.sigma1), larger)

    evidence = Evidence(settings)
    evidence.establish("the larger of two consecutive ratios is at least 1/2, and even 1/(1 + σ)", alternates)
    evidence.control("with the standard Wolfe conditions", partial(alternates, strong=False))
    return evidence.outcome()


@claim(
    "hz06/fr-generalized-wolfe",
    title="Fletcher–Reeves converges if σ₁ + σ₂ ≤ 1",
    place=place("§4"),
    expect=Verdict.PROVED,
)
def fr_generalized_wolfe(settings: Settings) -> Outcome:
    r"""Let $f$ be bounded below, under the Lipschitz Assumption. Under the generalized Wolfe conditions (2.7) with
    $\sigma_1 + \sigma_2 \le 1$, Fletcher–Reeves has $0 < \frac{-g_k^T d_k}{\|g_k\|^2} < \frac{1}{1-\sigma_1}$ for every
    $k$, and $\liminf\|g_k\| = 0$. At $\sigma_1 + \sigma_2 = 1$ that ratio can be small: with $\sigma_1 = \frac{1}{3}$,
    a run has $\sigma_1^{10}$ at $k = 10$."""

    def descends(backend: Backend, shares: str = "[0, 1]") -> Comparisons:
        sigma1 = backend.parameter("sigma1", "(0, 1)")
        wolfe = WolfeConditions(
            backend.delta(sigma1), sigma1, (1 - sigma1) * backend.parameter("sigma2/(1 - sigma1)", shares)
        )
        yield from induction(
            backend, backend.rule("FR"), wolfe, lambda ratio: [below(0, ratio, scale=1), below(ratio * (1 - sigma1), 1)]
        )

    def grows_slowly(backend: Backend, factor: str = "1") -> Comparisons:
        rule = times(backend, factor, "FR")
        for step in backend.steps(rule, strong_wolfe(backend)):  # with max{σ₁, σ₂} for σ
            yield below_fletcher_reeves(rule, step)
            yield ratios_alternate(rule, step)

    boundary = WolfeConditions(Fraction(1, 10), Fraction(1, 3), Fraction(2, 3))
    steps = edge_steps("FR", boundary, [SHORT] * 9 + [LONG])
    ratio = new_ratio(exact_rule("FR"), steps[-1])

    evidence = ConvergenceEvidence(settings)
    evidence.establish("both bounds, by induction on k, the case σ₁ + σ₂ = 1 included", descends)
    evidence.prove("|β| ≤ ‖g‖²/‖g0‖², and two consecutive ratios add up to at least 1", grows_slowly)
    evidence.rests_on(RATIOS)
    evidence.control("with 1.01·FR for FR", partial(grows_slowly, factor="1.01"))
    evidence.show_by_example(
        "at σ₁ + σ₂ = 1 a run reaches the ratio σ₁¹⁰",
        [equal(ratio, boundary.sigma1**10)],
        **witness("x²/2", steps, sigma1=boundary.sigma1, sigma2=boundary.sigma2, ratio=ratio),
    )
    evidence.control("with σ₂ up to 1.01(1 − σ₁)", partial(descends, shares="[0, 101/100]"))
    evidence.sampled_control("runs with σ₂ from 1 − σ₁ to 2(1 − σ₁)", partial(descends, shares="(1, 2]"))
    return evidence.to_the_conclusion("liminf")


@claim(
    "hz06/fr-reversed",
    title="Fletcher–Reeves converges if it searches backwards along uphill directions",
    place=place("§4"),
    expect=Verdict.PROVED,
)
def fr_reversed(settings: Settings) -> Outcome:
    r"""Let $f$ be bounded below, under the Lipschitz Assumption, and let the $\|g_k\|$ be bounded. Let FR take a
    standard Wolfe step along $d_k$ if $g_k^T d_k < 0$, one along $-d_k$ if $g_k^T d_k > 0$, and none if
    $g_k^T d_k = 0$. Then $\liminf\|g_k\| = 0$."""

    def is_a_ratio(backend: Backend, factor: str = "1") -> Comparisons:
        rule = times(backend, factor, "FR")
        yield from (below_fletcher_reeves(rule, step) for step in steps_either_way(backend, rule))

    def terms(backend: SymbolicBackend) -> Comparisons:
        step = backend.space.step()
        yield at_most(1 / backend.greatest("gamma^2", [step.gg]), step.gg / step.gg**2)

    evidence = ConvergenceEvidence(settings)
    evidence.establish("|β| ≤ Φ⁺/Φ for Φ = ‖g‖², whichever way d points", is_a_ratio)
    evidence.prove("the terms ‖g‖²/Φ² stay away from 0", terms)
    evidence.rests_on(RATIOS)
    evidence.control("with 1.01·FR for FR", partial(is_a_ratio, factor="1.01"))
    return evidence.to_the_conclusion("liminf")


@claim("hz06/cd-descent", title="Conjugate descent has sufficient descent", place=place("§4"), expect=Verdict.PROVED)
def cd_descent(settings: Settings) -> Outcome:
    r"""Under the strong Wolfe conditions with any $\sigma < 1$, the CD directions satisfy
    $g_k^T d_k \le -(1-\sigma)\|g_k\|^2$."""

    def descends(backend: Backend, factor: str = "1") -> Comparisons:
        rule, wolfe = backend.rule("CD"), strong_wolfe(backend)
        for step in backend.steps(rule, wolfe):
            yield at_most(backend.number(factor) * (1 - wolfe.sigma1), new_ratio(rule, step), scale=1)

    evidence = Evidence(settings)
    evidence.establish("sufficient descent with c = 1 − σ", descends)
    evidence.control("with c = 1.001(1 − σ)", partial(descends, factor="1.001"))
    return evidence.outcome()


@claim("hz06/cd-below-fr", title="CD lies below FR if σ₂ = 0", place=place("§4"), expect=Verdict.PROVED)
def cd_below_fr(settings: Settings) -> Outcome:
    r"""Along a run of CD under the generalized Wolfe conditions with $\sigma_1 < 1$ and $\sigma_2 = 0$,
    $-g_k^T d_k \ge \|g_k\|^2$ and hence $0 \le \beta_k^{CD} \le \beta_k^{FR}$."""

    def ordered(backend: Backend, sigma2: str = "0") -> Comparisons:
        rule, sigma1 = backend.rule("CD"), backend.parameter("sigma1", "(0, 1)")
        for step in backend.steps(rule, WolfeConditions(backend.delta(sigma1), sigma1, backend.number(sigma2))):
            backend.inductively(at_most(1, old_ratio(step)))  # an equation for d = −g
            yield at_most(0, rule(step))
            yield at_most(rule(step), backend.rule("FR")(step))
            yield at_most(1, new_ratio(rule, step))

    evidence = Evidence(settings)
    evidence.establish("0 ≤ β^CD ≤ β^FR, by induction on the ratio being at least 1", ordered)
    evidence.control("with σ₂ = 0.01", partial(ordered, sigma2="0.01"))
    return evidence.outcome()
