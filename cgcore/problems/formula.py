"""One formula for f and its gradient, in every number system.

A formula is a generator `formula(x, k)` that yields f and then the gradient, so f alone costs only f, and the gradient
shares its intermediate values. `k` holds the constants in the number system of x. In a product or sum of an array and
one of the system's scalars the array goes on the left: mpmath would otherwise print the array before giving way.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from cgcore.errors import InputError
from cgcore.numbers.arithmetic import FLOAT64, Arithmetic, arithmetic_of
from cgcore.numbers.protocols import Array, Scalar, VectorLike

# glibc hands freed memory back to the system, to be faulted in again by the next temporary, until it has once seen a
# large block freed. Showing it one makes evaluations at n = 10,000 up to three times faster.
np.empty(2**21)


class Constants:
    """The constants of a problem of size n in one number system, each made once."""

    def __init__(self, n: int, numbers: Arithmetic) -> None:
        self.n, self.numbers = n, numbers
        self._made: dict[Hashable, Any] = {}

    def __call__(self, text: str) -> Scalar:
        """The number written as "0.1" or "1/3"."""
        return self.once(_number, text)

    @cached_property
    def i(self) -> Array:
        """The indices 1, …, n."""
        return self.numbers.vector(np.arange(1, self.n + 1))

    def zeros(self, shape: int | tuple[int, ...] | None = None) -> Array:
        return np.full(self.n if shape is None else shape, self("0"), dtype=self.numbers.dtype)

    def once(self, make: Callable[..., Any], *args: Hashable) -> Any:
        """`make(self, *args)`, remembered."""
        key = (make, args)
        if key not in self._made:
            self._made[key] = make(self, *args)
        return self._made[key]


def _number(k: Constants, text: str) -> Scalar:
    return k.numbers.number(text)


Stages: TypeAlias = Iterator[Any]
Formula: TypeAlias = Callable[[Array, Constants], Stages]


class Evaluator:
    """`fun` and `jac` of a formula. In float64, `jac` at the point of the last `fun` resumes where that stopped."""

    def __init__(self, name: str, formula: Formula, n: int) -> None:
        self.name, self.formula, self.n = name, formula, n
        self._constants: dict[tuple[type, int | None], Constants] = {}
        self._paused: list[tuple[bytes, Stages]] = []

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.name, self.formula, self.n)

    def fun(self, x: Array) -> Scalar:
        x, k = self.prepare(x)
        with np.errstate(all="ignore"):
            if k.numbers is not FLOAT64:
                return next(self.formula(x, k))
            point = x.tobytes()  # a copy, which the caller cannot change while the formula waits
            stages = self.formula(np.frombuffer(point), k)
            f = float(next(stages))
        self._paused = [(point, stages)]
        return f

    def jac(self, x: Array) -> Array:
        x, k = self.prepare(x)
        with np.errstate(all="ignore"):
            stages = self._resume(x) if k.numbers is FLOAT64 else None
            if stages is None:
                stages = self.formula(x, k)
                next(stages)
            return next(stages)

    def prepare(self, x: VectorLike) -> tuple[Array, Constants]:
        """The point as an array of one number system, and the constants in that system."""
        x = np.asarray(x)
        if x.shape != (self.n,) or x.dtype.kind not in "fiuO":
            raise InputError(f"{self.name} takes a vector of {self.n} real numbers, got {x.dtype} of shape {x.shape}")
        numbers = arithmetic_of(x)
        if x.dtype != numbers.dtype or (x.dtype == object and len(set(map(type, x)) | {type(numbers.number(0))}) > 1):
            x = numbers.vector(x)
        key = (type(numbers), numbers.bits)
        if key not in self._constants:
            self._constants[key] = Constants(self.n, numbers)
        return x, self._constants[key]

    def _resume(self, x: Array) -> Stages | None:
        try:
            point, stages = self._paused.pop()  # atomic, so two threads never resume the same formula
        except IndexError:
            return None
        return stages if point == x.tobytes() else None


def blocks(x: Array, size: int) -> Array:
    """The first, second, … entries of consecutive blocks: `a, b = blocks(x, 2)`."""
    return x.reshape(-1, size).T.copy()


def interleave(*parts: Array) -> Array:
    """The inverse of `blocks`."""
    joined = np.empty(len(parts) * len(parts[0]), dtype=parts[0].dtype)
    for offset, part in enumerate(parts):
        joined[offset :: len(parts)] = part
    return joined


def overlap(du: Array, dv: Array) -> Array:
    """The gradient of a sum over neighbours (u, v) = (x[:-1], x[1:]), from its derivatives by u and by v."""
    g = np.concatenate((du, dv[-1:]))
    g[1:-1] += dv[:-1]
    return g


def sumsq(r: Array) -> Scalar:
    return r.dot(r)
