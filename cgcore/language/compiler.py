"""A formula's tree → a rule, which runs wherever a built-in one does."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

from cgcore.elementary import maximum, minimum, sqrt
from cgcore.errors import InputError
from cgcore.language.syntax import FormulaError, Node, parse
from cgcore.numbers.arithmetic import rational
from cgcore.parts import Real, show
from cgcore.registry import unknown_name
from cgcore.rule import RULES, Direction, Rule
from cgcore.step import Step

MAX_EXPONENT = 16
MAX_DEGREE = MAX_EXPONENT**2  # of powers of powers
MAX_DECADES = 300
MAX_CONSTANT_DIGITS = 400

VECTORS = ("g", "g0", "d", "s", "y")
SCALARS = ("alpha", "f", "f0")
FUNCTIONS = ("dot", "norm", "max", "min", "abs", "sqrt")
OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


class Term(NamedTuple):
    evaluate: Callable[[Step], Any]
    is_vector: bool = False
    degree: Fraction | int = 1
    square: Callable[[Step], Any] | None = None  # of a root, so that norm(g)^2 takes none
    constant: Fraction | None = None


class _Compiler:
    """Checks a tree, and turns it into nested functions of a step, with constants in one number system."""

    def __init__(self, text: str, parameters: Mapping[str, Any], number: Callable[[Any], Any]) -> None:
        self.text, self.parameters, self.number = text, parameters, number
        self.used: set[str] = set()
        self.methods: list[Rule] = []

    def error(self, problem: object, node: Node) -> FormulaError:
        return FormulaError(str(problem), self.text, node.position)

    def term(self, node: Node) -> Term:
        return getattr(self, f"_{node.kind}")(node)

    def typed(self, node: Node, is_vector: bool, where: str) -> Term:
        term = self.term(node)
        if term.is_vector != is_vector:
            wanted, found = ("vector", "number") if is_vector else ("number", "vector")
            raise self.error(f"{where} needs a {wanted}, not a {found}", node)
        return term

    def _constant(self, value: Fraction) -> Term:
        if max(abs(value.numerator), value.denominator) > 10**MAX_CONSTANT_DIGITS:
            raise InputError(f"a constant of the formula has more than {MAX_CONSTANT_DIGITS} digits")
        converted = self.number(value)
        return Term(lambda step: converted, constant=value)

    def _number(self, node: Node) -> Term:
        if abs(int(node.text.lower().partition("e")[2] or 0)) > MAX_DECADES:
            raise self.error(f"the power of ten must lie in [-{MAX_DECADES}, {MAX_DECADES}]", node)
        return self._constant(rational(node.text))

    def _name(self, node: Node) -> Term:
        name = node.text
        if name in VECTORS + SCALARS:
            return Term(operator.attrgetter(name), name in VECTORS)
        if name in self.parameters:
            self.used.add(name)
            return self._constant(self.parameters[name])
        if product := re.fullmatch("(g0|[gdsy])(g0|[gdsy])", name):  # dy and ys would otherwise be read as methods
            method = f", or {name.upper()} for the method" if name in RULES else ""
            raise self.error(f"write dot({product[1]}, {product[2]}) for the inner product{method}", node)
        joined = re.match(r"\w+-\w+", self.text[node.position :])
        if joined and joined[0] in RULES:
            raise self.error(f"{joined[0]} is also a method's name; for a difference, put spaces round the minus", node)
        if name in FUNCTIONS:
            raise self.error(f"{name} needs arguments in parentheses", node)
        if name.endswith("+") and name not in RULES:
            raise FormulaError("expected a number, a name or '(' after '+'", self.text, node.position + len(name))
        if name not in RULES:
            hint = unknown_name("name", name, [*VECTORS, *SCALARS, *self.parameters, *RULES.names()])
            nearest = f"{hint} If" if "did you mean" in str(hint) else f"unknown name {name!r}. If"
            raise self.error(f"{nearest} it is a parameter, set its value", node)
        self.methods.append(RULES[name])
        beta = RULES[name].bind(self.number)
        if RULES[name].function.__annotations__["return"] is Direction:
            raise self.error(f"{RULES[name].name} is not of the form −g + βd, so it has no β to use here", node)
        return Term(beta)

    def _negate(self, node: Node) -> Term:
        term = self.term(node.operands[0])
        if term.constant is not None:
            return self._constant(-term.constant)
        return Term(lambda step: -term.evaluate(step), term.is_vector, term.degree)

    def _chain(self, node: Node) -> Term:
        first, *others = terms = [self.term(operand) for operand in node.operands]
        is_vector, links = first.is_vector, []
        for symbol, term, operand in zip(node.text, others, node.operands[1:], strict=True):
            if symbol in "+-" and term.is_vector != is_vector:
                raise self.error("a vector and a number cannot be added", operand)
            if symbol in "*/" and term.is_vector and (is_vector or symbol == "/"):
                raise self.error("vectors cannot multiply or divide; write dot(u, v) or norm(u)", operand)
            if symbol == "/" and term.constant == 0:
                raise self.error("division by zero", operand)
            apply = _scale if symbol == "*" and term.is_vector else OPERATORS[symbol]
            links.append((apply, term.evaluate))
            is_vector = is_vector or term.is_vector
        degree = max(term.degree for term in terms)
        if all(term.constant is not None for term in terms):
            value = first.constant
            for symbol, term in zip(node.text, others, strict=True):
                value = OPERATORS[symbol](value, term.constant)
            return self._constant(rational(value))._replace(degree=degree)

        def evaluate(step: Step) -> Any:
            value = first.evaluate(step)
            for apply, operand in links:
                value = apply(value, operand(step))
            return value

        return Term(evaluate, is_vector, degree)

    def _power(self, node: Node) -> Term:
        base = self.typed(node.operands[0], False, "a power")
        exponent = self.typed(node.operands[1], False, "an exponent").constant
        if exponent is None or (2 * exponent).denominator != 1 or abs(exponent) > MAX_EXPONENT:
            limits = f"[-{MAX_EXPONENT}, {MAX_EXPONENT}]"
            raise self.error(f"an exponent must be a constant in {limits}, whole or half", node.operands[1])
        degree = base.degree * max(Fraction(1), abs(exponent))
        if degree > MAX_DEGREE:
            raise self.error(f"the exponents of nested powers multiply to more than {MAX_DEGREE}", node)
        if exponent.denominator == 2:
            base, exponent = self._root(base.evaluate), 2 * exponent
        value, power = base.evaluate, int(exponent)
        if base.constant is not None:
            if base.constant == 0 and power < 0:
                raise self.error("division by zero", node)
            return self._constant(base.constant**power)._replace(degree=degree)
        if base.square and power % 2 == 0:
            value, power = base.square, power // 2
        return Term(lambda step: value(step) ** power, degree=degree)

    def _root(self, square: Callable[[Step], Any], never_negative: bool = False) -> Term:
        return Term(lambda step: sqrt(square(step)), square=square if never_negative else None)

    def _call(self, node: Node) -> Term:
        name, count = node.text, len(node.operands)
        if name not in FUNCTIONS:
            raise self.error(unknown_name("function", name, FUNCTIONS), node)
        wanted = "2 or more" if name in ("max", "min") else "2" if name == "dot" else "1"
        if count < 2 if name in ("max", "min") else count != int(wanted):
            raise self.error(f"{name} takes {wanted} argument{'s' * (wanted != '1')}, got {count}", node)
        terms = [self.typed(operand, name in ("dot", "norm"), name) for operand in node.operands]
        first, degree = terms[0].evaluate, max(term.degree for term in terms)
        if name == "dot":
            result = Term(_inner_product(node.operands, terms))
        elif name == "norm":
            result = self._root(_inner_product(node.operands * 2, terms * 2), never_negative=True)
        elif name == "sqrt":
            result = self._root(first)
        elif name == "abs":
            result = Term(lambda step: abs(first(step)))
        else:
            choose = maximum if name == "max" else minimum
            result = Term(lambda step: reduce(choose, [term.evaluate(step) for term in terms]))
        return result._replace(degree=degree)


def _scale(factor: Any, vector: Any) -> Any:
    return vector * factor


def _inner_product(nodes: tuple[Node, ...], terms: list[Term]) -> Callable[[Step], Any]:
    """The step's own product where it has one, so that typed and built-in rules round alike."""
    u, v = nodes
    if u.kind == v.kind == "name":
        for name in (u.text + v.text, v.text + u.text):
            if hasattr(Step, name):
                return operator.attrgetter(name)
    return lambda step: step.dot(terms[0].evaluate(step), terms[1].evaluate(step))


