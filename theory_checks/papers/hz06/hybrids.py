"""Hybrid rules, which switch between classical ones (Hager–Zhang 2006, §6)."""

from __future__ import annotations

from fractions import Fraction
from functools import partial

from cgcore.claims import Settings
from cgcore.elementary import maximum
from cgcore.finding import Outcome, Role, Verdict
from cgcore.numbers.arithmetic import EXACT
from cgcore.numbers.protocols import Scalar
from cgcore.problems.problem import Problem
from cgcore.step import Step
from theory_checks.catalogue import claim
from theory_checks.convergence.evidence import ConvergenceEvidence
from theory_checks.convergence.lemmas import SLOW_GROWTH
from theory_checks.papers.hz06.helpers.descent_ratio import between_0_and_2, induction, new_ratio
from theory_checks.papers.hz06.helpers.exact_runs import (
    HALF,
    LONG,
    SHORT,
    edge_steps,
    exact_rule,
    exact_steps,
    meets,
    witness,
)
from theory_checks.papers.hz06.helpers.hypotheses import standard_wolfe, strong_wolfe
from theory_checks.papers.hz06.helpers.obligations import (
    below_fletcher_reeves,
    like_dai_yuan,
    ratios_alternate,
)
from theory_checks.papers.hz06.helpers.references import place
from theory_checks.papers.hz06.helpers.sequences import (
    RATIOS,
)
from theory_checks.sampling import (
    Backend,
    Comparisons,
    Evidence,
    RandomBackend,
    Remark,
    SymbolicBackend,
    WolfeConditions,
    at_most,
    below,
    direction,
    equal,
    note,
)

FR_HYBRIDS = ("TaS", "HuS", "GN")


@claim(
    "hz06/theorem-6.1",
    title="Descent when 2σ|β| ≤ β^FR, and convergence if the excess over β^FR dies away",
    place=place("Theorem 6.1"),
    expect=Verdict.PROVED,
    role=Role.TWIN,
    about="hz06/theorem-6.1/as-printed",
)
def theorem_6_1(settings: Settings) -> Outcome:
    r"""Under the strong Wolfe conditions with $\sigma \le \frac{1}{2}$, any $\beta_k$ with
    $2\sigma|\beta_k| \le \beta_k^{FR}$ gives $0 < \frac{-g_k^T d_k}{\|g_k\|^2} < 2$ for every $k$. With equality, a run
    has the ratio $2^{-10}$ at $k = 10$.

    Let $f$ be bounded below, under the Lipschitz Assumption. If also
    $\sum_k\prod_{j<k}\max\{1, |\beta_j|/\beta_j^{FR}\}^{-2} = \infty$, then $\liminf\|g_k\| = 0$. That is so whenever
    $|\beta_k| \le \beta_k^{FR}$: for $\sigma = \frac{1}{2}$, and for the hybrids of Touati-Ahmed–Storey, Hu–Storey and
    Gilbert–Nocedal."""

    def descends(backend: Backend, shares: str = "[-1, 1]") -> Comparisons:
        wolfe, share, fr = strong_wolfe(backend, "(0, 1/2]"), backend.per_step("share", shares), backend.rule("FR")
        yield from induction(backend, lambda step: share(step) * fr(step) / (2 * wolfe.sigma1), wolfe, between_0_and_2)

    def grows_slowly(backend: SymbolicBackend) -> Comparisons:
        wolfe, share, fr = strong_wolfe(backend, "(0, 1/2]"), backend.parameter("share", "[-1, 1]"), backend.rule("FR")
        (step,) = backend.steps(None, wolfe)
        beta = share * fr(step) / (2 * wolfe.sigma1)
        yield below_fletcher_reeves(lambda step: beta / maximum(1, abs(beta) / fr(step)), step)
        yield ratios_alternate(lambda step: beta, step)

    def covered(backend: Backend, method: str) -> Comparisons:
        rule = backend.rule(method)
        for step in backend.steps(rule):
            yield at_most(abs(rule(step)), backend.rule("FR")(step))

    def hybrids_descend(backend: RandomBackend) -> Comparisons:
        yield from induction(
            backend, backend.rule(backend.choice(FR_HYBRIDS)), strong_wolfe(backend, "(0, 1/2]"), between_0_and_2
        )

    steps = edge_steps("FR", HALF, [SHORT] * 9 + [LONG])
    ratio = new_ratio(exact_rule("FR"), steps[-1])

    evidence = ConvergenceEvidence(settings)
    evidence.establish("descent by induction, with equality allowed", descends)
    evidence.prove("|β| ≤ Φ⁺/Φ, and two consecutive ratios add up to at least 1", grows_slowly)
    evidence.rests_on(RATIOS)
    for method in FR_HYBRIDS:
        evidence.prove(f"|β| ≤ β^FR for {method}", partial(covered, method=method))
    evidence.corroborate("the three hybrids descend", hybrids_descend)
    evidence.show_by_example(
        "with equality a run reaches the ratio 2⁻¹⁰",
        [equal(ratio, Fraction(1, 2**10))],
        **witness("x²/2", steps, method="FR", sigma=HALF.sigma1, ratio=ratio),
    )
    evidence.control("with 2σ|β| up to 1.01β^FR", partial(descends, shares="[-101/100, 101/100]"))
    evidence.control("|β| ≤ β^FR for PRP", partial(covered, method="PRP"))
    return evidence.to_the_conclusion("liminf")


