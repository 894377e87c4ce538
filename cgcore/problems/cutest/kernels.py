"""Evaluating a generated program: compiled in float64, and as plain Python in the other number systems."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np

from cgcore.numbers.arithmetic import EXACT, FLOAT64, Arithmetic
from cgcore.numbers.protocols import Array, Scalar
from cgcore.problems.cutest import cache, s2mpj
from cgcore.problems.cutest.generator import Program, generate
from cgcore.problems.cutest.structure import batches
from cgcore.problems.cutest.tracing import FUNCTIONS
from cgcore.problems.formula import Constants, Stages


class Traced:
    """The formula of an S2MPJ problem. It is ready to run once made, so that no run's clock includes compiling."""

    def __init__(self, name: str, parameters: tuple[int, ...]) -> None:
        self.name, self.parameters = name, parameters
        self.program = cache.program("-".join([name, *map(str, parameters)]), self._generate)
        self.forward, self.backward = cache.compiled(self.program.source)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.name, self.parameters)

    def __call__(self, x: Array, k: Constants) -> Stages:
        return self._compiled(x) if k.numbers is FLOAT64 else self._interpreted(x, k)

    def _generate(self) -> Program:
        problem = s2mpj.build(self.name, self.parameters)
        return generate(np.array(problem.x0, dtype=float).ravel(), *batches(problem))

    def _compiled(self, x: Array) -> Stages:
        program = self.program
        z = np.empty(program.z_size)
        z[: len(x)] = x
        yield self.forward(z, program.index, program.real)
        w = np.zeros(program.w_size)
        self.backward(z, program.index, program.real, w)
        yield w[: len(x)].copy()

    def _interpreted(self, x: Array, k: Constants) -> Stages:
        forward, backward, index, real = k.once(self._in_system)
        z, w = [*x, *k.zeros(self.program.z_size - k.n)], k.zeros(self.program.w_size)
        # mpmath and Fraction raise on a division by zero, where the others give an infinity or NaN.
        undefined = k.numbers.number(math.nan)
        try:
            f = forward(z, index, real)
        except ZeroDivisionError:
            f = undefined
        yield f
        try:
            backward(z, index, real, w)
        except ZeroDivisionError:
            w[:] = undefined
        yield w[: k.n].copy() if f == f else np.full_like(x, undefined)

    def _in_system(self, k: Constants) -> tuple[Any, ...]:
        namespace: dict[str, Any] = {name: partial(k.numbers.elementary, name) for name in FUNCTIONS}
        namespace.update(number=k.numbers.number, integer=int)
        namespace.update(power=partial(_power, k.numbers), atan2=partial(_atan2, k.numbers))
        exec(self.program.source, namespace)
        real = list(k.numbers.vector(self.program.real))
        return namespace["forward"], namespace["backward"], self.program.index.tolist(), real


def _power(numbers: Arithmetic, base: Scalar, exponent: Scalar) -> Scalar:
    if numbers is EXACT and exponent.denominator != 1:  # type: ignore[attr-defined]
        # A Fraction to this power would be a float.
        return numbers.elementary("exp", exponent * numbers.elementary("log", base))
    return numbers.computed(base**exponent)


def _atan2(numbers: Arithmetic, y: Scalar, x: Scalar) -> Scalar:
    atan = partial(numbers.elementary, "atan")
    quarter_turn = (-2 if y < 0 else 2) * atan(numbers.number(1))
    if abs(y) > abs(x):
        return quarter_turn - atan(x / y)
    return atan(y / x) + (2 * quarter_turn if x < 0 else 0) if x else x
