"""Where one step is not enough: a range for r that holds at the start, where r = 1, and that each step hands on."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice

from cgcore.numbers.arithmetic import rational
from theory_checks.certifier.bounds import find_edge
from theory_checks.certifier.question import Question, Test
from theory_checks.prover.solving import Budget

CEILINGS = tuple(map(rational, (1, "5/4", 2, 4, 16, 1000)))
FLOORS = tuple(map(rational, (1, "3/4", "1/2", "1/10", "1/1000")))


@dataclass(frozen=True)
class Invariant:
    """low ≤ r ≤ high, where low = 0 stands for r > 0."""

    low: Fraction = Fraction(0)
    high: Fraction | None = None
    strict: bool = False  # r < high
    least: bool = False  # no smaller `high` is handed on

    @property
    def given(self) -> list[Test]:
        tests = [Test("r0", ">=", self.low)] if self.low else []
        return tests if self.high is None else [*tests, Test("r0", "<" if self.strict else "<=", self.high)]

    @property
    def violations(self) -> list[list[Test]]:
        escapes = [Test("r", "<" if self.low else "<=", self.low)]
        if self.high is not None:
            escapes.append(Test("r", ">=" if self.strict else ">", self.high))
        return [[*self.given, escape] for escape in escapes]

    def __str__(self) -> str:
        above = f"{self.low} ≤ r" if self.low else "0 < r"
        return above if self.high is None else f"{above} {'<' if self.strict else '≤'} {self.high}"


def find_invariants(question: Question, budget: Budget, width: Fraction) -> list[Invariant]:
    """The first that holds with an upper end alone, and the first that holds with a lower end too."""

    def excluded(tests: list[Test]) -> bool:
        return question.find(tests, budget).status == "unsat"

    def inductive(invariant: Invariant) -> bool:
        return all(map(excluded, invariant.violations))

    def above(bound: Fraction | None) -> list[Test]:
        return [Test("r0", "<=", bound), Test("r", ">", bound)]

    candidates = []
    capped = Invariant()
    ceiling = next((ceiling for ceiling in CEILINGS if excluded(above(ceiling))), None)
    if ceiling is not None:
        edge = None if ceiling == 1 else find_edge(question, above, ceiling, Fraction(1), budget, width)
        capped = Invariant(high=edge.good if edge else ceiling, least=edge is None or edge.sharp)
        candidates += [capped, replace(capped, strict=True)] if edge else [capped]
    floored = [replace(capped, low=floor) for floor in FLOORS]
    floored += [Invariant(floor, 2 - floor) for floor in FLOORS]  # where each end needs the other
    return [invariant for group in (candidates, floored) for invariant in islice(filter(inductive, group), 1)]
