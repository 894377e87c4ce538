"""What the objectives are made of: quintic splines with rational data, evaluated in any number system."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from cgcore import problems
from cgcore.numbers.arithmetic import FLOAT64, rational
from cgcore.numbers.protocols import Array, Scalar
from cgcore.problems.formula import Constants, Evaluator, Formula
from cgcore.problems.problem import Problem

SOURCE = "A construction of the same kind as the published one, not its data."

KnotData = Sequence[Fraction]  # a value with its first and second derivatives
Coefficients = Sequence[Scalar]  # of a polynomial, the constant first


class _WithHessian(Evaluator):
    def hessp(self, x: Array, v: Array) -> Array:
        with np.errstate(all="ignore"):
            _, _, hessian = self.formula(*self.prepare(x))
            return hessian.dot(v)


def problem(name: str, formula: Formula, start: Sequence[Any]) -> Problem:
    """The problem of a formula that yields f, the gradient and the Hessian."""
    evaluator = _WithHessian(name, formula, len(start))
    x0 = np.array([rational(value) for value in start], dtype=object)
    return Problem(name, evaluator.fun, evaluator.jac, x0, evaluator.hessp, SOURCE)


def quadratic(name: str, A: Any, start: Sequence[Any]) -> Problem:
    """½xᵀAx, where A is a matrix or a diagonal."""
    return replace(problems.quadratic(A, [0] * len(start), start), name=name, source=SOURCE)


def scalars(x: Array, k: Constants) -> Any:
    return x.tolist() if k.numbers is FLOAT64 else x  # Python's floats are faster than NumPy's


def array(entries: Any, k: Constants) -> Array:
    return np.array(entries, dtype=k.numbers.dtype)


def positive_part(a: Scalar, k: Constants) -> Scalar:
    return a if a > 0 else k("0")


def knot_data(text: str) -> list[list[Fraction]]:
    """The value and two derivatives at each knot, written as "1 0 0; 2.5 1/3 0"."""
    return [[rational(entry) for entry in knot.split()] for knot in text.split(";")]


def quintic(left: KnotData, right: KnotData, h: Fraction) -> list[Fraction]:
    """The polynomial in s with these data at s = 0 and s = h."""
    A = right[0] - left[0] - h * left[1] - h * h * left[2] / 2
    B = h * (right[1] - left[1] - h * left[2])
    C = h * h * (right[2] - left[2])
    high = (10 * A - 4 * B + C / 2) / h**3, (-15 * A + 7 * B - C) / h**4, (6 * A - 3 * B + C / 2) / h**5
    return [*taylor(left), *high]


def taylor(knot: KnotData) -> list[Fraction]:
    return [knot[0], knot[1], knot[2] / 2]


class Piece:
    """A polynomial in t − origin and its first two derivatives, each rounded once from exact coefficients."""

    def __init__(self, origin: Fraction, coefficients: Coefficients, k: Constants) -> None:
        self.origin = k.numbers.number(origin)
        self.derivatives = []
        for _ in range(3):
            degree = max((power for power, c in enumerate(coefficients) if c), default=0)
            self.derivatives.append([k.numbers.number(c) for c in coefficients[degree::-1] or [0]])
            coefficients = [power * c for power, c in enumerate(coefficients)][1:]

    def __call__(self, t: Scalar, order: int = 0) -> Scalar:
        total, *rest = self.derivatives[order]
        s = t - self.origin
        for c in rest:
            total = total * s + c
        return total


class Spline:
    """An even (parity 1) or odd (parity −1) C² spline from its data for t ≥ 0, continued by Taylor polynomials."""

    def __init__(self, knots: Sequence[Any], data: Sequence[KnotData], parity: int) -> None:
        right = [(rational(t), knot) for t, knot in zip(knots, data, strict=True)]
        left = [(-t, [parity * knot[0], -parity * knot[1], parity * knot[2]]) for t, knot in right[:0:-1]]
        self.data = dict(left + right)
        self.knots = list(self.data)
        first, last = self.knots[0], self.knots[-1]
        inner = [(a, quintic(self.data[a], self.data[b], b - a)) for a, b in pairwise(self.knots)]
        self.pieces = [(first, taylor(self.data[first])), *inner, (last, taylor(self.data[last]))]

    def piece(self, t: Scalar, k: Constants) -> Piece:
        knots, pieces = k.once(self._rounded)
        return pieces[bisect_right(knots, t)]

    def _rounded(self, k: Constants) -> tuple[list[Scalar], list[Piece]]:
        return [k.numbers.number(t) for t in self.knots], [Piece(*piece, k) for piece in self.pieces]
