"""A Python rule → formula text, by running it on values that record what is done to them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from numbers import Real
from typing import Any

from cgcore.language import printing
from cgcore.language.syntax import MAX_LENGTH, Node, Sort
from cgcore.numbers.arithmetic import rational
from cgcore.rule import Direction, Rule
from cgcore.step import Step

MAX_BRANCHES = 256
MAX_SIZE = 2000
SHORT = 20  # a repeated piece with no more characters than this is not given a name


class _Fork(BaseException):
    """A comparison whose outcome is not chosen yet. No `except Exception` of the rule's may catch it."""

    def __init__(self, condition: Node) -> None:
        self.condition = condition


def _constant(value: object) -> Node:
    number = rational(value)
    top, bottom = Node("number", str(abs(number.numerator))), Node("number", str(number.denominator))
    size = top if number.denominator == 1 else Node("chain", "/", (top, bottom))
    return Node("negate", "-", (size,)) if number < 0 else size


def _operator(make: Callable[[_Traced, _Traced], Any], reflected: bool = False) -> Callable[[_Traced, object], Any]:
    def method(self: _Traced, other: object) -> Any:
        if isinstance(other, Real):
            other = _Traced(_constant(other), self.chosen)
        if not isinstance(other, _Traced):
            return NotImplemented
        return make(other, self) if reflected else make(self, other)

    return method


def _arithmetic(sign: str) -> tuple[Callable[[_Traced, object], Any], Callable[[_Traced, object], Any]]:
    def make(a: _Traced, b: _Traced) -> _Traced:
        sort: Sort = "vector" if "vector" in (a.node.sort, b.node.sort) else "number"
        return a.made("power" if sign == "^" else "chain", sign, b, sort=sort)

    return _operator(make), _operator(make, reflected=True)


def _comparison(relation: str) -> Callable[[_Traced, object], Any]:
    def decide(a: _Traced, b: _Traced) -> bool:
        condition = a.made("compare", relation, b, sort="condition").node
        if a.node == b.node:
            return relation in ("<=", ">=", "==")
        if condition not in a.chosen:
            raise _Fork(condition)
        return a.chosen[condition]

    return _operator(decide)


class _Traced:
    symbolic = True
    __array_ufunc__ = None

    def __init__(self, node: Node, chosen: dict[Node, bool], size: int = 1) -> None:
        if size > MAX_SIZE:
            raise OverflowError
        self.node, self.chosen, self.size = node, chosen, size

    def made(self, kind: str, text: str, *others: _Traced, sort: Sort = "number") -> _Traced:
        node = Node(kind, text, (self.node, *(other.node for other in others)), sort)
        return _Traced(node, self.chosen, 1 + self.size + sum(other.size for other in others))

    __add__, __radd__ = _arithmetic("+")
    __sub__, __rsub__ = _arithmetic("-")
    __mul__, __rmul__ = _arithmetic("*")
    __truediv__, __rtruediv__ = _arithmetic("/")
    __pow__, __rpow__ = _arithmetic("^")
    __lt__, __le__, __gt__, __ge__, __eq__, __ne__ = map(_comparison, ("<", "<=", ">", ">=", "==", "!="))

    def __bool__(self) -> bool:
        return self != 0

    def __neg__(self) -> _Traced:
        return self.made("negate", "-", sort=self.node.sort)

    def __abs__(self) -> _Traced:
        return self.made("call", "abs")

    def sqrt(self) -> _Traced:
        is_a_square = self.node.kind == "call" and self.node.text == "dot" and len(set(self.node.operands)) == 1
        if is_a_square:
            return _Traced(Node("call", "norm", self.node.operands[:1]), self.chosen, self.size)
        return self.made("call", "sqrt")

    def __matmul__(self, other: _Traced) -> _Traced:
        return self.made("call", "dot", other)

    dot = __matmul__


def _run(rule: Rule, chosen: dict[Node, bool]) -> Node:
    def named(name: str, sort: Sort) -> Any:
        return _Traced(Node("name", name, (), sort), chosen)

    g0, g, d, s, y = (named(name, "vector") for name in ("g0", "g", "d", "s", "y"))
    step = Step(g0, g, d, *(named(name, "number") for name in ("alpha", "f0", "f")))
    step.s, step.y, step.dy, step.gs, step.sy, step.ss = s, y, d @ y, g @ s, s @ y, s @ s
    result = rule.bind(lambda value: _Traced(_constant(value), chosen))(step)  # type: ignore[arg-type, return-value]
    if isinstance(result, Direction):
        if result.beta is not None or result.memory is not None:
            raise TypeError("a formula gives a direction and nothing beside it")
        result = result.d
    return result.node if isinstance(result, _Traced) else _constant(result)


def _as_direction(node: Node) -> Node:
    if node.sort == "vector":
        return node
    g, d = (Node("name", name, (), "vector") for name in ("g", "d"))
    return Node("chain", "-", (Node("chain", "*", (node, d), "vector"), g), "vector")


def _with_parts(tree: Node) -> Node:
    """Each long piece that occurs twice gets a name."""
    distinct = set(tree.walk())
    uses = Counter(operand for node in distinct for operand in node.operands)
    parts: list[Node] = []
    shortened: dict[Node, Node] = {}

    def short(node: Node) -> Node:
        if node not in shortened:
            new = replace(node, operands=tuple(map(short, node.operands)))
            if uses[node] > 1 and node.sort != "condition" and len(printing.plain(new)) > SHORT:
                parts.append(Node("part", f"p{len(parts) + 1}", (new,), new.sort))
                new = Node("name", parts[-1].text, (), new.sort)
            shortened[node] = new
        return shortened[node]

    body = short(tree)
    return Node("where", "", (*parts, body), body.sort) if parts else body


def as_text(rule: Rule) -> str | None:
    """None if the rule reads more than a formula can, or is too long for one. It must be a pure function."""
    branches = count()

    def tree(chosen: dict[Node, bool]) -> Node:
        if next(branches) > MAX_BRANCHES:
            raise OverflowError
        try:
            return _run(rule, chosen)
        except _Fork as fork:
            condition = fork.condition
        cases = [tree(chosen | {condition: outcome}) for outcome in (True, False)]
        if cases[0].sort != cases[1].sort:
            cases = [_as_direction(case) for case in cases]
        return cases[0] if cases[0] == cases[1] else Node("if", "", (condition, *cases), cases[0].sort)

    try:
        text = printing.plain(_with_parts(tree({})))
    except Exception:  # whatever the rule did that these values cannot record
        return None
    return text if len(text) <= MAX_LENGTH else None
