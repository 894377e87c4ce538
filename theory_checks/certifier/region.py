"""Points with small denominators in the ranges of a lemma's free parameters."""

from __future__ import annotations

import random
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import product

from cgcore.errors import InputError
from cgcore.numbers.arithmetic import rational
from theory_checks.certifier.bounds import simplest_between
from theory_checks.certifier.fitting import Point
from theory_checks.certifier.lemma import Lemma
from theory_checks.certifier.symbolic_steps import SymbolicLemma
from theory_checks.prover import explore
from theory_checks.prover.solving import Budget, satisfy

ONE = Fraction(1)
FAR = Fraction(10**4)
DELTA = Fraction(1, 10**4)  # of a run, where the lemma allows any δ
USUAL = tuple(map(rational, ("1/10", "1/2", 2, 0)))


class Region:
    def __init__(self, lemma: Lemma, budget: Budget) -> None:
        self.lemma = lemma
        ranged = {name for each in lemma.ranges for name in each.parameters}
        self.any_delta = lemma.condition.values.get("delta", 0) is None and "delta" not in ranged
        self.names = [name for name in lemma.free if not (self.any_delta and name == "delta")]
        usual = (dict(zip(self.names, values, strict=True)) for values in product(USUAL, repeat=len(self.names)))
        start = next(filter(self.allows, usual), None) or self._by_z3(budget)
        self.centre = start
        for name in self.names * 2 if start else ():
            self.centre = self._centred(self.centre, name)

    def _by_z3(self, budget: Budget) -> Point:
        answers = [
            satisfy(case.facts, budget)
            for case in explore(lambda space: SymbolicLemma(self.lemma, space))
            if case.possible
        ]
        if all(answer.status == "unsat" for answer in answers):
            stated = ", ".join(map(str, (*self.lemma.ranges, *self.lemma.implied)))
            raise InputError(f"no values of the parameters lie in all these ranges: {stated}")
        models = ({name: answer.model.get(name, Fraction(1)) for name in self.names} for answer in answers)
        return next(filter(self.allows, models), {})

    def whole(self, point: Point) -> dict[str, Fraction]:
        """With δ, if that is free only because σ is."""
        if not self.any_delta:
            return dict(point)
        sigma = point.get("sigma", point.get("sigma1", 1))
        return {**point, "delta": min(DELTA, sigma / Fraction(2))}

    def allows(self, point: Point) -> bool:
        return self.lemma.allows(self.whole(point))

    def at(self, point: Point) -> Lemma:
        return self.lemma.at(self.whole(point))

    def end(self, point: Point, name: str, sign: int) -> Fraction | None:
        """About how far this parameter can move that way; None if it is unbounded."""
        inside, outside = point[name], point[name] + sign * FAR
        if self.allows({**point, name: outside}):
            return None
        for _ in range(44):
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if self.allows({**point, name: middle}) else (inside, middle)
        return inside

    def _span(self, point: Point, name: str) -> tuple[Fraction, Fraction]:
        """The range, or a finite piece of it."""
        low, high = self.end(point, name, -1), self.end(point, name, 1)
        if low is None:
            return (Fraction(1, 2), Fraction(7, 2)) if high is None else (high - 3 * max(ONE, abs(high)), high)
        return low, low + 3 * max(ONE, abs(low)) if high is None else high

    def _centred(self, point: Point, name: str) -> Point:
        low, high = self._span(point, name)
        moved = (
            {**point, name: simplest_between(low + (high - low) / 4, high - (high - low) / 3)} if low < high else point
        )
        return moved if self.allows(moved) else point

    def towards_the_ends(self, centre: Point) -> Iterator[Point]:
        """One parameter at a time, the nearer points first; then all at once."""
        for share, distance in ((Fraction(1, 2), 1), (Fraction(9, 10), 10), (Fraction(99, 100), 1000)):
            moves: dict[str, list[Fraction]] = {name: [] for name in self.names}
            for name, sign in product(self.names, (1, -1)):
                here, end = centre[name], self.end(centre, name, sign)
                aim = here + sign * distance * max(ONE, abs(here)) if end is None else here + (end - here) * share
                slack = (abs(aim - here) if end is None else abs(end - aim)) / 4
                moves[name] += [simplest_between(aim - slack, aim + slack)] if slack else []
            points = [{**centre, name: value} for name in self.names for value in moves[name]]
            points += (
                [dict(zip(self.names, values, strict=True)) for values in product(*moves.values())][:8]
                if self.names[1:]
                else []
            )
            yield from filter(self.allows, points)

    def near(self, centre: Point, names: Sequence[str], closeness: int = 2) -> Iterator[Point]:
        rng = random.Random(0)
        spans = {name: self._span(centre, name) for name in names}
        for attempt in range(200):
            point = dict(centre)
            for name, (low, high) in spans.items():
                reach = (
                    min(high - centre[name], centre[name] - low) if low < centre[name] < high else high - low
                ) / closeness
                aim, slack = centre[name] + reach * Fraction(rng.randint(-1000, 1000), 1000), reach / (4 + attempt)
                point[name] = simplest_between(aim - slack, aim + slack) if slack else aim
            if all(point[name] != centre[name] for name in names) and self.allows(point):
                yield point

    def from_a_model(self, model: Mapping[str, Fraction]) -> Point | None:
        """With the smallest denominators that stay in the ranges."""
        for limit in (10, 100, 10**4, 10**12):
            point = {name: model.get(name, self.centre[name]).limit_denominator(limit) for name in self.names}
            if self.allows(point):
                return point
        return None
