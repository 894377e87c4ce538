"""What a proof file proves, in words."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import chain, count
from typing import TypeAlias

from cgcore.language import printing
from cgcore.language.formula import Formula
from cgcore.language.syntax import Node
from cgcore.rule import Rule
from theory_checks.checker.statement import EVERY_STEP, Statement

Words: TypeAlias = tuple[str | Node, ...]  # text, with formulas in it


def as_text(words: Words) -> str:
    return "".join(piece if isinstance(piece, str) else printing.mathematical(piece) for piece in words)


def listed(trees: Sequence[Node]) -> Iterator[str | Node]:
    for place, tree in enumerate(trees):
        yield from (tree,) if not place else (" and " if place == len(trees) - 1 else ", ", tree)


def _equation(name: str, value: Node) -> Node:
    return Node("compare", "==", (Node("name", name), value), "condition")


def rule_in_words(rule: Rule) -> Words:
    if not isinstance(rule, Formula):
        return "Let ", Node("name", "d_new"), f" be the direction of {rule.title}"
    *parts, body = rule.tree.operands if rule.tree.kind == "where" else (rule.tree,)
    update = () if rule.gives_direction else (_equation("d_new", _UPDATE), " with ")
    flag = " (unconfirmed)" if rule.unconfirmed else ""
    where = (", where ", *listed([_equation(part.text, part.operands[0]) for part in parts])) if parts else ()
    return "Let ", *update, _equation("d_new" if rule.gives_direction else "beta", body), flag, *where


def _sentences(statement: Statement) -> Iterator[Words]:
    def values(named: Mapping[str, Fraction]) -> Words:
        return tuple(listed([_equation(name, statement.tree(str(value))) for name, value in named.items()]))

    yield rule_in_words(statement.rule)
    if statement.values:
        yield "Its parameters are ", *values(statement.values)
    ranges = tuple(listed([each.tree for each in statement.ranges]))
    if statement.free:
        yield (
            "Take any ",
            *listed([Node("name", name) for name in statement.free]),
            *((" with ", *ranges) if ranges else ()),
        )
    elif ranges:
        yield "Suppose that ", *ranges

    conditions = [each.tree for each in (*statement.hypotheses[:3], *statement.hypotheses[len(EVERY_STEP) :])]
    constants = (", with ", *values(statement.search_values)) if statement.search_values else ()
    yield "Let each step have ", *listed(conditions), *constants

    slope, gg = statement.tree("dot(g, d_new)"), statement.tree("norm(g)^2")
    if statement.claim:
        conclusion: Words = (statement.claim.tree,)
    elif statement.constant:
        taken = {*statement.values, *statement.free}
        c = next(name for name in chain("c", (f"c{index}" for index in count())) if name not in taken)
        bound = Node("chain", "*", (Node("negate", "-", (Node("name", c),)), gg))
        conclusion = (
            Node("compare", "<=", (slope, bound)),
            ", with the positive constant ",
            _equation(c, statement.constant),
            ",",
        )
    else:
        conclusion = (Node("compare", "<", (slope, Node("number", "0"))),)
    inductive = any(each.holds or each.memory is not None for each in statement.invariants)
    steps = (
        (" after every step of a run that starts along ", statement.tree("-g"))
        if inductive
        else (" after every such step",)
    )
    yield "Then in every dimension ", *conclusion, *steps, ", wherever the formulas are defined"


_G, _D = (Node("name", name, (), "vector") for name in "gd")
_UPDATE = Node("chain", "+", (Node("negate", "-", (_G,)), Node("chain", "*", (Node("name", "beta"), _D))))


def in_words(statement: Statement) -> Words:
    return (*(piece for sentence in _sentences(statement) for piece in (" ", *sentence, ".")),)[1:]
