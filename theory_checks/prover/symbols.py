"""Scalars, vectors and truth values that stand for every value at once."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from numbers import Real
from typing import TYPE_CHECKING, Any

import sympy

from cgcore.numbers.arithmetic import rational
from theory_checks.prover.signs import NEGATIVE, SIGNS, ZERO, Literal
from theory_checks.prover.smtlib import Unsupported, comparison

if TYPE_CHECKING:
    from theory_checks.prover.space import Space


def formula_of(condition: Any) -> str:
    """A `Condition` or a plain truth value, in SMT-LIB."""
    if isinstance(condition, Condition):
        return condition.formula
    if not isinstance(condition, bool):
        raise TypeError(f"expected a comparison, got {condition!r}")
    return "true" if condition else "false"


class Condition:
    """A comparison. `if`, `and`, `or`, `max` and `min` on it split the proof into cases; &, | and ~ do not."""

    def __init__(self, space: Space, formula: str, literal: Literal | None = None) -> None:
        self.space, self.formula = space, formula
        self.literal = literal  # of a single comparison

    def __bool__(self) -> bool:
        return self.space.decide(self)

    def __and__(self, other: Any) -> Condition:
        return Condition(self.space, f"(and {self.formula} {formula_of(other)})")

    def __or__(self, other: Any) -> Condition:
        return Condition(self.space, f"(or {self.formula} {formula_of(other)})")

    def __invert__(self) -> Condition:
        return Condition(self.space, f"(not {self.formula})", self.literal and self.literal.denied())

    __rand__, __ror__ = __and__, __or__


def negation(condition: Any) -> Any:
    return ~condition if isinstance(condition, Condition) else not condition


def _operator(apply: Callable[[Symbolic, sympy.Expr], Any]) -> Callable[[Symbolic, Any], Any]:
    def method(self: Symbolic, other: Any) -> Any:
        if isinstance(other, Symbolic):
            return apply(self, other.expr)
        return apply(self, constant(other)) if isinstance(other, Real) else NotImplemented

    return method


def constant(value: Any) -> sympy.Expr:
    exact = rational(value)
    return sympy.Rational(exact.numerator, exact.denominator)


class Symbolic:
    """A real number, as the SymPy expression `expr`. Dividing by it, or taking its root, records what that assumes."""

    symbolic = True
    __array_ufunc__ = None
    __hash__ = None  # type: ignore[assignment]

    def __init__(self, space: Space, expr: sympy.Expr) -> None:
        self.space, self.expr = space, expr

    def _new(self, expr: sympy.Expr) -> Symbolic:
        return Symbolic(self.space, expr)

    def _quotient(self, numerator: sympy.Expr, denominator: sympy.Expr) -> Symbolic:
        self.space.require(negation(self._sign(denominator, "=")), Literal(denominator, ZERO))
        return self._new(numerator / denominator)

    def _compare(self, left: sympy.Expr, relation: str, right: sympy.Expr) -> Any:
        self.space.sides[left - right] = left, right
        return self._sign(left - right, relation)

    def _sign(self, expr: sympy.Expr, relation: str) -> Any:
        if expr.is_Rational:
            return bool({"<": expr < 0, "<=": expr <= 0, "=": expr == 0}[relation])
        return Condition(
            self.space, comparison(expr, relation), Literal(expr, SIGNS["==" if relation == "=" else relation])
        )

    __add__ = __radd__ = _operator(lambda self, other: self._new(self.expr + other))
    __mul__ = __rmul__ = _operator(lambda self, other: self._new(self.expr * other))
    __sub__ = _operator(lambda self, other: self._new(self.expr - other))
    __rsub__ = _operator(lambda self, other: self._new(other - self.expr))
    __truediv__ = _operator(lambda self, other: self._quotient(self.expr, other))
    __rtruediv__ = _operator(lambda self, other: self._quotient(other, self.expr))
    __lt__ = _operator(lambda self, other: self._compare(self.expr, "<", other))
    __le__ = _operator(lambda self, other: self._compare(self.expr, "<=", other))
    __gt__ = _operator(lambda self, other: self._compare(other, "<", self.expr))
    __ge__ = _operator(lambda self, other: self._compare(other, "<=", self.expr))
    __eq__ = _operator(lambda self, other: self._sign(self.expr - other, "="))
    __ne__ = _operator(lambda self, other: negation(self._sign(self.expr - other, "=")))

    def __neg__(self) -> Symbolic:
        return self._new(-self.expr)

    def __pos__(self) -> Symbolic:
        return self

    def __abs__(self) -> Symbolic:
        return self if self >= 0 else -self

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __pow__(self, exponent: Any) -> Symbolic:
        power = exponent.expr if isinstance(exponent, Symbolic) else constant(exponent)
        if not (2 * power).is_Integer:
            raise Unsupported(f"the exponent {power} is neither whole nor half")
        if not power.is_Integer:
            return self.sqrt() ** int(2 * power)
        return self._new(self.expr**power) if power >= 0 else 1 / self ** int(-power)

    def sqrt(self) -> Symbolic:
        self.space.require(self >= 0, Literal(self.expr, NEGATIVE))
        return self.space.root(self)

    def __float__(self) -> float:
        raise Unsupported("the rule needs a number's value; use operators, abs, max, min and cgcore.elementary.sqrt")

    def __getattr__(self, name: str) -> Any:
        if name in ("exp", "log", "sin", "cos", "tan", "tanh"):
            raise Unsupported(f"{name} is not algebraic")
        raise AttributeError(name)

    def __repr__(self) -> str:
        return str(self.expr)


class GramVector:
    """A linear combination of named vectors, of which only the inner products are known."""

    __array_ufunc__ = None

    def __init__(self, space: Space, coefficients: Mapping[str, Any]) -> None:
        self.space, self.coefficients = space, coefficients

    def coefficient(self, name: str) -> Symbolic:
        return self.space.number(self.coefficients.get(name, 0))

    def __add__(self, other: GramVector) -> GramVector:
        names = {**self.coefficients, **other.coefficients}
        return GramVector(self.space, {name: self.coefficient(name) + other.coefficient(name) for name in names})

    def __mul__(self, factor: Any) -> GramVector:
        if isinstance(factor, GramVector):
            raise Unsupported("the rule multiplies vectors entry by entry; use u @ v")
        return GramVector(self.space, {name: self.coefficient(name) * factor for name in self.coefficients})

    __rmul__ = __mul__

    def __neg__(self) -> GramVector:
        return self * -1

    def __sub__(self, other: GramVector) -> GramVector:
        return self + -other

    def __truediv__(self, divisor: Any) -> GramVector:
        return self * (1 / self.space.number(divisor))

    def __matmul__(self, other: GramVector) -> Symbolic:
        total = self.space.number(0)
        for u in self.coefficients:
            for v in other.coefficients:
                total = total + self.coefficient(u) * other.coefficient(v) * self.space.inner(u, v)
        if other is self:
            self.space.squared_norms[total.expr] = self
        return total

    dot = __matmul__

    def __array__(self, *args: Any, **kwargs: Any) -> Any:
        raise Unsupported("the rule looks at the entries of a vector; use only +, −, scaling and u @ v")

    __getitem__ = __len__ = __abs__ = __array__
