"""SymPy expressions → SMT-LIB text without division, to which SMT-LIB gives an arbitrary value at zero."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache

import sympy

MAX_DEGREE = 60


class Unsupported(Exception):
    """The statement is outside what the prover can express. The message says why."""

    raised = 0  # so far: a rule that catches one goes on along a branch that no real run takes

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        Unsupported.raised += 1


def degree(polynomial: sympy.Expr) -> int:
    if polynomial.is_Add:
        return max(map(degree, polynomial.args))
    if polynomial.is_Mul:
        return sum(map(degree, polynomial.args))
    return degree(polynomial.base) * int(polynomial.exp) if polynomial.is_Pow else int(polynomial.is_Symbol)


def term(polynomial: sympy.Expr) -> str:
    if polynomial.is_Rational:
        if max(abs(polynomial.p), polynomial.q).bit_length() > 10_000:
            raise Unsupported("the constants are too long")
        size = f"{abs(polynomial.p)}.0" if polynomial.q == 1 else f"(/ {abs(polynomial.p)}.0 {polynomial.q}.0)"
        return f"(- {size})" if polynomial.p < 0 else size
    if polynomial.is_Symbol:
        if "|" in polynomial.name:  # SMT-LIB has no way to quote it
            raise Unsupported(f"the name {polynomial.name} has a bar in it")
        return f"|{polynomial.name}|"
    if polynomial.is_Pow:
        return f"(* {' '.join([term(polynomial.base)] * int(polynomial.exp))})"
    return f"({'+' if polynomial.is_Add else '*'} {' '.join(map(term, polynomial.args))})"


@lru_cache(maxsize=4096)
def cleared(expression: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
    """The numerator, and a polynomial with the sign of the denominator wherever that is not zero."""
    if sympy.count_ops(expression) > 5_000:
        raise Unsupported("the expression is too large")
    numerator, denominator = sympy.together(expression).as_numer_denom()
    if max(degree(numerator), degree(denominator)) > MAX_DEGREE:
        raise Unsupported(f"the polynomials have degree above {MAX_DEGREE}")
    factors = (factor.as_base_exp() for factor in sympy.Mul.make_args(denominator))
    return numerator, sympy.Mul(*(base for base, power in factors if power % 2))


def comparison(expression: sympy.Expr, relation: str) -> str:
    """expression ⋈ 0 for ⋈ one of <, <= and =. It may be used only where no denominator is zero."""
    numerator, denominator = cleared(expression)
    top = term(numerator)
    if relation == "=" or (denominator.is_Rational and denominator > 0):
        return f"({relation} {top} 0.0)"
    return f"(ite (> {term(denominator)} 0.0) ({relation} {top} 0.0) ({relation} 0.0 {top}))"


def variables(formulas: Iterable[str]) -> list[str]:
    return sorted({name for formula in formulas for name in re.findall(r"\|([^|]+)\|", formula)})


def script(assertions: Iterable[str], bound: Iterable[str] = ()) -> str:
    assertions, bound = list(assertions), set(bound)
    lines = [f"(declare-const |{name}| Real)" for name in variables(assertions) if name not in bound]
    return "\n".join([*lines, *(f"(assert {assertion})" for assertion in assertions)])
