"""Formula text → a tree. The text is never evaluated by Python or SymPy."""

from __future__ import annotations

import re
from dataclasses import dataclass

from cgcore.errors import InputError

MAX_LENGTH = 2000
MAX_NESTING = 50

_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>[A-Za-z][A-Za-z0-9_]*(?:\+(?=\s*(?:[-+*/^,)]|$)))?)"  # "PRP+" is a name where no operand follows
    r"|(?P<symbol>\*\*|[-+*/^(),])|(?P<end>$))"
)


class FormulaError(InputError):
    """Malformed text. The one-line message quotes the place, and `position` counts characters from 0."""

    def __init__(self, problem: str, text: str, position: int) -> None:
        self.problem, self.text, self.position = problem, text, position
        before = ("…" if position > 30 else "") + text[max(0, position - 30) : position]
        after = text[position : position + 20] + ("…" if len(text) > position + 20 else "")
        excerpt = "".join(c if c.isprintable() else " " for c in f"{before}▶{after}")
        super().__init__(f"formula, column {position + 1}: {problem}: {excerpt}")

    def __reduce__(self) -> tuple[type[FormulaError], tuple[str, str, int]]:
        return FormulaError, (self.problem, self.text, self.position)


@dataclass(frozen=True)
class Node:
    """A number, a name, a call, "negate", "power", or a "chain" of operands joined by the operators in `text`."""

    kind: str
    text: str
    position: int
    operands: tuple[Node, ...] = ()


class _Parser:
    def __init__(self, text: str) -> None:
        self.text, self.end, self.depth = text, 0, 0
        self.advance()

    def advance(self) -> None:
        match = _TOKEN.match(self.text, self.end)
        if match is None or match.lastgroup is None:
            position = len(self.text) - len(self.text[self.end :].lstrip())
            raise FormulaError(f"unexpected character {self.text[position]!r}", self.text, position)
        self.token, self.end = Node(match.lastgroup, match[match.lastgroup], match.start(match.lastgroup)), match.end()

    def take(self, *symbols: str) -> Node | None:
        token = self.token
        if token.kind != "symbol" or token.text not in symbols:
            return None
        self.advance()
        return token

    def expected(self, what: str) -> FormulaError:
        found = "the end" if self.token.kind == "end" else repr(self.token.text)
        return FormulaError(f"expected {what}, found {found}", self.text, self.token.position)

    def chain(self, additive: bool = True) -> Node:
        """A sum, or a product. It is kept flat, so that a long one is not a deep tree."""
        operators, operands = "", []
        while True:
            operands.append(self.chain(additive=False) if additive else self.factor())
            operator = self.take("+", "-") if additive else self.take("*", "/")
            if operator is None:
                return Node("chain", operators, operands[0].position, tuple(operands)) if operators else operands[0]
            operators += operator.text

    def factor(self) -> Node:
        if self.depth > MAX_NESTING:
            raise FormulaError(f"more than {MAX_NESTING} levels of nesting", self.text, self.token.position)
        self.depth += 1
        if sign := self.take("+", "-"):
            operand = self.factor()
            node = Node("negate", "-", sign.position, (operand,)) if sign.text == "-" else operand
        else:
            node = self.atom()
            if self.take("**", "^"):
                node = Node("power", "^", node.position, (node, self.factor()))
        self.depth -= 1
        return node

    def atom(self) -> Node:
        token = self.token
        if self.take("("):
            return self.closed(self.chain())
        if token.kind not in ("number", "name"):
            raise self.expected("a number, a name or '('")
        self.advance()
        if token.kind == "number" or not self.take("("):
            return token
        arguments = [self.chain()]
        while self.take(","):
            arguments.append(self.chain())
        return self.closed(Node("call", token.text, token.position, tuple(arguments)))

    def closed(self, node: Node) -> Node:
        if not self.take(")"):
            raise self.expected("')'")
        return node


def parse(text: str) -> Node:
    if not isinstance(text, str):
        raise InputError(f"a formula must be text, got {text!r}")
    if len(text) > MAX_LENGTH:
        raise InputError(f"the formula has {len(text):,} characters; the limit is {MAX_LENGTH:,}")
    parser = _Parser(text.replace("−", "-"))  # as pasted from a paper
    tree = parser.chain()
    if parser.token.kind != "end":
        raise parser.expected("an operator")
    return tree
