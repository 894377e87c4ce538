"""A tree → nested functions of a step, with its constants in one number system."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

from cgcore.elementary import maximum, minimum, sqrt
from cgcore.errors import InputError
from cgcore.language.syntax import MAX_NESTING, VECTORS, FormulaError, Node
from cgcore.numbers.arithmetic import rational
from cgcore.numbers.protocols import Converter, Scalar
from cgcore.rule import RULES
from cgcore.step import Step

MAX_EXPONENT = 16
MAX_DEGREE = MAX_EXPONENT**2  # of powers of powers
MAX_DECADES = 300
MAX_CONSTANT_DIGITS = 400
MAX_OPERATIONS = 10_000  # with each named part written out wherever it is used

OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
RELATIONS = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq, "!=": operator.ne,
}  # fmt: skip

# Its value is a number, a vector or a truth value, by the sort of the tree.
Evaluator = Callable[[Step], Any]


class Term(NamedTuple):
    evaluate: Evaluator
    degree: Fraction | int = 1
    square: Evaluator | None = None  # of a root, so that norm(g)^2 takes none
    constant: Fraction | None = None


class _Compiler:
    def __init__(self, typed: str, parameters: Mapping[str, Fraction | Scalar | None], number: Converter) -> None:
        self.typed, self.parameters, self.number = typed, parameters, number
        self.parts: dict[str, Term] = {}

    def error(self, problem: str, node: Node) -> FormulaError:
        return FormulaError(problem, self.typed, node.position)

    def term(self, node: Node) -> Term:
        return getattr(self, f"_{node.kind}")(node)

    def terms(self, node: Node) -> list[Term]:
        return [self.term(operand) for operand in node.operands]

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
        if node.text in self.parts:
            return self.parts[node.text]
        if node.text not in self.parameters:
            return Term(operator.attrgetter(node.text))
        value = self.parameters[node.text]
        return self._constant(value) if isinstance(value, Fraction) else Term(lambda step: value)

    def _method(self, node: Node) -> Term:
        return Term(RULES[node.text].bind(self.number))

    def _where(self, node: Node) -> Term:
        *parts, body = node.operands
        for part in parts:
            self.parts[part.text] = self.term(part.operands[0])
        return self.term(body)

    def _negate(self, node: Node) -> Term:
        term = self.term(node.operands[0])
        if term.constant is not None:
            return self._constant(-term.constant)
        return Term(lambda step: -term.evaluate(step), term.degree)

    def _chain(self, node: Node) -> Term:
        first, *others = terms = self.terms(node)
        links = []
        for symbol, term, operand in zip(node.text, others, node.operands[1:], strict=True):
            if symbol == "/" and term.constant == 0:
                raise self.error("division by zero", operand)
            links.append((_scale if symbol == "*" and operand.sort == "vector" else OPERATORS[symbol], term.evaluate))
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

        return Term(evaluate, degree)

    def _power(self, node: Node) -> Term:
        base, exponent = self.term(node.operands[0]), self.term(node.operands[1]).constant
        if exponent is None or (2 * exponent).denominator != 1 or abs(exponent) > MAX_EXPONENT:
            limits = f"[-{MAX_EXPONENT}, {MAX_EXPONENT}]"
            raise self.error(f"an exponent must be a constant in {limits}, whole or half", node.operands[1])
        degree = base.degree * max(Fraction(1), abs(exponent))
        if degree > MAX_DEGREE:
            raise self.error(f"the exponents of nested powers multiply to more than {MAX_DEGREE}", node)
        if exponent.denominator == 2:
            base, exponent = _root(base.evaluate), 2 * exponent
        value, power = base.evaluate, int(exponent)
        if base.constant is not None:
            if base.constant == 0 and power < 0:
                raise self.error("division by zero", node)
            return self._constant(base.constant**power)._replace(degree=degree)
        if base.square and power % 2 == 0:
            value, power = base.square, power // 2
        return Term(lambda step: value(step) ** power, degree)

    def _call(self, node: Node) -> Term:
        name, terms = node.text, self.terms(node)
        first = terms[0].evaluate
        if name == "dot":
            result = Term(_inner_product(node.operands, terms))
        elif name == "norm":
            result = _root(_inner_product(node.operands * 2, terms * 2), never_negative=True)
        elif name == "sqrt":
            result = _root(first)
        elif name == "abs":
            result = Term(lambda step: abs(first(step)))
        else:
            choose = maximum if name == "max" else minimum
            result = Term(lambda step: reduce(choose, [term.evaluate(step) for term in terms]))
        return result._replace(degree=max(term.degree for term in terms))

    def _compare(self, node: Node) -> Term:
        first, *others = self.terms(node)
        links = [(RELATIONS[relation], side.evaluate) for relation, side in zip(node.text.split(), others, strict=True)]

        def holds(step: Step) -> bool:
            left = _comparable(first.evaluate(step))
            for relation, side in links:
                right = _comparable(side(step))
                if not relation(left, right):
                    return False
                left = right
            return True

        return Term(holds)

    def _and(self, node: Node) -> Term:
        terms = self.terms(node)
        return Term(lambda step: all(term.evaluate(step) for term in terms))

    def _or(self, node: Node) -> Term:
        terms = self.terms(node)
        return Term(lambda step: any(term.evaluate(step) for term in terms))

    def _not(self, node: Node) -> Term:
        term = self.term(node.operands[0])
        return Term(lambda step: not term.evaluate(step))

    def _if(self, node: Node) -> Term:
        condition, chosen, other = self.terms(node)
        return Term(
            lambda step: (chosen if condition.evaluate(step) else other).evaluate(step),
            max(chosen.degree, other.degree),
        )


def _comparable(value: Any) -> Any:
    """The root of a negative number is NaN, which a comparison would take for false. It is as undefined as 1/0."""
    if not getattr(value, "symbolic", False) and value != value:
        raise ZeroDivisionError("a side of a comparison is undefined")
    return value


def _scale(factor: Any, vector: Any) -> Any:
    return vector * factor


def _root(square: Evaluator, never_negative: bool = False) -> Term:
    return Term(lambda step: sqrt(square(step)), square=square if never_negative else None)


def _inner_product(nodes: tuple[Node, ...], terms: list[Term]) -> Evaluator:
    """The step's own product where it has one, so that typed and built-in rules round alike."""
    u, v = nodes
    if u.kind == v.kind == "name" and u.text in VECTORS and v.text in VECTORS:
        for name in (u.text + v.text, v.text + u.text):
            if hasattr(Step, name):
                return operator.attrgetter(name)

    def product(step: Step) -> Scalar:
        left = terms[0].evaluate(step)
        return step.dot(left, left if u is v else terms[1].evaluate(step))

    return product


def _check_size(tree: Node, typed: str) -> None:
    """Parts that each use the one before twice would otherwise make a short text endless."""
    parts: dict[str, tuple[int, int]] = {}

    def size_and_depth(node: Node) -> tuple[int, int]:
        if node.kind == "name" and node.text in parts:
            return parts[node.text]
        inner = [size_and_depth(operand) for operand in node.operands]
        size, depth = 1 + sum(size for size, _ in inner), 1 + max((depth for _, depth in inner), default=0)
        if node.kind != "where" and (size > MAX_OPERATIONS or depth > 4 * MAX_NESTING):
            raise FormulaError("with its parts written out, the formula is too large", typed, node.position)
        if node.kind == "part":
            parts[node.text] = size, depth
        return size, depth

    size_and_depth(tree)


def compile_tree(
    tree: Node, typed: str, parameters: Mapping[str, Fraction | Scalar | None], number: Converter
) -> Evaluator:
    """A parameter is a Fraction, or else one of the prover's unknowns. Any other name is read from the step."""
    if tree.kind == "where":
        _check_size(tree, typed)
    return _Compiler(typed, parameters, number).term(tree).evaluate
