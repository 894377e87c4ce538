"""A comparison with 0, as the set of signs that it allows."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import sympy

Signs: TypeAlias = frozenset[int]

ANY = frozenset({-1, 0, 1})
POSITIVE, NONNEGATIVE, ZERO, NONZERO = frozenset({1}), frozenset({0, 1}), frozenset({0}), frozenset({-1, 1})
NEGATIVE, NONPOSITIVE = frozenset({-1}), frozenset({-1, 0})
SIGNS = {">": POSITIVE, ">=": NONNEGATIVE, "==": ZERO, "!=": NONZERO, "<": NEGATIVE, "<=": NONPOSITIVE}
RELATION = {signs: relation for relation, signs in SIGNS.items()}


def times(a: Signs, b: Signs) -> Signs:
    return frozenset(s * t for s in a for t in b)


class Literal(NamedTuple):
    """The expression has one of these signs."""

    expr: sympy.Expr
    signs: Signs

    def denied(self) -> Literal:
        return Literal(self.expr, ANY - self.signs)
