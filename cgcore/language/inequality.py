"""A typed condition on one step, such as `0 <= beta <= FR`, or on parameters, such as `mu > 1/4`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from cgcore.language import printing
from cgcore.language.compiler import Evaluator, compile_tree
from cgcore.language.names import Vocabulary
from cgcore.language.reading import read
from cgcore.language.syntax import Node
from cgcore.numbers.protocols import Converter, Scalar


class Gap(NamedTuple):
    """One comparison, as `difference relation 0`. The relation is >, >=, == or !=."""

    difference: Node
    relation: str


@dataclass(frozen=True)
class Inequality:
    typed: str
    tree: Node
    parameters: tuple[str, ...]

    @classmethod
    def read(cls, typed: str, vocabulary: Vocabulary) -> Inequality:
        reading = read(typed, vocabulary, is_claim=True)
        return cls(typed, reading.tree, reading.parameters)

    @property
    def reads(self) -> set[str]:
        """The names of the step, and the methods, that occur in it."""
        nodes = list(self.tree.walk())
        own = {*self.parameters, *(node.text for node in nodes if node.kind == "part")}
        return {node.text for node in nodes if node.kind in ("name", "method")} - own

    @property
    def always_defined(self) -> bool:
        """It has no root other than a norm, and divides by nothing but numbers."""
        for node in self.tree.walk():
            divisors = [each for sign, each in zip(node.text, node.operands[1:], strict=False) if sign == "/"]
            exponents = node.operands[1:] if node.kind == "power" else ()
            if node.kind == "method" or (node.kind, node.text) == ("call", "sqrt"):
                return False
            if any(each.kind != "number" for each in divisors) or not all(each.text.isdigit() for each in exponents):
                return False
        return True

    def bind(self, parameters: Mapping[str, Fraction | Scalar | None], number: Converter) -> Evaluator:
        """Every comparison is evaluated, as in a proof: where one of them is undefined, so is the whole."""
        parts = self.tree.operands[:-1] if self.tree.kind == "where" else ()
        trees = [Node("where", "", (*parts, each)) for each in self.comparisons()] or [self.tree]
        tests = [compile_tree(tree, self.typed, parameters, number) for tree in trees]
        return lambda step: all([test(step) for test in tests])  # noqa: C419

    def comparisons(self) -> list[Node]:
        """Those of two sides each that it joins by `and`, without its named parts; none if it has `or` or `not`."""
        conjuncts = list(_conjuncts(self.tree.operands[-1] if self.tree.kind == "where" else self.tree))
        if any(each.kind != "compare" for each in conjuncts):
            return []
        return [
            Node("compare", relation, (left, right), "condition")
            for each in conjuncts
            for relation, left, right in zip(each.text.split(), each.operands, each.operands[1:], strict=False)
        ]

    def gaps(self) -> list[Gap] | None:
        """The same comparisons, each with 0 and with the named parts; None if it has `or` or `not`."""
        parts = self.tree.operands[:-1] if self.tree.kind == "where" else ()
        gaps = [_gap(comparison) for comparison in self.comparisons()]
        return [Gap(Node("where", "", (*parts, tree)) if parts else tree, relation) for tree, relation in gaps] or None

    def __str__(self) -> str:
        return printing.plain(self.tree)


def _conjuncts(node: Node) -> Iterator[Node]:
    if node.kind == "and":
        for operand in node.operands:
            yield from _conjuncts(operand)
    else:
        yield node


def _gap(comparison: Node) -> Gap:
    left, right = comparison.operands
    larger, smaller = (right, left) if "<" in comparison.text else (left, right)
    return Gap(_difference(larger, smaller), comparison.text.replace("<", ">"))


def _difference(a: Node, b: Node) -> Node:
    zero = Node("number", "0")
    if b == zero:
        return a
    if a == zero:
        return b.operands[0] if b.kind == "negate" else Node("negate", "-", (b,))
    sign, b = ("+", b.operands[0]) if b.kind == "negate" else ("-", b)
    if a.is_sum:
        return replace(a, text=a.text + sign, operands=(*a.operands, b))
    return Node("chain", sign, (a, b))
