"""A typed formula as TeX, in the notation of the method catalogue."""

from __future__ import annotations

from collections.abc import Collection

from cgcore.language.compiler import SCALARS, VECTORS, Formula
from cgcore.language.syntax import Node

_GREEK = (
    "alpha", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "kappa", "lambda", "mu", "nu", "xi", "rho", "sigma",
    "tau", "phi", "chi", "psi", "omega",
)  # fmt: skip


def symbol(name: str) -> str:
    """A variable or parameter, with its trailing digits as a subscript."""
    stem = name.rstrip("0123456789")
    letters = rf"\{stem}" if stem in _GREEK else stem if len(stem) == 1 else rf"\mathrm{{{stem}}}".replace("_", r"\_")
    return letters if stem == name else f"{letters}_{{{name[len(stem) :]}}}"


def _is_sum(node: Node) -> bool:
    return node.kind == "negate" or (node.kind == "chain" and node.text[0] in "+-")


def _is_vector(node: Node) -> bool:
    return node.text in VECTORS if node.kind == "name" else node.kind != "call" and any(map(_is_vector, node.operands))


def _is_dot(node: Node) -> bool:
    return node.kind == "call" and node.text == "dot"


def _fenced(tex: str, left: str = "(", right: str = ")") -> str:
    return rf"\left{left}{tex}\right{right}" if r"\frac" in tex else f"{left}{tex}{right}"


class _Writer:
    def __init__(self, parameters: Collection[str]) -> None:
        self.variables = {*VECTORS, *SCALARS, *parameters}

    def tex(self, node: Node, bracket: bool = False) -> str:
        text = getattr(self, f"_{node.kind}")(node)
        return _fenced(text) if bracket else text

    def _number(self, node: Node) -> str:
        mantissa, _, exponent = node.text.lower().partition("e")
        return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa

    def _name(self, node: Node) -> str:
        if node.text in self.variables:
            return symbol(node.text)
        return rf"\beta^{{\mathrm{{{node.text}}}}}".replace("_", r"\_")

    def _negate(self, node: Node) -> str:
        return "-" + self.tex(node.operands[0], _is_sum(node.operands[0]))

    def _power(self, node: Node) -> str:
        base, exponent = node.operands
        bare = (
            (base.kind == "name" and base.text in self.variables)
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
            tex = self.tex(factor, _is_dot(factor) or (_is_sum(factor) and not sign_in_front))
            # Side by side, 2 and 3 would read as 23, and 2 and 1/3 as a mixed fraction.
            numeric = tex[0] in "0123456789." or tex.startswith(r"\frac")
            text += ("" if not text else r" \times " if numeric else r" \, ") + tex
        return text

    def _chain(self, node: Node) -> str:
        if _is_sum(node):
            terms = zip(node.text, node.operands[1:], strict=True)
            written = [(sign, self.tex(term, _is_sum(term))) for sign, term in terms]
            rest = [f" {sign} {_fenced(tex) if tex.startswith('-') else tex}" for sign, tex in written]
            return self.tex(node.operands[0]) + "".join(rest)
        signed = list(zip("*" + node.text, node.operands, strict=True))
        above, below = ([factor for sign, factor in signed if sign == wanted] for wanted in "*/")
        return rf"\frac{{{self._product(above)}}}{{{self._product(below)}}}" if below else self._product(above)

    def _call(self, node: Node) -> str:
        if _is_dot(node):
            return r" \cdot ".join(self.tex(operand, operand.kind != "name") for operand in node.operands)
        inside = ", ".join(map(self.tex, node.operands))
        if node.text == "sqrt":
            return rf"\sqrt{{{inside}}}"
        if node.text in ("max", "min"):
            return rf"\{node.text}" + _fenced(inside, r"\{", r"\}")
        bar = r"\|" if node.text == "norm" else "|"
        return _fenced(inside, bar, bar)


def equation(rule: Formula) -> str:
    """ "β = …", or "d⁺ = …" for a formula that gives the whole direction."""
    return ("d^+" if _is_vector(rule.tree) else r"\beta") + " = " + _Writer(rule.settings).tex(rule.tree)
