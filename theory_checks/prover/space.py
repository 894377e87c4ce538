"""The unknowns of a statement, and a walk through all the cases of the code that states it.

Why this covers every dimension: vectors enter only through inner products, and a symmetric matrix is the Gram matrix of
some vectors exactly when its principal minors are non-negative.
"""

from __future__ import annotations

import copy
import math
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from itertools import combinations
from typing import Any, NamedTuple

import sympy

from cgcore.language.compiler import RELATIONS
from cgcore.step import RUN_ONLY, Step, on_demand
from theory_checks.prover import smtlib
from theory_checks.prover.signs import RELATION, ZERO, Literal
from theory_checks.prover.smtlib import Unsupported
from theory_checks.prover.symbols import Condition, GramVector, Symbolic, constant, formula_of

MAX_CASES = 512


class SymbolicStep(Step):
    Hd = on_demand(lambda self: self.g.space.vector("Hd"))  # nothing ties the Hessian at x0 to the step

    @on_demand
    def n(self) -> Any:
        """The dimension, as any real number from 1 up."""
        n = self.g.space.real("n")  # type: ignore[attr-defined]
        n.space.assume(n >= 1)
        return n

    def __getattr__(self, name: str) -> Any:
        if name in RUN_ONLY:
            raise Unsupported("the rule reads more than one step holds: earlier steps, or coordinates")
        raise AttributeError(name)


class Requirement(NamedTuple):
    """What a division or a root assumes, given the first `known` facts of its case."""

    formula: str
    undefined: Literal  # where the division or the root does not exist
    known: int
    known_literals: int

    @property
    def violation(self) -> str:
        return f"{self.undefined.expr} {'= 0' if self.undefined.signs == ZERO else '< 0 under a root'}"


class _Impossible(Exception):
    """The case divides by zero, or contradicts itself, whatever the unknowns are."""


@cache
def _inner_symbol(u: str, v: str) -> sympy.Symbol:
    return sympy.Symbol(f"{u}.{v}", real=True)


@cache
def _minor(names: tuple[str, ...]) -> str:
    size = len(names)
    gram = sympy.Matrix(size, size, lambda i, j: _inner_symbol(names[min(i, j)], names[max(i, j)]))
    return smtlib.comparison(-gram.det(method="berkowitz").expand(), "<=")


class Space:
    """One case of a statement: the unknowns that it declared, and the facts that hold in it."""

    def __init__(self, choices: list[bool], deadline: float) -> None:
        self.choices, self.deadline = choices, deadline
        self.facts: list[str] = []
        self.literals: list[Literal] = []  # the facts that are single comparisons, apart from what defines a root
        self._branches: list[int] = []  # the places among them of those that were chosen, and not assumed
        self.constants: list[sympy.Symbol] = []  # the unknowns that are parameters, the same at every step
        self.setting = 0  # so many of them describe the step; the later ones come from running a rule on it
        self.sides: dict[sympy.Expr, tuple[sympy.Expr, sympy.Expr]] = {}  # a and b, for each a − b that was compared
        self.squared_norms: dict[sympy.Expr, GramVector] = {}
        self.requirements: list[Requirement] = []
        self.names: list[str] = []
        self.roots: dict[sympy.Expr, Symbolic] = {}
        self.result: Any = None
        self.possible = True
        self._decided: dict[str, bool] = {}

    @property
    def chosen(self) -> list[Literal]:
        """What tells this case from the others."""
        return [self.literals[place] for place in self._branches if self.setting <= place < len(self.literals)]

    def number(self, value: Any) -> Symbolic:
        return value if isinstance(value, Symbolic) else Symbolic(self, constant(value))

    def real(self, name: str) -> Symbolic:
        return Symbolic(self, sympy.Symbol(name, real=True))

    def vector(self, name: str) -> GramVector:
        if name not in self.names:
            self.names.append(name)
        return GramVector(self, {name: 1})

    def inner(self, u: str, v: str) -> Symbolic:
        return Symbolic(self, _inner_symbol(*sorted((u, v), key=self.names.index)))

    def condition(self, literal: Literal) -> Any:
        value = Symbolic(self, literal.expr)
        return RELATIONS[RELATION[literal.signs]](value, 0)

    def step(self, first: bool = False) -> SymbolicStep:
        """Any step with α > 0 between points that are not stationary; if `first`, along d = −g0."""
        g0, g = self.vector("g0"), self.vector("g")
        d = -g0 if first else self.vector("d")
        step = SymbolicStep(g0, g, d, self.real("alpha"), self.real("f0"), self.real("f"))
        self.assume(step.g0g0 > 0, step.gg > 0, step.alpha > 0)
        return step

    def assume(self, *conditions: Any) -> None:
        for condition in conditions:
            formula = formula_of(condition)
            if formula == "false":
                self.possible = False
                raise _Impossible
            if formula != "true" and formula not in self.facts:
                self.facts.append(formula)
                self.literals += [condition.literal] if condition.literal else []

    def require(self, condition: Any, undefined: Literal) -> None:
        formula = formula_of(condition)
        if formula != "true" and formula not in self.facts:
            self.requirements.append(Requirement(formula, undefined, len(self.facts), len(self.literals)))
            self.assume(condition)

    def until(self, requirement: Requirement) -> Space:
        """The case as it was just before that division or root."""
        before = copy.copy(self)
        before.facts, before.literals = self.facts[: requirement.known], self.literals[: requirement.known_literals]
        before.roots = {square: root for square, root in self.roots.items() if f"|{root}|" in "".join(before.facts)}
        return before

    def root(self, square: Symbolic) -> Symbolic:
        if square.expr.is_Rational and sympy.sqrt(square.expr).is_Rational:
            return Symbolic(self, sympy.sqrt(square.expr))
        if square.expr not in self.roots:
            root = self.roots[square.expr] = self.real(f"root {len(self.roots) + 1}")
            self.facts += [formula_of(root >= 0), formula_of(root * root == square)]
        return self.roots[square.expr]

    def decide(self, condition: Condition) -> bool:
        """Take one side of a branch; `explore` comes back for the other."""
        if time.monotonic() > self.deadline:
            raise Unsupported("the time ran out while the cases were being listed")
        formula = condition.formula
        if formula not in self._decided:
            if len(self._decided) == len(self.choices):
                self.choices.append(True)
            choice = self._decided[formula] = self.choices[len(self._decided)]
            self.facts.append(formula if choice else f"(not {formula})")
            if literal := condition.literal:
                self._branches.append(len(self.literals))
                self.literals.append(literal if choice else literal.denied())
        return self._decided[formula]

    def gram(self) -> list[str]:
        """The inner products are those of real vectors."""
        return [_minor(names) for size in range(len(self.names)) for names in combinations(self.names, size + 1)]


def explore(statement: Callable[[Space], Any], deadline: float = math.inf) -> Iterator[Space]:
    """Run the statement once for each combination of its branches. Each `Space` holds what it returned."""
    choices: list[bool] = []
    for _ in range(MAX_CASES):
        space, raised = Space(choices, deadline), Unsupported.raised
        with suppress(_Impossible):
            space.result = statement(space)
        if Unsupported.raised != raised:
            raise Unsupported("the rule catches the error that stands for an operation outside the prover")
        yield space
        choices = list(choices)
        while choices and not choices[-1]:
            choices.pop()
        if not choices:
            return
        choices[-1] = False
    raise Unsupported(f"the statement has more than {MAX_CASES} cases")
