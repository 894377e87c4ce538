"""Steps that are given, not searched for."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from cgcore.errors import InputError
from cgcore.line_searches.line import Line
from cgcore.line_searches.search import LineSearch, line_search
from cgcore.numbers.arithmetic import rational
from cgcore.numbers.protocols import Scalar
from cgcore.objective import applied
from cgcore.parts import Parameter, Real
from cgcore.result import Status, Stop


@line_search
class Constant(LineSearch):
    """The same α at every step. PRP converges if it is below 1/(4L)."""

    name = "constant"
    alpha = Real("0.001", "(0, inf)")

    def step(self, line: Line) -> Scalar:
        return self.alpha


@line_search
class SunZhang(LineSearch):
    """α = −δ g·d/(d·Qd), where Q is the identity, a matrix or a function v → Qv. It needs δ < λ_min(Q)/L."""

    name = "sun-zhang"
    delta = Real("0.001", "(0, inf)")
    Q: Any = Parameter(None)

    def prepare(self) -> None:
        if self.Q is not None and not callable(self.Q):
            self.Q = self.numbers.vector(self.Q)

    def step(self, line: Line) -> Scalar:
        if self.Q is None:
            return -self.delta * line.slope0 / line.dd
        n = len(line.d)
        if not callable(self.Q) and self.Q.shape != (n, n):
            raise InputError(f"Q of sun-zhang has shape {self.Q.shape}, expected ({n}, {n})")
        Qd = applied("Q", self.Q if callable(self.Q) else self.Q.dot, line.d, self.numbers)
        curvature = line.dot(line.d, Qd)
        if not curvature > 0:
            raise InputError("Q of sun-zhang is not positive definite")
        return -self.delta * line.slope0 / curvature


@dataclass(frozen=True)
class Steps(Parameter):
    def parse(self, value: Any) -> Any:
        if callable(value):
            return value
        items = value.split() if isinstance(value, str) else value
        if not isinstance(items, Iterable):
            raise InputError(f"must be a sequence of numbers or a function (k, line) → α, got {value!r}")
        return tuple(rational(item) for item in items)


@line_search
class Prescribed(LineSearch):
    """The given steps in turn, or those of a function (k, line) → α. Nothing about them is checked."""

    name = "prescribed"
    steps: Any = Steps(())

    def prepare(self) -> None:
        self.k = -1

    def step(self, line: Line) -> Scalar:
        self.k += 1
        if callable(self.steps):
            return self.numbers.number(self.steps(self.k, line))
        if self.k >= len(self.steps):
            raise Stop(Status.OUT_OF_STEPS)
        return self.numbers.number(self.steps[self.k])
