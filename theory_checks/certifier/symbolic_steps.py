"""One step of a lemma on the prover's symbols."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from cgcore.language.inequality import Inequality
from cgcore.language.names import RESULTS, Vocabulary
from cgcore.language.reading import read
from cgcore.language.syntax import Node, Sort
from cgcore.numbers.protocols import Vector
from cgcore.rule import Direction, next_direction
from cgcore.step import Step
from theory_checks.certifier.lemma import Lemma
from theory_checks.prover import GramVector, Space, Symbolic, Unsupported
from theory_checks.prover.signs import SIGNS, Literal

# The shape of what a rule keeps: None; a tuple of shapes; v1, v2, … for vectors; m1, m2, … for numbers; or formula
# text in those, g and d_new, for a number that they determine.
Shape: TypeAlias = "str | tuple[Shape, ...] | None"

KEPT: dict[str, Sort] = {
    f"{letter}{i}": "vector" if letter == "v" else "number" for letter in "vm" for i in range(1, 9)
}


@dataclass(frozen=True)
class State:
    """What holds after a step at which the rule keeps something of this shape."""

    memory: Shape = None
    holds: tuple[str, ...] = ()  # each in terms of g, d_new and what is kept


def leaves(shape: Any) -> Iterator[Any]:
    if isinstance(shape, tuple):
        for entry in shape:
            yield from leaves(entry)
    elif shape is not None:
        yield shape


def outline(memory: Any) -> Any:
    """The same for a shape and for any memory of that shape."""
    if type(memory) is tuple:
        return tuple(map(outline, memory))
    is_vector = isinstance(memory, GramVector) or (isinstance(memory, str) and KEPT.get(memory) == "vector")
    return None if memory is None else "vector" if is_vector else "number"


class SymbolicLemma:
    """A lemma in one case of the prover. The free parameters are unknowns, held to their ranges."""

    def __init__(self, lemma: Lemma, space: Space) -> None:
        self.lemma, self.space = lemma, space
        self.unknowns = {name: space.real(name) for name in lemma.free}
        space.constants = [unknown.expr for unknown in self.unknowns.values()]
        self.vocabulary = Vocabulary([*lemma.values, *lemma.free], {**KEPT, **RESULTS})
        for each in (*lemma.implied, *lemma.ranges):
            self.assume(each, None)

    def tree(self, text: str) -> Node:
        return read(text, self.vocabulary).tree

    def value(self, tree: Node | str, step: Any) -> Any:
        tree = self.tree(tree) if isinstance(tree, str) else tree
        value = self.lemma.evaluate(tree, step, self.space.number, self.unknowns)
        return self.space.number(value) if tree.sort == "number" else value

    def gaps(self, inequality: Inequality | str, step: Any) -> Iterator[tuple[Node, Literal]]:
        if isinstance(inequality, str):
            inequality = Inequality.read(inequality, self.vocabulary)
        for difference, relation in inequality.gaps() or ():
            yield difference, Literal(self.value(difference, step).expr, SIGNS[relation])

    def holds(self, text: str, step: Any) -> bool:
        """Its comparisons open cases."""
        return bool(self.value(Inequality.read(text, self.vocabulary).tree, step))

    def assume(self, inequality: Inequality | str, step: Any) -> None:
        for _, literal in self.gaps(inequality, step):
            self.space.assume(self.space.condition(literal))

    def between_steps(self, g: Vector, d_new: Vector, kept: Mapping[str, Any]) -> Any:
        """All that an invariant may read."""
        state = Step(g, g, d_new, self.space.number(1))
        vars(state).update(kept, d_new=d_new)
        return state

    def step(self, state: State | None) -> Any:
        """An admissible step from the state; from d = −g0 if there is none."""
        space = self.space
        step = space.step(first=state is None)
        space.assume(self.lemma.condition.with_values(self.unknowns).admits(step))
        step.memory, space.setting = None, len(space.literals)
        if state:
            names = [name for name in leaves(state.memory) if name in KEPT]
            kept = {name: space.vector(name) if KEPT[name] == "vector" else space.real(name) for name in names}
            before = self.between_steps(step.g0, step.d, kept)
            for text in state.holds:
                self.assume(text, before)
            step.memory = self._filled(state.memory, before)
        return step

    def _filled(self, shape: Shape, before: Step) -> Any:
        if isinstance(shape, tuple):
            return tuple(self._filled(entry, before) for entry in shape)
        return None if shape is None else self.value(shape, before)

    def turn(self, step: Step) -> Direction:
        try:
            direction = next_direction(self.lemma.rule.with_unknowns(self.unknowns).bind(self.space.number), step)
        except (TypeError, AttributeError) as error:
            advice = "use operators, u @ v, abs, max, min and cgcore.elementary.sqrt"
            raise Unsupported(f"the rule cannot run on symbols ({error}); {advice}") from None
        self.lemma.show_results(step, direction)
        return direction

    def after(self, step: Step, direction: Direction, shape: Shape) -> Any:
        pairs = zip(leaves(shape), leaves(direction.memory), strict=True)
        kept: dict[str, GramVector | Symbolic] = {
            name: value if KEPT[name] == "vector" else self.space.number(value) for name, value in pairs if name in KEPT
        }
        return self.between_steps(step.g, direction.d, kept)
