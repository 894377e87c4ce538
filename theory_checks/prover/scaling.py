"""Fewer unknowns for Z3: where scaling them changes the sign of no polynomial, some may as well be 1.

The scalings are read off the exponents, so none is taken on trust. If every irreducible factor is homogeneous when the
unknown xᵢ has the weight wᵢ, then xᵢ → t^wᵢ·xᵢ with t > 0 takes solutions to solutions.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import sympy

from theory_checks.prover import smtlib
from theory_checks.prover.signs import NEGATIVE, NONNEGATIVE, NONPOSITIVE, NONZERO, POSITIVE, ZERO, Literal

Factors = tuple[tuple[sympy.Expr, int], ...]


@lru_cache(maxsize=4096)
def _factored(expression: sympy.Expr) -> tuple[sympy.Expr, Factors]:
    """Of a polynomial with the sign of the expression, wherever that is defined."""
    numerator, denominator = smtlib.cleared(expression)
    if any(sympy.expand(factor) == 0 for factor in sympy.Mul.make_args(numerator)):
        return sympy.Integer(0), ()
    (top, above), (bottom, below) = sympy.factor_list(numerator), sympy.factor_list(denominator)
    return sympy.sign(top * bottom), (*above, *below)


def _without(positive: Sequence[sympy.Symbol], literal: Literal) -> tuple[sympy.Expr, Factors]:
    sign, factors = _factored(literal.expr)
    return sign, tuple((factor, 2 - power % 2) for factor, power in factors if factor not in positive)


def _can_be_one(factors: set[sympy.Expr], positive: Sequence[sympy.Symbol]) -> list[sympy.Symbol]:
    unknowns = sorted({symbol for factor in factors for symbol in factor.free_symbols}, key=str)
    differences = {(0,) * len(unknowns)}
    for factor in factors:
        first, *others = sympy.Poly(factor, *unknowns).monoms()
        differences |= {tuple(a - b for a, b in zip(first, other, strict=True)) for other in others}
    weights = sympy.Matrix(sorted(differences)).nullspace() if unknowns else []
    candidates = [symbol for symbol in positive if symbol in unknowns]
    if not (weights and candidates):
        return []
    # Unknowns whose weights are independent can be scaled to 1 all at once.
    _, independent = sympy.Matrix([[each[unknowns.index(symbol)] for symbol in candidates] for each in weights]).rref()
    return [candidates[place] for place in independent]


def _formula(polynomial: sympy.Expr, signs: frozenset[int]) -> str:
    relations = {POSITIVE: ">", NONNEGATIVE: ">=", ZERO: "=", NONZERO: "distinct", NONPOSITIVE: "<=", NEGATIVE: "<"}
    return f"({relations[signs]} {smtlib.term(polynomial)} 0.0)"


def normalised(literals: Sequence[Literal], positive: Sequence[sympy.Symbol]) -> list[str]:
    """Formulas that have a solution if the literals have one. Of the positive unknowns, the first are preferred."""
    products = [_without(positive, literal) for literal in literals]
    ones = dict.fromkeys(
        _can_be_one({factor for _, factors in products for factor, _ in factors}, positive), sympy.Integer(1)
    )
    polynomials = [sign * sympy.Mul(*(factor**power for factor, power in factors)) for sign, factors in products]
    formulas = [
        _formula(polynomial.xreplace(ones), literal.signs)
        for polynomial, literal in zip(polynomials, literals, strict=True)
    ]
    used = set(smtlib.variables(formulas))
    return list(dict.fromkeys([*(_formula(each, POSITIVE) for each in positive if each.name in used), *formulas]))
