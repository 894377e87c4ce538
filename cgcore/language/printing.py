"""A tree as text that reads back as the same formula: plain, as one would type it, or in the signs of a paper."""

from __future__ import annotations

import re

from cgcore.language.spelling import GREEK, SUBSCRIPTS, SUPERSCRIPTS
from cgcore.language.syntax import Node

# How tightly each kind holds its operands. One that holds more loosely than its place asks is put in parentheses.
CHOICE, OR, AND, NOT, COMPARISON, SUM, PRODUCT, SIGNED, POWER, ATOM = range(10)
_BINDING = {"if": CHOICE, "or": OR, "and": AND, "not": NOT, "compare": COMPARISON, "negate": SIGNED, "power": POWER}


class Plain:
    relations: dict[str, str] = {}  # noqa: RUF012
    minus = "-"

    def binding(self, node: Node) -> int:
        if node.kind == "chain":
            return SUM if node.is_sum else PRODUCT
        return _BINDING.get(node.kind, ATOM)

    def text(self, node: Node, at_least: int = CHOICE) -> str:
        text = getattr(self, f"_{node.kind}")(node)
        return text if self.binding(node) >= at_least else f"({text})"

    def _number(self, node: Node) -> str:
        return node.text

    def _name(self, node: Node) -> str:
        return node.text

    def _method(self, node: Node) -> str:
        """A few names, such as LS-CD, would not read back by themselves."""
        return node.text if re.fullmatch(r"[A-Za-z]\w*\+?", node.text) else f"beta^{{{node.text}}}"

    def _negate(self, node: Node) -> str:
        return self.minus + self.text(node.operands[0], SIGNED)

    def _power(self, node: Node) -> str:
        return f"{self.text(node.operands[0], ATOM)}^{self.text(node.operands[1], ATOM)}"

    def _chain(self, node: Node) -> str:
        first, *others = (self.text(operand, self.binding(node) + 1) for operand in node.operands)
        signs = {"+": " + ", "-": f" {self.minus} ", "*": "*", "/": "/"}
        return first + "".join(signs[sign] + text for sign, text in zip(node.text, others, strict=True))

    def _call(self, node: Node) -> str:
        return f"{node.text}({', '.join(map(self.text, node.operands))})"

    def _compare(self, node: Node) -> str:
        first, *others = (self.text(side, SUM) for side in node.operands)
        relations = (self.relations.get(relation, relation) for relation in node.text.split())
        return first + "".join(f" {relation} {side}" for relation, side in zip(relations, others, strict=True))

    def _and(self, node: Node) -> str:
        return f" {node.kind} ".join(self.text(operand, self.binding(node) + 1) for operand in node.operands)

    _or = _and

    def _not(self, node: Node) -> str:
        return "not " + self.text(node.operands[0], NOT)

    def _if(self, node: Node) -> str:
        condition, chosen, other = node.operands
        return f"{self.text(chosen, OR)} if {self.text(condition, OR)} else {self.text(other)}"

    def _part(self, node: Node) -> str:
        return f"{self._name(node)} = {self.text(node.operands[0])}"

    def _where(self, node: Node) -> str:
        return "; ".join(map(self.text, node.operands))


class Mathematical(Plain):
    relations = {"<=": "≤", ">=": "≥", "==": "=", "!=": "≠", "<~": "≲"}  # noqa: RUF012
    minus = "−"

    def binding(self, node: Node) -> int:
        return SIGNED if is_inner_product(node) else super().binding(node)

    def _name(self, node: Node) -> str:
        if node.text == "d_new":
            return "d⁺"
        stem, digits = re.fullmatch(r"(.*?)(?:_?([0-9]+))?", node.text).groups("")  # type: ignore[union-attr]
        return GREEK[stem] + "".join(SUBSCRIPTS[digit] for digit in digits) if stem in GREEK else node.text

    def _method(self, node: Node) -> str:
        return f"β^{node.text}" if node.text.isalnum() else f"β^{{{node.text}}}"

    def _power(self, node: Node) -> str:
        base, exponent = node.operands
        written = f"({self.text(base)})" if base.kind == "method" else self.text(base, ATOM)
        if exponent.kind == "number" and exponent.text.isdigit():
            return written + "".join(SUPERSCRIPTS[digit] for digit in exponent.text)
        return f"{written}^{self.text(exponent, ATOM)}"

    def _chain(self, node: Node) -> str:
        if node.is_sum:
            return super()._chain(node)
        text = ""
        for place, (sign, factor) in enumerate(zip("*" + node.text, node.operands, strict=True)):
            leading_sign = not place and factor.kind == "negate" and not is_inner_product(factor.operands[0])
            written = self.text(factor, SIGNED if leading_sign else POWER)
            if place and sign == "*" and node.text[place - 2 : place - 1] == "/" and factor.sort == "number":
                text = f"({text})"  # a/b c would have two readings
            text += written if not place else "/" + written if sign == "/" else _beside(written)
        return text

    def _call(self, node: Node) -> str:
        if is_inner_product(node):
            return "·".join(self.text(vector, ATOM) for vector in node.operands)
        inside = ", ".join(map(self.text, node.operands))
        forms = {"norm": "‖{}‖", "abs": "|{}|", "sqrt": "√({})", "max": "max{{{}}}", "min": "min{{{}}}"}
        return forms[node.text].format(inside)

    def _where(self, node: Node) -> str:
        *parts, body = map(self.text, node.operands)
        return f"{body}, where {', '.join(parts)}"


def is_inner_product(node: Node) -> bool:
    return node.kind == "call" and node.text == "dot"


def _beside(factor: str) -> str:
    return f" × {factor}" if factor[0] in "0123456789." else f" {factor}"


def plain(tree: Node) -> str:
    return Plain().text(tree)


def mathematical(tree: Node) -> str:
    return Mathematical().text(tree)
