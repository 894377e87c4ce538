"""A step that shows why an obligation fails. It refutes the argument, and not convergence."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from theory_checks.certifier.lemma import Lemma
from theory_checks.certifier.symbolic_steps import State, SymbolicLemma
from theory_checks.convergence.routes import Obligation
from theory_checks.prover import Space, Unsupported, explore
from theory_checks.prover.solving import Budget, satisfy

# All that a route may use, with every constant equal to 2 or ½. A breach then needs K > 1000.
MODEST = (
    "1/4 <= norm(g)^2 <= 4 and 1/4 <= norm(g0)^2 <= 4 and norm(s)^2 <= 4 and norm(y)^2 <= 4*norm(s)^2",
    "-dot(g0, d) >= norm(g0)^2/2",
)
MODESTLY_CONVEX = "dot(s, y) >= norm(s)^2/2"
_PRODUCTS = {"g0.g0": "‖g0‖²", "g.g": "‖g‖²", "g0.g": "g·g0", "d.d": "‖d‖²", "g0.d": "g0·d", "g.d": "g·d", "alpha": "α"}


def as_products(lemma: Lemma, model: Mapping[str, Fraction]) -> dict[str, Fraction]:
    """The inner products of a step, which fix its vectors up to a rotation; and the free parameters."""
    names = _PRODUCTS | {name: name for name in lemma.free}
    return {text: model[name] for name, text in names.items() if name in model}


def wide_breach(
    lemma: Lemma, states: Sequence[State], obligation: Obligation, budget: Budget
) -> dict[str, Fraction] | None:
    def breached(state: State, space: Space) -> Any:
        symbolic = SymbolicLemma(lemma, space)
        step = symbolic.step(state)
        for text in (*MODEST, *([MODESTLY_CONVEX] if lemma.condition.strongly_convex else [])):
            symbolic.assume(text, step)
        symbolic.turn(step)
        return symbolic.holds(str(obligation.breach), step)

    try:
        for case in (case for state in states for case in explore(partial(breached, state), budget.deadline)):
            if case.possible and case.result and "v1" not in case.names:
                answer = satisfy(case.facts, budget.at_most(0.5, levels=1), case.gram())
                if answer.status == "sat":
                    return as_products(lemma, answer.model)
    except Unsupported:
        pass
    return None
