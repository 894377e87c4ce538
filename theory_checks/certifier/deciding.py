"""Whether one case has a step with certain properties: Z3 and the search for identities, each where it is strong."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from theory_checks.identities import Goal, prove_case
from theory_checks.prover import Space, Unsupported
from theory_checks.prover.signs import Literal
from theory_checks.prover.solving import Answer, Budget, satisfy
from theory_checks.prover.symbols import formula_of


@dataclass
class Experience:
    """What worked on earlier questions about the same case."""

    hints: list[tuple[int, int]] = field(default_factory=list)
    by_identity: bool = False  # Z3 had no quick answer, and an identity had


def decide_case(
    case: Space,
    literals: Sequence[Literal],
    budget: Budget,
    experience: Experience | None = None,
    formulas: Sequence[str] | None = None,
) -> Answer:
    """`unsat` if no step meets all the literals. `formulas` are the same in SMT-LIB, where the caller has them."""
    experience = experience or Experience()
    *given, last = literals

    def by_z3(levels: int | None) -> Answer:
        try:
            asked = formulas or [formula_of(case.condition(literal)) for literal in literals]
        except Unsupported:
            return Answer("unknown")
        return satisfy([*case.facts, *asked], budget.part(1, levels), case.gram(), experience.hints)

    keeps_vectors = "v1" in case.names  # too many unknowns for Z3, except in the simplest questions
    if not (experience.by_identity or keeps_vectors) and (answer := by_z3(1)).status != "unknown":
        return answer
    if not budget.spent and prove_case(case, [Goal("", last.denied())], budget.deadline, given):
        experience.by_identity = True
        return Answer("unsat")
    return by_z3(1 if experience.by_identity or keeps_vectors else None)
