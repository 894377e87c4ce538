"""Convergence of FR and PRP, through the finite inequalities of the proofs (Dai 2001, §3)."""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from typing import Any

import cgcore
from cgcore.claims import Settings
from cgcore.directions.classical import fr, prp
from cgcore.finding import Outcome, Role, Verdict
from cgcore.line_searches.conditions import sufficient_decrease
from cgcore.numbers.protocols import Scalar
from cgcore.step import Step
from theory_checks.catalogue import claim
from theory_checks.papers.dai01.generalized_searches import A, B, Searched, searched_run, shortened, summable
from theory_checks.papers.dai01.lemmas import Sums, sums_along
from theory_checks.sampling import (
    CONVEX,
    QUADRATIC,
    Comparisons,
    Evidence,
    RandomBackend,
    Remark,
    SymbolicBackend,
    at_most,
    below,
    direction,
    note,
    run,
)
from theory_checks.sampling.small_quadratics import diagonal

LENGTH = 8


def _slow_growth(found: Searched) -> Comparisons:
    """(3.17) and (3.18): ‖g_k‖² grows at most like k, so that (3.19) diverges."""
    start = found.steps[0].g0
    for k, step in enumerate(found.steps, 1):
        yield at_most((step.g - start) @ (step.g - start), found.f.L**2 * found.M * k)


def _fr_chain(found: Searched) -> Comparisons:
    steps, tau2 = found.steps, min(step.g0g0 for step in found.steps)
    yield from summable(found)
    yield from _slow_growth(found)
    for step, sums in zip(steps, sums_along(steps), strict=True):
        yield from sums.conclusions()
        yield at_most(sums.t / step.g0g0, sums.squares / tau2)  # (3.22)
    yield at_most(sum(step.g0d**2 / step.g0g0**3 for step in steps if not shortened(step)), found.M / tau2**2)  # (3.23)


@claim(
    "dai01/theorem-3.3",
    title="The inequalities behind the convergence of FR with search (A)",
    place="Theorem 3.3",
    expect=Verdict.TESTED,
)
def theorem_3_3(settings: Settings) -> Outcome:
    r"""The theorem: if $f$ is bounded below and has an $L$-Lipschitz gradient, FR with search (A) has
    $\liminf\|g_k\| = 0$, whether or not its directions descend.

    What is checked, with $M$ and $c$ of Lemma 2.2 and $\tau$ the least $\|g_i\|$ so far: (2.4) to (2.6) hold;
    $\|g_{k+1} - g_1\|^2 \le L^2Mk$; (3.2), (3.3) and (3.22) hold; and the sum (3.23) over the steps with $|\alpha| = 1$
    is at most $M/\tau^4$."""

    def chain(backend: RandomBackend, method: Any = "FR", uphill: bool = False) -> Comparisons:
        found = searched_run(backend, A, method, length=LENGTH)
        backend.require(not uphill or any(step.g0d > 0 for step in found.steps))
        yield from _fr_chain(found)

    f, lam, delta = diagonal([1, 3], [1, 1]), Fraction(1, 4), Fraction(1, 100)
    steps = run(f, "FR", cgcore.line_search(A, lam=lam, delta=delta), 4).steps
    evidence = Evidence(settings)
    evidence.test("the inequalities of the proof", chain)
    evidence.test("the same on runs that meet an uphill direction", partial(chain, uphill=True), ["float64"])
    evidence.show_by_example(
        "FR steps backward along an uphill direction, and the inequalities hold",
        [below(0, max(step.g0d for step in steps)), *_fr_chain(Searched(steps, f, lam, delta))],
        **f.describe(),
        search=f"(A) with λ = {lam} and δ = {delta}",
        alpha=[step.alpha for step in steps],
    )
    evidence.sampled_control("twice the β of FR", partial(chain, method=lambda step: 2 * fr(step)))
    return evidence.finite_form()


def _below_fr(backend: SymbolicBackend, reach: Any = 1) -> Comparisons:
    """After a short step, |β^PRP| ≤ β^FR: Dai 2001, (3.28)."""
    L, step = backend.function().L, backend.space.step()  # only α² enters
    backend.given(step.yy <= L**2 * step.ss, L**2 * step.ss <= reach * step.gg)
    yield at_most(backend.rule("PRP")(step) ** 2, backend.rule("FR")(step) ** 2)


