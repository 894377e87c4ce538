"""Where one step can take a direction, by local search in floats. It only guesses what `angle_proof` then proves."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import scipy.optimize

from cgcore.errors import InputError
from cgcore.numbers.protocols import Array
from cgcore.rule import next_direction
from theory_checks.certifier.exact_steps import UNDEFINED, ExactStep
from theory_checks.prover import Unsupported
from theory_checks.rates.question import RateQuestion

DRAWS, CLIMBS = 400, 4
FAR = 1e4  # a ratio beyond it, or below its inverse, is taken to have no bound
LONGEST_OVERSHOOT = 1e3  # of the slope, where the search sets no limit


class Reach(NamedTuple):
    """A set of directions: low ≤ r ≤ high for r = −g·d/‖g‖², and 1/cos² ≤ angle. One that descends has r > 0."""

    low: float
    high: float
    angle: float

    def holds(self, other: Reach) -> bool:
        room = 1 + 1e-9
        return self.low <= other.low * room and other.high <= self.high * room and other.angle <= self.angle * room

    def joined(self, other: Reach) -> Reach:
        return Reach(min(self.low, other.low), max(self.high, other.high), max(self.angle, other.angle))


class StepShape(NamedTuple):
    """A step in units in which d = (1, 0, 0) and d·y = 1. Whatever these numbers are, the class allows it."""

    slope: float  # in [0, 1], from the longest step allowed to the shortest
    arc: float  # y/(α‖d‖) lies in the disc whose diameter is [μ, L]: where on its rim,
    height: float  # and how far from the diameter towards that point
    across: float  # log₁₀ of g's part across d
    turn: float  # the angle between that part and y's
    ratio: float  # in [0, 1], from the least r of the step before to the greatest
    size: float  # log₁₀ ‖d‖
    fall: float  # in [0, 1], from the least f0 − f that the class allows to the greatest


_LIMITS = np.array([(0, 1), (0, math.pi), (0, 1), (-5, 3), (0, math.pi), (0, 1), (-8, 8), (0, 1)])


class NewDirection(NamedTuple):
    ratio: float
    cosine: float
    correction: float  # ‖d⁺ + g‖²/‖g‖²


Aim = Callable[[NewDirection], float]  # to be made small


def _widest(found: NewDirection) -> float:
    return found.cosine


def _flattest(found: NewDirection) -> float:
    return math.asinh(found.ratio)


def _steepest(found: NewDirection) -> float:
    return -math.asinh(found.ratio)


def _most_corrected(found: NewDirection) -> float:
    return -math.asinh(found.correction)


class AngleSearch:
    def __init__(self, question: RateQuestion, seed: int) -> None:
        self.rule, self.random = question.rule.bind(float), np.random.default_rng(seed)
        self.condition = condition = question.condition.converted(float)
        self.mu, self.L = float(question.functions.mu), float(question.functions.L)
        self.shortest = 1 - 1 / FAR if condition.sigma1 is None else float(condition.sigma1)
        self.longest = -LONGEST_OVERSHOOT if condition.sigma2 is None else -float(condition.sigma2)
        self.best: dict[Aim, list[Array]] = {}  # for each aim, the last moves that served it: good starts

    def _step(self, move: StepShape, before: Reach) -> tuple[ExactStep, float]:
        """Also how far g0 is inside the cone that `before` allows. From outside it is moved onto the cone."""
        slope = math.sinh((1 - move.slope) * math.asinh(self.longest) + move.slope * math.asinh(self.shortest))
        radius = (self.L - self.mu) / 2
        curvature = self.mu + radius * (1 + math.cos(move.arc))
        sideways = radius * math.sin(move.arc) * move.height
        y = np.array([1, sideways / curvature, 0])
        g0 = np.array(
            [-1 / (1 - slope), 10**move.across * math.cos(move.turn) - y[1], 10**move.across * math.sin(move.turn)]
        )
        allowed, across = -g0[0] * math.sqrt(min(before.angle, FAR**2) - 1), math.hypot(*g0[1:])
        if across > allowed:
            g0[1:] *= allowed / across
        ratio = max(before.low, 1 / FAR) ** (1 - move.ratio) * min(before.high, FAR) ** move.ratio
        size = 10**move.size
        unit = -size * g0[0] / (ratio * (g0 @ g0))
        d: Array = np.array([size, 0, 0])
        step = ExactStep(g0 * unit, (g0 + y) * unit, d, unit / (size * curvature))
        excess = (sideways**2 + curvature**2 - 2 * self.mu * curvature + self.mu * self.L) / (4 * radius or math.inf)
        excess = (excess or self.mu / 2) * step.ss
        least, most = excess - step.gs, -step.alpha * step.g0d - excess
        step.f0, step.f, step.n = least + move.fall * (most - least), 0.0, 3
        return step, (allowed - across) / (allowed + across or 1)

    def _lowers_f_as_asked(self, step: ExactStep) -> bool:
        fall, least = step.f0 - step.f, self.condition.least_decrease(step.alpha, step.g0d, step.dd)
        too_short = self.condition.name == "goldstein" and fall > -step.alpha * step.g0d - least
        return self.condition.delta is None or (fall >= least and not too_short)

    def _outcome(self, move: Array, before: Reach) -> NewDirection | None:
        with suppress(*UNDEFINED, InputError, ValueError):
            step, _ = self._step(StepShape(*move), before)
            if step.gg > 1e-14 * step.g0g0 and self._lowers_f_as_asked(step):
                d = next_direction(self.rule, step).d
                ratio, size = float(-step.dot(step.g, d) / step.gg), float(step.dot(d, d) / step.gg)
                found = NewDirection(ratio, ratio / math.sqrt(size), size - 2 * ratio + 1)
                return found if all(map(math.isfinite, found)) else None
        return None

    def _climbed(self, start: Array, before: Reach, aim: Aim) -> Array:
        def value(move: Array) -> float:
            outcome = self._outcome(move, before)
            return aim(outcome) if outcome else 1e3

        inside = (
            [{"type": "ineq", "fun": lambda move: self._step(StepShape(*move), before)[1]}] if before.angle > 1 else []
        )
        options = {"ftol": 1e-12, "maxiter": 40}
        return scipy.optimize.minimize(
            value, start, method="SLSQP", bounds=_LIMITS, constraints=inside, options=options
        ).x

    def _outcomes(self, before: Reach, aims: Sequence[Aim]) -> list[NewDirection]:
        """Of random steps, and of the best steps that local search finds for each aim."""

        def tried(moves: Iterable[Array]) -> list[tuple[Array, NewDirection]]:
            return [(move, found) for move in moves if (found := self._outcome(move, before))]

        draws = self.random.uniform(size=(DRAWS, len(_LIMITS)))
        draws = np.where(self.random.uniform(size=draws.shape) < 0.25, draws.round(), draws)  # the edges matter most
        moves = _LIMITS[:, 0] + draws * (_LIMITS[:, 1] - _LIMITS[:, 0])
        moves[::2, StepShape._fields.index("across")] = self.random.normal(
            0, 0.5, len(moves[::2])
        )  # g about as long as y
        with np.errstate(all="ignore"):
            drawn = tried(moves)
            outcomes = [found for _, found in drawn]
            for aim in aims:
                starts = [move for move, _ in sorted(drawn, key=lambda each: aim(each[1]))[:CLIMBS]]
                climbed = tried(self._climbed(start, before, aim) for start in (*self.best.get(aim, ()), *starts))
                self.best[aim] = [move for move, _ in sorted(climbed, key=lambda each: aim(each[1]))[:1]]
                outcomes += [found for _, found in climbed]
        return outcomes

    def after(self, before: Reach) -> Reach | None:
        """What one step reaches from these directions. None if it can go uphill."""
        outcomes = self._outcomes(before, [_widest])
        if not outcomes and self.mu == self.L and self.condition.name == "exact":
            return before  # the first step ends every run
        if not outcomes:
            raise Unsupported("the formula is defined at none of the steps that were tried")
        keeps_its_slope = all(abs(found.ratio - 1) < 1e-6 for found in outcomes)
        outcomes += [] if keeps_its_slope else self._outcomes(before, [_flattest, _steepest])
        cosine = min(found.cosine for found in outcomes)
        if cosine <= 0:
            return None
        ratios = [1.0] if keeps_its_slope else [found.ratio for found in outcomes]
        low, high = min(ratios), max(ratios)
        return Reach(low if low > 10 / FAR else 0, high if high < FAR / 10 else math.inf, max(1, cosine**-2))

    def largest_correction(self, before: Reach) -> float:
        return max((found.correction for found in self._outcomes(before, [_most_corrected])), default=0)
