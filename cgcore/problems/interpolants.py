"""An L-smooth, μ-strongly convex function with given values and gradients at given points.

One exists exactly when every ordered pair of points meets one inequality (Taylor, Hendrickx and Glineur 2017).
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import combinations, permutations
from typing import Any, NamedTuple

import numpy as np

from cgcore.errors import InputError
from cgcore.numbers.arithmetic import EXACT, arithmetic_of, exact_value, isfinite, rational
from cgcore.numbers.protocols import Array, MatrixLike, Number, Scalar, VectorLike
from cgcore.problems.problem import Problem

MAX_POINTS = 10  # the pieces of the function are the subsets of its points


class FunctionClass(NamedTuple):
    """The functions whose curvature lies in [μ, L], with μ < L. The two may be numbers of any system, or symbols."""

    mu: Any
    L: Any

    @property
    def q(self) -> Any:
        return self.mu / self.L

    def least_excess(self, ss: Any, sy: Any, yy: Any) -> Any:
        """Of f(x + s) over f(x) + g·s, where y is the change of the gradient along s."""
        return (yy + self.mu * self.L * ss - 2 * self.mu * sy) / (2 * (self.L - self.mu))

    def slack(self, s: Any, f0: Any, g0: Any, f: Any, g: Any) -> Any:
        """Not negative for any two points of a function of the class, the second of them s from the first."""
        y = g - g0
        return f - f0 - g0 @ s - self.least_excess(s @ s, s @ y, y @ y)


class ConvexInterpolant:
    """f(x) = μ‖x‖²/2 + the least of M‖x − Σ wᵢzᵢ‖²/2 + Σ wᵢvᵢ over weights w ≥ 0 with sum 1.

    Here M = L − μ, uᵢ = gᵢ − μxᵢ, zᵢ = xᵢ − uᵢ/M and vᵢ = fᵢ − μ‖xᵢ‖²/2 − ‖uᵢ‖²/(2M). The least is a Moreau envelope,
    so it is convex and M-smooth whatever the data; the inequalities are what makes f pass through them.
    """

    def __init__(self, functions: FunctionClass, points: Array, values: Array, gradients: Array) -> None:
        self.functions, self.points, self.values, self.gradients = functions, points, values, gradients
        for i, j in permutations(range(len(points)), 2):
            if functions.slack(points[j] - points[i], values[i], gradients[i], values[j], gradients[j]) < 0:
                raise InputError(f"no function with this μ and L has these values and gradients at points {i} and {j}")
        self.mu, self.M = _fast(functions.mu), _fast(functions.L - functions.mu)
        x, u = _fast(points), _fast(gradients - points * functions.mu)
        self.z = x - u / self.M
        self.v = _fast(values) - (x * x).sum(axis=1) * self.mu / 2 - (u * u).sum(axis=1) / (2 * self.M)
        self.gram = self.z @ self.z.T * self.M
        self.pieces = [list(each) for size in range(len(x)) for each in combinations(range(len(x)), size + 1)]
        self._last: tuple[list[Fraction], Fraction, Array] | None = None

    def _system(self, piece: list[int]) -> Array:
        """Of the optimality conditions for the weights of this piece, and for the multiplier of their sum."""
        system = np.full((len(piece) + 1,) * 2, _fast(Fraction(1)), dtype=object)
        system[:-1, :-1], system[-1, -1] = self.gram[np.ix_(piece, piece)], 0
        return system

    @cached_property
    def _rough_inverses(self) -> list[Array]:
        return [np.linalg.pinv(self._system(piece).astype(float)) for piece in self.pieces]

    def _likeliest_first(self, pull: Array) -> Iterator[list[int]]:
        """Floats only put the pieces in order. Whether one is the right one is then decided exactly."""
        try:
            gram, rough = self.gram.astype(float), pull.astype(float)
        except OverflowError:
            return iter(self.pieces)
        with np.errstate(all="ignore"):
            margins = [
                _margin(gram, rough, piece, inverse @ np.append(rough[piece], 1))
                for piece, inverse in zip(self.pieces, self._rough_inverses, strict=True)
            ]
        return (self.pieces[place] for place in np.argsort(-np.array(margins), kind="stable"))

    def exactly(self, x: Sequence[Fraction]) -> tuple[Fraction, Array]:
        """The value and the gradient."""
        if (last := self._last) and last[0] == list(x):
            return last[1], last[2]
        point = _fast(np.array(x, dtype=object))
        pull = self.z @ point * self.M - self.v
        for piece in self._likeliest_first(pull):
            solution = _solved(self._system(piece), np.append(pull[piece], 1))
            if solution is not None and _margin(self.gram, pull, piece, solution) >= 0:
                weights = solution[:-1]
                offset = point - weights @ self.z[piece]
                f = point @ point * self.mu / 2 + offset @ offset * self.M / 2 + weights @ self.v[piece]
                g = np.array([exact_value(entry) for entry in point * self.mu + offset * self.M])
                self._last = list(x), exact_value(f), g
                return exact_value(f), g
        raise AssertionError("some piece with affinely independent zᵢ holds a least point")

    def problem(self, name: str) -> Problem:
        """It starts at the first point. Each value is computed exactly, and rounded once."""

        def both(x: Array) -> tuple[Any, Any]:
            if len(x) != self.points.shape[1]:
                raise InputError(f"{name} has {self.points.shape[1]} variables, not {len(x)}")
            if not all(map(isfinite, x)):
                return math.nan, [math.nan] * len(x)
            return self.exactly([exact_value(entry) for entry in x])

        def fun(x: Array) -> Scalar:
            return arithmetic_of(x).number(both(x)[0])

        def jac(x: Array) -> Array:
            return arithmetic_of(x).vector(both(x)[1])

        return Problem(name, fun, jac, self.points[0])


def _fast(value: Any) -> Any:
    """As GMP's rationals, whose long divisions take a small part of the time of Python's."""
    import gmpy2

    return np.frompyfunc(gmpy2.mpq, 1, 1)(value)


def _margin(gram: Array, pull: Array, piece: list[int], solution: Array) -> Any:
    """Not negative if no weight is, and no point outside the piece would lower the value."""
    weights, multiplier = solution[:-1], solution[-1]
    reduced_costs = gram[:, piece] @ weights - pull + multiplier
    reduced_costs[piece] = weights
    return min(reduced_costs)


def _solved(matrix: Array, right: Array) -> Array | None:
    """Gauss–Jordan elimination in rationals; None if the matrix is singular."""
    rows = np.column_stack([matrix, right])
    for place in range(len(rows)):
        pivot = next((below for below in range(place, len(rows)) if rows[below, place] != 0), None)
        if pivot is None:
            return None
        rows[[place, pivot]] = rows[[pivot, place]]
        unit = rows[place] / rows[place, place]
        rows = rows - np.outer(rows[:, place], unit)
        rows[place] = unit
    return rows[:, -1]


def interpolant(
    points: MatrixLike, values: VectorLike, gradients: MatrixLike, *, mu: Number, L: Number, name: str = "interpolant"
) -> Problem:
    """An L-smooth, μ-strongly convex function with these values and gradients, which starts at the first point.

    Numbers may be given as text, such as "1/3". Data that no such function has are refused, by an exact test.
    """
    functions = FunctionClass(rational(mu), rational(L))
    if not 0 <= functions.mu < functions.L:
        raise InputError(f"an interpolant needs 0 ≤ mu < L, got mu = {mu} and L = {L}")
    x, f, g = EXACT.vector(points), EXACT.vector(values), EXACT.vector(gradients)
    if x.ndim != 2 or x.shape != g.shape or f.shape != x.shape[:1] or not x.size:
        raise InputError("an interpolant needs one value for each point, and one gradient of the same length")
    if len(x) > MAX_POINTS:
        raise InputError(f"an interpolant has at most {MAX_POINTS} points, got {len(x)}")
    if not all(isfinite(entry) for data in (x, f, g) for entry in data.flat):
        raise InputError("the data of an interpolant must be finite")
    return ConvexInterpolant(functions, x, f, g).problem(name)
