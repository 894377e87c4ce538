"""A phrase → a tree in which each product is one of numbers, a scaling or an inner product."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise

from cgcore.language import printing
from cgcore.language.grammar import Phrase
from cgcore.language.names import Names
from cgcore.language.syntax import MAX_LENGTH, FormulaError, Node, Sort, TwoReadings
from cgcore.language.tokens import Token

ZERO, ONE = Node("number", "0"), Node("number", "1")
_ARGUMENTS = {"dot": 2, "norm": 1, "abs": 1, "sqrt": 1}


@dataclass(frozen=True)
class _Factor:
    sign: str  # *, /, ·, or "" where the product is implied
    node: Node
    phrase: Phrase
    transposed: bool = False
    dotted: tuple[Node, Node] | None = None  # u and v, if it was written u·v


def _inner_product(u: Node, v: Node) -> Node:
    if u.kind == "negate":
        return replace(u, operands=(_inner_product(u.operands[0], v),), sort="number")
    return Node("call", "dot", (u, v), position=u.position)


def _product(factors: list[_Factor]) -> Node:
    if len(factors) == 1:
        return factors[0].node
    signs = "".join("/" if factor.sign == "/" else "*" for factor in factors[1:])
    nodes = tuple(factor.node for factor in factors)
    sort: Sort = "vector" if any(node.sort == "vector" for node in nodes) else "number"
    return Node("chain", signs, nodes, sort, nodes[0].position)


class Meaning:
    def __init__(self, names: Names) -> None:
        self.names = names

    def error(self, problem: str, place: Node | Token) -> FormulaError:
        return FormulaError(problem, self.names.typed, place.position)

    def node(self, phrase: Phrase) -> Node:
        return getattr(self, f"_{phrase.rule}")(phrase)

    def of_sort(self, phrase: Phrase, sort: Sort, where: str) -> Node:
        node = self.node(phrase)
        if node.sort != sort:
            raise self.error(f"{where} needs a {sort}, not a {node.sort}", node)
        return node

    def value(self, phrase: Phrase) -> Node:
        node = self.node(phrase)
        if node.sort == "condition":
            raise self.error("a comparison has no value; write `A if condition else B`", node)
        return node

    def _number(self, phrase: Phrase) -> Node:
        return Node("number", phrase.first.text, position=phrase.first.position)

    def _name(self, phrase: Phrase) -> Node:
        return self.names.resolve(phrase.first)

    def _group(self, phrase: Phrase) -> Node:
        return self.node(phrase.phrases[0])

    def _signed(self, phrase: Phrase) -> Node:
        return self.with_sign(phrase.first, self.value(phrase.phrases[0]))

    def with_sign(self, sign: Token, node: Node) -> Node:
        return Node("negate", "-", (node,), node.sort, sign.position) if sign.text == "-" else node

    def _power(self, phrase: Phrase) -> Node:
        base, exponent = phrase.phrases
        operands = self.of_sort(base, "number", "a power"), self.of_sort(exponent, "number", "an exponent")
        return Node("power", "^", operands, position=operands[0].position)

    def _transposed(self, phrase: Phrase) -> Node:
        raise self.error("a transposed vector must be followed by a vector, as in g^T y", phrase.first)

    def used_twice(self, node: Node) -> Node:
        """Nested, such uses would make a short text endless."""
        if sum(1 for _ in node.walk()) > MAX_LENGTH:
            raise self.error("written out, the formula is too large", node)
        return node

    def _inverse(self, phrase: Phrase) -> Node:
        """a† is 1/a, or 0 where a is."""
        a = self.used_twice(self.of_sort(phrase.phrases[0], "number", "†"))
        cases = Node("compare", "!=", (a, ZERO), "condition"), Node("chain", "/", (ONE, a)), ZERO
        return Node("if", "", cases, position=a.position)

    def _sum(self, phrase: Phrase) -> Node:
        first, *others = terms = tuple(map(self.value, phrase.phrases))
        for term in others:
            if term.sort != first.sort:
                raise self.error("a vector and a number cannot be added", term)
        return Node("chain", "".join(sign.text for sign in phrase.tokens), terms, first.sort, first.position)

    def _fraction(self, phrase: Phrase) -> Node:
        top, bottom = phrase.phrases
        factors = [_Factor("*", self.value(top), top), _Factor("/", self.value(bottom), bottom)]
        self.check_scaling(factors)
        return _product(factors)

    def _product(self, phrase: Phrase) -> Node:
        factors: list[_Factor] = []
        sign = "*"
        for item in phrase.items:
            if isinstance(item, Token):
                sign = item.text
                continue
            if not sign and item.first.kind == "NUMBER":
                raise self.error(f"expected an operator, found {item.first.text!r}", item.first)
            factor, sign = self.factor(sign, item), ""
            if factors and factor.sign == "·" and factor.node.sort == "vector" and not factor.transposed:
                self.check_dots(factors[-1], factor)
            if factors and self.make_an_inner_product(factors[-1], factor):
                pair = factors[-1].node, factor.node
                dotted = pair if factor.sign == "·" else None
                factors[-1] = replace(factors[-1], node=_inner_product(*pair), transposed=False, dotted=dotted)
            else:
                factors.append(factor)
        self.check_scaling(factors)
        self.check_denominators(factors)
        return _product(factors)

    def factor(self, sign: str, phrase: Phrase) -> _Factor:
        if phrase.rule == "signed":
            inner = self.factor(sign, phrase.phrases[0])
            return replace(inner, node=self.with_sign(phrase.first, inner.node), phrase=phrase)
        if phrase.rule == "transposed":
            return _Factor(sign, self.of_sort(phrase.phrases[0], "vector", "a transpose"), phrase, transposed=True)
        return _Factor(sign, self.value(phrase), phrase)

    def make_an_inner_product(self, left: _Factor, right: _Factor) -> bool:
        both_vectors = left.node.sort == right.node.sort == "vector" and not right.transposed
        return both_vectors and (right.sign == "·" or (left.transposed and right.sign != "/"))

    def check_dots(self, left: _Factor, right: _Factor) -> None:
        """In u·v·w either dot may be the inner product."""
        if left.dotted:
            u, v = left.dotted
            first = Node("chain", "*", (left.node, right.node), "vector")
            second = Node("chain", "*", (u, _inner_product(v, right.node)), "vector")
            raise two_readings(first, second, self.names.typed, right.node.position)

    def check_scaling(self, factors: list[_Factor]) -> None:
        vectors = [factor for factor in factors if factor.node.sort == "vector"]
        for place, factor in enumerate(vectors):
            if factor.transposed:
                self._transposed(factor.phrase)
            if place or factor.sign == "/":
                raise self.error("vectors cannot multiply or divide; write dot(u, v), u^T v or norm(u)", factor.node)

    def check_denominators(self, factors: list[_Factor]) -> None:
        """In a/b c, nothing says whether c is below the line, unless c is a vector or b is set off as in a/(b) c."""
        for place, (below, next_one) in enumerate(pairwise(factors)):
            if below.sign != "/" or next_one.sign in ("*", "/") or next_one.node.sort == "vector":
                continue
            set_off = below.phrase.rule == "group" and len(below.phrase.tokens) == 2 and next_one.phrase.first.spaced
            if set_off and not next_one.sign and next_one.phrase.first.kind != "OPEN":
                continue
            joined = replace(below, node=_product([below, next_one]))
            quotient = replace(factors[0], node=_product(factors[: place + 1]))
            readings = [quotient, *factors[place + 1 :]], [*factors[:place], joined, *factors[place + 2 :]]
            first, second = map(_product, readings)
            raise two_readings(first, second, self.names.typed, next_one.phrase.first.position)

    def _call(self, phrase: Phrase) -> Node:
        name, count = phrase.first.text, len(phrase.phrases)
        if name not in _ARGUMENTS and count < 2:
            raise self.error(f"{name} takes 2 or more arguments, got {count}", phrase.first)
        if _ARGUMENTS.get(name, count) != count:
            wanted = "1 argument" if _ARGUMENTS[name] == 1 else f"{_ARGUMENTS[name]} arguments"
            raise self.error(f"{name} takes {wanted}, got {count}", phrase.first)
        return self.function(name, phrase)

    def function(self, name: str, phrase: Phrase) -> Node:
        sort: Sort = "vector" if name in ("dot", "norm") else "number"
        arguments = tuple(self.of_sort(argument, sort, name) for argument in phrase.phrases)
        return Node("call", name, arguments, position=phrase.first.position)

    def _root(self, phrase: Phrase) -> Node:
        return self.function("sqrt", phrase)

    def _norm(self, phrase: Phrase) -> Node:
        return self.function("norm", phrase)

    def _angles(self, phrase: Phrase) -> Node:
        return self.function("dot", phrase)

    def _bars(self, phrase: Phrase) -> Node:
        inside = self.value(phrase.phrases[0])
        return Node("call", "norm" if inside.sort == "vector" else "abs", (inside,), position=phrase.first.position)

    def _comparison(self, phrase: Phrase) -> Node:
        sides = tuple(self.of_sort(side, "number", "a comparison") for side in phrase.phrases)
        relations = " ".join("==" if token.text == "=" else token.text for token in phrase.tokens)
        if "<" in relations and ">" in relations:
            raise self.error("a chain of comparisons must run one way; join two with `and`", phrase.tokens[-1])
        return Node("compare", relations, sides, "condition", sides[0].position)

    def connective(self, word: str, phrase: Phrase) -> Node:
        conditions = tuple(self.of_sort(each, "condition", f"`{word}`") for each in phrase.phrases)
        return Node(word, "", conditions, "condition", phrase.first.position)

    def _conjunction(self, phrase: Phrase) -> Node:
        return self.connective("and", phrase)

    def _disjunction(self, phrase: Phrase) -> Node:
        return self.connective("or", phrase)

    def _denied(self, phrase: Phrase) -> Node:
        return self.connective("not", phrase)

    def _choice(self, phrase: Phrase) -> Node:
        first, condition, second = phrase.phrases
        if condition.rule == "name" and condition.first.text == "positive":
            chosen = self.used_twice(self.of_sort(first, "number", "`if positive`"))
            test = Node("compare", ">", (chosen, ZERO), "condition", condition.first.position)
        else:
            chosen, test = self.value(first), self.of_sort(condition, "condition", "`if`")
        cases = test, chosen, self.of_sort(second, chosen.sort, "to match the first case, `else`")
        return Node("if", "", cases, chosen.sort, chosen.position)


def two_readings(first: Node, second: Node, typed: str, position: int, advice: str = "") -> TwoReadings:
    problem = f"this has two readings, `{printing.plain(first)}` and `{printing.plain(second)}`"
    return TwoReadings(f"{problem}; {advice or 'type the one that you mean'}", typed, position)
