"""The survey's own lemmas about sequences. docs/survey-proofs.md proves each; here their finite steps are decided.

No step here reads a rule, since their proofs are cached. What a lemma asks of a rule is decided by each finding.
"""

from __future__ import annotations

from fractions import Fraction
from functools import partial

from cgcore.numbers.protocols import Scalar
from theory_checks.convergence.lemmas import (
    CONVEXITY,
    MEANS,
    SHORT_STEPS,
    SLOW_GROWTH,
    SLOW_TURNING,
    ZOUTENDIJK,
    SequenceLemma,
    positive,
)
from theory_checks.papers.hz06.helpers.hypotheses import any_beta, standard_wolfe, strong_wolfe
from theory_checks.papers.hz06.helpers.inequalities import zoutendijk_term
from theory_checks.sampling import Backend, Comparisons, SymbolicBackend, at_most, below, direction, equal

HARMONIC = "the harmonic series diverges"
TRIANGLE = "the triangle inequality"


def _terms_fall_harmonically(backend: SymbolicBackend, sufficient: bool = True) -> Comparisons:
    c, gamma, K, k, p, gg, dd = positive(backend, "c", "gamma", "K", "k", "p", "gg", "dd")
    backend.given(p >= c * gg if sufficient else True, gg >= gamma**2, dd <= K * k)
    yield at_most(c * c * gamma**4 / (K * k), p * p / dd)


def _reciprocals_fall_harmonically(backend: SymbolicBackend) -> Comparisons:
    first, K, k, t = positive(backend, "first t", "K", "k", "t")
    backend.given(k >= 1, t <= first + K * k)
    yield at_most(1 / ((first + K) * k), 1 / t)


LINEAR_GROWTH = SequenceLemma(
    "Lemma S1 (linear growth)",
    {
        "with ‖d‖² ≤ Kk, Zoutendijk's term is at least c²γ⁴/(Kk)": _terms_fall_harmonically,
        "t ≤ t₀ + Kk gives 1/t ≥ 1/((t₀ + K)k)": _reciprocals_fall_harmonically,
    },
    {"linear growth without sufficient descent": partial(_terms_fall_harmonically, sufficient=False)},
    (HARMONIC,),
    (ZOUTENDIJK,),
)


def two_zoutendijk_terms(backend: Backend, strong: bool = True) -> Comparisons:
    """For any β, two consecutive terms of Zoutendijk's sum bound ‖g‖⁴/‖d⁺‖²."""
    wolfe, beta = (strong_wolfe if strong else standard_wolfe)(backend), any_beta(backend)
    for step in backend.steps(beta, wolfe):
        d, share, z = direction(beta, step), 1 / (1 + wolfe.sigma1**2), zoutendijk_term(step)
        if backend.given(step.g @ d < 0):
            yield from backend.lemma(
                at_most(share * step.gg**2, (step.g @ d) ** 2 + (beta(step) * step.g0d) ** 2),
                at_most(beta(step) ** 2 * step.dd, d @ d + step.gg),
            )
            yield at_most(step.gg**2 / (d @ d) * (share - z / step.gg), z + (step.g @ d) ** 2 / (d @ d))


def _late_terms_are_small(backend: SymbolicBackend, late: bool = True) -> Comparisons:
    sigma, z, next_z, term, gg, gamma = positive(backend, "sigma", "z", "next z", "term", "gg", "gamma")
    backend.given(sigma < 1, gg >= gamma**2, 4 * z <= gamma**2 if late else True)
    backend.given(term * (1 / (1 + sigma**2) - z / gg) <= z + next_z)
    yield at_most(term, 4 * (z + next_z))


STRONG_WOLFE = SequenceLemma(
    "Lemma S2 (strong Wolfe steps)",
    {
        "for any β, ‖g‖⁴/‖d⁺‖² times 1/(1 + σ²) − z/‖g‖² is at most z + z⁺": two_zoutendijk_terms,
        "once z ≤ γ²/4, ‖g‖⁴/‖d⁺‖² ≤ 4(z + z⁺)": _late_terms_are_small,
    },
    {
        "two terms of Zoutendijk's sum, with the standard Wolfe conditions": partial(
            two_zoutendijk_terms, strong=False
        ),
        "the bound 4(z + z⁺) while z is still large": partial(_late_terms_are_small, late=False),
    },
    (),
    (ZOUTENDIJK,),
)


def _length_loses_half_the_gradient(backend: SymbolicBackend, loss: Fraction = Fraction(1, 2)) -> Comparisons:
    g, d, beta = backend.space.vector("g"), backend.space.vector("d"), backend.space.real("beta")
    backend.given(g @ g > 0)
    new = d * beta - g
    yield at_most(new @ new, beta**2 * (d @ d) + 2 * (g @ new) ** 2 / (g @ g) - loss * (g @ g))


