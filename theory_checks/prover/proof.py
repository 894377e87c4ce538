"""Decide a statement."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from cgcore.finding import Verdict
from theory_checks.prover.smtlib import Unsupported
from theory_checks.prover.solving import Budget, satisfy
from theory_checks.prover.space import Space, explore
from theory_checks.prover.symbols import formula_of


@dataclass(frozen=True)
class Proof:
    verdict: Verdict  # proved, refuted or undecided
    cases: int
    reason: str = ""
    # Of a refutation: the unknowns by name, with "u.v" for an inner product. Irrational values are rounded.
    counterexample: dict[str, Fraction] = field(default_factory=dict)
    exact: bool = True
    vacuous: bool = False  # no values are known that meet the hypotheses
    assumed_defined: tuple[str, ...] = ()  # the zero denominators and negative roots that the statement leaves out

    @property
    def proved(self) -> bool:
        return self.verdict is Verdict.PROVED

    @property
    def refuted(self) -> bool:
        return self.verdict is Verdict.REFUTED


def prove(statement: Callable[[Space], Any], budget: Budget | None = None) -> Proof:
    """Decide whether the statement returns true for all values of its unknowns that meet its assumptions.

    It is held only where it is defined. If the assumptions cannot be met at all, the verdict is undecided.
    """
    budget = budget or Budget(120)
    try:
        cases = [case for case in explore(statement, budget.deadline) if case.possible]
    except Unsupported as error:
        return Proof(Verdict.UNDECIDED, 0, str(error))
    unknown = False
    for case in cases:
        if case.result is not True:
            answer = satisfy([*case.facts, f"(not {formula_of(case.result)})"], budget, case.gram())
            if answer.status == "sat":
                return Proof(Verdict.REFUTED, len(cases), counterexample=answer.model, exact=answer.exact)
            unknown = unknown or answer.status == "unknown"
    if unknown:
        return Proof(Verdict.UNDECIDED, len(cases), "Z3 reached its limit")
    if not any(satisfy(case.facts, budget, case.gram()).status == "sat" for case in cases):
        return Proof(Verdict.UNDECIDED, len(cases), "the hypotheses were not shown to be satisfiable", vacuous=True)
    excluded = dict.fromkeys(requirement.violation for case in cases for requirement in case.requirements)
    return Proof(Verdict.PROVED, len(cases), assumed_defined=tuple(excluded))
