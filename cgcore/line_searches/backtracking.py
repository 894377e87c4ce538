"""Searches that only shorten their first trial."""

from __future__ import annotations

from collections.abc import Callable

from cgcore.line_searches.conditions import sufficient_decrease
from cgcore.line_searches.first_steps import FirstStep, GuessingSearch
from cgcore.line_searches.interpolation import parabola
from cgcore.line_searches.line import Line
from cgcore.line_searches.search import LineSearch, failure, line_search
from cgcore.numbers.arithmetic import isfinite
from cgcore.numbers.protocols import Scalar
from cgcore.parts import Count, Real

MAX_TRIALS = Count(1000, "[1, inf)")
RATIO = Real("0.5", "(0, 1)")


def backtrack(
    line: Line, alpha: Scalar, accepts: Callable[[Scalar], bool], shorter: Callable[[Scalar], Scalar], max_trials: int
) -> Scalar:
    for _ in range(max_trials):
        if accepts(alpha):
            return alpha
        if line.values[alpha] == line.f0 and (line.x == line.x0).all():
            break  # shorter steps cannot move x either
        alpha = shorter(alpha)
    raise failure()


def decrease_by_length(line: Line, alpha: Scalar, delta: Scalar) -> bool:
    """f falls by at least δ times the squared length of the step: Dai 2001, (2.3), and Hager–Zhang 2006, (5.1)."""
    change = line.value(alpha) - line.f0
    return (change <= -delta * alpha * alpha * line.dd) & ((change < 0) | (alpha == 0))  # the bound can underflow


@line_search
class Armijo(GuessingSearch):
    """Backtracking to (2.4). Each trial is the vertex of a parabola, kept between floor and ceiling times the last."""

    name = "armijo"
    delta = Real("1e-4", "(0, 1)")
    floor = Real("0.1", "(0, 1)")
    ceiling = RATIO
    first_step = FirstStep(1)
    max_trials = MAX_TRIALS

    def check(self) -> None:
        self.require_order("floor", "ceiling")

    def step(self, line: Line) -> Scalar:
        def accepts(alpha: Scalar) -> bool:
            return sufficient_decrease(line.f0, line.slope0, alpha, line.value(alpha), self.delta)

        def shorter(alpha: Scalar) -> Scalar:
            f = line.value(alpha)
            vertex = parabola(line.origin, alpha, f) if isfinite(f) else None
            return min(max(vertex or 0, self.floor * alpha), self.ceiling * alpha)

        return backtrack(line, self.guess(line), accepts, shorter, self.max_trials)


@line_search
class DaiA(LineSearch):
    """Dai's search (A): α = ±λᵐ with f − f0 ≤ −δα²‖d‖². It steps back if d is uphill, and stays if d is level."""

    name = "dai-a"
    lam = RATIO
    delta = Real("1e-4", "(0, inf)")
    max_trials = MAX_TRIALS
    takes_any_direction = True

    def step(self, line: Line) -> Scalar:
        sign = self.numbers.number(int(line.slope0 < 0) - int(line.slope0 > 0))  # (2.2)
        return backtrack(line, sign, lambda alpha: self.accepts(line, alpha), lambda a: a * self.lam, self.max_trials)

    def accepts(self, line: Line, alpha: Scalar) -> bool:
        return decrease_by_length(line, alpha, self.delta)


@line_search
class DaiB(DaiA):
    """Dai's search (B): α = ±λᵐ with f − f0 ≤ δα g·d."""

    name = "dai-b"
    delta = Real("1e-4", "(0, 1)")

    def accepts(self, line: Line, alpha: Scalar) -> bool:
        return sufficient_decrease(line.f0, line.slope0, alpha, line.value(alpha), self.delta)


@line_search
class GrippoLucidi(LineSearch):
    """α = λʲτ|g·d|/‖d‖² with (5.1) and −c₁‖g‖² ≤ g·d⁺ ≤ −c₂‖g‖² for the rule's next direction."""

    name = "grippo-lucidi"
    tau = Real(1, "(0, inf)")
    lam = RATIO
    delta = Real("1e-4", "(0, inf)")
    c1 = Real(10, "(1, inf)")
    c2 = Real("0.1", "(0, 1)")
    max_trials = MAX_TRIALS

    def step(self, line: Line) -> Scalar:
        def accepts(alpha: Scalar) -> bool:
            if not decrease_by_length(line, alpha, self.delta):
                return False
            gg, slope = line.look_ahead(line, alpha)
            return gg == 0 or -self.c1 * gg <= slope <= -self.c2 * gg  # (5.2), with the sign of Dai's (1.10)

        first = self.tau * abs(line.slope0) / line.dd
        return backtrack(line, first, accepts, lambda alpha: alpha * self.lam, self.max_trials)
