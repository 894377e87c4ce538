"""A typed formula as TeX, in the notation of the method catalogue."""

from __future__ import annotations

import re

from cgcore.language.formula import Formula
from cgcore.language.printing import is_inner_product
from cgcore.language.spelling import GREEK
from cgcore.language.syntax import Node

_OWN_SIGNS = {"d_new": "d^+", "(…)": r"(\cdots)"}
_RELATIONS = {"<=": r"\le", ">=": r"\ge", "==": "=", "!=": r"\ne", "<~": r"\lesssim"}


def symbol(name: str) -> str:
    """A variable or parameter, with its trailing digits as a subscript."""
    if name in _OWN_SIGNS:
        return _OWN_SIGNS[name]
    digits = re.search("[0-9]*$", name)[0]  # type: ignore[index]
    stem = name.removesuffix(digits).removesuffix("_") if digits else name
    letters = rf"\{stem}" if stem in GREEK else stem if len(stem) == 1 else rf"\mathrm{{{stem}}}".replace("_", r"\_")
    return f"{letters}_{{{digits}}}" if digits else letters


def _is_sum(node: Node) -> bool:
    return node.kind == "negate" or node.is_sum


def _fenced(tex: str, left: str = "(", right: str = ")") -> str:
    return rf"\left{left}{tex}\right{right}" if r"\frac" in tex else f"{left}{tex}{right}"


class _Writer:
    def tex(self, node: Node, bracket: bool = False) -> str:
        text = getattr(self, f"_{node.kind}")(node)
        return _fenced(text) if bracket else text

    def _number(self, node: Node) -> str:
        mantissa, _, exponent = node.text.lower().partition("e")
        return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa

    def _name(self, node: Node) -> str:
        return symbol(node.text)

    def _method(self, node: Node) -> str:
        return rf"\beta^{{\mathrm{{{node.text}}}}}".replace("_", r"\_")

    def _negate(self, node: Node) -> str:
        return "-" + self.tex(node.operands[0], _is_sum(node.operands[0]))

    def _power(self, node: Node) -> str:
        base, exponent = node.operands
        bare = (
            (base.kind == "name" and base.text != "d_new")
            or (base.kind == "number" and "e" not in base.text.lower())
            or (base.kind == "call" and base.text in ("norm", "abs"))
        )
        return f"{self.tex(base, not bare)}^{{{self.tex(exponent)}}}"

    def _product(self, factors: list[Node]) -> str:
        if len(factors) == 1:
            return self.tex(factors[0])
        text = ""
        for factor in factors:
            sign_in_front = factor.kind == "negate" and not text
            tex = self.tex(factor, is_inner_product(factor) or (_is_sum(factor) and not sign_in_front))
            # Side by side, 2 and 3 would read as 23, and 2 and 1/3 as a mixed fraction.
            numeric = tex[0] in "0123456789." or tex.startswith(r"\frac")
            text += ("" if not text else r" \times " if numeric else r" \, ") + tex
        return text

    def _chain(self, node: Node) -> str:
        if _is_sum(node):
            terms = zip(node.text, node.operands[1:], strict=True)
            written = [(sign, self.tex(term, _is_sum(term))) for sign, term in terms]
            rest = [f" {sign} {_fenced(tex) if tex.startswith('-') else tex}" for sign, tex in written]
            return self.tex(node.operands[0], node.operands[0].is_sum) + "".join(rest)
        if node.text[0] == "/" and node.text[1:2] == "*" and all(each.kind == "number" for each in node.operands[:2]):
            coefficient = Node("chain", "/", node.operands[:2])
            return self._chain(Node("chain", node.text[1:], (coefficient, *node.operands[2:])))
        signed = list(zip("*" + node.text, node.operands, strict=True))
        above, below = ([factor for sign, factor in signed if sign == wanted] for wanted in "*/")
        return rf"\frac{{{self._product(above)}}}{{{self._product(below)}}}" if below else self._product(above)

    def _call(self, node: Node) -> str:
        if is_inner_product(node):
            return r" \cdot ".join(self.tex(operand, operand.kind != "name") for operand in node.operands)
        inside = ", ".join(map(self.tex, node.operands))
        if node.text == "sqrt":
            return rf"\sqrt{{{inside}}}"
        if node.text in ("max", "min"):
            return rf"\{node.text}" + _fenced(inside, r"\{", r"\}")
        bar = r"\|" if node.text == "norm" else "|"
        return _fenced(inside, bar, bar)

    def _compare(self, node: Node) -> str:
        first, *others = map(self.tex, node.operands)
        relations = (_RELATIONS.get(relation, relation) for relation in node.text.split())
        return first + "".join(f" {relation} {side}" for relation, side in zip(relations, others, strict=True))

    def _and(self, node: Node) -> str:
        return rf" \text{{ {node.kind} }} ".join(self.tex(each, each.kind in ("and", "or")) for each in node.operands)

    _or = _and

    def _not(self, node: Node) -> str:
        return r"\text{not } " + self.tex(node.operands[0], bracket=True)

    def _if(self, node: Node) -> str:
        rows = []
        while node.kind == "if":
            condition, chosen, node = node.operands
            rows.append(rf"{self.tex(chosen)} & \text{{if }} {self.tex(condition)}")
        rows.append(rf"{self.tex(node)} & \text{{otherwise}}")
        return r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}"

    def _where(self, node: Node) -> str:
        *parts, body = node.operands
        return r", \quad ".join([self.tex(body), *(f"{symbol(p.text)} = {self.tex(p.operands[0])}" for p in parts)])


def tex(tree: Node, bracket: bool = False) -> str:
    return _Writer().tex(tree, bracket)


def equation(rule: Formula) -> str:
    """ "β = …", or "d⁺ = …" for a formula that gives the whole direction."""
    return ("d^+" if rule.gives_direction else r"\beta") + " = " + tex(rule.tree)
