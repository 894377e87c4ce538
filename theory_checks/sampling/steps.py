"""Steps from the whole set that line-search conditions allow, not only those that a good search would pick."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from cgcore.line_searches.conditions import curvature, sufficient_decrease
from cgcore.line_searches.line import Line
from cgcore.numbers.protocols import Scalar
from cgcore.result import Status, Stop
from theory_checks.sampling.instances import QUADRATIC, Instance

# Where the conditions leave an end open, the set is cut at these multiples of the first and last stationary step.
SHORTEST, LONGEST = Fraction(1, 1000), 4
GRID = 160
# Rounding may put an edge just outside the set; the step then moves this share of the way to the middle.
RETREATS = (Fraction(0), *(Fraction(1, 10**power) for power in (14, 12, 9, 6, 3, 0)))


@dataclass(frozen=True, eq=False)
class Wolfe:
    """Survey (2.4) with delta, and the two halves of (2.7) with sigma1 and sigma2. None drops that condition."""

    delta: Scalar = None
    sigma1: Scalar = None
    sigma2: Scalar = None

    def conditions(self, f0: Scalar, slope0: Scalar, alpha: Scalar, f: Scalar, slope: Scalar) -> list[Any]:
        found = [] if self.delta is None else [sufficient_decrease(f0, slope0, alpha, f, self.delta)]
        if self.sigma1 is not None:
            found.append(curvature(slope0, slope, self.sigma1))
        if self.sigma2 is not None:
            found.append(curvature(slope0, -slope, self.sigma2))  # the right half is the left one, mirrored
        return found

    def allows(self, line: Line, alpha: Scalar) -> bool:
        return all(self.conditions(line.f0, line.slope0, alpha, line.value(alpha), line.slope(alpha)))

    def intervals(self, instance: Instance, line: Line) -> list[tuple[Scalar, Scalar]]:
        """The allowed steps along a descent direction."""
        if instance.kind != QUADRATIC:
            return self._mapped_intervals(instance, line)
        exact = -line.slope0 / line.d.dot(instance.A.dot(line.d))
        low = instance.numbers.number(SHORTEST) if self.sigma1 is None or self.sigma1 >= 1 else 1 - self.sigma1
        high = min(
            LONGEST if self.delta is None else 2 * (1 - self.delta), LONGEST if self.sigma2 is None else 1 + self.sigma2
        )
        return [(low * exact, high * exact)] if low <= high else []

    def _mapped_intervals(self, instance: Instance, line: Line) -> list[tuple[Scalar, Scalar]]:
        """Find in float64 where each condition turns, and keep the pieces between in which all hold."""
        ray = instance.ray(line.x0, line.d)
        f0, slope0 = ray.value(0.0), float(line.slope0)
        nearest = -slope0 / (float(instance.L) * float(line.d.dot(line.d)))  # φ′ < 0 before this
        reach = (math.sqrt(2 * float(line.f0) * ray.quadratic) - ray.linear) / ray.quadratic  # φ > φ(0) after this
        if not 0 < nearest < math.inf or not 0 < reach < math.inf:
            return []
        grid = np.geomspace(nearest * float(SHORTEST), LONGEST * max(reach, nearest), GRID)
        rough = Wolfe(*(None if value is None else float(value) for value in (self.delta, self.sigma1, self.sigma2)))
        edges = []
        if rough.delta is not None:
            edges += _roots(lambda alpha: ray.value(alpha) - f0 - rough.delta * alpha * slope0, grid)
        for sign, sigma in ((1, rough.sigma1), (-1, rough.sigma2)):
            if sigma is not None:
                edges += _roots(ray.slope, grid, sign * sigma * slope0)
        if rough.delta is None and rough.sigma2 is None:
            stationary = _roots(ray.slope, grid) or [nearest]
            edges.append(LONGEST * stationary[-1])
        pieces = [(low, high, (low + high) / 2) for low, high in pairwise(sorted({float(grid[0]), *edges}))]
        return [
            (instance.numbers.number(low), instance.numbers.number(high))
            for low, high, middle in pieces
            if all(rough.conditions(f0, slope0, middle, ray.value(middle), ray.slope(middle)))
        ]


ANY_STEP = Wolfe()
EXACT_STEP = Wolfe(None, 0, 0)  # a run takes the solver's exact search for this one


def _roots(function: Callable[[Any], Any], grid: Any, level: float = 0) -> list[float]:
    from scipy.optimize import brentq

    def excess(alpha: Any) -> Any:
        return function(alpha) - level

    above = excess(grid) > 0
    brackets = [(float(grid[i]), float(grid[i + 1])) for i in np.flatnonzero(above[1:] != above[:-1])]
    return [brentq(excess, a, b, xtol=a * 1e-15, disp=False) for a, b in brackets if excess(a) * excess(b) <= 0]


def allowed_step(instance: Instance, wolfe: Wolfe, line: Line, piece: Fraction, position: Fraction) -> Scalar:
    """The step at `position`, from 0 to 1, of the interval that `piece`, from 0 to below 1, picks.

    Whatever the map said, the step is returned only if it meets the conditions in the run's own arithmetic.
    """
    intervals, number = wolfe.intervals(instance, line), instance.numbers.number
    if intervals:
        low, high = intervals[int(piece * len(intervals))]
        for retreat in RETREATS:
            alpha = low + (high - low) * number(position + (Fraction(1, 2) - position) * retreat)
            if wolfe.allows(line, alpha):
                return alpha
    raise Stop(Status.SEARCH_FAILED)
