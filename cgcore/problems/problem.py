"""What a test problem is."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cgcore.numbers.arithmetic import FLOAT64
from cgcore.numbers.protocols import Array, Scalar


@dataclass(frozen=True, eq=False)
class Problem:
    """An objective and its start. The functions compute in the number system of the array they are given."""

    name: str
    fun: Callable[[Array], Scalar]
    jac: Callable[[Array], Array]
    exact_x0: Array  # the start before rounding; give this to a run in another precision
    hessp: Callable[[Array, Array], Array] | None = None
    source: str = ""

    @cached_property
    def x0(self) -> Array:
        """The start in float64."""
        try:
            return np.array(self.exact_x0, dtype=float)  # ten times faster on Fractions, and rounds alike
        except (TypeError, ValueError, OverflowError):
            return FLOAT64.vector(self.exact_x0)

    @property
    def n(self) -> int:
        return len(self.exact_x0)
