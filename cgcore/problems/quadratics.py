"""Quadratics from their data."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cgcore.errors import InputError
from cgcore.numbers.arithmetic import EXACT, rational
from cgcore.numbers.protocols import Array, MatrixLike, VectorLike
from cgcore.problems.formula import Constants, Evaluator, Stages
from cgcore.problems.problem import Problem


def quadratic(A: MatrixLike, b: VectorLike, x0: VectorLike) -> Problem:
    """f = ½xᵀAx − bᵀx, where A is a symmetric matrix or a diagonal.

    The data are held exactly and rounded once for each number system. A float stands for its shortest decimal.
    """
    A, b, x0 = _exact("A", A), _exact("b", b), _exact("x0", x0)
    if x0.ndim != 1 or not x0.size:
        raise InputError(f"x0 must be a vector of at least one number, got shape {x0.shape}")
    n = len(x0)
    if b.shape != (n,):
        raise InputError(f"b must have the shape of x0, {x0.shape}, got {b.shape}")
    if A.shape not in ((n,), (n, n)):
        raise InputError(f"A must be a {n}×{n} matrix or its {n} diagonal entries, got shape {A.shape}")
    if (A != A.T).any():
        raise InputError("A must be symmetric; if it differs from its transpose by rounding, pass (A + A.T) / 2")
    evaluator = _QuadraticEvaluator("quadratic", _Quadratic(A, b), n)
    return Problem("quadratic", evaluator.fun, evaluator.jac, x0, evaluator.hessp, source="f = ½xᵀAx − bᵀx")


def _exact(name: str, values: MatrixLike) -> Array:
    try:
        source = values if isinstance(values, np.ndarray) else np.array(values, dtype=object)
        return np.array([rational(value) for value in source.flat], dtype=EXACT.dtype).reshape(source.shape)
    except ValueError as error:
        raise InputError(f"{name} must be an array of numbers: {' '.join(str(error).split())}") from None


@dataclass(frozen=True, eq=False)
class _Quadratic:
    A: Array
    b: Array

    def __call__(self, x: Array, k: Constants) -> Stages:
        Ax, (_, b) = self.product(x, k), k.once(self._rounded)
        yield x.dot(Ax) / 2 - b.dot(x)
        yield Ax - b

    def product(self, v: Array, k: Constants) -> Array:
        A, _ = k.once(self._rounded)
        return A * v if A.ndim == 1 else A.dot(v)

    def _rounded(self, k: Constants) -> tuple[Array, Array]:
        return k.numbers.vector(self.A), k.numbers.vector(self.b)


class _QuadraticEvaluator(Evaluator):
    formula: _Quadratic

    def hessp(self, x: Array, v: Array) -> Array:
        with np.errstate(all="ignore"):
            return self.formula.product(*self.prepare(v))
