"""Steps with which PRP converges unchanged: Grippo–Lucidi's, and those with no search (Hager–Zhang 2006, §5)."""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from typing import Any

import cgcore
from cgcore.claims import Settings
from cgcore.elementary import minimum
from cgcore.finding import Outcome, Role, Verdict
from cgcore.numbers.protocols import Scalar, Vector
from cgcore.problems.quadratics import quadratic
from cgcore.step import Step
from theory_checks.catalogue import claim
from theory_checks.convergence.lemmas import positive
from theory_checks.papers.hz06.helpers.descent_ratio import new_ratio, old_ratio
from theory_checks.papers.hz06.helpers.exact_runs import exact_rule, exact_steps, witness
from theory_checks.papers.hz06.helpers.inequalities import descent_lemma
from theory_checks.papers.hz06.helpers.references import place
from theory_checks.papers.hz06.helpers.searches import grippo_lucidi_trial, sun_zhang_step
from theory_checks.papers.hz06.polak_ribiere_family import with_vanishing_steps
from theory_checks.sampling import (
    Backend,
    Comparison,
    Comparisons,
    RandomBackend,
    Remark,
    SymbolicBackend,
    at_most,
    below,
    direction,
    equal,
    note,
)
from theory_checks.sampling.functions import with_spectrum


def grippo_lucidi_conditions(step: Step, ratio: Scalar, delta: Scalar, c1: Scalar, c2: Scalar) -> list[Comparison]:
    return [at_most(step.f - step.f0, -delta * step.ss), at_most(ratio, c1), at_most(c2, ratio)]


@claim(
    "hz06/grippo-lucidi",
    title="PRP converges with the Grippo–Lucidi search",
    place=place("§5, (5.1)–(5.2)"),
    expect=Verdict.PROVED,
)
def grippo_lucidi(settings: Settings) -> Outcome:
    r"""For PRP, a descent direction $d_k$ and $0 < c_2 < 1 < c_1$, every step with
    $\alpha\|d_k\|^2 \le \min\left\{\frac{|g_k^T d_k|}{L/2 + \delta}, \frac{\min\{1-c_2, c_1-1\}\|g_k\|^2}{L}\right\}$
    meets $f_{k+1} \le f_k - \delta\alpha^2\|d_k\|^2$ and
    $-c_1\|g_{k+1}\|^2 \le g_{k+1}^T d_{k+1} \le -c_2\|g_{k+1}\|^2$. So the search ends, with its first trial or with
    a step of at least $\lambda$ times this bound. If $f$ is bounded below and the Lipschitz Assumption holds, PRP with
    this search has $\liminf\|g_k\| = 0$."""

    def parameters(backend: Backend) -> dict[str, Scalar]:
        intervals = {"delta": "(0, inf)", "c1": "(1, inf)", "c2": "(0, 1)"}
        return {name: backend.parameter(name, interval) for name, interval in intervals.items()}

    def safe_length(step: Step, L: Scalar, delta: Scalar, c1: Scalar, c2: Scalar) -> Scalar:
        return minimum(-step.g0d / (L / 2 + delta), minimum(1 - c2, c1 - 1) * step.g0g0 / L) / step.dd

    def ratio_is_near_one(step: Step, ratio: Scalar, L: Scalar) -> Comparison:
        return at_most(abs(1 - ratio) * step.g0g0, L * step.alpha * step.dd)

    def near_one(backend: Backend) -> Comparisons:
        rule, f = backend.rule("PRP"), backend.function()
        for step in backend.steps(rule, on=f):
            yield from backend.lemma(at_most(step.gy**2, step.gg * step.yy), at_most(step.gd**2, step.gg * step.dd))
            yield ratio_is_near_one(step, new_ratio(rule, step), f.L)

    def short_steps_pass(backend: SymbolicBackend) -> Comparisons:
        L, ratio, chosen = backend.function().L, backend.parameter("ratio", "(-inf, inf)"), parameters(backend)
        (step,) = backend.steps(None)
        yield from backend.fact(descent_lemma(step, L), ratio_is_near_one(step, ratio, L))
        backend.given(step.alpha <= safe_length(step, L, **chosen))
        yield from grippo_lucidi_conditions(step, ratio, **chosen)

    def solver_tests_these(backend: SymbolicBackend) -> Comparisons:
        ratio, chosen = backend.parameter("ratio", "(-inf, inf)"), parameters(backend)
        (step,), (tau, lam) = backend.steps(None), positive(backend, "tau", "lam")
        backend.given(step.dd > 0, step.alpha * step.dd == tau * -step.g0d)  # each trial is the first for some τ
        found = grippo_lucidi_trial(step, ratio, tau=tau, lam=lam, **chosen)
        passes = all(each.holds for each in grippo_lucidi_conditions(step, ratio, **chosen))
        yield equal(0 if found is None else found, step.alpha if passes else 0)

    def gains(backend: SymbolicBackend) -> Comparisons:
        (step,), chosen = backend.steps(None), parameters(backend)
        L, tau, lam, kappa = positive(backend, "L", "tau", "lam", "kappa")
        delta, c1, c2 = chosen.values()
        backend.given(kappa <= tau, kappa * (L / 2 + delta) <= lam, kappa * L * c1 <= lam * minimum(1 - c2, c1 - 1))
        backend.inductively(at_most(old_ratio(step), c1))  # by (5.2), or since d = −g
        backend.given(
            step.dd > 0, step.alpha >= minimum(tau * -step.g0d / step.dd, lam * safe_length(step, L, **chosen))
        )
        yield at_most(kappa * -step.g0d, step.alpha * step.dd)

    def search_ends(backend: RandomBackend, stretch: int = 1) -> Comparisons:
        rule, f, chosen = backend.rule("PRP"), backend.function(), parameters(backend)
        tau, lam = backend.parameter("tau", "(0, inf)"), backend.parameter("lam", "[1/10, 1/2]")
        steps, result = backend.run(f, rule, cgcore.line_search("grippo-lucidi", tau=tau, lam=lam, **chosen), 4)
        yield equal(len(steps), result.nit if result.success else 4)
        for step in steps:
            yield from grippo_lucidi_conditions(step, new_ratio(rule, step), **chosen)
            safe = stretch * lam * safe_length(step, f.L, **chosen)
            yield at_most(min(tau * -step.g0d / step.dd, safe), step.alpha)

    evidence = with_vanishing_steps(settings)
    evidence.establish("the next ratio −g·d⁺/‖g‖² is within Lα‖d‖²/‖g0‖² of 1", near_one)
    evidence.prove("so every step below the bound meets (5.1) and (5.2)", short_steps_pass)
    evidence.prove("the solver's search accepts a trial exactly if it meets them", solver_tests_these)
    evidence.prove("its steps have ‖s‖ ≥ κ|g0·d|/‖d‖, so (5.1) gives Zoutendijk's condition and ‖s‖ → 0", gains)
    evidence.corroborate("the solver's search ends, with such a step", search_ends)
    evidence.sampled_control("with ten times the bound", partial(search_ends, stretch=10))
    return evidence.to_the_conclusion("liminf")