def _second_series_feeds_the_first(backend: SymbolicBackend) -> Comparisons:
    square, next_square, gg, gamma = positive(backend, "phi^2", "next phi^2", "gg", "gamma")
    bb, pp, dd, next_dd = (backend.parameter(name, "[0, inf)") for name in ("beta^2", "p^2", "dd", "next dd"))
    backend.given(gg >= gamma**2, bb * square <= next_square, next_dd <= bb * dd + 2 * pp / gg - gg / 2)
    yield at_most(next_dd / next_square, dd / square + (2 * pp / gamma**2 - gg / 2) / next_square)


def _third_series_feeds_the_second(backend: SymbolicBackend) -> Comparisons:
    first, square, bb, gg, gamma = positive(backend, "first phi^2", "phi^2", "beta^2", "gg", "gamma")
    backend.given(gg >= gamma**2)
    product, next_square = first / square / bb, bb * square
    yield equal(product, first / next_square)
    yield at_most(gamma**2 * product / first, gg / next_square)


def _pairs_are_not_small(backend: SymbolicBackend, weighted: bool = True) -> Comparisons:
    K, weight, next_weight = positive(backend, "K", "weight", "next weight")
    a, next_a = backend.space.real("a"), backend.space.real("next a")
    backend.given(abs(next_a) + K * abs(a) >= 1, next_weight <= weight if weighted else True)
    yield from backend.lemma(at_most(1, (1 + K * K) * (a * a + next_a * next_a)))
    yield at_most(next_weight / (1 + K * K), weight * a * a + next_weight * next_a * next_a)


RATIOS = SequenceLemma(
    "Lemma S3 (β as a ratio)",
    {
        "‖d⁺‖² ≤ β²‖d‖² + 2(g·d⁺)²/‖g‖² − ‖g‖²/2": _length_loses_half_the_gradient,
        "so t = ‖d‖²/Φ² grows by at most (2(g·d⁺)²/γ² − ‖g‖²/2)/Φ⁺²": _second_series_feeds_the_first,
        "the product of the β⁻² is Φ₁²/Φ⁺²": _third_series_feeds_the_second,
        "|a⁺| + K|a| ≥ 1 gives a² + a⁺² ≥ 1/(1 + K²), also with falling weights": _pairs_are_not_small,
    },
    {
        "‖d⁺‖² smaller by 0.51‖g‖²": partial(_length_loses_half_the_gradient, loss=Fraction(51, 100)),
        "pairs of terms with weights that may rise": partial(_pairs_are_not_small, weighted=False),
    },
    (),
    (SLOW_GROWTH,),
)


def _star_is_an_affine_bound(backend: SymbolicBackend, star: bool = True) -> Comparisons:
    b, lam, s = positive(backend, "b", "lambda", "s")
    beta = backend.space.real("beta")
    backend.given(b > 1, abs(beta) <= b)
    if star and s <= lam:
        backend.given(abs(beta) <= 1 / (2 * b))
    yield at_most(abs(beta), Fraction(1, 2) + b / lam * s)


def _a_window_halves_the_length(backend: SymbolicBackend, multiple: int = 8) -> Comparisons:
    K, D, width, total = positive(backend, "K", "D", "width", "total")
    backend.given(total <= 2 * D, width >= multiple * K * D)
    mean = Fraction(1, 2) + K * total / width
    yield at_most(mean, Fraction(3, 4))
    yield at_most(mean**3, Fraction(1, 2))


PROPERTY_STAR = SequenceLemma(
    "Lemma S4 (Property (★))",
    {
        "Property (★) gives |β| ≤ ½ + (b/λ)‖s‖": _star_is_an_affine_bound,
        "over a window of 8KD steps, the mean of ½ + K‖s‖ is at most ¾": _a_window_halves_the_length,
    },
    {
        "a β that is bounded, but not small with the step": partial(_star_is_an_affine_bound, star=False),
        "a window half as long": partial(_a_window_halves_the_length, multiple=4),
    },
    (MEANS, TRIANGLE),
    (SLOW_TURNING,),
)


def _numerator_shrinks(backend: SymbolicBackend, lipschitz: bool = True) -> Comparisons:
    M, g, s = positive(backend, "M", "g", "s")
    y = backend.parameter("y", "[0, inf)")
    backend.given(M >= 1, g <= M, s <= M, y <= M * s if lipschitz else True)
    yield at_most(g * y + y * y + g * s, 3 * M**3 * s)


