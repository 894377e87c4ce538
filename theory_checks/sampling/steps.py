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
from theory_checks.sampling.functions import QUADRATIC, KnownFunction

# Where the conditions leave an end open, the set is cut at these multiples of the first and last stationary step.
SHORTEST, LONGEST = Fraction(1, 1000), 4
GRID = 160
# Rounding may put an edge just outside the set; the step then moves this share of the way to the middle.
RETREATS = (Fraction(0), *(Fraction(1, 10**power) for power in (14, 12, 9, 6, 3, 0)))


@dataclass(frozen=True, eq=False)
class WolfeConditions:
    """Sufficient decrease with δ, and σ₁·g0·d ≤ g·d ≤ −σ₂·g0·d: (2.4) and (2.7) of Hager and Zhang (2006).

    The fields are δ, σ₁ and σ₂, where None drops that condition. A formula reads them as `delta`, `sigma1` and
    `sigma2`, which refuse a condition that was dropped.
    """

    decrease: Scalar | None = None
    lower: Scalar | None = None
    upper: Scalar | None = None

    @property
    def delta(self) -> Scalar:
        return _required("delta", self.decrease)

    @property
    def sigma1(self) -> Scalar:
        return _required("sigma1", self.lower)

    @property
    def sigma2(self) -> Scalar:
        return _required("sigma2", self.upper)

    def conditions(self, f0: Scalar, slope0: Scalar, alpha: Scalar, f: Scalar, slope: Scalar) -> list[Any]:
        found = [] if self.decrease is None else [sufficient_decrease(f0, slope0, alpha, f, self.decrease)]
        if self.lower is not None:
            found.append(curvature(slope0, slope, self.lower))
        if self.upper is not None:
            found.append(curvature(slope0, -slope, self.upper))  # the right half is the left one, mirrored
        return found

    def allows(self, line: Line, alpha: Scalar) -> bool:
        return all(self.conditions(line.f0, line.slope0, alpha, line.value(alpha), line.slope(alpha)))

    def intervals(self, function: KnownFunction, line: Line) -> list[tuple[Scalar, Scalar]]:
        """The allowed steps along a descent direction."""
        if function.kind != QUADRATIC:
            return self._mapped_intervals(function, line)
        exact = -line.slope0 / line.d.dot(function.A.dot(line.d))
        low = function.numbers.number(SHORTEST) if self.lower is None or self.lower >= 1 else 1 - self.lower
        high = min(
            LONGEST if self.decrease is None else 2 * (1 - self.decrease),
            LONGEST if self.upper is None else 1 + self.upper,
        )
        return [(low * exact, high * exact)] if low <= high else []

    def _mapped_intervals(self, function: KnownFunction, line: Line) -> list[tuple[Scalar, Scalar]]:
        """Find in float64 where each condition turns, and keep the pieces between in which all hold."""
        ray = function.ray(line.x0, line.d)
        f0, slope0 = ray.value(0.0), float(line.slope0)
        nearest = -slope0 / (float(function.L) * float(line.d.dot(line.d)))  # φ′ < 0 before this
        reach = (math.sqrt(2 * float(line.f0) * ray.quadratic) - ray.linear) / ray.quadratic  # φ > φ(0) after this
        if not 0 < nearest < math.inf or not 0 < reach < math.inf:
            return []
        grid = np.geomspace(nearest * float(SHORTEST), LONGEST * max(reach, nearest), GRID)
        rough = WolfeConditions(
            *(None if value is None else float(value) for value in (self.decrease, self.lower, self.upper))
        )
        edges = []
        if rough.decrease is not None:
            edges += _roots(lambda alpha: ray.value(alpha) - f0 - rough.decrease * alpha * slope0, grid)
        for sign, sigma in ((1, rough.lower), (-1, rough.upper)):
            if sigma is not None:
                edges += _roots(ray.slope, grid, sign * sigma * slope0)
        if rough.decrease is None and rough.upper is None:
            stationary = _roots(ray.slope, grid) or [nearest]
            edges.append(LONGEST * stationary[-1])
        pieces = [(low, high, (low + high) / 2) for low, high in pairwise(sorted({float(grid[0]), *edges}))]
        return [
            (function.numbers.number(low), function.numbers.number(high))
            for low, high, middle in pieces
            if all(rough.conditions(f0, slope0, middle, ray.value(middle), ray.slope(middle)))
        ]


ANY_STEP = WolfeConditions()
EXACT_STEP = WolfeConditions(None, 0, 0)  # a run takes the solver's exact search for this one


def _required(name: str, constant: Scalar | None) -> Scalar:
    if constant is None:
        raise ValueError(f"these conditions have no {name}")
    return constant


def _roots(function: Callable[[Any], Any], grid: Any, level: float = 0) -> list[float]:
    from scipy.optimize import brentq

    def excess(alpha: Any) -> Any:
        return function(alpha) - level

    above = excess(grid) > 0
    brackets = [(float(grid[i]), float(grid[i + 1])) for i in np.flatnonzero(above[1:] != above[:-1])]
    return [brentq(excess, a, b, xtol=a * 1e-15, disp=False) for a, b in brackets if excess(a) * excess(b) <= 0]


def allowed_step(
    function: KnownFunction, wolfe: WolfeConditions, line: Line, piece: Fraction, position: Fraction
) -> Scalar:
    """The step at `position`, from 0 to 1, of the interval that `piece`, from 0 to below 1, picks.

    Whatever the map said, the step is returned only if it meets the conditions in the run's own arithmetic.
    """
    intervals, number = wolfe.intervals(function, line), function.numbers.number
    if intervals:
        low, high = intervals[int(piece * len(intervals))]
        for retreat in RETREATS:
            alpha = low + (high - low) * number(position + (Fraction(1, 2) - position) * retreat)
            if wolfe.allows(line, alpha):
                return alpha
    raise Stop(Status.SEARCH_FAILED)
