"""Comparisons that the prover can decide and the sampler can measure."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from cgcore.numbers.arithmetic import isfinite
from cgcore.numbers.protocols import Scalar, Vector

_RELATIONS = {"<": operator.lt, "<=": operator.le, "=": operator.eq}


@dataclass(frozen=True, eq=False)
class Comparison:
    left: Scalar
    relation: Literal["<", "<=", "="]
    right: Scalar
    scale: Scalar = 0  # the size of the terms, where the two sides may be far smaller than they are
    squared: bool = False  # the sides are squared lengths

    @property
    def holds(self) -> Any:
        """With no allowance for rounding. On symbols, the condition to be proved."""
        return _RELATIONS[self.relation](self.left, self.right)

    @property
    def slack(self) -> float:
        """The room to spare, relative to the larger side or the scale. An equation has at best none."""
        gap, size = self.right - self.left, max(abs(self.left), abs(self.right), abs(self.scale))
        if not isfinite(gap):
            return -1.0
        room = float(gap / size) if gap != 0 else 0.0
        if self.relation == "=":
            return -math.sqrt(abs(room)) if self.squared else -abs(room)
        return room

    def __str__(self) -> str:
        return f"{_brief(self.left)} {self.relation} {_brief(self.right)}"


Comparisons: TypeAlias = Iterator[Comparison]


def _brief(value: Scalar) -> str:
    return f"{float(value):.12g}" if not abs(value) > 10**300 else "a number beyond ±1e300"


def at_most(left: Scalar, right: Scalar, scale: Scalar = 0) -> Comparison:
    return Comparison(left, "<=", right, scale)


def below(left: Scalar, right: Scalar, scale: Scalar = 0) -> Comparison:
    return Comparison(left, "<", right, scale)


def equal(left: Scalar, right: Scalar, scale: Scalar = 0) -> Comparison:
    return Comparison(left, "=", right, scale)


def same(u: Vector, v: Vector, scale: Scalar = 0) -> Comparison:
    """Two vectors are equal. The scale is a squared length."""
    gap = u - v
    return Comparison(gap @ gap, "=", 0, u @ u + v @ v + scale, squared=True)
