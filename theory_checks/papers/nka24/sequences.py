"""The lemmas about sequences behind the theorems on NCG. docs/dai-and-ncg-proofs.md proves them.

Their steps speak of lengths and slopes as numbers, so they hold in any norm.
"""

from __future__ import annotations

from functools import partial

from theory_checks.convergence.lemmas import CONVEXITY, TELESCOPING, SequenceLemma, positive
from theory_checks.sampling import Comparisons, SymbolicBackend, at_most, below, equal

HARMONIC = "the harmonic series diverges"
COMPACTNESS = "a bounded sequence has a convergent subsequence, and a continuous f has a minimum on a compact set"
LOCAL_CONVEXITY = "f is strongly convex on a ball around a strong local minimiser"
MEAN_SLOPE = "(f(x + αp) − f(x))/α is the mean of the slope g·p over the step"
PRODUCTS = "if 0 ≤ a_k < 1 and Σ a_k < ∞, then Π (1 − a_k) > 0"


def _cosines_are_paid_for(backend: SymbolicBackend, efficient: bool = True) -> Comparisons:
    zeta, gamma, gg, pp, nu, fall = positive(backend, "zeta", "gamma", "gg", "pp", "nu", "fall")
    cosines, fallen = backend.space.real("sum of cos²"), backend.space.real("fallen")
    backend.given(gg >= gamma**2, zeta * gamma**2 * cosines <= fallen, fall * pp >= zeta * nu**2 if efficient else True)
    yield at_most(zeta * gamma**2 * (cosines + nu**2 / (gg * pp)), fallen + fall)


def _growth_is_linear(backend: SymbolicBackend, away_from_zero: bool = True) -> Comparisons:
    zeta, gamma, gg, first, t, next_t, fall = positive(backend, "zeta", "gamma", "gg", "first", "t", "next t", "fall")
    k = backend.parameter("k", "[0, inf)")
    backend.given(gg >= gamma**2 if away_from_zero else True, t <= first + k / gamma**2, next_t <= t + 1 / gg)
    backend.given(fall * next_t >= zeta)
    yield at_most(next_t, first + (k + 1) / gamma**2)
    yield at_most(zeta / (first + (k + 1) / gamma**2), fall)


EFFICIENT_STEPS = SequenceLemma(
    "Lemma G (efficient steps)",
    {
        "ζγ²Σcos² is at most the fall of f so far": _cosines_are_paid_for,
        "t grows at most linearly, so f falls by the terms of a harmonic series": _growth_is_linear,
    },
    {
        "steps that lower f, but are not efficient": partial(_cosines_are_paid_for, efficient=False),
        "linear growth without ‖g‖ ≥ γ": partial(_growth_is_linear, away_from_zero=False),
    },
    (TELESCOPING, HARMONIC),
)


def _gap_contracts(backend: SymbolicBackend, bounded_angle: bool = True) -> Comparisons:
    zeta, mu, delta, gg, pp, nu, gap = positive(backend, "zeta", "mu", "delta", "gg", "pp", "nu", "gap")
    next_gap = backend.space.real("next gap")
    backend.given((gap - next_gap) * pp >= zeta * nu**2, gg >= 2 * mu * gap)
    backend.given(nu**2 >= delta**2 * gg * pp if bounded_angle else True)
    yield at_most(next_gap, (1 - 2 * mu * zeta * delta**2) * gap)


def _gap_bounds_the_error(backend: SymbolicBackend) -> Comparisons:
    L, mu, bound, gap, error, norm = positive(backend, "L", "mu", "bound", "gap", "error", "norm of g")
    backend.given(gap <= bound, gap >= mu * error**2 / 2, norm <= L * error)
    yield at_most(error**2, 2 * bound / mu)
    yield at_most(norm**2, 2 * L * L * bound / mu)


LINEAR_RATE = SequenceLemma(
    "Lemma H (linear rate)",
    {
        "f − f(x̂) shrinks by the factor 1 − 2μζδ²": _gap_contracts,
        "it bounds ‖x − x̂‖² and ‖g‖²": _gap_bounds_the_error,
    },
    {"a rate without the bounded angle": partial(_gap_contracts, bounded_angle=False)},
    (LOCAL_CONVEXITY, CONVEXITY, COMPACTNESS),
)


