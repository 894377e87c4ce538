"""What the restarts of NCG secure (Neumaier–Kimiaei–Azmi 2024, Theorems 5, 6 and 8)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from itertools import accumulate
from random import Random
from typing import Any

import sympy

import cgcore
from cgcore.claims import Settings
from cgcore.finding import Outcome, Role, Table, Verdict
from cgcore.line_searches.cls import efficient
from cgcore.numbers.arithmetic import arithmetic
from cgcore.numbers.protocols import Scalar
from cgcore.restarts import large_slope_change, small_gradient_change
from cgcore.step import Step
from theory_checks.catalogue import claim
from theory_checks.papers.nka24.efficiency import (
    CappedCls2,
    Efficient,
    cls2_run,
    contraction,
    converges_linearly,
    cosine_squared,
    efficient_run,
    quotient,
)
from theory_checks.sampling import (
    CONVEX,
    NONCONVEX,
    QUADRATIC,
    Comparisons,
    Evidence,
    Fault,
    KnownFunction,
    RandomBackend,
    SymbolicBackend,
    at_most,
    direction,
    fires,
    refutation,
    run,
)

KAPPA1, KAPPA2 = 1, 10  # §4
LONG_RUN = 30


def _least_cosine_squared(ratio: Scalar, kappa1: Scalar = KAPPA1, kappa2: Scalar = KAPPA2) -> Scalar:
    """The bound 1/(c + 1) on the angle, where ratio is L/μ: Neumaier–Kimiaei–Azmi 2024, (40)."""
    return 1 / (kappa1 * (ratio * kappa2) ** 2 + 1)


def _angle_bound(backend: SymbolicBackend, tests: Sequence[int] = (35, 36)) -> Comparisons:
    rho, ratio = backend.parameter("rho", "[-1, 1]"), backend.parameter("L/mu", "[1, inf)")
    kappa1, kappa2 = backend.parameter("kappa1", "(0, inf)"), backend.parameter("kappa2", "(0, inf)")
    (step,) = backend.steps(None)
    backend.given(step.dy > 0, step.yy * step.dd <= (ratio * step.dy) ** 2)
    p = direction(backend.rule("NCG-basic", rho=rho), step)
    fired = {35: fires(small_gradient_change, step, kappa1), 36: fires(large_slope_change, step, kappa2)}
    backend.given(*(~fired[test] for test in tests))
    yield at_most(_least_cosine_squared(ratio, kappa1, kappa2) * step.gg * (p @ p), step.g0d**2)


def _secant_angle(backend: SymbolicBackend) -> Comparisons:
    """The angle between s and y under strong convexity: Neumaier–Kimiaei–Azmi 2024, from (3) and (39)."""
    f = backend.function()
    (step,) = backend.steps(None, on=f)
    backend.given(f.mu > 0, step.sy >= f.mu * step.ss)
    yield at_most(step.yy * step.dd, (f.L / f.mu * step.dy) ** 2)


@claim(
    "nka24/theorem-5",
    title="The restart tests bound the angle",
    place="Theorem 5, (40)",
    expect=Verdict.PROVED,
    role=Role.TWIN,
    about="nka24/theorem-5/as-printed",
)
def theorem_5(settings: Settings) -> Outcome:
    r"""Let the Hessian have its eigenvalues in $[\mu, L]$ along the last step, with $\mu > 0$, and let that step meet
    (35), $\|g\|^2 \le \kappa_1\|y\|^2$, and (36), $y \cdot p_{old} \le \kappa_2\nu$. Then for every $|\rho| \le 1$ the
    direction (28) meets (40): $\nu^2/(\|p\|^2\|g\|^2) \ge 1/(c + 1)$, with $c = \kappa_1(\kappa_2L/\mu)^2$. A restart
    direction has the angle 0."""

    def along_runs(backend: RandomBackend) -> Comparisons:
        kappa1, kappa2 = backend.fraction("kappa1", "(0, inf)"), backend.fraction("kappa2", "(0, inf)")
        rule = cgcore.method("NCG-basic", rho=backend.choice((Fraction(1), backend.fraction("rho", "[-1, 1]"))))
        restart = f"small-gradient-change(kappa1={kappa1}) + large-slope-change(kappa2={kappa2})"
        f, steps, _ = efficient_run(backend, backend.function(QUADRATIC, CONVEX), rule, restart=restart)
        least = _least_cosine_squared(f.L / f.mu, backend.number(kappa1), backend.number(kappa2))
        yield from (at_most(least, cosine_squared(step.g0, step.d)) for step in steps if step.since_restart > 1)

    evidence = Evidence(settings)
    evidence.prove("μ‖y‖‖p‖ ≤ L y·p", _secant_angle)
    evidence.prove("with it, (40) wherever neither of the solver's restart tests fires", _angle_bound)
    evidence.corroborate("(40) at the steps that are not restarts", along_runs)
    evidence.control("without (35)", partial(_angle_bound, tests=[36]))
    evidence.control("without (36)", partial(_angle_bound, tests=[35]))
    return evidence.outcome(
        notes=[
            "Part (i) needs the iterates to come near the minimiser, which its statement leaves out.",
            "Parts (ii) and (iii) are not proved here. They are tested with Theorems 6 and 8, on strongly convex f.",
        ]
    )


@claim(
    "nka24/theorem-5/as-printed",
    title="The iterates approach the only stationary point from any start",
    place="Theorems 5 (ii) and 8 (iii)",
    expect=Verdict.REFUTED,
    corrected_by="nka24/theorem-6",
)
def theorem_5_as_printed(settings: Settings) -> Outcome:
    r"""As printed in the copy used: if $f$ is bounded below, has a Lipschitz gradient, and has a strong local minimiser
    $\hat x$ and no other stationary point, then convergence is globally linear. By the proof, that means (10):
    $\|x^\ell - \hat x\| \le cq^\ell$."""
    u, v, t, x, y = sympy.symbols("u v t x y", real=True)
    polynomial, squeeze = u**2 + v**2 * (1 + u) ** 3, 5 * t / sympy.sqrt(1 + t**2)
    f = polynomial.subs({u: squeeze.subs(t, x), v: squeeze.subs(t, y)})
    origin, start = {x: 0, y: 0}, {x: sympy.Rational(-3, 4), y: sympy.Rational(3, 4)}
    slope = sympy.simplify(squeeze.diff(t))
    # A polynomial of functions that are bounded with two derivatives is so too, which gives (A1) and (A2).
    bounded = [squeeze.diff(t, order).limit(t, end).is_finite for order in (0, 1, 2) for end in (sympy.oo, -sympy.oo)]
    stationary = sympy.solve([polynomial.diff(u), polynomial.diff(v)], [u, v])
    strong = sympy.hessian(f, (x, y)).subs(origin).is_positive_definite
    least, first = f.subs(origin), f.subs(start)
    return refutation(
        settings,
        at_most(Fraction(str(least)), Fraction(str(first))),
        f"f = u² + v²(1 + u)³, with u = 5x/√(1 + x²) and v = 5y/√(1 + y²), has one stationary point, a strong local "
        f"minimiser at 0 with f = {least}. At (−3/4, 3/4), f = {first}. Efficient steps lower f, so from there the "
        "iterates never approach 0. This refutes (10) only: the count O(log 1/ε) and the strongly convex case are "
        "not refuted.",
        {"f": str(f), "x0": list(start.values()), "f(x0)": first, "minimiser": [0, 0], "f(minimiser)": least},
        hypotheses=[*bounded, slope.is_positive, stationary == [(0, 0)], strong],
        fault=Fault.MISSING_HYPOTHESIS,
        corrected="nka24/theorem-6",
        correction="the iterates must converge to the minimiser, as Theorem 6 assumes and strong convexity ensures",
        notes=["Theorem 8 (iii) repeats the sentence, and is not counted again."],
    )


def _rate(found: Efficient) -> Scalar:
    return contraction(found.f.mu, found.zeta, _least_cosine_squared(found.f.L / found.f.mu))


@claim(
    "nka24/theorem-6",
    title="The inequalities behind the linear convergence of NCG",
    place="Theorem 6",
    expect=Verdict.TESTED,
)
def theorem_6(settings: Settings) -> Outcome:
    r"""The theorem: the iterates of NCG have $\inf\|g^\ell\| = 0$, and if they converge to a strong local minimiser
    they do so linearly.

    What is checked, with $\zeta = 2\beta/L$: on any $f \ge \underline f$, $\|p^\ell\|^2/\nu^2 \le
    \sum_{i \le \ell} 1/\|g^i\|^2$ and $\zeta\sum\nu^2/\|p^\ell\|^2 \le f_0 - \underline f$. If $f$ is strongly convex
    with modulus $\mu$, (10) holds with $q^2 = 1 - 2\mu\zeta/(1 + \kappa_1(\kappa_2L/\mu)^2)$."""

    def stationary(backend: RandomBackend) -> Comparisons:
        found = cls2_run(backend, backend.function(), "NCG", restart=None)
        for step, inverses in zip(found.steps, accumulate(1 / step.g0g0 for step in found.steps), strict=True):
            yield at_most(step.dd / step.g0d**2, inverses)
        yield at_most(found.zeta * sum(step.g0d**2 / step.dd for step in found.steps), found.gap)

    def linear(backend: RandomBackend, too_fast: bool = False) -> Comparisons:
        found = cls2_run(backend, backend.function(QUADRATIC, CONVEX), "NCG", restart=None)
        yield from converges_linearly(found.f, found.steps, found.f.mu / found.f.L / 100 if too_fast else _rate(found))

    evidence = Evidence(settings)
    evidence.test("the inequalities behind inf ‖g‖ = 0", stationary)
    evidence.test("(10), on strongly convex functions", linear)
    evidence.sampled_control("the rate q² = μ/(100L)", partial(linear, too_fast=True))
    loose = "The rate that the proof guarantees is very close to 1, so it tests little more than a steady decrease."
    return evidence.finite_form(notes=[loose])


def _restarts(steps: Sequence[Step]) -> list[int]:
    """|R| after each step."""
    return list(accumulate(int(step.since_restart == 1) for step in steps))


def _thresholds(steps: Sequence[Step]) -> list[Scalar]:
    """For each step, the largest ε² at which the run still takes it."""
    return list(accumulate((step.g0g0 for step in steps), min))


def _decades(seed: int) -> Table:
    numbers, powers, rows = arithmetic(120), (2, 4, 8, 16, 32), []
    with numbers.context():
        for kind, method in ((CONVEX, "NCG"), (NONCONVEX, "NCG"), (NONCONVEX, "NCG-")):
            f = KnownFunction.random(Random(seed), kind, [1, 3, 10], numbers)
            trace = run(f, method, "cls2", 500, restart=None, gtol=f"1e-{powers[-1] + 1}", trace=True).result.trace
            reached = [next((row for row in trace or () if row.gg * 100**power < 1), None) for power in powers]
            rows.append([kind, method, *(f"{row.k} / {row.nfev}" if row else "not reached" for row in reached)])
    columns = ["Function", "Method", *(f"ε = 1e-{power}" for power in powers)]
    note = "Measured on one random function of each kind, in three variables and 120 digits. NCG- has m = ∞."
    return Table("Iterations / function values to reach ‖g‖ < ε", columns, rows, note)


@claim("nka24/theorem-8", title="The complexity of NCG", place="Theorem 8", expect=Verdict.TESTED)
def theorem_8(settings: Settings) -> Outcome:
    r"""Let $C = (f_0 - \underline f)/\zeta$ with $\zeta = 2\beta/L$. To reach $\|g\| < \varepsilon$, NCG makes at most
    $C\varepsilon^{-2}$ restarts and so at most $(m + 1)C\varepsilon^{-2}$ iterations. If $f$ is strongly convex it
    makes at most $1 + \log(Lc/\varepsilon)/\log(1/q)$, with $c$ and $q$ of Theorem 6.

    For $m = \infty$ the first bound says nothing, but (14) gives another. If $\alpha \le \lambda\nu/\|p\|^2$, a step
    that no restart follows lowers $f$ by at least $\beta\|g^+\|^2/(\lambda\kappa_1L^2)$. So there are at most
    $(f_0 - \underline f)(1/\min\{\zeta, \lambda/2\} + \lambda\kappa_1L^2/\beta)\varepsilon^{-2}$ iterations."""

    def long_run(backend: RandomBackend, f: KnownFunction, **options: Any) -> Efficient:
        digits = math.floor((backend.numbers.bits or 0) * math.log10(2))
        return cls2_run(backend, f, "NCG", LONG_RUN, gtol=f"1e-{digits * 2 // 5}", **options)

    def finite_m(backend: RandomBackend, enforced: bool = True) -> Comparisons:
        m = backend.choice((1, 3, 14))
        restart = "small-gradient-change + large-slope-change"
        if enforced:
            restart += f" + every-n(multiple=0, plus={m + 1})"
        found = long_run(backend, backend.function(), restart=restart)
        pairs = zip(_restarts(found.steps), _thresholds(found.steps), strict=True)
        for count, (restarts, eps2) in enumerate(pairs, 1):
            yield at_most(restarts * eps2, found.gap / found.zeta)
            yield at_most(count, (m + 1) * restarts)

    def logarithmic(backend: RandomBackend) -> Comparisons:
        found = long_run(backend, backend.function(CONVEX), restart=None)
        for earlier, eps2 in enumerate(_thresholds(found.steps)):
            yield at_most(eps2, found.f.L**2 * 2 * found.gap / found.f.mu * _rate(found) ** earlier)

    def without_restart(backend: SymbolicBackend, capped: bool = True) -> Comparisons:
        f, beta = backend.function(), backend.parameter("beta", "(0, 1/4)")
        lam, kappa1 = backend.parameter("lambda", "(0, inf)"), backend.parameter("kappa1", "(0, inf)")
        (step,) = backend.steps(None, on=f)
        mu = quotient(step)
        backend.given(efficient(mu, beta) | (2 * mu > 1), ~fires(small_gradient_change, step, kappa1))
        backend.given(not capped or step.alpha * step.dd <= lam * -step.g0d)
        yield at_most(beta * step.gg / (lam * kappa1 * f.L**2), step.f0 - step.f)

    def infinite_m(backend: RandomBackend) -> Comparisons:
        f, search = backend.function(), CappedCls2().configure(lam=backend.choice(("0.01", 1, 100)), max_trials=200)
        lam, beta = backend.number(search.settings["lam"]), backend.number(search.settings["beta"])
        steps = backend.run(f, "NCG-", search, LONG_RUN // 2, restart=None).steps
        cost = 1 / min(2 * beta / f.L, lam / 2) + lam * KAPPA1 * f.L**2 / beta
        for count, (step, eps2) in enumerate(zip(steps, _thresholds(steps), strict=True), 1):
            yield at_most(count * eps2, (steps[0].f0 - step.f) * cost)

    evidence = Evidence(settings)
    evidence.prove("the decrease at a step that no restart follows", without_restart)
    evidence.test("the bounds for finite m, at every ε that a run passes", finite_m)
    evidence.test("the logarithmic bound", logarithmic)
    evidence.test("the bound for m = ∞ under (14)", infinite_m)
    evidence.control("the decrease without the limit on α", partial(without_restart, capped=False))
    evidence.sampled_control(
        "the bounds for finite m without the restart after m steps", partial(finite_m, enforced=False)
    )
    notes = [
        "The paper claims m = ∞ too, but its proof multiplies by m + 1. The argument for m = ∞ is supplied here. It "
        "needs the limit (14) on every step; the solver's CLS2 limits only the first trial, and for that it is open.",
        "Evaluations are iterations times the trials of a search. The paper cites another for a bound on those, which "
        "is not checked: runs count only while each search succeeds within its limit on trials.",
    ]
    return evidence.outcome(notes=notes, tables=[_decades(settings.seed)])
