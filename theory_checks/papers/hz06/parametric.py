"""Parametric families of rules (Hager–Zhang 2006, §6)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from cgcore.claims import Settings
from cgcore.directions.parametric import modified_secant_products
from cgcore.finding import Outcome, Role, Verdict
from cgcore.numbers.protocols import Scalar
from cgcore.problems.quadratics import quadratic
from cgcore.restarts import gradients_not_orthogonal
from cgcore.step import Step
from theory_checks.catalogue import claim
from theory_checks.convergence.evidence import ConvergenceEvidence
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
    small_numerator,
)
from theory_checks.papers.hz06.helpers.references import TABLE_1_1, place
from theory_checks.papers.hz06.helpers.sequences import (
    RATIOS,
    SMALL_NUMERATORS,
)
from theory_checks.sampling import (
    EXACT_STEP,
    Backend,
    Comparison,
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
from theory_checks.sampling.statements import same_run_when_scaled

# An identity, so it leaves out a zero denominator. The proofs of descent show that there is none.
WHERE_DEFINED = "wherever β is defined, it is Φ⁺/Φ, and no two consecutive terms (g·d)²/Φ² are small"


def lambda_range(wolfe: WolfeConditions) -> tuple[Scalar, Scalar]:
    width = wolfe.sigma1 + wolfe.sigma2
    return (wolfe.sigma1 - 1) / width, 1 / width


@claim(
    "hz06/one-parameter-family",
    title="Each member of the one-parameter family converges",
    place=place("§6"),
    expect=Verdict.PROVED,
)
def one_parameter_family(settings: Settings) -> Outcome:
    r"""Under the generalized Wolfe conditions, $\beta_k = \frac{\|g_{k+1}\|^2}{\lambda_k\|g_k\|^2 + (1-\lambda_k)d_k^T
    y_k}$ gives descent directions if $\sigma_1 - 1 \le (\sigma_1 + \sigma_2)\lambda_k \le 1$ and the $\lambda_k$ are
    all positive, all zero, or, provided that $\sigma_2 > 0$, all negative. The ratio
    $r_k = \frac{-g_k^T d_k}{\|g_k\|^2}$ then stays in $(0, \frac{1}{1-\sigma_1})$ for $\lambda_k > 0$, and above
    $\frac{1}{1+\sigma_2}$ for $\lambda_k < 0$. With $\sigma_2 = 0$, negative $\lambda_k$ do too, if
    $\sigma_1 - 1 < \sigma_1\lambda_k$; at equality $\beta_k$ can be undefined.

    In each of these cases a constant $\lambda$ gives $\liminf\|g_k\| = 0$, if $f$ is bounded below and the Lipschitz
    Assumption holds."""

    def descends(backend: Backend, positive: bool, shares: str = "(0, 1]") -> Comparisons:
        def rule(step: Step) -> Scalar:
            return backend.rule("one-parameter", lam=share(step) * lambda_range(wolfe)[positive])(step)

        def invariant(ratio: Scalar) -> list[Comparison]:
            if positive:
                return [below(0, ratio, scale=1), below(ratio * (1 - sigma1), 1)]
            return [below(1, ratio * (1 + sigma2))]

        sigma1 = backend.parameter("sigma1", "(0, 1)")
        sigma2 = backend.parameter("sigma2", "[0, inf)" if positive else "(0, inf)")
        wolfe, share = WolfeConditions(backend.delta(sigma1), sigma1, sigma2), backend.per_step("lambda/limit", shares)
        yield from induction(backend, rule, wolfe, invariant)

    def one_sided(backend: SymbolicBackend) -> Comparisons:
        sigma1 = backend.parameter("sigma1", "(0, 1)")
        wolfe = WolfeConditions(backend.delta(sigma1), sigma1, backend.number(0))
        rule = backend.rule("one-parameter", lam=backend.parameter("lambda/limit", "(0, 1)") * lambda_range(wolfe)[0])
        yield from induction(backend, rule, wolfe, lambda ratio: [at_most(1, ratio)])

    def is_a_ratio(backend: SymbolicBackend, factor: int = 1) -> Comparisons:
        """Φ = λ‖g‖² − (1 − λ)g·d. With a = −g·d/Φ, the last line is a⁺ = 1 + λa(g·d)/(g0·d), times Φ⁺."""
        lam, (step,) = backend.space.real("lambda"), backend.steps(None)
        beta = factor * backend.rule("one-parameter", lam=lam)(step)
        slope = step.g @ direction(lambda step: beta, step)
        phi, next_phi = lam * step.g0g0 - (1 - lam) * step.g0d, lam * step.gg - (1 - lam) * slope
        yield below(0, abs(beta))
        yield equal(beta * phi, next_phi)
        yield equal(-slope, next_phi - lam * beta * step.gd)

    def at_zero(backend: Backend) -> Comparisons:
        rule = backend.rule("one-parameter", lam=0)
        for step in backend.steps(rule, standard_wolfe(backend)):
            yield below(0, new_ratio(rule, step), scale=1)

    evidence = ConvergenceEvidence(settings)
    evidence.prove("descent for λ = 0", at_zero)
    for positive, sign in ((True, ">"), (False, "<")):
        statement = partial(descends, positive=positive)
        evidence.establish(f"descent for λ {sign} 0, by induction", statement)
        evidence.sampled_control(f"λ {sign} 0, up to twice its limit", partial(statement, shares="[1, 2]"))
    evidence.prove("descent for λ < 0 and σ₂ = 0", one_sided)
    evidence.prove(WHERE_DEFINED, is_a_ratio)
    evidence.rests_on(RATIOS)
    evidence.control("with twice the β", partial(is_a_ratio, factor=2))
    return evidence.to_the_conclusion("liminf")


@claim(
    "hz06/one-parameter-family/as-printed",
    title="A member of the one-parameter family keeps its λ",
    place=place("§6"),
    expect=Verdict.PROVED,
    role=Role.NOTE,
    about="hz06/one-parameter-family",
)
def one_parameter_family_as_printed(settings: Settings) -> Outcome:
    r"""For a constant $\lambda$ with $\sigma_1 - 1 \le (\sigma_1 + \sigma_2)\lambda \le 1$, the one-parameter family
    descends under the generalized Wolfe conditions; a negative $\lambda$ is taken with $\sigma_2 > 0$. The survey
    writes $\lambda_k$, but speaks of each member of the family."""

    def run_with(lambdas: Sequence[Scalar], edges: list[Fraction]) -> tuple[list[Step], Scalar]:
        def rule(step: Step) -> Scalar:
            return exact_rule("one-parameter", lam=lambdas[step.k - 1])(step)

        steps = edge_steps(rule, HALF, edges)
        return steps, new_ratio(rule, steps[-1])

    lambdas, (low, high) = [Fraction(1), Fraction(-2, 5)], lambda_range(HALF)
    steps, ratio = run_with(lambdas, [LONG, SHORT])
    _, at_the_end = run_with([Fraction(0), high], [SHORT, LONG])
    one_sided = replace(HALF, upper=Fraction(0))
    lowest = lambda_range(one_sided)[0]
    (first,) = edge_steps("FR", one_sided, [SHORT])
    denominator = lowest * first.g0g0 + (1 - lowest) * first.dy
    return note(
        settings,
        below(-ratio * steps[-1].gg, 0),
        f"On x²/2 with σ₁ = σ₂ = 1/2, λ₀ = {lambdas[0]} and λ₁ = {lambdas[1]} give g·d = {-ratio}·‖g‖²: uphill, where "
        "no Wolfe step exists.",
        witness("x²/2", steps, sigma1=HALF.sigma1, sigma2=HALF.sigma2, delta=HALF.delta, lambdas=lambdas),
        hypotheses=[*(low <= lam <= high for lam in lambdas), *(meets(step, HALF) for step in steps)],
        remark=Remark.LOOSE_WORDING,
        meant="hz06/one-parameter-family",
        reading="with the same λ at every step, and σ₂ > 0 if it is negative, the directions descend",
        notes=[
            f"Nor is λ in [0, 1] enough: with the same σ₁ and σ₂, λ₀ = 0 and λ₁ = {high} lead to g·d = {-at_the_end}.",
            f"With σ₁ = 1/2, σ₂ = 0 and the constant λ = {lowest} at the end of its range, the shortest first step on "
            f"x²/2 makes the denominator of β equal to {denominator}.",
        ],
    )


# λ, μ and ω
CORNERS = {"FR": (0, 1, 0), "PRP": (0, 0, 0), "DY": (1, 1, 0), "HS": (1, 0, 0), "CD": (0, 1, 1), "LS": (0, 0, 1)}


@claim(
    "hz06/three-parameter-family",
    title="The three-parameter family with Powell's restart",
    place=place("§6"),
    expect=Verdict.TESTED,
    role=Role.PART,
)
def three_parameter_family(settings: Settings) -> Outcome:
    r"""The three-parameter family contains FR, PRP, DY, HS, CD and LS. For any $\lambda_k, \mu_k \in [0, 1]$ and
    $\omega_k \in [0, 1-\lambda_k]$, with a restart whenever $|g_{k+1}^T g_k| > \xi\|g_{k+1}\|^2$ and the strong Wolfe
    conditions with $(1+\xi)\sigma \le \frac{1}{2}$, it keeps $0 < \frac{-g_k^T d_k}{\|g_k\|^2} < 2$.
    The survey also reports global convergence, and does not say under which hypotheses."""

    def contains(backend: Backend) -> Comparisons:
        for step in backend.steps("three-parameter", standard_wolfe(backend)):
            for name, (lam, mu, omega) in CORNERS.items():
                yield equal(
                    backend.rule("three-parameter", lam=lam, mu=mu, omega=omega)(step), backend.rule(name)(step)
                )

    def descends(backend: Backend, restarts: bool = True) -> Comparisons:
        def rule(step: Step) -> Scalar:
            if restarts and gradients_not_orthogonal(step, xi):
                return backend.number(0)
            omega = (1 - lam(step)) * share(step)
            return backend.rule("three-parameter", lam=lam(step), mu=mu(step), omega=omega)(step)

        lam, mu, share = (backend.per_step(name, "[0, 1]") for name in ("lambda", "mu", "omega/(1 - lambda)"))
        xi = backend.parameter("xi", "(0, inf)")
        sigma = backend.parameter("(1 + xi) sigma", "(0, 1/2]") / (1 + xi)
        yield from induction(backend, rule, WolfeConditions(backend.delta(sigma), sigma, sigma), between_0_and_2)

    evidence = ConvergenceEvidence(settings)
    evidence.establish("it contains the six methods", contains)
    evidence.establish("descent with Powell's restart, by induction", descends)
    evidence.control("without the restart", partial(descends, restarts=False))
    return evidence.in_part("descent, and that the family contains the six methods")


@claim(
    "hz06/two-parameter-family",
    title="Nazareth's family contains FR, DY, PRP and HS",
    place=place("§6"),
    expect=Verdict.PROVED,
)
def two_parameter_family(settings: Settings) -> Outcome:
    r"""At the four corners of $\lambda, \mu \in [0, 1]$, the two-parameter family is FR, DY, PRP and HS."""

    def contains(backend: Backend, names: tuple[str, ...] = ("HS", "DY", "PRP", "FR")) -> Comparisons:
        for step in backend.steps("DY", standard_wolfe(backend), length=2):
            for name, (lam, mu) in zip(names, ((0, 0), (0, 1), (1, 0), (1, 1)), strict=True):
                yield equal(backend.rule("two-parameter", lam=lam, mu=mu)(step), backend.rule(name)(step))

    evidence = Evidence(settings)
    evidence.establish("the four corners", contains)
    evidence.control("with CD for FR", partial(contains, names=("HS", "DY", "PRP", "CD")))
    return evidence.outcome()


@claim(
    "hz06/dai-liao", title="DL+ and YT+ converge, given sufficient descent", place=place("§6"), expect=Verdict.PROVED
)
def dai_liao(settings: Settings) -> Outcome:
    r"""Under the Lipschitz and Boundedness Assumptions, sufficient descent and the strong Wolfe conditions, DL+ has
    $\liminf\|g_k\| = 0$ for every $t > 0$. So has YT+ with $u_k = d_k$ and
    $0 \le \rho < \frac{1-\sigma}{3(1+\sigma-2\delta)}$, if the neighbourhood in the Lipschitz Assumption is convex;
    its denominator satisfies $d_k^T z_k \ge (1 - \sigma - 3\rho(1+\sigma-2\delta))|g_k^T d_k| > 0$. Under an exact line
    search, $\beta_k^{DL} = \beta_k^{HS}$ for every $t$."""

    def reduces(backend: Backend, wolfe: WolfeConditions = EXACT_STEP) -> Comparisons:
        rule = backend.rule("DL", t=backend.parameter("t", "(0, inf)"))
        for step in backend.steps(rule, wolfe, length=2):
            yield equal(rule(step), backend.rule("HS")(step), scale=1)

    def positive(backend: Backend, shares: str = "[0, 1)") -> Comparisons:
        wolfe = strong_wolfe(backend)
        sigma, weight = wolfe.sigma1, 3 * (1 + wolfe.sigma1 - 2 * wolfe.delta)
        rho = backend.parameter("rho/limit", shares) * (1 - sigma) / weight
        for step in backend.steps(backend.rule("YT+", rho=rho), wolfe):
            _, dz = modified_secant_products(step, rho)
            yield at_most((1 - sigma - rho * weight) * -step.g0d, dz, scale=step.g0d)
            yield below(0, dz, scale=step.g0d)

    def dl_plus(backend: Backend, method: str = "DL+") -> Comparisons:
        wolfe, t = strong_wolfe(backend), backend.parameter("t", "(0, inf)")
        rule = backend.rule(method, t=t)
        for step in backend.steps(rule, wolfe):
            yield at_most(-rule(step) * (1 - wolfe.sigma1), t * step.alpha)
            yield small_numerator(rule(step), step, (1 - wolfe.sigma1) * -step.g0d, of_gs=t)

    def shift_is_small(backend: SymbolicBackend) -> Comparisons:
        rho, L, (step,) = backend.parameter("rho", "[0, inf)"), backend.function().L, backend.steps(None)
        for error in (step.f - step.f0 - step.alpha * step.g0d, step.f0 - step.f + step.gs):
            backend.given(2 * abs(error) <= L * step.ss)  # the descent lemma for f and −f, from either end
        yield at_most(abs(modified_secant_products(step, rho)[0] - step.gy), 3 * rho * L * abs(step.gs))

    def yt_plus(backend: SymbolicBackend, method: str = "YT+") -> Comparisons:
        rho, t = backend.parameter("rho", "[0, inf)"), backend.parameter("t", "(0, inf)")
        (step,) = backend.steps(None)
        gz, dz = modified_secant_products(step, rho)
        backend.given(dz > 0)  # by `positive`
        beta = backend.rule(method, t=t, rho=rho)(step)
        yield at_most(-t * step.gs, beta * dz)
        yield at_most(beta * dz, abs(gz) - t * step.gs)

    def yt_bounds(backend: SymbolicBackend) -> Comparisons:
        t, m, C = (backend.parameter(name, "(0, inf)") for name in ("t", "m", "3 rho L"))
        (step,), (beta, gz, dz) = backend.steps(None), map(backend.space.real, ("beta", "gz", "dz"))
        backend.given(dz >= m * -step.g0d, abs(step.gd) <= -step.g0d, abs(gz - step.gy) <= C * abs(step.gs))
        backend.given(-t * step.gs <= beta * dz, beta * dz <= abs(gz) - t * step.gs)
        yield at_most(-beta * m, t * step.alpha)
        yield small_numerator(beta, step, m * -step.g0d, of_gs=C + t)

    evidence = ConvergenceEvidence(settings)
    evidence.establish("DL is HS at an exact step", reduces)
    evidence.establish("d·z > 0 for YT+", positive)
    evidence.establish("DL+ has −β‖d‖ ≤ K‖s‖, and a numerator that shrinks with the step", dl_plus)
    evidence.prove("g·z is within 3ρL|g·s| of g·y", shift_is_small)
    evidence.prove("YT+ has 0 ≤ β d·z + t g·s ≤ |g·z|", yt_plus)
    evidence.prove("so it has the same two bounds as DL+", yt_bounds)
    evidence.rests_on(SMALL_NUMERATORS)
    evidence.control("with DL for DL+", partial(dl_plus, method="DL"))
    evidence.control("with YT for YT+", partial(yt_plus, method="YT"))
    evidence.control("DL is HS at any step", partial(reduces, wolfe=WolfeConditions()))
    evidence.control("with ρ up to its limit, inclusive", partial(positive, shares="[0, 1]"))
    example = "The survey allows any u with s·u ≠ 0. The solver runs its example u = d, and only that is proved."
    return evidence.to_the_conclusion("liminf", notes=[example])


def rescaled(step: Step, c: Scalar) -> Step:
    """The same move on c·f."""
    return Step(step.g0 * c, step.g * c, step.d * c, step.alpha / c, step.f0 * c, step.f * c)


@claim(
    "hz06/scale-invariance",
    title="Table 1.1 is scale invariant; DL and YT are not",
    place=place("§6"),
    expect=Verdict.PROVED,
)
def scale_invariance(settings: Settings) -> Outcome:
    r"""If $f$ is multiplied by $c > 0$, and so each $\alpha_k$ is divided by $c$, every $\beta_k$ of Table 1.1 stays
    the same, and with it the iterates. Those of DL and YT can change; they stay the same if $t$ too is multiplied by
    $c$."""

    def invariant(backend: SymbolicBackend, methods: tuple[str, ...] = TABLE_1_1) -> Comparisons:
        c, (step,) = backend.parameter("c", "(0, inf)"), backend.steps(None)
        scaled = rescaled(step, c)
        step.Hd = backend.space.vector("Hd")
        scaled.Hd = step.Hd * c**2
        yield from (equal(rule(scaled), rule(step)) for rule in map(backend.rule, methods))

    def with_scaled_t(backend: Backend) -> Comparisons:
        c, t = backend.parameter("c", "(0, inf)"), backend.parameter("t", "(0, inf)")
        for step in backend.steps("HZ", length=3):
            for name in ("DL", "YT"):
                yield equal(backend.rule(name, t=c * t)(rescaled(step, c)), backend.rule(name, t=t)(step), scale=1)

    def same_iterates(backend: RandomBackend) -> Comparisons:
        yield from same_run_when_scaled(backend, backend.choice(TABLE_1_1))

    (step,) = exact_steps(quadratic([1], [0], [1]), "DL", [Fraction(1, 2)])
    betas = {name: [exact_rule(name, t=1)(one) for one in (step, rescaled(step, 2))] for name in ("DL", "YT")}

    evidence = Evidence(settings)
    evidence.prove("the eight β are unchanged", invariant)
    evidence.corroborate("runs on f and on c·f have the same iterates", same_iterates)
    evidence.establish("DL and YT are unchanged if t becomes c·t", with_scaled_t)
    evidence.show_by_example(
        "with t = 1, DL and YT change when f is doubled",
        [below(0, abs(before - after)) for before, after in betas.values()],
        **witness("x²/2", [step], betas=betas),
    )
    evidence.control("DL is invariant", partial(invariant, methods=("DL",)))
    return evidence.outcome()
