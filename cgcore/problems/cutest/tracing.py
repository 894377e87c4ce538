"""Running an element or group function of S2MPJ on symbols, to record its value and its own derivatives."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from types import FunctionType, SimpleNamespace
from typing import Any, TypeAlias

import numpy as np

from cgcore.problems.cutest.s2mpj import importing

_UNARY = {name: name for name in ("sin", "cos", "tan", "exp", "log", "sqrt", "tanh", "cosh")} | {"arctan": "atan"}
FUNCTIONS = tuple(_UNARY.values())
POWER = "power({}, {})"


class Symbol:
    """An input, or an operation written as a template for its operands. Equal expressions are the same object."""

    __array_ufunc__ = None  # makes NumPy's scalars give way to the operators below

    def __init__(self, path: _Path, template: str, operands: tuple[Value, ...]) -> None:
        self.path, self.template, self.operands = path, template, operands

    def __add__(self, other: Value) -> Value:
        return self if other == 0 else self.path.symbol("{} + {}", self, other)

    def __mul__(self, other: Value) -> Value:
        return 0.0 if other == 0 else self if other == 1 else self.path.symbol("{} * {}", self, other)

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other: Value) -> Value:
        return self.path.symbol("{} - {}", self, other)

    def __rsub__(self, other: Value) -> Value:
        return self.path.symbol("{} - {}", other, self)

    def __truediv__(self, other: Value) -> Value:
        return self.path.symbol("{} / {}", self, other)

    def __rtruediv__(self, other: Value) -> Value:
        return self.path.symbol("{} / {}", other, self)

    def __neg__(self) -> Value:
        return self.path.symbol("-{}", self)

    def __pos__(self) -> Value:
        return self

    def __abs__(self) -> Value:
        return self.path.symbol("abs({})", self)

    def __pow__(self, exponent: Value) -> Value:
        if isinstance(exponent, Symbol) or exponent != int(exponent):
            return self.path.symbol(POWER, self, exponent)
        if exponent <= 0:
            return 1 / self**-exponent if exponent else 1.0
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def __rpow__(self, base: Value) -> Value:
        return self.path.symbol(POWER, base, self)

    def __lt__(self, other: Value) -> bool:
        return self.path.decide("{} < {}", self, other)

    def __le__(self, other: Value) -> bool:
        return self.path.decide("{} <= {}", self, other)

    def __gt__(self, other: Value) -> bool:
        return self.path.decide("{} > {}", self, other)

    def __ge__(self, other: Value) -> bool:
        return self.path.decide("{} >= {}", self, other)

    def __bool__(self) -> bool:
        raise TypeError("a symbol has no truth value")


Value: TypeAlias = Any  # a Symbol or a number


@dataclass(frozen=True)
class Leaf:
    """What the function returns, once each of its comparisons has been decided."""

    value: Value
    derivatives: list[Value]


@dataclass(frozen=True)
class Branch:
    condition: Symbol
    if_true: Tree
    if_false: Tree


Tree: TypeAlias = Leaf | Branch


class _Undecided(Exception):
    """A comparison whose two outcomes must each be followed."""


class _Path:
    """The symbols of one function, and the outcomes of the comparisons on the path now being followed."""

    def __init__(self) -> None:
        self.symbols: dict[Any, Symbol] = {}
        self.decisions: dict[Symbol, bool] = {}

    def symbol(self, template: str, *operands: Value) -> Symbol:
        operands = tuple(each if isinstance(each, Symbol) else float(each) for each in operands)
        return self.symbols.setdefault((template, operands), Symbol(self, template, operands))

    def decide(self, template: str, *operands: Value) -> bool:
        condition = self.symbol(template, *operands)
        if condition not in self.decisions:
            raise _Undecided(condition)
        return self.decisions[condition]

    def explore(self, run: Callable[[], Leaf], decisions: dict[Symbol, bool]) -> Tree:
        self.decisions = decisions
        try:
            return run()
        except _Undecided as undecided:
            (condition,) = undecided.args
        return Branch(condition, *(self.explore(run, decisions | {condition: outcome}) for outcome in (True, False)))


def trace(call: Callable[[list[Value], list[Value]], Leaf], arity: int, parameters: np.ndarray) -> Tree:
    """Trace a function of the variables v0, v1, … and the parameters p0, p1, …, given a row of parameters per use.

    A parameter of an exponent that is the same in every row is put in, so that whole powers become products.
    """
    path = _Path()
    variables = [path.symbol(f"v{j}") for j in range(arity)]
    symbols: list[Value] = [path.symbol(f"p{j}") for j in range(parameters.shape[1])]
    path.explore(lambda: call(variables, symbols), {})
    in_exponents = set(needed(each.operands[1] for each in path.symbols.values() if each.template == POWER))
    for j, column in enumerate(parameters.T):
        if symbols[j] in in_exponents and (column == column[0]).all():
            symbols[j] = float(column[0])
    return path.explore(lambda: call(variables, symbols), {})


def needed(values: Iterable[Value], known: Iterable[Symbol] = ()) -> list[Symbol]:
    """The symbols to compute for these values, operands first, leaving out what lies behind the known ones."""
    seen, order = set(known), []

    def visit(value: Value) -> None:
        if isinstance(value, Symbol) and value not in seen:
            seen.add(value)
            for operand in value.operands:
                visit(operand)
            order.append(value)

    for value in values:
        visit(value)
    return order


def element(problem: Any, name: str, variables: Sequence[Value], parameters: Sequence[Value]) -> Leaf:
    column = np.array(variables, dtype=object).reshape(-1, 1)
    value, gradient = _on_symbols(problem, name, column, elpar=[parameters])
    return Leaf(value, list(np.ravel(gradient)))


def group(problem: Any, name: str, variables: Sequence[Value], parameters: Sequence[Value]) -> Leaf:
    value, slope = _on_symbols(problem, name, variables[0], grpar=[parameters])
    return Leaf(value, [slope])


def _on_symbols(problem: Any, name: str, argument: Any, **parameters: Any) -> tuple[Value, Any]:
    namespace = {"__builtins__": importing(numpy=_NUMPY), "np": _NUMPY, "to_scalar": lambda array: array.flat[0]}
    method = FunctionType(getattr(problem, name).__code__, namespace)
    return method(SimpleNamespace(**(vars(problem) | parameters)), 2, argument, 0)


def _unary(numpy_name: str, name: str) -> Callable[[Value], Value]:
    return lambda x: x.path.symbol(name + "({})", x) if isinstance(x, Symbol) else float(getattr(np, numpy_name)(x))


def _sign(x: Value) -> float:
    return 1.0 if x > 0 else -1.0 if x < 0 else 0.0


_NUMPY = SimpleNamespace(
    zeros=lambda shape: np.full(shape, 0.0, dtype=object),
    absolute=abs,
    sign=_sign,
    arctan2=lambda y, x: y.path.symbol("atan2({}, {})", y, x),
    **{numpy_name: _unary(numpy_name, name) for numpy_name, name in _UNARY.items()},
)