@claim(
    "hz06/grippo-lucidi/as-printed",
    title="The sign in the Grippo–Lucidi search",
    place=place("§5, (5.2)"),
    expect=Verdict.PROVED,
    role=Role.NOTE,
    about="hz06/grippo-lucidi",
)
def grippo_lucidi_as_printed(settings: Settings) -> Outcome:
    r"""For PRP, every short enough step meets (5.1) and $-c_1\|g_{k+1}\|^2 \le g_{k+1}^T d_{k+1} \le
    -c_2\|g_{k+1}\|^2$, and so leads to a descent direction. In the copy used, (5.2) lacks the last minus sign."""
    tau, delta, c1, c2 = Fraction(5, 4), Fraction(1, 10), Fraction(2), Fraction(1, 2)
    (step,) = exact_steps(quadratic([1], [0], [1]), "PRP", [tau])  # the first trial, as |g·d| = ‖d‖² here
    ratio = new_ratio(exact_rule("PRP"), step)
    return note(
        settings,
        below(-ratio * step.gg, 0),
        f"On x²/2 the first trial passes and gives g·d⁺ = {-ratio}·‖g‖². Along that uphill direction no step meets "
        "(5.1), so the next search never ends.",
        witness("x²/2", [step], tau=tau, delta=delta, c1=c1, c2=c2),
        hypotheses=[condition.holds for condition in grippo_lucidi_conditions(step, ratio, delta, c1, -c2)],
        remark=Remark.MISPRINT,
        meant="hz06/grippo-lucidi",
        reading="the upper bound is −c₂‖g‖²",
    )


