"""The proved upper bound: a set of directions that no step leaves, or else one set for each step."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import sympy

from theory_checks.prover import Unsupported
from theory_checks.prover.signs import NONNEGATIVE, Literal
from theory_checks.prover.solving import Budget
from theory_checks.rates.angle_proof import AngleProver, Directions, Uses
from theory_checks.rates.angle_search import AngleSearch, Reach
from theory_checks.rates.factor import Factor, factor_for
from theory_checks.rates.question import RateQuestion, kantorovich

WIDENINGS, NARROWINGS = 8, 4
CLOSE, ROOMY = 1e-4, 1e-2  # margins above a guess


@dataclass(frozen=True)
class UpperBound:
    kept: Directions | None = None  # every direction of every run is among these
    factor: Factor | None = None  # of every step
    angles: tuple[Fraction, ...] = ()  # proved for the first directions, one for each step asked for
    grows_as_fletcher_reeves: bool = False  # tan θ⁺ ≤ tan θ + √(K − 1) is proved
    may_go_uphill: bool = False  # the local search met such a step, which no run need reach
    keeps_widening: bool = False  # in the local search
    obstacle: str = ""


def _widened(reach: Reach, margin: float, of_the_angle: float | None = None) -> Reach:
    angle = reach.angle * (1 + (of_the_angle or margin))
    if reach.low == reach.high:
        return Reach(reach.low, reach.high, angle)
    return Reach(reach.low / (1 + margin), reach.high * (1 + margin), angle)


def _short(value: float, margin: float, outwards: int) -> Fraction:
    """A decimal between one and two margins from the value."""
    unit = Fraction(10) ** math.floor(math.log10(value * margin))
    return (math.ceil if outwards > 0 else math.floor)(Fraction(value * (1 + outwards * margin)) / unit) * unit


def _with_ratios(angle: Fraction, reach: Reach, margin: float) -> Directions:
    if reach.low == reach.high:
        return Directions(angle, Fraction(1), Fraction(1))
    low = _short(reach.low, margin, -1) if reach.low else None
    return Directions(angle, low, _short(reach.high, margin, 1) if reach.high < math.inf else None)


def _has(directions: Directions, start: Directions) -> bool:
    return bool((directions.low or 0) <= 1 <= (directions.high or 1) and start.angle <= directions.angle)


def _angle_at(j: Any, q: Any) -> Any:
    """1/cos²θ where tan θ = j√(K − 1)."""
    return 1 + j**2 * (kantorovich(q) - 1)


def fletcher_reeves_recursion(prover: AngleProver, budget: Budget, slower: Fraction = Fraction(1)) -> bool:
    """Under exact search tan θ⁺ ≤ tan θ + √(K − 1), for every θ. `slower` is for a control."""
    j, q = sympy.Symbol("j", real=True), prover.functions.q
    before, after = Directions(_angle_at(j, q), 1, 1), Directions(_angle_at(j + slower, q), 1, 1)
    prover = prover.knowing(Literal(j, NONNEGATIVE))
    return prover.hands_on(before, after, budget) is not None and prover.keeps_the_ratio(before, after, budget)


class _Bounder:
    def __init__(self, question: RateQuestion, budget: Budget, seed: int) -> None:
        self.question, self.budget, self.q = question, budget, question.functions.q
        self.prover = AngleProver(question.rule, question.condition, question.functions, budget)
        self.search = AngleSearch(question, seed)
        self.start = Directions(question.first_angle, Fraction(1), Fraction(1))
        self.first = Reach(1, 1, float(question.first_angle))
        self.may_go_uphill = self.keeps_widening = False

    def guess_what_is_kept(self) -> Reach | None:
        """Widen the set until no step leaves it. What a step reaches from such a set is another, and narrower."""
        reach = self.first
        for attempt in range(WIDENINGS):
            if self.budget.spent:
                raise Unsupported("the time ran out before one was guessed")
            after = self.search.after(reach)
            if after is None:
                self.may_go_uphill = True
                return None
            if reach.holds(after):
                break
            reach = _widened(reach.joined(after), 0.002 * 2**attempt, 0.02 * 2**attempt)
        else:
            self.keeps_widening = True
            return None
        for _ in range(NARROWINGS):
            reach = self.first.joined(after)
            after = self.search.after(reach) or after
            if _widened(self.first.joined(after), CLOSE / 2).holds(reach):
                break
        return reach.joined(after)

    def _candidates(self, before: Reach, reach: Reach) -> Iterator[Directions]:
        """The sharpest first. A closed form is tan θ = j√(K − 1) for a whole j; for j = 1 that is 1/cos² = K."""
        room = kantorovich(self.q) - 1
        closed_form = _angle_at(round(math.sqrt((reach.angle - 1) / room)), self.q) if room else Fraction(1)
        if abs(closed_form - reach.angle) < CLOSE * reach.angle:
            yield _with_ratios(closed_form, reach, CLOSE)
        yield _with_ratios(_short(reach.angle, CLOSE, 1), reach, CLOSE)
        roomy = _with_ratios(_short(reach.angle, ROOMY, 1), reach, ROOMY)
        if roomy.low and (largest := self.search.largest_correction(_widened(before, 2 * ROOMY))) > 0:
            for correction in (_short(largest, ROOMY, 1), _short(2 * largest, 10 * ROOMY, 1)):
                yield roomy._replace(angle=_short(1 + correction / roomy.low**2, CLOSE, 1), correction=correction)
        yield roomy

    def what_is_kept(self) -> Directions | None:
        reach = self.guess_what_is_kept()
        for kept in self._candidates(reach, reach) if reach else ():
            if not _has(kept, self.start):
                continue
            budget = self.budget.part(1 / 2 if kept.correction else 1 / 3, levels=5)
            uses = self.prover.hands_on(kept, kept, budget)
            if uses is not None and uses < Uses.RATIO:
                return Directions(kept.angle)
            if uses is not None and self.prover.keeps_the_ratio(kept, kept, budget):
                return kept
        return None

    def _next(self, before: Directions, budget: Budget, is_last: bool) -> Directions | None:
        roughly = Reach(float(before.low or 0), float(before.high or math.inf), float(before.angle))
        reach = self.search.after(roughly)
        for after in self._candidates(roughly, reach) if reach else ():
            allowed = budget.part(1 / 2, levels=2)
            if self.prover.hands_on(before, after, allowed) is not None and (
                is_last or self.prover.keeps_the_ratio(before, after, allowed)
            ):
                return after
        return None

    def step_by_step(self) -> tuple[Fraction, ...]:
        sets, count = [self.start], self.question.steps
        while len(sets) < count:
            after = self._next(sets[-1], self.budget.part(1 / (count - len(sets))), len(sets) == count - 1)
            if after is None:
                return ()
            sets.append(after)
        return tuple(each.angle for each in sets)

    def bound(self) -> UpperBound:
        question = self.question
        if kept := self.what_is_kept():
            angles = (self.start.angle, *[kept.angle] * (question.steps - 1))
            return UpperBound(kept, factor_for(kept.angle, self.q, question.condition), angles)
        is_exact = question.condition.name == "exact"
        if (
            self.keeps_widening
            and is_exact
            and fletcher_reeves_recursion(self.prover, self.budget.part(1 / 2, levels=4))
        ):
            offset = question.start == "free"
            angles = tuple(_angle_at(k + offset, self.q) for k in range(question.steps))
            return UpperBound(angles=angles, grows_as_fletcher_reeves=True, keeps_widening=True)
        return UpperBound(
            angles=self.step_by_step(), may_go_uphill=self.may_go_uphill, keeps_widening=self.keeps_widening
        )


def upper_bound(question: RateQuestion, budget: Budget, seed: int = 0) -> UpperBound:
    try:
        return _Bounder(question, budget, seed).bound()
    except Unsupported as reason:
        return UpperBound(obstacle=str(reason))
    except (TypeError, AttributeError) as error:
        return UpperBound(obstacle=f"the rule cannot run on symbols ({error})")
