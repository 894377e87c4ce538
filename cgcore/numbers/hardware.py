"""The machine's own numbers: float64 and float32."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from fractions import Fraction
from typing import Any

import numpy as np

from cgcore.numbers.protocols import Array, MatrixLike, Number, Scalar, Vector
from cgcore.numbers.system import Arithmetic


class Hardware(Arithmetic):
    """float64, whose scalars are Python floats because they are the fastest, or float32."""

    def __init__(self, name: str, scalar: Callable[..., Scalar]) -> None:
        self.name, self.dtype, self.scalar = name, np.dtype(name), scalar
        self.bits, self._eps = np.finfo(self.dtype).nmant + 1, scalar(np.finfo(self.dtype).eps)

    @property
    def eps(self) -> Scalar:
        return self._eps

    def context(self) -> AbstractContextManager[object]:
        # Trial steps may overflow or leave the domain; the searches look at the values instead.
        return np.errstate(all="ignore")

    def number(self, value: Number | Scalar) -> Scalar:
        return self.scalar(value) if isinstance(value, float | np.floating) else super().number(value)

    def vector(self, values: MatrixLike) -> Array:
        array = np.asarray(values)
        return array.astype(self.dtype) if array.dtype.kind in "fiub" else super().vector(array)

    def computed(self, value: Any) -> Scalar:
        return self.scalar(value) if isinstance(value, float | np.floating) else super().computed(value)

    def computed_vector(self, values: np.ndarray) -> Array:
        return self.vector(values)

    def dot(self, u: Vector, v: Vector) -> Scalar:
        return self.scalar(u.dot(v))  # type: ignore[attr-defined]  # quicker than @, and a run's vectors have it

    def max_norm(self, v: Array) -> Scalar:
        return self.scalar(max(v.max(), -v.min()))

    def elementary(self, function: str, x: Any) -> Any:
        result = getattr(np, function)(x)
        return result if isinstance(x, np.ndarray) else self.scalar(result)

    def _round(self, value: Fraction) -> Scalar:
        try:
            return self.scalar(float(value))
        except OverflowError:
            return self.scalar(math.inf if value > 0 else -math.inf)

    def _nonfinite(self, value: float) -> Scalar:
        return self.scalar(value)


FLOAT64 = Hardware("float64", float)
FLOAT32 = Hardware("float32", np.float32)
