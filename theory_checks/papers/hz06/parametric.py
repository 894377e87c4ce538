"""The families with one, two and three parameters (Hager–Zhang 2006, §6)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from cgcore.claims import Settings
from cgcore.finding import Outcome, Role, Verdict
from cgcore.numbers.protocols import Scalar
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
    meets,
    witness,
)
from theory_checks.papers.hz06.helpers.hypotheses import standard_wolfe
from theory_checks.papers.hz06.helpers.references import place
from theory_checks.papers.hz06.helpers.sequences import (
    RATIOS,
)
from theory_checks.sampling import (
    Backend,
    Comparison,
    Comparisons,
    Evidence,
    Remark,
    SymbolicBackend,
    WolfeConditions,
    at_most,
    below,
    direction,
    equal,
    note,
)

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
