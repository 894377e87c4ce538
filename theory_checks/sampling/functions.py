"""Random functions whose constants are known.

Each is f(x) = ½zᵀAz + Σ wⱼ h(aⱼ·z − cⱼ) with z = x − centre, where A has a chosen spectrum and the aⱼ are orthonormal.
The data and h are rational, so the function is the same in every number system, the exact one included.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from random import Random
from typing import Any, NamedTuple

import numpy as np

from cgcore.finding import plain
from cgcore.numbers.arithmetic import EXACT, FLOAT64, Arithmetic
from cgcore.numbers.protocols import Array, Scalar

QUADRATIC, CONVEX, NONCONVEX = KINDS = ("quadratic", "strongly convex", "non-convex")


class Ridge(NamedTuple):
    """A function h ≥ 0 of one variable, its derivatives, and the range of the second."""

    value: Callable[[Any], Any]
    slope: Callable[[Any], Any]
    curvature: Callable[[Any], Any]
    least: Fraction
    greatest: Fraction


WELL = Ridge(
    lambda t: t * t / (1 + t * t),
    lambda t: 2 * t / (1 + t * t) ** 2,
    lambda t: (2 - 6 * t * t) / (1 + t * t) ** 3,
    Fraction(-1, 2),
    Fraction(2),
)
# t² − WELL, which is flat at 0 and convex.
BOWL = Ridge(
    lambda t: t**4 / (1 + t * t),
    lambda t: 2 * t**3 * (2 + t * t) / (1 + t * t) ** 2,
    lambda t: 2 - WELL.curvature(t),
    Fraction(0),
    Fraction(5, 2),
)


def reflection(random: Random, n: int) -> tuple[Array, int]:
    """A rational orthogonal matrix, as integers and their common denominator."""
    v = np.array([random.choice((-3, -2, -1, 1, 2, 3)) for _ in range(n)], dtype=object)
    return np.identity(n, dtype=object) * v.dot(v) - 2 * np.outer(v, v), v.dot(v)


def with_spectrum(random: Random, spectrum: Sequence[Fraction]) -> Array:
    """A dense rational symmetric matrix with these eigenvalues."""
    Q, divisor = reflection(random, len(spectrum))
    common = int(np.lcm.reduce(np.array([value.denominator for value in spectrum], dtype=object)))
    whole = np.array([int(value * common) for value in spectrum], dtype=object)
    return (Q * whole).dot(Q) * Fraction(1, common * divisor**2)


def _no_ridges() -> Array:
    return np.array([], dtype=object)


@dataclass(frozen=True, eq=False)
class KnownFunction:
    """A function and a start. The fields are exact; L, mu, A, x0, minimiser and all values are in `numbers`."""

    kind: str
    spectrum: tuple[Fraction, ...]  # of A, rising
    matrix: Array
    centre: Array
    start: Array
    axes: Array = field(default_factory=_no_ridges)
    weights: Array = field(default_factory=_no_ridges)
    shifts: Array = field(default_factory=_no_ridges)
    numbers: Arithmetic = field(default=EXACT, repr=False)

    lower_bound = 0  # of f; it is the minimum unless the function is non-convex

    @classmethod
    def random(
        cls, random: Random, kind: str, spectrum: Sequence[Any], numbers: Arithmetic = EXACT, distance: Any = 1
    ) -> KnownFunction:
        def vector(reach: int) -> Array:
            return np.array([Fraction(random.choice((-1, 1)) * random.randint(1, reach), 8) for _ in spectrum])

        values = tuple(sorted(map(Fraction, spectrum)))
        matrix, centre = with_spectrum(random, values), vector(8)
        start = centre + vector(24) * distance
        if kind == QUADRATIC:
            return cls(kind, values, matrix, centre, start, numbers=numbers)
        axes, divisor = reflection(random, len(values))
        weights = np.array([values[-1] * Fraction(random.randint(1, 16), 4) for _ in values])
        shifts = vector(16)  # drawn for either kind, so that later draws do not depend on it
        if kind == NONCONVEX:
            weights = weights + 2 * values[-1]  # wells this deep outweigh A along their axes
        else:
            shifts = shifts * 0  # the minimiser stays at the centre
        return cls(kind, values, matrix, centre, start, axes * Fraction(1, divisor), weights, shifts, numbers)

    def times(self, c: Fraction) -> KnownFunction:
        """c·f."""
        spectrum, weights = tuple(c * value for value in self.spectrum), self.weights * c
        return replace(self, spectrum=spectrum, matrix=self.matrix * c, weights=weights)

    @property
    def n(self) -> int:
        return len(self.spectrum)

    @property
    def ridge(self) -> Ridge:
        return WELL if self.kind == NONCONVEX else BOWL

    @cached_property
    def L(self) -> Scalar:
        """A Lipschitz constant of the gradient on the whole space; the least one for a quadratic."""
        return self.numbers.number(self.spectrum[-1] + self.ridge.greatest * max(self.weights, default=0))

    @cached_property
    def mu(self) -> Scalar:
        """A lower bound on the Hessian: the modulus of strong convexity, or negative if the function is non-convex."""
        return self.numbers.number(self.spectrum[0] + self.ridge.least * max(self.weights, default=0))

    @property
    def A(self) -> Array:
        return self._data[0]

    @property
    def x0(self) -> Array:
        return self.numbers.vector(self.start)

    @property
    def minimiser(self) -> Array:
        if self.kind == NONCONVEX:
            raise ValueError("the minimiser of a non-convex function is not known")
        return self._data[1]

    def _rounded(self, numbers: Arithmetic) -> list[Array]:
        return [numbers.vector(part) for part in (self.matrix, self.centre, self.axes, self.weights, self.shifts)]

    @cached_property
    def _data(self) -> list[Array]:
        return self._rounded(self.numbers)

    @cached_property
    def _floats(self) -> list[Array]:
        return self._data if self.numbers is FLOAT64 else self._rounded(FLOAT64)

    def value_and_gradient(self, x: Array) -> tuple[Scalar, Array]:
        A, centre, axes, weights, shifts = self._data
        z = x - centre
        g = A.dot(z)
        f = z.dot(g) / 2
        if self.kind == QUADRATIC:
            return f, g
        t = axes.dot(z) - shifts
        return f + weights.dot(self.ridge.value(t)), g + (weights * self.ridge.slope(t)).dot(axes)

    def fun(self, x: Array) -> Scalar:
        return self.value_and_gradient(x)[0]

    def jac(self, x: Array) -> Array:
        return self.value_and_gradient(x)[1]

    def hessp(self, x: Array, v: Array) -> Array:
        A, centre, axes, weights, shifts = self._data
        if self.kind == QUADRATIC:
            return A.dot(v)
        return A.dot(v) + (weights * self.ridge.curvature(axes.dot(x - centre) - shifts) * axes.dot(v)).dot(axes)

    def ray(self, x: Array, d: Array) -> Ray:
        A, _, axes, weights, shifts = self._floats
        z, d = np.array(x - self._data[1], dtype=float), np.array(d, dtype=float)
        ridges = zip(weights.tolist(), (axes @ z - shifts).tolist(), (axes @ d).tolist(), strict=True)
        return Ray(float(z @ A @ d), float(d @ A @ d), self.ridge, list(ridges))

    def describe(self) -> dict[str, Any]:
        """The exact data, from which anyone can build the function again."""
        record = {"kind": self.kind, "A": plain(self.matrix), "centre": plain(self.centre), "x0": plain(self.start)}
        if self.kind == QUADRATIC:
            return record | {"f": "½z·Az, z = x − centre"}
        h = "t²/(1 + t²)" if self.kind == NONCONVEX else "t⁴/(1 + t²)"
        formula = f"½z·Az + Σ wⱼh(aⱼ·z − cⱼ), z = x − centre, h(t) = {h}"
        return record | {"a": plain(self.axes), "w": plain(self.weights), "c": plain(self.shifts), "f": formula}


class Ray(NamedTuple):
    """φ(α) = f(x + αd), up to a constant, in float64: a cheap map of the line, for a float or an array of α."""

    linear: float
    quadratic: float
    ridge: Ridge
    terms: list[tuple[float, float, float]]

    def value(self, alpha: Any) -> Any:
        ridges = sum(w * self.ridge.value(t + alpha * u) for w, t, u in self.terms)
        return alpha * (self.linear + alpha * self.quadratic / 2) + ridges

    def slope(self, alpha: Any) -> Any:
        ridges = sum(w * u * self.ridge.slope(t + alpha * u) for w, t, u in self.terms)
        return self.linear + alpha * self.quadratic + ridges
