"""Failing runs that small rationals do not reach: found by hill climbing in floats, then rebuilt with certainty.

A step is described by five numbers that make it admissible whatever they are. So the same description serves the search
in floating point, and the rebuilding in interval arithmetic.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from cgcore.errors import InputError
from cgcore.numbers.arithmetic import rational
from cgcore.numbers.protocols import Array
from cgcore.step import coordinates
from theory_checks.certifier.conditions import StepCondition
from theory_checks.certifier.enclosure import Enclosure, enclosed
from theory_checks.certifier.exact_steps import UNDEFINED, ExactStep, follow
from theory_checks.certifier.functions import Knot, PatchedBowl
from theory_checks.certifier.lemma import Lemma, Turn
from theory_checks.certifier.runs import FailingRun, replay, replay_exactly, rounded
from theory_checks.prover.solving import Budget

DEPTH = 14
DRAWS, CLIMBS = 60, 50  # from each state of the beam; for each aim
INSIDE = 0.999  # of the way to an edge of the condition, which leaves room for rounding
STEEPEST = 1e7  # of ‖d‖‖g‖/|g·d|; beyond it a float cannot hold a slope


class Choice(NamedTuple):
    slope: float  # in [0, 1], from the longest step allowed to the shortest
    across: float  # log₁₀ of g's part across d, in units of ‖g0‖
    angle: float  # between that part and g0's, in half turns
    length: float  # log₁₀ of α
    decrease: float  # in [0, 1], from the least allowed upwards

    def clipped(self) -> Choice:
        limits = (0, 1), (-3, 3), (0, 1), (-6, 6), (0, 1)
        return Choice(*(min(max(value, low), high) for value, (low, high) in zip(self, limits, strict=True)))


class Reached(NamedTuple):
    """The end of a path, in floats."""

    choices: tuple[Choice, ...]
    start: float  # ‖g‖ at x0
    step: Any
    turn: Turn | None  # None at the start


def _slope_ratio(condition: StepCondition, share: float, inside: float = INSIDE) -> float:
    low = -30 if condition.sigma2 is None else -inside * float(condition.sigma2)
    high = 30 if condition.sigma1 is None else inside * float(condition.sigma1)
    return math.sinh((1 - share) * math.asinh(low) + share * math.asinh(high))


def _decrease(condition: StepCondition, share: float, alpha: Any, g0d: Any, dd: Any) -> Any:
    least, number = condition.least_decrease(alpha, g0d, dd), type(g0d)
    most = -alpha * g0d - least if condition.name == "goldstein" else least - 10 * alpha * g0d
    return least + (most - least) * number(round(0.01 + 0.98 * share * share, 3))


def _across(g0: Array, d: Array, choice: Choice) -> Array:
    """In floats."""
    unit = d / math.sqrt(d @ d)
    first = g0 - unit * (g0 @ unit)
    if first @ first < 1e-20 * (g0 @ g0):
        first = np.array([-unit[1], unit[0], 0.0]) if abs(unit[2]) < 0.9 else np.array([0.0, -unit[2], unit[1]])
    first = first / math.sqrt(first @ first)
    (a, b, c), (u, v, w), angle = unit, first, math.pi * choice.angle
    sine = 0 if choice.angle == 1 else math.sin(angle)
    turned = first * math.cos(angle) + np.array([b * w - c * v, c * u - a * w, a * v - b * u]) * sine
    return turned * (10**choice.across * math.sqrt(g0 @ g0))


def _state(reached: Reached) -> tuple[Array, Array, Any]:
    if reached.turn is None:
        g0 = np.array([reached.start, 0, 0])
        return g0, -g0, 0.0
    return reached.step.g, coordinates(reached.turn.direction.d), reached.step.f


class FloatSearch:
    def __init__(self, lemma: Lemma, seed: int, inside: float = INSIDE) -> None:
        self.random, self.inside = random.Random(seed), inside
        self.condition, self.turn = lemma.condition.converted(float), lemma.turn(float)

    def advance(self, reached: Reached, choice: Choice) -> Reached | None:
        g0, d, f0 = _state(reached)
        with suppress(*UNDEFINED, InputError, ValueError):
            g0d, dd, alpha = float(g0 @ d), float(d @ d), 10**choice.length
            g = _across(g0, d, choice) + d * (_slope_ratio(self.condition, choice.slope, self.inside) * g0d / dd)
            step = ExactStep(g0, g, d, alpha, f0, f0 - _decrease(self.condition, choice.decrease, alpha, g0d, dd))
            follow(step, reached.step, reached.turn)
            turn = self.turn(step)
            if math.isfinite(turn.ratio) and dd * step.gg < (STEEPEST * g0d) ** 2:
                return Reached((*reached.choices, choice), reached.start, step, turn)
        return None

    def draw(self) -> Choice:
        def share() -> float:
            return self.random.choice([0, 1, self.random.random()])

        return Choice(share(), self.random.gauss(0, 1.3), share(), self.random.gauss(0, 2), share()).clipped()

    def climb(self, before: Reached, best: Reached, aim: Callable[[Reached], float]) -> Reached:
        for _ in range(CLIMBS):
            spread = self.random.choice([1, 0.3, 0.05])
            moves = (self.random.gauss(0, spread) * self.random.choice([0, scale]) for scale in (0.5, 1, 0.5, 3, 0.5))
            tried = self.advance(before, Choice(*map(sum, zip(best.choices[-1], moves, strict=True))).clipped())
            if tried and aim(tried) < aim(best):
                best = tried
            if best.turn and best.turn.fails:
                break
        return best

    def failing(self, budget: Budget, depth: int = DEPTH) -> Iterator[Reached]:
        """The beam holds the paths with the lowest r, the highest, the widest angle to −g, and a few others."""

        def ratio(reached: Reached) -> float:
            return reached.turn.ratio if reached.turn else 1

        def cosine(reached: Reached) -> float:
            g, d, _ = _state(reached)
            return max(abs(float(g @ d)) / math.sqrt((g @ g) * (d @ d) or 1), 1e-3)

        aims = ratio, lambda reached: -ratio(reached), cosine
        beam = [Reached((), size, None, None) for size in (1.0, 1e-3, 1e3)]
        for _ in range(depth):
            longer: list[Reached] = []
            for before in beam:
                if budget.remaining <= 0:
                    return
                with np.errstate(all="ignore"):
                    drawn = list(filter(None, (self.advance(before, self.draw()) for _ in range(DRAWS))))
                    climbed = [self.climb(before, min(drawn, key=aim), aim) for aim in aims if drawn]
                found = [*drawn, *climbed]
                yield from [each for each in found if each.turn and each.turn.fails][:3]
                longer += [each for each in found if each.turn and not each.turn.fails and ratio(each) > 0]
            if not longer:
                return
            beam = [min(longer, key=aim) for aim in aims] + self.random.choices(longer, k=2)


def _lower_ends(values: Any) -> Array:
    return np.array([Enclosure.of(value).low for value in values])


def _rebuilt(lemma: Lemma, reached: Reached, digits: int) -> list[ExactStep] | None:
    """The same choices with rational gradients of about so many digits. The directions may be irrational."""
    condition, turn_at = lemma.condition, lemma.turn(Enclosure.of)
    g0, f0 = enclosed([rational(reached.start), 0, 0]), Fraction(0)
    d, turn, path = -g0, None, list[ExactStep]()
    for choice in reached.choices:
        old, along = _lower_ends(g0), _lower_ends(d)
        g0d, dd, alpha = old @ along, along @ along, rounded(Fraction(10**choice.length), digits)
        g = np.array([Fraction(entry) for entry in _across(old.astype(float), along.astype(float), choice)])
        g = np.array([rounded(entry, digits, max(abs(g))) for entry in g])
        g = g + along * ((rounded(Fraction(_slope_ratio(condition, choice.slope)), digits + 3) * g0d - g @ along) / dd)
        if condition.name != "exact":  # enough digits that the slope keeps its own
            more = max(0, round(math.log10(dd * (g @ g) / g0d**2) / 2))
            g = np.array([rounded(entry, digits + more + 3, max(abs(g))) for entry in g])
        f = f0 - rounded(_decrease(condition, choice.decrease, alpha, g0d, dd), digits + 2)
        step = ExactStep(g0, enclosed(g), d, *enclosed([alpha, f0, f]))
        follow(step, path[-1] if path else None, turn)
        if not condition.admits(step):
            return None
        turn = turn_at(step)
        path.append(step)
        if turn.fails:
            return path
        g0, d, f0 = step.g, coordinates(turn.direction.d), f
    return None


def _confirmed(lemma: Lemma, function: PatchedBowl, steps: Sequence[Fraction]) -> bool:
    """The run on the function itself, in interval arithmetic."""
    turn_at, x = lemma.turn(Enclosure.of), enclosed(function.nodes[0].x)
    f0, g0 = function.both(x, Enclosure.of)
    d, step, turn = -g0, None, None
    for alpha in enclosed(steps):
        x = x + d * alpha
        f, g = function.both(x, Enclosure.of)
        step, before = ExactStep(g0, g, d, alpha, f0, f), step
        follow(step, before, turn)
        if not (step.gg > 0 and lemma.condition.admits(step)):
            return False
        turn = turn_at(step)
        g0, d, f0 = g, coordinates(turn.direction.d), f
    return bool(turn and turn.fails)


def _as_rationals(step: Any, digits: int | None = None) -> ExactStep:
    d = _lower_ends(step.d)
    d = d if digits is None else np.array([rounded(entry, digits, max(abs(d))) for entry in d])
    return ExactStep(_lower_ends(step.g0), _lower_ends(step.g), d, *_lower_ends([step.alpha, step.f0, step.f]))


def _on_a_patched_bowl(lemma: Lemma, path: Sequence[Any], digits: int) -> FailingRun | None:
    n = 3 if any(step.g[2] for step in path) else 2
    x, steps = path[0].g0, [step.alpha.low for step in path]
    nodes = [Knot(_lower_ends(x)[:n], path[0].f0.low, _lower_ends(x)[:n])]
    shortest = min(max(abs(_lower_ends(step.s))) for step in path)
    for step in path:
        x = x + step.s
        near = np.array([rounded(entry, digits, shortest) for entry in _lower_ends(x)[:n]])
        nodes.append(Knot(near, step.f.low, _lower_ends(step.g)[:n]))
    function = PatchedBowl(nodes)
    return replay(lemma, function, nodes[0].x, steps, "100") if _confirmed(lemma, function, steps) else None


def rebuild(lemma: Lemma, reached: Reached) -> tuple[FailingRun, ExactStep] | None:
    """The run, and its last step in rationals."""
    for digits in (1, 2, 4, 8, 14):
        with suppress(*UNDEFINED, ValueError):
            path: Any = _rebuilt(lemma, reached, digits)
            if path is None:
                continue
            if all(Enclosure.of(entry).exact for step in path for entry in step.d):
                last = _as_rationals(path[-1])
                if run := replay_exactly(lemma, [_as_rationals(step) for step in path]):
                    return run, last
            else:
                last = _as_rationals(path[-1], 30)
            if run := _on_a_patched_bowl(lemma, path, digits + 6) or _on_a_patched_bowl(lemma, path, 40):
                return run, last
    return None


def replay_first_step(lemma: Lemma, step: ExactStep) -> FailingRun | None:
    """For a rational step along −g0 at which the rule takes an irrational root."""
    in_intervals = ExactStep(
        enclosed(step.g0), enclosed(step.g), enclosed(step.d), *enclosed([step.alpha, step.f0, step.f])
    )
    with suppress(*UNDEFINED):
        return _on_a_patched_bowl(lemma, [in_intervals], 60)
    return None