def _prp_chain(found: Searched, M: Scalar, factor: Any = 1) -> Comparisons:
    """From Σ‖s‖² ≤ M: few steps have |β| > β^FR, and from the last of them on Lemma 3.1 holds with an offset."""
    steps, L = found.steps, found.f.L
    long = [L**2 * step.ss > step.gg for step in steps]
    yield at_most(sum(long) * min(step.gg for step in steps), L**2 * M)
    sums, offset = Sums(), 0
    for k, step in enumerate(steps):
        if k and long[k - 1]:
            sums, offset = Sums(), step.dd / step.g0g0**2
        else:
            sums = sums.extended(step.g0, step.d)
            yield at_most(sums.t, factor * (offset + sums.squares))
            yield at_most(sums.ones - 2 * offset, 4 * sums.squares)
        if not long[k]:
            yield at_most(prp(step) ** 2, fr(step) ** 2)


@claim(
    "dai01/theorem-3.4",
    title="The inequalities behind the convergence of PRP with search (A)",
    place="Theorem 3.4",
    expect=Verdict.TESTED,
)
def theorem_3_4(settings: Settings) -> Outcome:
    r"""The theorem: if $f$ is bounded below and has an $L$-Lipschitz gradient, PRP with search (A) has
    $\liminf\|g_k\| = 0$.

    What is checked, with $M$ of Lemma 2.2 and $\tau$ the least $\|g_i\|$ so far: a step with
    $L\|s_k\| \le \|g_{k+1}\|$ gives $|\beta^{PRP}| \le \beta^{FR}$, which is (3.28), and at most $L^2M/\tau^2$ steps
    are longer. If $d_j$ follows the last of those, then with sums over $j < i \le k$,
    $t_k \le t_j + \sum r_i^2/\|g_i\|^2$ and $4\sum r_i^2/\|g_i\|^2 \ge \sum 1/\|g_i\|^2 - 2t_j$."""

    def chain(backend: RandomBackend, factor: Any = 1) -> Comparisons:
        found = searched_run(backend, A, "PRP", length=LENGTH)
        yield from summable(found)
        yield from _slow_growth(found)
        yield from _prp_chain(found, found.M, factor)

    evidence = Evidence(settings)
    evidence.prove("(3.28)", _below_fr)
    evidence.test("the inequalities of the proof", chain)
    evidence.control("(3.28) for L²‖s‖² up to 1.01‖g‖²", partial(_below_fr, reach=Fraction(101, 100)))
    evidence.sampled_control("the bound on t lowered by 1%", partial(chain, factor=Fraction(99, 100)))
    return evidence.finite_form()


@claim(
    "dai01/theorem-3.4/as-printed",
    title="(3.2) holds up to a constant if β is bounded only for large k",
    place="proof of Theorem 3.4",
    expect=Verdict.PROVED,
    role=Role.NOTE,
    about="dai01/theorem-3.4",
)
def theorem_3_4_as_printed(settings: Settings) -> Outcome:
    r"""If $|\beta| \le \beta^{FR}$ for every direction after $d_j$, then $t_k \le t_j + \sum_{j < i \le k}
    r_i^2/\|g_i\|^2$. The proof says for short that (3.2) still holds, and leaves out the constant."""

    def doubled_once(step: Step) -> Scalar:
        return fr(step) * (2 if step.k == 1 else 1)

    f = diagonal([1, 3], [1, 1])
    # It never ends: in the plane that takes g ⊥ g0, and so a step along −g0, which no β > 0 gives.
    steps = run(f, doubled_once, "exact", f.n + 3).steps
    later = sums_along(steps)[1:]
    excess = later[0].t - later[0].squares

    def one_term(backend: SymbolicBackend, ratios: str = "[-1, 1]") -> Comparisons:
        ratio, rule, step = backend.parameter("beta/FR", ratios), backend.rule("FR"), backend.space.step()
        new = Sums().extended(step.g, direction(lambda step: ratio * rule(step), step))
        yield at_most(new.t, step.dd / step.g0g0**2 + new.squares)

    evidence = Evidence(settings)
    evidence.prove("t grows by at most r²/‖g‖² at a step with |β| ≤ β^FR", one_term)
    evidence.control("β up to 1.01 β^FR", partial(one_term, ratios="[-1, 101/100]"))
    return note(
        settings,
        later[-1].conclusions()[0],
        f"On f = ½(x₁² + 3x₂²) from (1, 1) with exact steps, take 2β^FR once and β^FR ever after. Then t exceeds the "
        f"sum by {excess} for k = 2 to {len(steps)}, and by (3.7) for all later k, as every r is 1. The theorem is not "
        "harmed: Lemma 3.2 absorbs such a constant in c₁.",
        {**f.describe(), "search": "exact", "t less the sum": [sums.t - sums.squares for sums in later]},
        hypotheses=[steps[-1].gg > 0, *(sums.t - sums.squares == excess for sums in later)],
        remark=Remark.LOOSE_WORDING,
        meant=evidence,
        reading="the sums start after the last β that exceeds β^FR, and t there is added as a constant",
        notes=["The paper's sentence, like Lemma 3.1, puts no condition on the steps."],
    )


