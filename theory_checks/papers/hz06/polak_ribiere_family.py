"""PRP, HS and LS, the rules with g·y in the numerator (Hager–Zhang 2006, §5)."""

from __future__ import annotations

from collections.abc import Callable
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
from theory_checks.convergence.evidence import ConvergenceEvidence
from theory_checks.convergence.lemmas import BOUNDED_ANGLE, positive
from theory_checks.papers.hz06.helpers.descent_ratio import new_ratio, old_ratio
from theory_checks.papers.hz06.helpers.exact_runs import exact_rule, exact_steps, witness
from theory_checks.papers.hz06.helpers.hypotheses import any_beta, standard_wolfe, times
from theory_checks.papers.hz06.helpers.inequalities import descent_lemma, turn_is_bounded
from theory_checks.papers.hz06.helpers.obligations import (
    like_polak_ribiere,
    small_numerator,
)
from theory_checks.papers.hz06.helpers.references import place
from theory_checks.papers.hz06.helpers.searches import grippo_lucidi_trial, sun_zhang_step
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
    Comparison,
    Comparisons,
    Evidence,
    RandomBackend,
    Remark,
    RuleFunction,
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


def _with_vanishing_steps(settings: Settings) -> ConvergenceEvidence:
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

    evidence = _with_vanishing_steps(settings)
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
    evidence = _with_vanishing_steps(settings)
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

    evidence = _with_vanishing_steps(settings)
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

    evidence = _with_vanishing_steps(settings)
    evidence.establish("both bounds for PRP with a constant step, by induction", constant)
    evidence.prove("the solver's Sun–Zhang step lowers f by L‖s‖²/2, and by δ(g0·d)²/(2ν_max‖d‖²)", sun_zhang_gains)
    evidence.corroborate("the decrease at the Sun–Zhang step", sun_zhang)
    evidence.sampled_control("the constant step with FR for PRP", partial(constant, method="FR"))
    evidence.control("the Sun–Zhang step with δ up to 2ν_min/L", partial(sun_zhang_gains, shares="(0, 2)"))
    bounds = "The survey names only ν_min. We read the Q_k as bounded above too, as a fixed Q is."
    return evidence.to_the_conclusion("liminf", notes=[bounds])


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


@claim("hz06/exact-equivalence", title="With exact steps, HS and LS are PRP", place=place("§5"), expect=Verdict.PROVED)
def exact_equivalence(settings: Settings) -> Outcome:
    r"""On any $f$, along a run with exact steps from $d_0 = -g_0$, $\beta_k^{HS} = \beta_k^{LS} = \beta_k^{PRP}$."""

    def agree(backend: Backend, methods: tuple[str, ...] = ("HS", "LS")) -> Comparisons:
        prp = backend.rule("PRP")
        for step in backend.steps(prp, EXACT_STEP, length=2):
            backend.inductively(equal(old_ratio(step), 1))
            yield equal(new_ratio(prp, step), 1)
            yield from (equal(backend.rule(method)(step), prp(step), scale=1) for method in methods)

    evidence = Evidence(settings)
    evidence.establish("the three β agree, by induction on g·d = −‖g‖²", agree)
    evidence.control("FR agrees too", partial(agree, methods=("FR",)))
    return evidence.outcome()
