"""The rules of Dai–Liao and Yabe–Takano, which depend on the scale of f (Hager–Zhang 2006, §6)."""

from __future__ import annotations

from fractions import Fraction
from functools import partial

from cgcore.claims import Settings
from cgcore.directions.parametric import modified_secant_products
from cgcore.finding import Outcome, Verdict
from cgcore.numbers.protocols import Scalar
from cgcore.problems.quadratics import quadratic
from cgcore.step import Step
from theory_checks.catalogue import claim
from theory_checks.convergence.evidence import ConvergenceEvidence
from theory_checks.papers.hz06.helpers.exact_runs import (
    exact_rule,
    exact_steps,
    witness,
)
from theory_checks.papers.hz06.helpers.hypotheses import strong_wolfe
from theory_checks.papers.hz06.helpers.obligations import (
    small_numerator,
)
from theory_checks.papers.hz06.helpers.references import TABLE_1_1, place
from theory_checks.papers.hz06.helpers.sequences import (
    SMALL_NUMERATORS,
)
from theory_checks.sampling import (
    EXACT_STEP,
    Backend,
    Comparisons,
    Evidence,
    RandomBackend,
    SymbolicBackend,
    WolfeConditions,
    at_most,
    below,
    equal,
)
from theory_checks.sampling.statements import same_run_when_scaled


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