def _interpolation_shortens(backend: SymbolicBackend, gap: bool = True) -> Comparisons:
    L, w, a = positive(backend, "L", "w", "a")
    mu = backend.space.real("mu")
    backend.given(2 * mu <= 1, 1 - mu <= L * a / 2, (2 * mu - 1) ** 2 > 4 * w * w if gap else True)
    yield at_most(a / (2 * (1 - mu)), a / (1 + 2 * w))
    yield at_most(1 / L, a / (2 * (1 - mu)))


def _brackets_are_wide(backend: SymbolicBackend, continuous: bool = True) -> Comparisons:
    L, w, lam, low, high = positive(backend, "L", "w", "lambda", "low", "high")
    at_low, at_high = backend.space.real("mu at low"), backend.space.real("mu at high")
    backend.given(low < high, high <= lam, 2 * at_low > 1, 2 * at_high <= 1)
    backend.given(*((2 * mu - 1) ** 2 > 4 * w * w for mu in (at_low, at_high)))
    backend.given(at_low - at_high <= L * (high - low) / 2 if continuous else True)
    yield below(1 + 4 * w / (L * lam), high / low)


def _means_halve(backend: SymbolicBackend) -> Comparisons:
    low, high, mean = positive(backend, "low", "high", "mean")
    backend.given(low < high, mean * mean == low * high)
    yield from (below(low, mean), below(mean, high))
    yield from (equal((mean / low) ** 2, high / low), equal((high / mean) ** 2, high / low))


FEW_TRIALS = SequenceLemma(
    "Lemma I (the trials of CLS)",
    {
        "interpolation shortens a trial by 1 + 2w, and not below 1/L": _interpolation_shortens,
        "the ends of a bracket have a ratio above 1 + 4w/(Lλ)": _brackets_are_wide,
        "the geometric mean halves the logarithm of that ratio": _means_halve,
    },
    {
        "interpolation from a quotient near 1/2": partial(_interpolation_shortens, gap=False),
        "a Goldstein quotient that may jump": partial(_brackets_are_wide, continuous=False),
    },
    (MEAN_SLOPE,),
)


def _iterations_are_paid_for(backend: SymbolicBackend, either: bool = True) -> Comparisons:
    zeta, eta, eps2, gg = positive(backend, "zeta", "eta", "eps²", "gg")
    k, earlier, last, fall = (backend.parameter(name, "[0, inf)") for name in ("k", "earlier", "last fall", "fall"))
    backend.given(gg > eps2, k * eps2 <= (earlier + last) / zeta + earlier / eta)
    backend.given((fall >= zeta * gg) | (last >= eta * gg) if either else True)
    yield at_most((k + 1) * eps2, (earlier + last + fall) / zeta + (earlier + last) / eta)


FEW_ITERATIONS = SequenceLemma(
    "Lemma J (the count of iterations)",
    {"kε² ≤ (f_0 − f_k)/ζ + (f_0 − f_{k−1})/η passes from k to k + 1": _iterations_are_paid_for},
    {"an iterate that neither of its steps pays for": partial(_iterations_are_paid_for, either=False)},
    (COMPACTNESS,),
)


def _gap_barely_shrinks(backend: SymbolicBackend, convex: bool = True) -> Comparisons:
    L, mu, alpha, gg, pp, nu, gap = positive(backend, "L", "mu", "alpha", "gg", "pp", "nu", "gap")
    fall = backend.space.real("fall")
    backend.given(fall <= alpha * nu - (mu * alpha**2 * pp / 2 if convex else 0), gg <= 2 * L * gap)
    yield at_most(fall, nu**2 / (2 * mu * pp))
    backend.given(fall <= nu**2 / (2 * mu * pp))
    yield at_most((1 - L / mu * nu**2 / (gg * pp)) * gap, gap - fall)


STALLING = SequenceLemma(
    "Lemma K (stalling)",
    {"f − f* keeps at least the share 1 − (L/μ)cos²": _gap_barely_shrinks},
    {"a function that is convex, but not strongly": partial(_gap_barely_shrinks, convex=False)},
    (CONVEXITY, "an f with an L-Lipschitz gradient has ‖g‖² ≤ 2L(f − f*)", PRODUCTS),
)
