"""PRP, HS and LS, the rules with g·y in the numerator (Hager–Zhang 2006, §5)."""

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
from theory_checks.papers.hz06.helpers.descent_ratio import new_ratio, old_ratio
from theory_checks.papers.hz06.helpers.exact_runs import exact_rule, exact_steps, witness
from theory_checks.papers.hz06.helpers.hypotheses import any_beta, standard_wolfe
from theory_checks.papers.hz06.helpers.inequalities import descent_lemma, turn_is_bounded
from theory_checks.papers.hz06.helpers.references import only_a_part, place
from theory_checks.sampling import (
    CONVEX,
    EXACT_STEP,
    QUADRATIC,
    Backend,
    Comparison,
    Comparisons,
    Evidence,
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


@claim(
    "hz06/prp-strongly-convex",
    title="PRP keeps its angle on a strongly convex function",
    place=place("§5"),
    expect=Verdict.PROVED,
    role=Role.PART,
)
def prp_strongly_convex(settings: Settings) -> Outcome:
    r"""If $f$ is $\mu$-strongly convex, $\nabla f$ has Lipschitz constant $L$ and the line search is exact, then the
    PRP directions satisfy $g_k^T d_k = -\|g_k\|^2$ and $\|d_k\| \le \frac{L}{\mu}\|g_k\|$: the cosine of their angle
    with $-g_k$ is at least $\mu/L$."""

    def angle(backend: Backend, convex: bool = True) -> Comparisons:
        rule, f = backend.rule("PRP"), backend.function(QUADRATIC, CONVEX)
        backend.given(f.mu > 0)
        for step in backend.steps(rule, EXACT_STEP, on=f, length=3):
            backend.inductively(equal(step.g0d, -step.g0g0))
            if convex:
                yield from backend.fact(at_most(f.mu * step.ss, step.sy))
            d = direction(rule, step)
            yield equal(step.g @ d, -step.gg)
            yield at_most(f.mu**2 * (d @ d), f.L**2 * step.gg)

    evidence = Evidence(settings)
    evidence.establish("the cosine is at least μ/L", angle)
    evidence.control("without strong convexity", partial(angle, convex=False))
    return evidence.finite_form(notes=[only_a_part("the bound on the angle")])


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


@claim(
    "hz06/theorem-5.1",
    title="With β ≥ 0 the direction turns slowly",
    place=place("Theorem 5.1"),
    expect=Verdict.PROVED,
)
def theorem_5_1(settings: Settings) -> Outcome:
    r"""If $\beta_k \ge 0$, as for PRP+ and HS+, the unit vectors $u_k = d_k/\|d_k\|$ satisfy
    $\|u_{k+1} - u_k\| \le \frac{2\|g_{k+1}\|}{\|d_{k+1}\|}$.

    The proof of the theorem starts from this: with sufficient descent, the Zoutendijk condition and
    $\|g_k\| \ge \gamma$, it gives $\sum\|u_{k+1} - u_k\|^2 < \infty$."""

    def turns_slowly(backend: Backend, betas: str = "[0, inf)") -> Comparisons:
        beta = any_beta(backend, betas)
        for step in backend.steps(beta):
            yield turn_is_bounded(step, direction(beta, step), step.g)

    def truncated(backend: Backend) -> Comparisons:
        for step in backend.steps(backend.example("PRP+", "HS+"), standard_wolfe(backend)):
            for rule in map(backend.rule, ("PRP+", "HS+")):
                yield at_most(0, rule(step))
                if isinstance(backend, RandomBackend):
                    yield turn_is_bounded(step, direction(rule, step), step.g)

    evidence = Evidence(settings)
    evidence.establish("the bound, for any β ≥ 0", turns_slowly)
    evidence.establish("PRP+ and HS+ have β ≥ 0", truncated)
    evidence.sampled_control("with β of either sign", partial(turns_slowly, betas="(-inf, inf)"))
    return evidence.finite_form()


def grippo_lucidi_conditions(step: Step, ratio: Scalar, delta: Scalar, c1: Scalar, c2: Scalar) -> list[Comparison]:
    return [at_most(step.f - step.f0, -delta * step.ss), at_most(ratio, c1), at_most(c2, ratio)]


@claim(
    "hz06/grippo-lucidi",
    title="The Grippo–Lucidi search ends",
    place=place("§5, (5.1)–(5.2)"),
    expect=Verdict.PROVED,
    role=Role.PART,
)
def grippo_lucidi(settings: Settings) -> Outcome:
    r"""For PRP, a descent direction $d_k$ and $0 < c_2 < 1 < c_1$, every step with
    $\alpha\|d_k\|^2 \le \min\left\{\frac{|g_k^T d_k|}{L/2 + \delta}, \frac{\min\{1-c_2, c_1-1\}\|g_k\|^2}{L}\right\}$
    meets $f_{k+1} \le f_k - \delta\alpha^2\|d_k\|^2$ and
    $-c_1\|g_{k+1}\|^2 \le g_{k+1}^T d_{k+1} \le -c_2\|g_{k+1}\|^2$. So the search ends, with its first trial or with
    a step of at least $\lambda$ times this bound."""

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

    def search_ends(backend: RandomBackend, stretch: int = 1) -> Comparisons:
        rule, f, chosen = backend.rule("PRP"), backend.function(), parameters(backend)
        tau, lam = backend.parameter("tau", "(0, inf)"), backend.parameter("lam", "[1/10, 1/2]")
        steps, result = backend.run(f, rule, cgcore.line_search("grippo-lucidi", tau=tau, lam=lam, **chosen), 4)
        yield equal(len(steps), result.nit if result.success else 4)
        for step in steps:
            yield from grippo_lucidi_conditions(step, new_ratio(rule, step), **chosen)
            safe = stretch * lam * safe_length(step, f.L, **chosen)
            yield at_most(min(tau * -step.g0d / step.dd, safe), step.alpha)

    evidence = Evidence(settings)
    evidence.establish("the next ratio −g·d⁺/‖g‖² is within Lα‖d‖²/‖g0‖² of 1", near_one)
    evidence.prove("so every step below the bound meets (5.1) and (5.2)", short_steps_pass)
    evidence.corroborate("the solver's search ends, with such a step", search_ends)
    evidence.sampled_control("with ten times the bound", partial(search_ends, stretch=10))
    return evidence.finite_form(notes=[only_a_part("that each search ends")])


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
    title="The decrease at steps that need no line search",
    place=place("§5"),
    expect=Verdict.PROVED,
    role=Role.PART,
)
def fixed_steps(settings: Settings) -> Outcome:
    r"""Let $\nabla f$ have Lipschitz constant $L$. PRP with the constant step $\eta$ and $\rho = 4L\eta < 1$ keeps
    $\|d_k + g_k\| \le \rho\|g_k\|$, so $f_k - f_{k+1} \ge \frac{31}{32}\eta(1-\rho)\|g_k\|^2$.
    The Sun–Zhang step $\alpha_k = -\delta\frac{g_k^T d_k}{d_k^T Q d_k}$ along a descent direction, with
    $\kappa = L\delta/\nu_{min} < 1$, gives $|d_k^T y_k| \le \kappa|g_k^T d_k|$ and
    $f_k - f_{k+1} \ge (1 - \frac{\kappa}{2})\alpha_k|g_k^T d_k|$."""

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

    def sun_zhang(backend: Backend, factor: int = 1) -> Comparisons:
        def search() -> Any:
            assert isinstance(backend, RandomBackend)
            spectrum = [Fraction(1), *(Fraction(backend.random.randint(8, 32), 8) for _ in range(f.n - 1))]
            return cgcore.line_search("sun-zhang", delta=kappa / f.L, Q=with_spectrum(backend.random, spectrum))

        f, kappa = backend.function(), backend.parameter("kappa", "(0, 1)")
        for step in backend.steps(backend.example("FR", "PRP", "HS", "DY", "CD"), search, on=f):
            yield from backend.fact(at_most(f.L * step.alpha * step.dd, kappa * -step.g0d))  # as d·Qd ≥ ν‖d‖²
            yield from backend.fact(descent_lemma(step, f.L))
            yield at_most((2 - kappa / factor) * step.alpha * -step.g0d, 2 * (step.f0 - step.f))
            yield at_most(abs(step.dy), kappa * -step.g0d)

    evidence = Evidence(settings)
    evidence.establish("both bounds for PRP with a constant step, by induction", constant)
    evidence.establish("both bounds for the Sun–Zhang step", sun_zhang)
    evidence.sampled_control("the constant step with FR for PRP", partial(constant, method="FR"))
    evidence.control("the Sun–Zhang decrease with κ/4 for κ/2", partial(sun_zhang, factor=2))
    assumed = "The proof assumes Lα‖d‖² ≤ κ|g·d| of the Sun–Zhang step. The solver's step is held to that on the runs."
    return evidence.finite_form(notes=[only_a_part("the decrease at one step"), assumed])


@claim("hz06/hs-conjugacy", title="HS is conjugate for any step", place=place("§5, (5.3)"), expect=Verdict.PROVED)
def hs_conjugacy(settings: Settings) -> Outcome:
    r"""For any step with $d_k^T y_k \ne 0$, the Hestenes–Stiefel direction satisfies $d_{k+1}^T y_k = 0$."""

    def conjugate(backend: Backend, method: str = "HS") -> Comparisons:
        rule = backend.rule(method)
        for step in backend.steps(rule):
            yield equal(direction(rule, step) @ step.y, 0, scale=step.gg + step.yy)

    evidence = Evidence(settings)
    evidence.establish("d⁺·y = 0", conjugate)
    evidence.control("with PRP for HS", partial(conjugate, method="PRP"))
    return evidence.outcome()
