"""The lines of a proof. Each adds to what is known, or is rejected.

{"shows": E, "is": ">=", "times": M, "equals": R}          M·E = R, so the signs of M and R give that of E
{"shows": E, "is": ">=", "times": M, "hypothesis_times": R}  the same, where M·E is R times some hypothesis
{"shows": E, "is": ">=", "split": S, "cases": [{"is": ">", "lines": […]}, …]}   it is so for each sign of S
{"gram": [u, v]} or {"gram": [u, v, w]}                    the Gram determinant is not negative, so |u·v| ≤ ‖u‖‖v‖
"""

from __future__ import annotations

from contextlib import suppress
from functools import reduce
from typing import Any

from cgcore.language.syntax import Node
from cgcore.step import Step
from theory_checks.checker.algebra import Rejected
from theory_checks.checker.knowledge import ANY, RELATIONS, Impossible, Knowledge, Signs, Unknown, product_of, sum_of
from theory_checks.checker.statement import Statement, field, only_fields

MAX_SPLITS = 12  # one inside another


def _relation(content: object) -> Signs:
    relation = field(content, "is", str)
    if relation not in RELATIONS:
        raise Rejected(f"{relation!r} is not a relation")
    return RELATIONS[relation]


class LineChecker:
    def __init__(self, statement: Statement, case: Knowledge, step: Step) -> None:
        self.statement, self.case, self.step = statement, case, step
        self.checked = 0

    def value(self, tree: Node, sort: str = "number") -> Any:
        if tree.sort != sort:
            raise Rejected(f"a {sort} is needed where a line has a {tree.sort}")
        return self.statement.value(self.case, tree, self.step)

    def evaluated(self, tree: Node) -> tuple[Unknown, Signs]:
        """Its signs are those that are known of it, and that follow from the signs of its operands."""
        if tree.kind == "chain" and tree.sort == "number":
            value, signs = self.evaluated(tree.operands[0])
            for symbol, (other, its) in zip(tree.text, map(self.evaluated, tree.operands[1:]), strict=True):
                if symbol == "-":
                    other, its = -other, product_of(its, RELATIONS["<"])
                if symbol == "/":
                    self.case.learn(other, its)
                    other = other.inverse()
                value, signs = (
                    (value + other, sum_of(signs, its)) if symbol in "+-" else (value * other, product_of(signs, its))
                )
        elif tree.kind == "negate" and tree.sort == "number":
            value, signs = self.evaluated(tree.operands[0])
            value, signs = -value, product_of(signs, RELATIONS["<"])
        elif tree.kind == "power" and tree.operands[1].kind == "number" and tree.operands[1].text.isdigit():
            value, power = self.value(tree), int(tree.operands[1].text)
            signs = frozenset(sign**power for sign in self.evaluated(tree.operands[0])[1])
        else:
            value, signs = self.value(tree), ANY
        return value, signs & self.case.signs(value)

    def text(self, line: object, name: str, default: Any = ...) -> tuple[Unknown, Signs]:
        return self.evaluated(self.tree(field(line, name, str, default)))

    def tree(self, text: object) -> Node:
        if isinstance(text, str):  # pairing bars can take long, and no proof needs them
            if not text.isascii() or "|" in text or "\\" in text:
                raise Rejected("a line must be in the plain notation, with dot, norm and abs")
            self.case.algebra.counter.spend(1 + len(text) // 16)
        return self.statement.tree(text)

    def check(self, lines: object, depth: int = 0) -> None:
        if not isinstance(lines, list) or depth > MAX_SPLITS:
            raise Rejected("the lines of a case are no list, or the cases are nested too deeply")
        for line in lines:
            if field(line, "gram", list | None, None) is not None:
                self.gram(line)
                continue
            (shown, _), claimed = self.text(line, "shows"), _relation(line)
            follows = self.by_cases(line, shown, depth) if "split" in line else self.by_identity(line, shown)
            if not follows <= claimed:
                raise Rejected(f"it does not follow that {line['shows']} {line['is']} 0")
            self.checked += 1
            self.case.learn(shown, claimed)

    def gram(self, line: dict[str, Any]) -> None:
        only_fields(line, "gram")
        if len(line["gram"]) not in (2, 3):
            raise Rejected("`gram` takes two or three vectors")
        u, v, *third = (self.value(self.tree(text), "vector") for text in line["gram"])
        uu, vv, uv = u @ u, v @ v, u @ v
        for w in third:
            uw, vw = u @ w, v @ w
            self.case.learn((uu * vv - uv**2) * (w @ w) + 2 * uv * uw * vw - uu * vw**2 - vv * uw**2, RELATIONS[">="])
        if not third:
            lengths = uu.sqrt() * vv.sqrt()
            for gap in (uu * vv - uv**2, lengths - uv, lengths + uv):
                self.case.learn(gap, RELATIONS[">="])

    def by_identity(self, line: dict[str, Any], shown: Unknown) -> Signs:
        key = "equals" if "equals" in line else "hypothesis_times"
        only_fields(line, "shows", "is", "times", key)
        (multiplier, its), (right, signs) = self.text(line, "times", "1"), self.text(line, key)
        left = multiplier * shown
        matching = [signs] if key == "equals" and (left - right).is_zero else []
        for hypothesis, known in self.case.hypotheses if key != "equals" else ():
            if (flip := left.multiple_of(right * hypothesis)) in (1, -1):
                matching.append(product_of(signs, frozenset(int(flip) * sign for sign in known)))
        if not matching:
            raise Rejected(f"the identity for {line['shows']} is false")
        possible = reduce(frozenset.__and__, matching)
        return frozenset(sign for sign in ANY if product_of(its, frozenset({sign})) & possible)

    def by_cases(self, line: dict[str, Any], shown: Unknown, depth: int) -> Signs:
        only_fields(line, "shows", "is", "split", "cases")
        split, left = self.text(line, "split")
        follows: Signs = frozenset()
        for case in field(line, "cases", list):
            signs = _relation(case)
            only_fields(case, "is", "lines")
            left -= signs
            with self.case.for_a_while(), suppress(Impossible):
                self.case.learn(split, signs)
                self.check(field(case, "lines", list), depth + 1)
                follows |= self.case.signs(shown) & self.text(line, "shows")[1]
        if left:
            raise Rejected(f"the cases of {line['split']} leave one out")
        return follows
