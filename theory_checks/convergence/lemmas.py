"""The lemmas about sequences. docs/convergence.md proves each; here every finite step of those proofs is decided.

What is left to the reader is to pass to the limit, by the textbook facts that each lemma lists.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from cgcore.line_searches.conditions import curvature, sufficient_decrease
from theory_checks.prover import Symbolic
from theory_checks.sampling import Comparisons, SymbolicBackend, at_most

FiniteStep = Callable[[SymbolicBackend], Comparisons]

DESCENT_LEMMA = "the descent lemma: f(x + s) ≤ f(x) + g·s + (L/2)‖s‖²"
TELESCOPING = (
    "a falling sequence that is bounded below has summable differences, and the terms of a convergent series tend to 0"
)
ABEL_DINI = "the Abel–Dini theorem: if Σ a_k = ∞ with a_k > 0, then Σ a_k/(a_1 + … + a_k) = ∞"
MEANS = "the inequality of the arithmetic and geometric means"
CAUCHY_SCHWARZ = "the Cauchy–Schwarz inequality for sums"
CONVEXITY = "a μ-strongly convex f has f(x + s) ≥ f(x) + g·s + (μ/2)‖s‖², a minimum f*, and ‖g‖² ≥ 2μ(f − f*)"


@dataclass(frozen=True)
class SequenceLemma:
    name: str
    steps: Mapping[str, FiniteStep]
    controls: Mapping[str, FiniteStep]  # each drops a hypothesis or tightens a constant, and must be refuted
    facts: tuple[str, ...]  # from textbooks
    uses: tuple[SequenceLemma, ...] = ()


def positive(backend: SymbolicBackend, *names: str) -> list[Symbolic]:
    values = [backend.space.real(name) for name in names]
    backend.space.assume(*(value > 0 for value in values))
    return values


def _wolfe_gain(backend: SymbolicBackend, with_curvature: bool = True) -> Comparisons:
    step, (L, delta, sigma) = backend.space.step(), positive(backend, "L", "delta", "sigma")
    backend.space.assume(sigma < 1, step.g0d < 0, step.yy <= L * L * step.ss)
    backend.space.assume(sufficient_decrease(step.f0, step.g0d, step.alpha, step.f, delta))
    backend.space.assume(curvature(step.g0d, step.gd, sigma) if with_curvature else True)
    yield at_most(step.dy, L * step.alpha * step.dd)
    backend.space.assume(step.dy <= L * step.alpha * step.dd)
    yield at_most(delta * (1 - sigma) / L * step.g0d**2 / step.dd, step.f0 - step.f)


def _along_the_ray(backend: SymbolicBackend) -> list[Symbolic]:
    """L, δ, α, p = −g0·d, ‖d‖², and the fall of f, of which the descent lemma is known."""
    L, _, alpha, p, dd = values = positive(backend, "L", "delta", "alpha", "p", "dd")
    fall = backend.space.real("fall")
    backend.space.assume(fall >= alpha * p - L * alpha * alpha * dd / 2)
    return [*values, fall]


def _goldstein_gain(backend: SymbolicBackend) -> Comparisons:
    L, delta, alpha, p, dd, fall = _along_the_ray(backend)
    backend.space.assume(delta * alpha * p <= fall, fall <= (1 - delta) * alpha * p)
    yield at_most(2 * delta * delta / L * p * p / dd, fall)


def _exact_gain(backend: SymbolicBackend) -> Comparisons:
    L, _, alpha, p, dd, fall = _along_the_ray(backend)
    backend.space.assume(alpha == p / (L * dd))
    yield at_most(p * p / (2 * L * dd), fall)


def _short_trials_pass(backend: SymbolicBackend, longer: int = 1) -> Comparisons:
    L, delta, alpha, p, dd, fall = _along_the_ray(backend)
    backend.space.assume(alpha <= longer * 2 * (1 - delta) * p / (L * dd))
    yield at_most(delta * alpha * p, fall)


def _short_trials_pass_the_type(backend: SymbolicBackend) -> Comparisons:
    L, delta, alpha, p, dd, fall = _along_the_ray(backend)
    backend.space.assume(alpha <= p / ((L / 2 + delta) * dd))
    yield at_most(delta * alpha * alpha * dd, fall)


def _convexity_shortens_steps(backend: SymbolicBackend) -> Comparisons:
    mu, delta, gain, ss, fall = positive(backend, "mu", "delta", "gain", "ss", "fall")  # gain is −g0·s
    backend.space.assume(fall <= gain - mu * ss / 2, fall >= delta * gain)
    yield at_most(delta * mu * ss / 2, fall)


ZOUTENDIJK = SequenceLemma(
    "Zoutendijk's condition",
    {
        "a Wolfe step lowers f by δ(1 − σ)/L times (g0·d)²/‖d‖²": _wolfe_gain,
        "a Goldstein step, by 2δ²/L times that": _goldstein_gain,
        "an exact step, by 1/(2L) times that": _exact_gain,
        "every trial up to 2(1 − δ)|g0·d|/(L‖d‖²) passes Armijo's test": _short_trials_pass,
        "every trial up to |g0·d|/((L/2 + δ)‖d‖²) passes the Armijo-type test": _short_trials_pass_the_type,
        "on a strongly convex f, sufficient decrease lowers f by δμ‖s‖²/2": _convexity_shortens_steps,
    },
    {
        "a Wolfe step without the curvature condition": partial(_wolfe_gain, with_curvature=False),
        "Armijo's test on trials twice as long": partial(_short_trials_pass, longer=2),
    },
    (DESCENT_LEMMA, TELESCOPING, CONVEXITY),
)


def _angle_is_bounded(backend: SymbolicBackend, sufficient: bool = True) -> Comparisons:
    c, K, p, gg, dd = positive(backend, "c", "K", "p", "gg", "dd")
    backend.space.assume(p >= c * gg if sufficient else True, dd <= K * K * gg)
    yield at_most(c * c / (K * K) * gg, p * p / dd)


def _rate_is_linear(backend: SymbolicBackend) -> Comparisons:
    kappa, mu, gg, gap, next_gap = positive(backend, "kappa", "mu", "gg", "gap", "next gap")
    backend.space.assume(gap - next_gap >= kappa * gg, gg >= 2 * mu * gap)
    yield at_most(next_gap, (1 - 2 * kappa * mu) * gap)


BOUNDED_ANGLE = SequenceLemma(
    "Lemma A (bounded angle)",
    {
        "Zoutendijk's term is at least (c/K)²‖g‖²": _angle_is_bounded,
        "a fall of κ‖g‖² shrinks f − f* by the factor 1 − 2κμ": _rate_is_linear,
    },
    {"the angle without sufficient descent": partial(_angle_is_bounded, sufficient=False)},
    (),
    (ZOUTENDIJK,),
)


def _length_of_the_new_direction(backend: SymbolicBackend, third_term: bool = False) -> Comparisons:
    space = backend.space
    g, d, theta, b = space.vector("g"), space.vector("d"), space.real("theta"), space.real("b")
    space.assume(g @ g > 0)
    d_new = d * b - g * theta
    d_new = d_new + space.vector("y") if third_term else d_new
    yield at_most(d_new @ d_new, b * b * (d @ d) + (g @ d_new) ** 2 / (g @ g))


def _quotient_grows_slowly(backend: SymbolicBackend, excess: int = 0) -> Comparisons:
    phi, next_phi, dd, next_dd, gg, gamma = positive(backend, "phi", "next phi", "dd", "next dd", "gg", "gamma")
    b, slope = backend.space.real("b"), backend.space.real("slope")
    backend.space.assume(gg >= gamma * gamma, next_dd <= b * b * dd + slope * slope / gg)
    backend.space.assume(100 * (b * phi) ** 2 <= (100 + excess) * next_phi**2)
    yield at_most(next_dd / next_phi**2, dd / phi**2 + (slope / next_phi) ** 2 / gamma**2)


SLOW_GROWTH = SequenceLemma(
    "Lemma B (slow growth)",
    {
        "d⁺ = −θg + bd has ‖d⁺‖² ≤ b²‖d‖² + (g·d⁺)²/‖g‖²": _length_of_the_new_direction,
        "with |b| ≤ Φ⁺/Φ, t = ‖d‖²/Φ² grows by at most (g·d⁺)²/(γΦ⁺)²": _quotient_grows_slowly,
    },
    {
        "a direction with a third term": partial(_length_of_the_new_direction, third_term=True),
        "b² larger by one per cent": partial(_quotient_grows_slowly, excess=1),
    },
    (ABEL_DINI,),
    (ZOUTENDIJK,),
)


def _halving_keeps_a_bound(backend: SymbolicBackend, halves: bool = True) -> Comparisons:
    K, bound, length, next_length = positive(backend, "K", "bound", "length", "next length")
    backend.space.assume(length <= bound, bound >= 2 * K, next_length <= K + (length / 2 if halves else length))
    yield at_most(next_length, bound)


def _zoutendijk_term(backend: SymbolicBackend) -> Comparisons:
    c, gamma, p, gg, dd = positive(backend, "c", "gamma", "p", "gg", "dd")
    backend.space.assume(p >= c * gg, gg >= gamma * gamma)
    yield at_most(c * c * gamma**4 / dd, p * p / dd)


_STAYS_BOUNDED = {
    "Zoutendijk's term is at least c²γ⁴/‖d‖²": _zoutendijk_term,
    "a length that is halved, and then raised by K, stays below any bound of at least 2K": _halving_keeps_a_bound,
}
SHORT_STEPS = SequenceLemma(
    "Lemma D (short steps)",
    _STAYS_BOUNDED,
    {"a length that is not halved": partial(_halving_keeps_a_bound, halves=False)},
    (),
    (ZOUTENDIJK,),
)


def _unit_vectors_turn_little(backend: SymbolicBackend, forwards: bool = True) -> Comparisons:
    space = backend.space
    u, next_u, b = space.vector("u"), space.vector("next u"), space.real("b")
    space.assume(u @ u == 1, next_u @ next_u == 1, b >= 0 if forwards else True)
    w = next_u - u * b
    yield at_most((next_u - u) @ (next_u - u), 4 * (w @ w))


def _near_unit_vectors_advance(backend: SymbolicBackend) -> Comparisons:
    u, first = backend.space.vector("u"), backend.space.vector("first u")
    backend.space.assume(u @ u == 1, first @ first == 1, 4 * ((u - first) @ (u - first)) <= 1)
    yield at_most(1, 2 * (u @ first))


def _recurrences_compose(backend: SymbolicBackend) -> Comparisons:
    K, q, added, product, first, length, next_length = positive(
        backend, "K", "q", "added", "product", "first", "length", "next"
    )
    backend.space.assume(length <= added + product * first, next_length <= K + q * length)
    yield at_most(next_length, K + q * added + q * product * first)


SLOW_TURNING = SequenceLemma(
    "Lemma C (slow turning)",
    {
        "unit vectors with u⁺ = bu + w and b ≥ 0 have ‖u⁺ − u‖ ≤ 2‖w‖": _unit_vectors_turn_little,
        "unit vectors within ½ of each other have an inner product of at least ½": _near_unit_vectors_advance,
        "over several steps, the factors K‖s‖ on ‖d‖ multiply": _recurrences_compose,
        **_STAYS_BOUNDED,
    },
    {"turning with b of either sign": partial(_unit_vectors_turn_little, forwards=False)},
    (MEANS, CAUCHY_SCHWARZ),
    (ZOUTENDIJK,),
)