@claim(
    "hz06/fixed-steps",
    title="PRP converges with steps that need no line search",
    place=place("§5"),
    expect=Verdict.PROVED,
)
def fixed_steps(settings: Settings) -> Outcome:
    r"""Let $f$ be bounded below, and let $\nabla f$ have Lipschitz constant $L$. PRP with the constant step $\eta$ and
    $\rho = 4L\eta < 1$ keeps $\|d_k + g_k\| \le \rho\|g_k\|$, so $f_k - f_{k+1} \ge \frac{31}{32}\eta(1-\rho)\|g_k\|^2$
    and $\lim\|g_k\| = 0$.

    Let the $Q_k$ have eigenvalues in $[\nu_{min}, \nu_{max}]$, and let $0 < \delta < \nu_{min}/L$. With the Sun–Zhang
    step $\alpha_k = -\delta\frac{g_k^T d_k}{d_k^T Q_k d_k}$, of either sign, PRP has $\liminf\|g_k\| = 0$."""

    def constant(backend: Backend, rhos: str = "(0, 1)", method: str = "PRP") -> Comparisons:
        def near_steepest(g: Vector, d: Vector) -> Comparison:
            return at_most((d + g) @ (d + g), rho**2 * (g @ g))

        rule, f, rho = backend.rule(method), backend.function(), backend.parameter("rho", rhos)
        for step in backend.steps(rule, lambda: cgcore.line_search("constant", alpha=rho / (4 * f.L)), on=f):
            yield from backend.fact(equal(4 * f.L * step.alpha, rho), descent_lemma(step, f.L))
            backend.inductively(near_steepest(step.g0, step.d))  # the left side is 0 for d = −g
            yield at_most(31 * step.alpha * (1 - rho) * step.g0g0, 32 * (step.f0 - step.f))
            yield from backend.lemma(at_most(step.dd, 4 * step.g0g0), at_most(step.gy**2, step.gg * step.yy))
            yield near_steepest(step.g, direction(rule, step))

    def sun_zhang_gains(backend: SymbolicBackend, shares: str = "(0, 1)") -> Comparisons:
        L, least, most, dd, dQd = positive(backend, "L", "nu_min", "nu_max", "dd", "dQd")
        slope, fall, delta = map(backend.space.real, ("slope", "fall", "delta"))
        backend.given(least * dd <= dQd, dQd <= most * dd, L * delta == backend.parameter("kappa", shares) * least)
        alpha = sun_zhang_step(slope, dd, dQd, delta)
        backend.given(fall >= -alpha * slope - L * alpha**2 * dd / 2)  # the descent lemma
        yield from backend.lemma(at_most(L * alpha**2 * dd, -alpha * slope))
        yield at_most(L * alpha**2 * dd / 2, fall)
        yield at_most(delta * slope**2 / (2 * most * dd), fall)

    def sun_zhang(backend: RandomBackend) -> Comparisons:
        def search() -> Any:
            spectrum = [Fraction(1), *(Fraction(backend.random.randint(8, 32), 8) for _ in range(f.n - 1))]
            return cgcore.line_search("sun-zhang", delta=kappa / f.L, Q=with_spectrum(backend.random, spectrum))

        f, kappa = backend.function(), backend.parameter("kappa", "(0, 1)")
        for step in backend.steps(backend.example("FR", "PRP", "HS", "DY", "CD"), search, on=f):
            yield at_most(f.L * step.alpha * step.dd, kappa * -step.g0d)
            yield at_most((2 - kappa) * step.alpha * -step.g0d, 2 * (step.f0 - step.f))
            yield at_most(abs(step.dy), kappa * -step.g0d)

    evidence = with_vanishing_steps(settings)
    evidence.establish("both bounds for PRP with a constant step, by induction", constant)
    evidence.prove("the solver's Sun–Zhang step lowers f by L‖s‖²/2, and by δ(g0·d)²/(2ν_max‖d‖²)", sun_zhang_gains)
    evidence.corroborate("the decrease at the Sun–Zhang step", sun_zhang)
    evidence.sampled_control("the constant step with FR for PRP", partial(constant, method="FR"))
    evidence.control("the Sun–Zhang step with δ up to 2ν_min/L", partial(sun_zhang_gains, shares="(0, 2)"))
    bounds = "The survey names only ν_min. We read the Q_k as bounded above too, as a fixed Q is."
    return evidence.to_the_conclusion("liminf", notes=[bounds])
