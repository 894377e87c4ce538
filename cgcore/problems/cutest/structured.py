"""The same functions as in the SIF files, rearranged for the sizes at which element by element is too slow."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from cgcore.elementary import cos, sin
from cgcore.numbers.protocols import Array
from cgcore.problems.formula import Constants, Formula, Stages, sumsq


@dataclass(frozen=True)
class Shortcut:
    formula: Formula
    start: Callable[[int], Array]
    from_n: int
    how: str


def sensors(x: Array, k: Constants) -> Stages:
    """−Σᵢⱼ (sin xᵢ sin xⱼ sin(xᵢ − xⱼ))² = −2(‖a‖²‖b‖² − (a·b)²), with a = sin²x and b = sin x cos x (Lagrange)"""
    s = sin(x)
    a, b = s * s, s * cos(x)
    aa, bb, ab = sumsq(a), sumsq(b), a.dot(b)
    yield -2 * (aa * bb - ab * ab)
    yield -4 * ((a * bb - b * ab) * 2 * b + (b * aa - a * ab) * (1 - 2 * a))


def matrix_square_root(case_b: bool, x: Array, k: Constants) -> Stages:
    """‖X² − B²‖², in the Frobenius norm"""
    target = k.once(_square_of_root, case_b)
    X = x.reshape(target.shape)
    R = X.dot(X) - target
    yield sumsq(R.ravel())
    yield 2 * (R.dot(X.T) + X.T.dot(R)).ravel()


def _sines(n: int) -> Array:
    return np.sin(np.arange(1.0, n + 1) ** 2)


def _root(case_b: bool, n: int) -> Array:
    B = _sines(n).reshape(math.isqrt(n), -1)
    if case_b:
        B[2, 0] = 0
    return B


def _square_of_root(k: Constants, case_b: bool) -> Array:
    B = _root(case_b, k.n)
    return k.numbers.vector(sum(np.outer(column, row) for column, row in zip(B.T, B, strict=True)))  # in SIF's order


def _root_start(case_b: bool, n: int) -> Array:
    return _root(case_b, n).ravel() - 0.8 * _sines(n)


SHORTCUTS = {
    "SENSORS": Shortcut(sensors, lambda n: np.arange(1, n + 1) / n, 100, "three sums of n terms"),
    "MSQRTALS": Shortcut(partial(matrix_square_root, False), partial(_root_start, False), 500, "matrix products"),
    "MSQRTBLS": Shortcut(partial(matrix_square_root, True), partial(_root_start, True), 500, "matrix products"),
}