@claim(
    "dai01/theorem-3.5",
    title="The inequalities behind the convergence of PRP with search (B)",
    place="Theorem 3.5",
    expect=Verdict.TESTED,
)
def theorem_3_5(settings: Settings) -> Outcome:
    r"""The theorem: if $f$ has an $L$-Lipschitz gradient and is uniformly convex with modulus $\eta > 0$, PRP with
    search (B) has $\lim\|g_k\| = 0$.

    What is checked: (3.31) holds, and with it (3.32), $\|s_k\|^2 \le -c\alpha_kg_k \cdot d_k$ with
    $c = 2(1 - \delta)/\eta$. So $\sum\|s_k\|^2 \le M = c(f_1 - f_{\min})/\delta$, and the inequalities of Theorem 3.4
    hold with this $M$. No later gradient exceeds $\sqrt{L/\eta}\,\|g_k\|$, which turns $\liminf$ into $\lim$."""

    def short_step(backend: SymbolicBackend, factor: Any = 1) -> Comparisons:
        eta, delta = backend.parameter("eta", "(0, inf)"), backend.parameter("delta", "(0, 1)")
        f0, f, alpha, slope = map(backend.space.real, ("f0", "f", "alpha", "g0.d"))
        ss = alpha**2 * backend.parameter("d.d", "(0, inf)")
        backend.given(sufficient_decrease(f0, slope, alpha, f, delta), f - f0 >= alpha * slope + eta * ss / 2)
        yield at_most(ss, -factor * 2 * (1 - delta) / eta * alpha * slope)

    def chain(backend: RandomBackend, smooth_modulus: bool = False) -> Comparisons:
        found = searched_run(backend, B, "PRP", QUADRATIC, CONVEX, length=LENGTH)
        eta, least = found.f.L if smooth_modulus else found.f.mu, found.steps[0].g0g0
        c = 2 * (1 - found.delta) / eta
        for step in found.steps:
            yield at_most(step.alpha * step.g0d + eta * step.ss / 2, step.f - step.f0, scale=step.f0)
            yield at_most(step.ss, -c * step.alpha * step.g0d)
            yield at_most(step.gg, found.f.L / eta * least)
            least = min(least, step.gg)
        yield at_most(sum(step.ss for step in found.steps), c * found.M)
        yield from _prp_chain(found, c * found.M)

    evidence = Evidence(settings)
    evidence.prove("(3.32) from (3.31)", short_step)
    evidence.prove("(3.28)", _below_fr)
    evidence.test("the inequalities of the proof", chain)
    evidence.control("c of (3.32) smaller by 1%", partial(short_step, factor=Fraction(99, 100)))
    evidence.sampled_control("L in place of η", partial(chain, smooth_modulus=True))
    eta_zero = (
        "The copy used prints η ≥ 0 in (3.30), but c divides by η. That leaves the case η = 0 without a proof; it is "
        "not shown to be false."
    )
    return evidence.finite_form(notes=[eta_zero])
