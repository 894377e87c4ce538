"""DY, and every β that is a ratio Φ⁺/Φ (Hager–Zhang 2006, §4)."""

from __future__ import annotations

from functools import partial
from math import prod

from cgcore.claims import Settings
from cgcore.elementary import sqrt
from cgcore.finding import Outcome, Role, Verdict
from theory_checks.catalogue import claim
from theory_checks.convergence.evidence import ConvergenceEvidence
from theory_checks.papers.hz06.fletcher_reeves_family import QUARTER
from theory_checks.papers.hz06.helpers.descent_ratio import between_0_and_2, induction, new_ratio, old_ratio
from theory_checks.papers.hz06.helpers.exact_runs import LONG, SHORT, edge_steps, exact_rule, witness
from theory_checks.papers.hz06.helpers.hypotheses import any_beta, standard_wolfe, strong_wolfe, times
from theory_checks.papers.hz06.helpers.obligations import (
    like_dai_yuan,
    ratios_alternate,
)
from theory_checks.papers.hz06.helpers.references import place
from theory_checks.papers.hz06.helpers.sequences import (
    RATIOS,
)
from theory_checks.sampling import (
    ANY_STEP,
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


@claim("hz06/dy-descent", title="Dai–Yuan descends under standard Wolfe", place=place("§4"), expect=Verdict.PROVED)
def dy_descent(settings: Settings) -> Outcome:
    r"""Under the standard Wolfe conditions, $d_k^T y_k > 0$ and every Dai–Yuan direction is a descent direction."""

    def descends(backend: Backend, curved: bool = True) -> Comparisons:
        rule, wolfe = backend.rule("DY"), standard_wolfe(backend)
        for step in backend.steps(rule, wolfe if curved else WolfeConditions(wolfe.delta)):
            yield below(0, new_ratio(rule, step), scale=1)
            yield below(0, step.dy, scale=step.g0d)

    evidence = Evidence(settings)
    evidence.establish("descent passes from each direction to the next", descends)
    evidence.control("without (2.5)", partial(descends, curved=False))
    return evidence.outcome()


@claim("hz06/dy-ratio", title="Dai–Yuan as a ratio of slopes", place=place("§4, (4.1)"), expect=Verdict.PROVED)
def dy_ratio(settings: Settings) -> Outcome:
    r"""For any step with $d_k^T y_k \ne 0$, $\beta_k^{DY} = \frac{g_{k+1}^T d_{k+1}}{g_k^T d_k}$."""

    def identity(backend: Backend, method: str = "DY") -> Comparisons:
        rule = backend.rule(method)
        for step in backend.steps(rule):
            yield equal(rule(step), step.g @ direction(rule, step) / step.g0d)

    evidence = Evidence(settings)
    evidence.establish("the identity", identity)
    evidence.control("with FR for DY", partial(identity, method="FR"))
    return evidence.outcome()


@claim(
    "hz06/theorem-4.1",
    title="Dai–Yuan has sufficient descent on most steps",
    place=place("Theorem 4.1"),
    expect=Verdict.TESTED,
)
def theorem_4_1(settings: Settings) -> Outcome:
    r"""Let DY run with any line search that keeps its directions downhill, with
    $0 < \gamma_1 \le \|g_i\| \le \gamma_2$, and let $r_i = \frac{-g_i^T d_i}{\|g_i\|^2}$. Then
    $\frac{\|d_k\|^2}{(g_k^T d_k)^2} = \sum_{i \le k}\frac{1 - (1 - 1/r_i)^2}{\|g_i\|^2}$. Since this is positive, for
    any $p \in (0, 1)$ at least $\lfloor pk \rfloor$ of $r_0, \ldots, r_k$ are at least
    $c = \left(1 + \frac{\gamma_2}{\gamma_1\sqrt{1-p}}\right)^{-1}$."""

    def recurrence(backend: Backend, method: str = "DY") -> Comparisons:
        rule = backend.rule(method)
        for step in backend.steps(rule):
            d, before = direction(rule, step), step.dd / step.g0d**2
            term = (1 - (1 - 1 / new_ratio(rule, step)) ** 2) / step.gg
            yield equal(d @ d / (step.g @ d) ** 2, before + term, scale=before)

    def most_steps(backend: RandomBackend, c_is_one: bool = False) -> Comparisons:
        p, steps = backend.parameter("p", "(0, 1)"), backend.steps("DY", ANY_STEP, length=12)
        for k in range(2, len(steps)):
            norms, ratios = [step.g0g0 for step in steps[: k + 1]], sorted(map(old_ratio, steps[: k + 1]))
            c = 1 if c_is_one else 1 / (1 + sqrt(max(norms) / min(norms) / (1 - p)))
            yield at_most(c, ratios[-max(int(p * k), 1)])

    evidence = Evidence(settings)
    evidence.establish("each term of the sum", recurrence)
    evidence.test("the count of steps with sufficient descent", most_steps)
    evidence.control("the sum with FR for DY", partial(recurrence, method="FR"))
    evidence.sampled_control("the count with c = 1", partial(most_steps, c_is_one=True))
    return evidence.outcome(notes=["The survey gives no value for c; this one follows from the sum."])


@claim("hz06/theorem-4.2", title="Convergence for β = Φ⁺/Φ", place=place("Theorem 4.2"), expect=Verdict.PROVED)
def theorem_4_2(settings: Settings) -> Outcome:
    r"""Let $\beta_k = \Phi_{k+1}/\Phi_k$, let the directions descend, and let the Zoutendijk condition hold. If one of
    $\sum\frac{(g_k^T d_k)^2}{\Phi_k^2}$, $\sum\frac{\|g_k\|^2}{\Phi_k^2}$ and $\sum_k\prod_{i=1}^k\beta_i^{-2}$
    diverges, then $\liminf\|g_k\| = 0$.

    So, if $f$ is bounded below and the Lipschitz Assumption holds, that is true of DY under the standard Wolfe
    conditions, with $\Phi_k = g_k^T d_k$, and of FR under the strong Wolfe conditions with $\sigma \le \frac{1}{2}$,
    with $\Phi_k = \|g_k\|^2$."""

    def recurrence(backend: Backend, sign: int = 1) -> Comparisons:
        beta, phi = any_beta(backend), backend.parameter("Phi", "(0, inf)")  # only its square matters
        for step in backend.steps(beta):
            d, old, new = direction(beta, step), phi, phi * beta(step)
            change = (2 * (step.g @ d) + sign * step.gg) / new**2
            yield equal(d @ d / new**2, step.dd / old**2 - change, scale=step.dd / old**2)
            phi = new

    def dy_terms(backend: Backend, factor: str = "1") -> Comparisons:
        dy = times(backend, factor, "DY")
        for step in backend.steps(dy, standard_wolfe(backend)):
            yield from like_dai_yuan(dy, step)
            yield equal(dy(step) * step.g0d, step.g @ direction(dy, step))

    def fr_terms(backend: Backend, factor: str = "1") -> Comparisons:
        fr, wolfe = times(backend, factor, "FR"), strong_wolfe(backend, "(0, 1/2]")
        yield from induction(backend, fr, wolfe, between_0_and_2)
        for step in backend.steps(fr, wolfe):
            yield equal(fr(step) * step.g0g0, step.gg)
            yield ratios_alternate(fr, step)

    evidence = ConvergenceEvidence(settings)
    evidence.establish("the recurrence for ‖d‖²/Φ², for any β", recurrence)
    evidence.rests_on(RATIOS)
    evidence.establish("DY descends, and each term of its first series is 1", dy_terms)
    evidence.establish("FR descends, and no two consecutive terms of its first series are small", fr_terms)
    evidence.control("the recurrence with −‖g‖² for ‖g‖²", partial(recurrence, sign=-1))
    evidence.control("with 2·DY for DY", partial(dy_terms, factor="2"))
    evidence.control("with 2·FR for FR", partial(fr_terms, factor="2"))
    return evidence.to_the_conclusion("liminf")


@claim(
    "hz06/theorem-4.2/as-printed",
    title="The series that diverges for Fletcher–Reeves",
    place=place("§4, after Theorem 4.2"),
    expect=Verdict.PROVED,
    role=Role.NOTE,
    about="hz06/theorem-4.2",
)
def theorem_4_2_as_printed(settings: Settings) -> Outcome:
    r"""For FR under the strong Wolfe conditions with $\sigma \le \frac{1}{2}$, and $\Phi_k = \|g_k\|^2$, any two
    consecutive terms of $\sum\frac{(g_k^T d_k)^2}{\Phi_k^2}$ add up to at least $\frac{1}{4}$. The copy used prints
    $\sum_{k=0}^N\frac{\|g_k\|^2}{\Phi_k^2} = N + 1$."""
    (step,) = edge_steps("FR", QUARTER, [SHORT])
    total = sum(gg / gg**2 for gg in (step.g0g0, step.gg))

    def two_terms(backend: Backend, least: str = "1/4") -> Comparisons:
        fr = backend.rule("FR")
        for step in backend.steps(fr, strong_wolfe(backend, "(0, 1/2]")):
            yield at_most(backend.number(least), old_ratio(step) ** 2 + new_ratio(fr, step) ** 2)

    evidence = Evidence(settings)
    evidence.establish("two consecutive terms add up to at least 1/4", two_terms)
    evidence.control("to at least 1", partial(two_terms, least="1"))
    return note(
        settings,
        equal(total, 2),
        f"After one step on x²/2 the sum is {total}, where N + 1 = 2. Theorem 4.2 and the convergence of FR are not "
        "affected.",
        witness("x²/2", [step], sigma=QUARTER.sigma1, delta=QUARTER.delta),
        remark=Remark.MISPRINT,
        meant=evidence,
        reading="it is Σ (g·d)²/Φ² that grows at least like N",
    )


@claim(
    "hz06/theorem-4.2/product-as-printed",
    title="The index in Φ as a product of the β",
    place=place("end of §4"),
    expect=Verdict.PROVED,
    role=Role.NOTE,
    about="hz06/theorem-4.2",
)
def product_as_printed(settings: Settings) -> Outcome:
    r"""Any method with $\beta_k \ne 0$ has the form $\beta_k = \Phi_{k+1}/\Phi_k$, with $\Phi_k =
    \prod_{j<k}\beta_j$. In the copy used the product runs from 1 to $k$."""
    steps = edge_steps("DY", QUARTER, [SHORT, LONG])
    betas = [exact_rule("DY")(step) for step in steps]
    phi = [prod(betas[1 : k + 1]) for k in range(2)]

    def quotient(backend: SymbolicBackend) -> Comparisons:
        earlier, beta = backend.space.real("product of the earlier beta"), backend.space.real("beta")
        backend.given(earlier != 0, beta != 0)
        yield below(0, abs(earlier * beta))
        yield equal(earlier * beta / earlier, beta)

    evidence = Evidence(settings)
    evidence.prove("the next product is not zero, and the quotient is β", quotient)
    return note(
        settings,
        equal(betas[0], phi[1] / phi[0]),
        f"The index is off by one: on a run of DY, β₀ = {betas[0]} but Φ₁/Φ₀ = {phi[1] / phi[0]}.",
        witness("x²/2", steps, betas=betas),
        remark=Remark.MISPRINT,
        meant=evidence,
        reading="the product runs from j = 0 to k − 1",
    )