class Formula(Rule):
    """A rule that was typed."""

    def __init__(self, text: str, parameters: Mapping[str, Any]) -> None:
        self.text, self.tree = text, parse(text)
        for name in parameters:
            if name in VECTORS + SCALARS + FUNCTIONS:
                raise InputError(f"{name} already has a meaning in a formula, and cannot be a parameter")
        declared = {name: Real(value) for name, value in parameters.items()}
        super().__init__(" ".join(text.split()), formula, declared, source="typed")
        self.__doc__ = self.name
        compiler = _Compiler(text, self.settings, rational)
        compiler.term(self.tree)
        for name in parameters.keys() - compiler.used:
            raise InputError(f"the parameter {name} is set but does not occur in the formula")
        self.unconfirmed = any(method.unconfirmed for method in compiler.methods)

    def bind(self, number: Callable[[Any], Any]) -> Callable[..., Any]:
        return _Compiler(self.text, self.settings, number).term(self.tree).evaluate

    @property
    def label(self) -> str:
        settings = ", ".join(f"{name}={show(value)}" for name, value in self.settings.items())
        return f"{self.name} with {settings}" if settings else self.name


def formula(text: str, /, **parameters: Any) -> Rule:
    """A rule from text: `formula("dot(g, y - t*s) / dot(d, y)", t=0.1)`. A number is β, and a vector is d⁺."""
    return Formula(text, parameters)
