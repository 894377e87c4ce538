"""An invariant on what a rule keeps from earlier steps.

Guess much, and drop each guess that some step does not hand on, until the rest hand themselves on (Houdini's method).
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, combinations_with_replacement, count, permutations
from numbers import Rational
from typing import Any

import sympy

from theory_checks.certifier.deciding import decide_case
from theory_checks.certifier.lemma import Lemma
from theory_checks.certifier.symbolic_steps import KEPT, Shape, State, SymbolicLemma, leaves, outline
from theory_checks.prover import GramVector, Space, Symbolic, Unsupported, explore
from theory_checks.prover.solving import Budget

MAX_KEPT_VECTORS = 2
MAX_SHAPES = 4


@dataclass
class _Guess:
    shape: Shape  # with a name in every place
    meanings: dict[str, list[str]]  # for each number, the formulas that it may equal
    holds: list[str]

    @classmethod
    def of(cls, memory: Any) -> _Guess:
        numbers = {"vector": count(1), "number": count(1)}

        def named(entry: Any) -> Shape:
            if type(entry) is tuple:
                return tuple(map(named, entry))
            if isinstance(entry, bool) or not isinstance(entry, GramVector | Symbolic | Rational | None):
                raise Unsupported("the rule keeps something other than numbers, vectors and tuples of them")
            sort = outline(entry)
            return sort and f"{'v' if sort == 'vector' else 'm'}{next(numbers[sort])}"

        shape = named(memory)
        vectors = [name for name in leaves(shape) if name.startswith("v")]
        scalars = [name for name in leaves(shape) if name.startswith("m")]
        if len(vectors) > MAX_KEPT_VECTORS or not KEPT.keys() >= set(scalars):
            raise Unsupported(f"the rule keeps more than {MAX_KEPT_VECTORS} vectors, or too many numbers")
        products = [f"dot({u}, {v})" for u, v in combinations_with_replacement(vectors, 2)]
        meanings = [*products, *(f"dot({v}, g)" for v in vectors), *(f"{a}/{b}" for a, b in permutations(products, 2))]
        holds = [f"dot({u}, {v}) > 0" for u, v in combinations(vectors, 2)] + [f"{m} > 0" for m in scalars]
        holds += [] if vectors else [f"-dot(g, d_new) < 2*{m}*norm(g)^2" for m in scalars]  # as for FR, but scaled
        return cls(shape, dict.fromkeys(scalars, meanings), holds)

    @property
    def state(self) -> State:
        def filled(shape: Shape) -> Shape:
            if isinstance(shape, tuple):
                return tuple(map(filled, shape))
            return self.meanings[shape][0] if shape and self.meanings.get(shape) else shape

        determined = [name for name, meanings in self.meanings.items() if meanings]
        return State(filled(self.shape), tuple(text for text in self.holds if not any(m in text for m in determined)))


def _equal(a: sympy.Expr, b: sympy.Expr) -> bool:
    """At a random point. The checker, through which any proof that rests on this must pass, compares them exactly."""
    rng = random.Random(0)
    point = {symbol: sympy.Integer(rng.randrange(10**6, 10**9)) for symbol in sorted((a - b).free_symbols, key=str)}
    return bool((a - b).xreplace(point) == 0)


def _meaning(text: str, after: Any) -> sympy.Expr:
    """Of a product or a quotient of two, without the conditions that a division would add to the case."""
    values = []
    for product in text.split("/"):
        u, v = product.removeprefix("dot(").removesuffix(")").split(", ")
        values.append((getattr(after, u) @ getattr(after, v)).expr)
    return values[0] / values[1] if values[1:] else values[0]


def _cases(lemma: Lemma, state: State | None, budget: Budget) -> Iterator[Space]:
    def turn(space: Space) -> Any:
        symbolic = SymbolicLemma(lemma, space)
        step = symbolic.step(state)
        return symbolic, step, symbolic.turn(step)

    return (case for case in explore(turn, budget.deadline) if case.possible)


def _weaken(guess: _Guess, case: Space, budget: Budget) -> None:
    symbolic, step, direction = case.result
    after = symbolic.after(step, direction, guess.shape)
    for name, meanings in guess.meanings.items():
        guess.meanings[name] = [text for text in meanings if _equal(_meaning(text, after), getattr(after, name).expr)]
    for text in guess.state.holds:
        ((_, literal),) = symbolic.gaps(text, after)
        if decide_case(case, [literal.denied()], budget.part(1 / 4, levels=1)).status != "unsat":
            guess.holds.remove(text)


def keeps_vectors(lemma: Lemma, budget: Budget) -> bool:
    """As far as its first two steps show. A rule that cannot run on symbols may keep anything."""
    try:
        first = [case.result[2].memory for case in _cases(lemma, State(), budget)]
        second = [
            case.result[2].memory
            for memory in first[:1]
            for case in _cases(lemma, State(_Guess.of(memory).shape), budget)
        ]
    except Unsupported:
        return True
    return any(isinstance(entry, GramVector) for memory in (*first, *second) for entry in leaves(memory))


def find_states(lemma: Lemma, budget: Budget) -> Sequence[State]:
    """The states that a run can be in after a step. A rule that keeps nothing has one, of which nothing is known."""
    if all(case.result[2].memory is None for case in _cases(lemma, State(), budget)):
        return [State()]
    guesses: dict[Any, _Guess] = {}
    states: list[State] | None = None
    while states != (states := [guess.state for guess in guesses.values()]):
        for state in [None, *states]:
            for case in _cases(lemma, state, budget):
                memory = case.result[2].memory
                if outline(memory) not in guesses:
                    guesses[outline(memory)] = _Guess.of(memory)
                if len(guesses) > MAX_SHAPES:
                    raise Unsupported("what the rule keeps has too many shapes")
                _weaken(guesses[outline(memory)], case, budget)
    return states or []
