"""What a proof file claims. The hypotheses and the goals of each case are derived here, and never read from it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

import cgcore
from cgcore.language import printing
from cgcore.language.compiler import compile_tree
from cgcore.language.formula import Formula
from cgcore.language.inequality import Inequality
from cgcore.language.names import RESULTS, Vocabulary
from cgcore.language.reading import read
from cgcore.language.syntax import FUNCTIONS, SCALARS, VECTORS, Node, Sort
from cgcore.numbers.arithmetic import rational
from cgcore.registry import split_call
from cgcore.rule import RULES, Rule, next_direction
from cgcore.step import Step
from theory_checks.checker.algebra import Rejected
from theory_checks.checker.knowledge import RELATIONS, Combination, Knowledge

# d ≠ 0 and s ≠ 0 follow from the first three.
EVERY_STEP = ("alpha > 0", "dot(g0, d) < 0", "norm(g)^2 > 0", "norm(g0)^2 > 0", "norm(d)^2 > 0", "norm(s)^2 > 0")
_DECREASE = "f - f0 <= delta*alpha*dot(g0, d)"
CONDITIONS = {
    "none": (),
    "exact": ("dot(g, d) == 0", "f < f0"),
    "armijo": (_DECREASE,),
    "armijo-type": ("f - f0 <= -delta*norm(s)^2",),
    "goldstein": (_DECREASE, "f - f0 >= (1 - delta)*alpha*dot(g0, d)"),
    "wolfe": (_DECREASE, "dot(g, d) >= sigma*dot(g0, d)"),
    "strong-wolfe": (_DECREASE, "sigma*dot(g0, d) <= dot(g, d) <= -sigma*dot(g0, d)"),
    "generalized-wolfe": (_DECREASE, "sigma1*dot(g0, d) <= dot(g, d) <= -sigma2*dot(g0, d)"),
    "approximate-wolfe": ("sigma*dot(g0, d) <= dot(g, d) <= (2*delta - 1)*dot(g0, d)",),
}
ASSUMPTIONS = {None: (), "strongly-convex": ("alpha*dot(g0, d) < f - f0 < alpha*dot(g, d)", "dot(d, y) > 0")}
_SEARCH_PARAMETERS = ("delta", "sigma", "sigma1", "sigma2")

# What a rule keeps is named v1, v2, … if it is a vector, and m1, m2, … if it is a number.
KEPT: dict[str, Sort] = {
    f"{letter}{i}": "vector" if letter == "v" else "number" for letter in "vm" for i in range(1, 9)
}
_OF_A_RUN: dict[str, Sort] = {"n": "number", "Hd": "vector"}

Memory = None | str | list["Memory"]


@dataclass(frozen=True)
class StatedInvariant:
    """What holds after each step at which the rule's memory has this shape. It speaks of g, d_new and what is kept."""

    memory: Memory
    holds: list[Inequality]


def field(content: object, name: str, kind: Any, default: Any = ...) -> Any:
    value = content.get(name, default) if isinstance(content, dict) else ...
    if not isinstance(value, kind):
        raise Rejected(f"`{name}` is missing, or is of the wrong type")
    return value


def only_fields(content: Mapping[str, object], *names: str) -> None:
    for name in content.keys() - set(names):
        raise Rejected(f"`{name}` has no meaning in a proof")