def _quotient_shrinks(backend: SymbolicBackend) -> Comparisons:
    M, m, numerator = positive(backend, "M", "m", "numerator")
    size = backend.parameter("size of beta", "[0, inf)")
    backend.given(m * M >= 1, size * m <= numerator)
    yield at_most(size, M * numerator)


def _quotient_has_the_star(backend: SymbolicBackend) -> Comparisons:
    M, K, s = positive(backend, "M", "K", "s")
    size = backend.parameter("size of beta", "[0, inf)")
    backend.given(s <= M, size <= K * s)
    b = 1 + K * M
    yield at_most(size, b)
    backend.given(2 * b * K * s <= 1)
    yield at_most(size, 1 / (2 * b))


SMALL_NUMERATORS = SequenceLemma(
    "Lemma S5 (a numerator that shrinks with the step)",
    {
        "‖g‖‖y‖ + ‖y‖² + ‖g‖‖s‖ ≤ 3M³‖s‖": _numerator_shrinks,
        "so |β| ≤ K‖s‖, as the denominator is at least 1/M": _quotient_shrinks,
        "that gives Property (★)": _quotient_has_the_star,
    },
    {"a numerator without a Lipschitz gradient": partial(_numerator_shrinks, lipschitz=False)},
    (),
    (PROPERTY_STAR,),
)


def _deviation_is_relative(backend: SymbolicBackend) -> Comparisons:
    gg, g0g0, epsilon = positive(backend, "gg", "g0g0", "epsilon")
    bb, yy, q = (backend.parameter(name, "[0, inf)") for name in ("beta^2", "yy", "q"))
    backend.given(bb * g0g0**2 <= gg * yy, yy <= epsilon**2 * g0g0)
    yield at_most(bb * q * q * g0g0, (epsilon * q) ** 2 * gg)


def _near_steepest_descent(backend: SymbolicBackend, share: int = 4) -> Comparisons:
    g, e = backend.space.vector("g"), backend.space.vector("e")
    backend.given(g @ g > 0, share * (e @ e) <= g @ g)
    d = e - g
    yield below(g @ d, 0)
    yield at_most((g @ g) * (d @ d), 2 * (g @ d) ** 2)


VANISHING_STEPS = SequenceLemma(
    "Lemma S6 (Polak–Ribière with vanishing steps)",
    {
        "‖y‖ ≤ ε‖g0‖ gives ‖d⁺ + g‖/‖g‖ ≤ ε‖d‖/‖g0‖": _deviation_is_relative,
        "‖d + g‖ ≤ ‖g‖/2 makes Zoutendijk's term at least ‖g‖²/2": _near_steepest_descent,
    },
    {"‖d + g‖ up to ‖g‖": partial(_near_steepest_descent, share=1)},
    (TRIANGLE,),
    (SHORT_STEPS,),
)


def reserve(f: Scalar, z: Scalar, share: Fraction = Fraction(25, 48)) -> Scalar:
    """What is left of f after all later steps, if Zoutendijk's term z shrinks 25-fold in each."""
    return f - share * z


def _terms_shrink(backend: SymbolicBackend, least: int = 5) -> Comparisons:
    step, left, (beta,) = backend.space.step(), backend.parameter("l", "[0, 1/5)"), positive(backend, "beta")
    backend.given(step.g0d < 0, step.gd == left * step.g0d, beta * (1 - 5 * left) * -step.g0d >= least * step.gg)
    d = step.d * beta - step.g
    yield at_most(step.gg, -(step.g @ d))
    yield from backend.lemma(at_most(beta**2 * step.dd, d @ d), at_most(-5 * (step.g @ d), beta * -step.g0d))
    yield at_most(25 * (step.g @ d) ** 2 / (d @ d), zoutendijk_term(step))


def _reserve_never_falls(backend: SymbolicBackend, share: Fraction = Fraction(25, 48)) -> Comparisons:
    alpha, p, dd, next_z, f0, f = positive(backend, "alpha", "p", "dd", "next z", "f0", "f")
    z = p * p / dd
    backend.given(f >= f0 - alpha * p + alpha**2 * dd / 2, 25 * next_z <= z)
    yield at_most(reserve(f0, z, share), reserve(f, next_z, share))


STALL = SequenceLemma(
    "Lemma S7 (a run that stalls)",
    {
        "g·d = ℓ g0·d and β(1 − 5ℓ)|g0·d| ≥ 5‖g‖² give descent and z⁺ ≤ z/25": _terms_shrink,
        "then f − 25z/48 never falls, where f is 1-strongly convex": _reserve_never_falls,
    },
    {
        "4‖g‖² for 5‖g‖²": partial(_terms_shrink, least=4),
        "f − z/2 for f − 25z/48": partial(_reserve_never_falls, share=Fraction(1, 2)),
    },
    (CONVEXITY,),
)
