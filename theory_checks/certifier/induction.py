"""Where one step is not enough: a range for r that holds at the start, where r = 1, and that each step hands on."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice
from typing import TypeAlias

import sympy

from cgcore.numbers.arithmetic import rational
from theory_checks.certifier.bounds import Accuracy, Edge, find_edge
from theory_checks.certifier.question import Question, Test
from theory_checks.prover.solving import Budget

CEILINGS = tuple(map(rational, (1, "5/4", 2, 4, 16, 1000)))
FLOORS = tuple(map(rational, (1, "3/4", "1/2", "1/10", "1/1000")))


Limit: TypeAlias = "Fraction | sympy.Expr"


def limit_text(limit: Limit) -> str:
    """As formula text, in the form that papers use: 1 - 1/(4*mu), or (1 - 2*sigma)/(1 - sigma)."""
    if isinstance(limit, Fraction) or limit.is_Rational:
        return str(limit)

    def ascending(expr: sympy.Expr) -> str:
        return sympy.sstr(expr, order="ilex").replace("**", "^")

    def quotient(expr: sympy.Expr) -> str:
        top, bottom = sympy.fraction(sympy.cancel(sympy.together(expr)))
        scale = sympy.ilcm(1, *(c.q for part in (top, bottom) for c in part.as_coefficients_dict().values()))
        scale *= -1 if ascending(bottom).startswith("-") else 1
        top, bottom = sympy.expand(top * scale), sympy.expand(bottom * scale)
        above = min(ascending(top), str(top).replace("**", "^"), key=lambda text: text.startswith("-"))
        above = f"({above})" if top.is_Add and bottom != 1 else above
        return above if bottom == 1 else f"{above}/{ascending(bottom) if bottom.is_Atom else f'({ascending(bottom)})'}"

    top, bottom = sympy.fraction(sympy.cancel(1 - limit))
    is_one_less_a_reciprocal = top.is_Rational and not bottom.is_Rational and not quotient(1 - limit).startswith("-")
    return f"1 - {quotient(1 - limit)}" if is_one_less_a_reciprocal else quotient(limit)


@dataclass(frozen=True)
class Invariant:
    """low ≤ r ≤ high, where low = 0 stands for r > 0."""

    low: Limit = Fraction(0)
    high: Limit | None = None
    strict: bool = False  # r < high
    least: bool = False  # no smaller `high` is handed on

    @property
    def given(self) -> list[Test]:
        if self.low == self.high:
            return [Test("r0", "==", self.low)]
        tests = [Test("r0", ">=", self.low)] if self.low else []
        return tests if self.high is None else [*tests, Test("r0", "<" if self.strict else "<=", self.high)]

    @property
    def violations(self) -> list[list[Test]]:
        escapes = [Test("r", "<" if self.low else "<=", self.low)]
        if self.high is not None:
            escapes.append(Test("r", ">=" if self.strict else ">", self.high))
        return [[*self.given, escape] for escape in escapes]

    @property
    def texts(self) -> tuple[str, ...]:
        """As claims about g and d⁺. That r > 0 is among the conditions on the next step."""
        return tuple(f"-dot(g, d_new) {test.relation} {times_gg(limit_text(test.limit))}" for test in self.given)

    def __str__(self) -> str:
        above = f"{limit_text(self.low)} ≤ r" if self.low else "0 < r"
        return above if self.high is None else f"{above} {'<' if self.strict else '≤'} {limit_text(self.high)}"


def times_gg(factor: str) -> str:
    return "norm(g)^2" if factor == "1" else f"({factor})*norm(g)^2"


def find_invariants(question: Question, budget: Budget, accuracy: Accuracy) -> list[Invariant]:
    """The first that holds with an upper end alone, and the first that holds with a lower end too."""

    def excluded(tests: list[Test]) -> bool:
        return question.excludes(tests, budget)

    def inductive(invariant: Invariant) -> bool:
        return all(map(excluded, invariant.violations))

    def above(bound: Fraction | None) -> list[Test]:
        return [Test("r0", "<=", bound), Test("r", ">", bound)]

    candidates = []
    capped = Invariant()
    ceiling = next((ceiling for ceiling in CEILINGS if excluded(above(ceiling))), None)
    if ceiling is not None:
        edge = None if ceiling == 1 else find_edge(question, above, Edge(ceiling, None), Fraction(1), budget, accuracy)
        capped = Invariant(
            high=edge.good if edge else ceiling,
            least=edge is None or (edge.sharp if accuracy.proves_sharpness else edge.tight),
        )
        candidates += [capped, replace(capped, strict=True)] if edge else [capped]
    floored = [replace(capped, low=floor) for floor in FLOORS]
    floored += [Invariant(floor, 2 - floor) for floor in FLOORS]  # where each end needs the other
    return [invariant for group in (candidates, floored) for invariant in islice(filter(inductive, group), 1)]
