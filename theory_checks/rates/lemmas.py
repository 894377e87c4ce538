"""The finite steps of the lemmas that take an angle to a rate. docs/rates.md has their proofs."""

from __future__ import annotations

from functools import partial
from typing import Any

from cgcore.numbers.arithmetic import rational
from cgcore.problems.interpolants import FunctionClass
from theory_checks.convergence import lemmas
from theory_checks.convergence.lemmas import CONVEXITY, DESCENT_LEMMA, SequenceLemma, positive
from theory_checks.rates import factor
from theory_checks.rates.question import kantorovich
from theory_checks.sampling import Comparisons, SymbolicBackend, at_most, equal

INTERPOLATION = "the inequality between two points of an L-smooth, μ-strongly convex function"
AREA = "the change of f along a ray is the integral of its slope"


def _between_two_points(backend: SymbolicBackend, smaller: Any = 1) -> Comparisons:
    """What `angle_proof` makes of the two inequalities where a rule reads neither f nor α."""
    mu, L, alpha, dy, yy, dd = positive(backend, "mu", "L", "alpha", "dy", "yy", "dd")
    backend.space.assume(mu < L)
    ss, sy, functions = alpha * alpha * dd, alpha * dy, FunctionClass(mu, L)
    yield equal((L - mu) * (sy - 2 * functions.least_excess(ss, sy, yy)), (mu + L) * sy - yy - mu * L * ss)
    backend.space.assume(yy + mu * L * ss <= (mu + L) * sy)
    yield at_most(yy * dd, smaller * kantorovich(mu / L) * dy * dy)


def _change_of_variables(backend: SymbolicBackend, smaller: Any = 1) -> Comparisons:
    """A = I − uuᵀ + vvᵀ for unit vectors u = (c, s) and v = (c, −s), which make an angle whose sine is 2cs."""
    c, s = positive(backend, "c", "s")
    a, b = backend.space.real("a"), backend.space.real("b")
    backend.space.assume(c * c + s * s == 1)
    change, bound = (c * a - s * b) ** 2 - (c * a + s * b) ** 2, smaller * 2 * c * s * (a * a + b * b)
    yield at_most(change, bound)
    yield at_most(-change, bound)


def _steepest_descent(backend: SymbolicBackend, smaller: Any = 1) -> Comparisons:
    """With L = 1, μ = p, x* = 0 and f* = 0: the room in the bound is a sum of terms that are not negative."""
    space, (p,) = backend.space, positive(backend, "p")
    space.assume(p < 1)
    x0, x, g0, g = map(space.vector, ("x0", "x", "g0", "g"))
    f0, f, slack, zero = space.real("f0"), space.real("f"), FunctionClass(p, 1).slack, x * 0
    of_the_class = (
        (1 - p) / (1 + p) * slack(x0 - x, f, g, f0, g0)
        + 2 * p * (1 - p) / (1 + p) ** 2 * slack(-x0, f0, g0, 0, zero)
        + 2 * p / (1 + p) * slack(-x, f, g, 0, zero)
    )
    zero_after_an_exact_step = g @ (x0 - x) - 2 / (1 + p) * (g0 @ g)
    first = x0 * (1 + 3 * p) - x * (1 + p) - g0 * (3 + p) - g * (1 + p)
    second = x * (2 * p) - g0 * ((1 - p) ** 2 / (1 + p)) - g * (1 + p)
    squares = p * (first @ first) / (2 * (1 + p) ** 2 * (1 + 3 * p)) + (second @ second) / (2 * (1 - p) * (1 + 3 * p))
    yield equal(smaller * factor.steepest_descent(p) * f0 - f, of_the_class + zero_after_an_exact_step + squares)


def _stopping_short(backend: SymbolicBackend, larger: Any = 1) -> Comparisons:
    q, sigma, t, gained, left = positive(backend, "q", "sigma", "t", "gained", "left")
    backend.space.assume(t <= sigma, sigma < 1, gained >= (1 - t * t) / 2, left <= t * t / (2 * q))
    yield at_most(larger * factor.share_if_short(q, sigma) * (gained + left), gained)


def _overshooting(backend: SymbolicBackend) -> Comparisons:
    q, sigma, t, best, lost = positive(backend, "q", "sigma", "t", "best", "lost")
    backend.space.assume(t <= sigma, 2 * best >= 1, lost <= t * t / (2 * q))
    yield at_most(factor.share_if_long(q, sigma) * best, best - lost)


def _overshooting_with_decrease(backend: SymbolicBackend) -> Comparisons:
    delta, alpha, exact_step, best, gained = positive(backend, "delta", "alpha", "exact_step", "best", "gained")
    backend.space.assume(alpha >= exact_step, best <= exact_step, gained >= delta * alpha)
    yield at_most(delta * best, gained)


def _zoutendijk_gain(backend: SymbolicBackend, larger: Any = 1) -> Comparisons:
    mu, L, delta, sigma, angle, gg, gap, term = positive(backend, "mu", "L", "delta", "sigma", "c", "gg", "gap", "term")
    backend.space.assume(sigma < 1, gg >= 2 * mu * gap, term * angle >= gg)  # term = (g·d)²/‖d‖²
    yield at_most(larger * factor.wolfe_gain(mu / L, angle, delta, sigma) * gap, delta * (1 - sigma) / L * term)
    yield at_most(factor.goldstein_gain(mu / L, angle, delta) * gap, 2 * delta * delta / L * term)


def _nearly(step: Any, **change: str) -> Any:
    return partial(step, **{name: rational(value) for name, value in change.items()})


TWO_POINTS = SequenceLemma(
    "the inequalities of a step",
    {"the two inequalities of a step bound the angle between s and y": _between_two_points},
    {"0.99 K in place of Kantorovich's K": _nearly(_between_two_points, smaller="0.99")},
    (INTERPOLATION,),
)
EXACT_STEP = SequenceLemma(
    "Lemma R1",
    {
        "the change of variables has its eigenvalues within 1 ± sin θ": _change_of_variables,
        "the identity of steepest descent": _steepest_descent,
    },
    {
        "0.99 sin θ in place of sin θ": _nearly(_change_of_variables, smaller="0.99"),
        "0.99 times the factor of steepest descent": _nearly(_steepest_descent, smaller="0.99"),
    },
    (INTERPOLATION,),
    (TWO_POINTS,),
)
WOLFE_STEP = SequenceLemma(
    "Lemma R2",
    {
        "a step that stops short": _stopping_short,
        "a step that overshoots, by its slope": _overshooting,
        "a step that overshoots, by its decrease": _overshooting_with_decrease,
    },
    {"1.01 times the share of a short step": _nearly(_stopping_short, larger="1.01")},
    (AREA,),
    (EXACT_STEP,),
)
ANY_STEP = SequenceLemma(
    "Lemma R3",
    {"Zoutendijk's gain, as a share of f − f*": _zoutendijk_gain},
    {"1.01 times that gain": _nearly(_zoutendijk_gain, larger="1.01")},
    (DESCENT_LEMMA, CONVEXITY),
    (lemmas.ZOUTENDIJK,),
)