@claim("hz06/hybrid-dy", title="Convergence for β in [−ηβ^DY, β^DY]", place=place("§6"), expect=Verdict.PROVED)
def hybrid_dy(settings: Settings) -> Outcome:
    r"""Let $f$ be bounded below, under the Lipschitz Assumption. Under the standard Wolfe conditions, any
    $\beta_k \in [-\eta\beta_k^{DY}, \beta_k^{DY}]$ with $\eta = \frac{1-\sigma}{1+\sigma}$ gives descent directions and
    $\liminf\|g_k\| = 0$. Both hybrids of HS and DY lie in this range."""

    def descends(backend: Backend, positions: str = "[0, 1]") -> Comparisons:
        def rule(step: Step) -> Scalar:
            return (position(step) * (1 + eta) - eta) * backend.rule("DY")(step)

        wolfe, position = standard_wolfe(backend), backend.per_step("position in the range", positions)
        eta = (1 - wolfe.sigma1) / (1 + wolfe.sigma1)
        for step in backend.steps(rule, wolfe):
            yield from like_dai_yuan(rule, step)

    def in_range(backend: Backend, method: str) -> Comparisons:
        wolfe = standard_wolfe(backend)
        sigma = wolfe.sigma1
        rule = backend.rule(method, sigma=sigma) if method == "hDY" else backend.rule(method)
        for step in backend.steps(rule, wolfe):
            yield at_most(-(1 - sigma) / (1 + sigma) * backend.rule("DY")(step), rule(step))
            yield at_most(rule(step), backend.rule("DY")(step))

    evidence = ConvergenceEvidence(settings)
    evidence.establish("descent and |β| ≤ (g·d⁺)/(g0·d), for the whole range", descends)
    evidence.rests_on(SLOW_GROWTH)
    for method in ("hDY", "hDYz"):
        evidence.establish(f"{method} lies in it", partial(in_range, method=method))
    evidence.control("with the range 1% longer at the top", partial(descends, positions="[0, 101/100]"))
    evidence.control("with the range 1% longer at the bottom", partial(descends, positions="[-1/100, 1]"))
    evidence.control("HS lies in the range", partial(in_range, method="HS"))
    return evidence.to_the_conclusion("liminf")


@claim(
    "hz06/dy-cd-hybrid",
    title="The DY–CD hybrid descends for any step, and converges",
    place=place("§6"),
    expect=Verdict.PROVED,
)
def dy_cd_hybrid(settings: Settings) -> Outcome:
    r"""For any line search, $\beta_k = \frac{\|g_{k+1}\|^2}{\max\{d_k^T y_k, -g_k^T d_k\}}$ is positive and gives a
    descent direction. If $d_k^T y_k > 0$, also $\beta_k \le \beta_k^{DY}$. With any search that gives the
    Zoutendijk condition, such as Wolfe's, $\liminf\|g_k\| = 0$."""

    def descends(backend: Backend, method: str = "DY-CD") -> Comparisons:
        rule = backend.rule(method)
        for step in backend.steps(rule):
            yield from like_dai_yuan(rule, step)
            yield below(0, rule(step))
            if backend.given(step.dy > 0):
                yield at_most(rule(step), backend.rule("DY")(step))

    evidence = ConvergenceEvidence(settings)
    evidence.establish("descent and 0 < β ≤ (g·d⁺)/(g0·d) for any step, and β ≤ β^DY where d·y > 0", descends)
    evidence.rests_on(SLOW_GROWTH)
    evidence.control("with DY alone", partial(descends, method="DY"))
    evidence.control("with CD alone", partial(descends, method="CD"))
    return evidence.to_the_conclusion("liminf")


@claim(
    "hz06/dy-cd-hybrid/as-printed",
    title="The DY–CD hybrid lies in [0, β^DY]",
    place=place("§6"),
    expect=Verdict.PROVED,
    role=Role.NOTE,
    about="hz06/dy-cd-hybrid",
)
def dy_cd_hybrid_as_printed(settings: Settings) -> Outcome:
    r"""The hybrid of DY and CD has $\beta_k \in [0, \beta_k^{DY}]$ under the Wolfe conditions. It does so for any
    step if $\beta_k^{DY}$ is read in the form of §4, $g_{k+1}^T d_{k+1}/g_k^T d_k$. The survey says only of descent
    that it is independent of the line search."""
    wells = Problem("double well", lambda x: x[0] ** 4 / 4 - x[0] ** 2 / 2, lambda x: x**3 - x, EXACT.vector(["1/4"]))
    (step,) = exact_steps(wells, "DY-CD", [Fraction(16, 15)])
    beta, dy = exact_rule("DY-CD")(step), exact_rule("DY")(step)

    def under_wolfe(backend: Backend) -> Comparisons:
        rule = backend.rule("DY-CD")
        for step in backend.steps(rule, standard_wolfe(backend)):
            yield at_most(0, rule(step))
            yield at_most(rule(step), backend.rule("DY")(step))

    def as_a_ratio(backend: Backend, method: str = "DY-CD") -> Comparisons:
        rule = backend.rule(method)
        for step in backend.steps(rule):
            yield at_most(0, rule(step))
            yield at_most(rule(step), step.g @ direction(rule, step) / step.g0d)

    evidence = Evidence(settings)
    evidence.establish("the range under the Wolfe conditions", under_wolfe)
    evidence.establish("the range for any step, with the ratio of the slopes", as_a_ratio)
    evidence.control("with CD alone", partial(as_a_ratio, method="CD"))
    return note(
        settings,
        at_most(beta, dy),
        f"A step on a double well that meets (2.4) but not (2.5) has β = {beta} and ‖g‖²/(d·y) = {dy}.",
        witness("x⁴/4 − x²/2", [step], delta=HALF.delta),
        hypotheses=[meets(step, WolfeConditions(HALF.delta))],
        remark=Remark.LOOSE_WORDING,
        meant=evidence,
        reading="the search is Wolfe's, or β^DY is the ratio of the slopes",
    )