class Statement:
    def __init__(self, content: Mapping[str, Any], rule: Rule | None = None) -> None:
        self.free = [str(name) for name in field(content, "free", list, [])]
        self.values = {name: rational(value) for name, value in field(content, "parameters", dict, {}).items()}
        names = [*self.free, *self.values]
        taken = {*VECTORS, *SCALARS, *FUNCTIONS, "d_new", *(["beta"] if content.get("claim") else [])}
        if len(set(names)) < len(names) or not all(re.fullmatch(r"[A-Za-z]\w*", n) and n not in taken for n in names):
            raise Rejected("a parameter is both set and free, or has a name that it cannot have")
        self.others = {name: sort for name, sort in {**RESULTS, **KEPT, **_OF_A_RUN}.items() if name not in names}
        self.vocabulary = Vocabulary(names, self.others)
        self._trees: dict[str, Node] = {}
        self.rule = rule or self._rule(field(content, "formula", str))
        self._read_conditions(field(content, "conditions", dict))

        claim, constant = field(content, "claim", str | None, None), field(content, "constant", str | None, None)
        if claim is not None and constant is not None:
            raise Rejected("a proof has a claim or a constant, not both")
        self.claim = None if claim is None else self.inequality(claim, {*VECTORS, *SCALARS, *RESULTS, *RULES.names()})
        self.constant = None if constant is None else self.tree(constant)
        least_of = self.constant is not None and (self.constant.kind, self.constant.text) == ("call", "min")
        pieces = () if self.constant is None else self.constant.operands if least_of else (self.constant,)
        self.positive = [self.inequality(f"0 < ({printing.plain(piece)})", set()) for piece in pieces]
        self.invariants = [self._invariant(entry) for entry in field(content, "invariants", list, [{"memory": None}])]

    def _rule(self, text: str) -> Rule:
        if split_call(text)[0] in RULES and text not in self.vocabulary.parameters:
            rule = cgcore.method(text)
            return rule.configure(**{name: value for name, value in self.values.items() if name in rule.parameters})
        formula = Formula(text, self.values, self.free)
        if formula.settings.keys() - set(self.vocabulary.parameters):
            raise Rejected("a parameter of the formula is neither set nor free")
        return formula

    def _read_conditions(self, conditions: dict[str, Any]) -> None:
        self.line_search = field(conditions, "line_search", str)
        if self.line_search not in CONDITIONS:
            raise Rejected(f"unknown line-search condition {self.line_search!r}")
        own = Vocabulary(_SEARCH_PARAMETERS)
        assumed = field(conditions, "assume", str | None, None)
        if assumed not in ASSUMPTIONS:
            raise Rejected(f"unknown assumption {assumed!r}")
        texts = (*EVERY_STEP, *CONDITIONS[self.line_search], *ASSUMPTIONS[assumed])
        self.hypotheses = [Inequality.read(text, own) for text in texts]
        needed = [name for name in _SEARCH_PARAMETERS if any(name in each.parameters for each in self.hypotheses)]
        given = [name for name in needed if name not in self.free]
        only_fields(conditions, "line_search", "for", "assume", *given)
        self.search_values = {name: rational(field(conditions, name, str)) for name in given}
        for name, value in self.search_values.items():
            unbounded = name == "sigma2" or self.line_search == "armijo-type"
            if not (value > 0 or (name, value) == ("sigma2", 0)) or (value >= 1 and not unbounded):
                raise Rejected(f"{name} = {value} is outside the range of the condition")
        self.ranges = [self.inequality(text, set()) for text in field(conditions, "for", list, [])]

    def _invariant(self, entry: object) -> StatedInvariant:
        memory, holds = field(entry, "memory", None | str | list), field(entry, "holds", list, [])
        readable = {"g", "d_new", *(leaf for leaf in _leaves(memory) if leaf in KEPT)}
        for leaf in _leaves(memory):
            if leaf in KEPT and leaf not in self.others:
                raise Rejected(f"{leaf} is both a parameter and something that the rule keeps")
            if leaf not in KEPT:
                self.inequality(f"0 == ({leaf})", readable)
        return StatedInvariant(memory, [self.inequality(text, readable) for text in holds])

    def inequality(self, text: object, readable: set[str]) -> Inequality:
        inequality = Inequality.read(text, self.vocabulary)  # type: ignore[arg-type]  # it refuses what is not text
        if inequality.gaps() is None or inequality.reads - readable:
            raise Rejected(f"`{text}` has `or` or `not`, or a name that it may not have there")
        return inequality

    def situations(self) -> Iterator[tuple[str, Callable[[Knowledge], Step]]]:
        """Each sets up hypotheses and goals. Together they are the base and the step of the induction."""
        yield "at the start", self._start
        first = [] if any(each.memory is None for each in self.invariants) else [None]
        for invariant in [*first, *self.invariants]:
            yield "at a step", partial(self._step, invariant, True)
            if self.claim:  # the induction must go on where the claim is not defined, too
                yield "at a step", partial(self._step, invariant, False)

    def value(self, case: Knowledge, tree: Node, step: Step, values: Mapping[str, Fraction] | None = None) -> Any:
        parameters = {name: case.real(name) for name in self.free} | {**(self.values if values is None else values)}
        return compile_tree(tree, "", parameters, case.number)(step)

    def _assume(
        self, case: Knowledge, what: Inequality, step: Step, values: Mapping[str, Fraction] | None = None
    ) -> None:
        for difference, relation in what.gaps() or ():
            case.assume(self.value(case, difference, step, values), RELATIONS[relation])

    def _aim(self, case: Knowledge, what: Inequality, step: Step) -> None:
        for difference, relation in what.gaps() or ():
            goal = f"{printing.plain(difference)} {relation} 0"
            case.goals.append((goal, self.value(case, difference, step), RELATIONS[relation]))

    def _blank(self, case: Knowledge, g: str, d_new: Combination | None = None, **kept: Any) -> Any:
        """A step of which only g, d_new and the kept values may be read."""
        step: Any = Step(None, case.vector(g), None, None)  # type: ignore[arg-type]
        vars(step).update(kept, d_new=d_new)
        return step

    def _start(self, case: Knowledge) -> Step:
        step = self._blank(case, "g", -case.vector("g"))
        case.assume(step.gg, RELATIONS[">"])
        for each in self.ranges:
            self._assume(case, each, step)
        with case.in_mode("oblige"):
            first = next((each.holds for each in self.invariants if each.memory is None), [])
            for each in [*self.positive, *first]:
                self._aim(case, each, step)
        return step

    def _step(self, invariant: StatedInvariant | None, concludes: bool, case: Knowledge) -> Step:
        g0, g = case.vector("g0"), case.vector("g")
        d = case.vector("d") if invariant else -g0
        step: Any = Step(g0, g, d, case.real("alpha"), case.real("f0"), case.real("f"))
        kept = {
            name: case.vector(name) if sort == "vector" else case.real(f"kept {name}") for name, sort in KEPT.items()
        }
        vars(step).update(kept, n=case.real("the dimension"), Hd=case.vector("Hd"), memory=None)
        case.assume(step.n - 1, RELATIONS[">="])
        case.learn(step.yy, RELATIONS[">="])
        for each in [*self.ranges, *self.positive]:
            self._assume(case, each, step)
        for each in self.hypotheses:
            self._assume(case, each, step, self.search_values)
        if invariant:
            before = self._blank(case, "g0", d, **kept)
            step.memory = self._filled(case, invariant.memory, before)
            for each in invariant.holds:
                self._assume(case, each, before)

        rule = self.rule.with_unknowns({name: case.real(name) for name in self.free})
        direction = next_direction(rule.bind(case.number), step)
        step.d_new = direction.d
        if direction.beta is not None:
            step.beta = case.number(direction.beta)
        if self.claim and concludes:
            self._aim(case, self.claim, step)
            return step
        if self.constant:
            constant = self.value(case, self.constant, step)
            case.goals.append(("sufficient descent", -(g @ step.d_new) - constant * step.gg, RELATIONS[">="]))
        elif not self.claim:
            case.goals.append(("descent", -(g @ step.d_new), RELATIONS[">"]))
        with case.in_mode("oblige"):
            self._hand_on(case, direction.memory, step.d_new)
        return step

    def _filled(self, case: Knowledge, memory: Memory, before: Step) -> Any:
        if isinstance(memory, list):
            return tuple(self._filled(case, entry, before) for entry in memory)
        return memory and self.value(case, self.tree(memory), before)

    def tree(self, text: object) -> Node:
        if not isinstance(text, str):
            raise Rejected(f"expected formula text, found {type(text).__name__}")
        if text not in self._trees:
            self._trees[text] = read(text, self.vocabulary).tree
        return self._trees[text]

    def _hand_on(self, case: Knowledge, memory: Any, d_new: Combination) -> None:
        for invariant in self.invariants:
            if (pairs := _matched(invariant.memory, memory)) is not None:
                kept = {
                    text: value if KEPT[text] == "vector" else case.number(value)
                    for text, value in pairs
                    if text in KEPT
                }
                if len(kept) < sum(text in KEPT for text, _ in pairs):
                    raise Rejected("a name stands twice in what the rule keeps")
                after = self._blank(case, "g", d_new, **kept)
                for text, value in pairs:
                    if text not in KEPT:
                        difference = self.value(case, self.tree(text), after) - value
                        case.goals.append((f"the rule keeps {text}", difference, RELATIONS["=="]))
                for each in invariant.holds:
                    self._aim(case, each, after)
                return
        raise Rejected("the rule keeps something that no invariant describes")


def _leaves(memory: Memory) -> Iterator[str]:
    if isinstance(memory, list):
        for entry in memory:
            yield from _leaves(entry)
    elif isinstance(memory, str):
        yield memory
    elif memory is not None:
        raise Rejected("`memory` is made of lists, texts and null")


def _matched(shape: Memory, memory: Any) -> list[tuple[str, Any]] | None:
    """Each text of the shape with the value in its place; None if the memory has another shape."""
    if isinstance(shape, str):
        is_vector = isinstance(memory, Combination)
        fits = is_vector == (KEPT.get(shape) == "vector") and memory is not None and not isinstance(memory, tuple)
        return [(shape, memory)] if fits else None
    if shape is None or type(memory) is not tuple or len(shape) != len(memory):
        return [] if shape is memory else None
    inner = [_matched(*pair) for pair in zip(shape, memory, strict=True)]
    return None if None in inner else [pair for pairs in inner for pair in pairs or ()]
