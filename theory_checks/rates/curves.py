"""Both bounds against L/μ, beside steepest descent and the Chebyshev bound."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from cgcore.finding import Figure, Panel, Series
from cgcore.problems.interpolants import FunctionClass
from theory_checks.prover.solving import Budget
from theory_checks.rates.answer import Rate
from theory_checks.rates.factor import steepest_descent
from theory_checks.rates.question import RateQuestion
from theory_checks.rates.rating import rate_of

CONDITIONS = (2, 4, 10, 30, 100)
STARTS = 3  # of each search for a slow run
CAPTION = (
    "The rule's worst case lies between the proved bound and the run. Steepest descent has an exact search. The "
    "Chebyshev bound is the worst case of linear CG, on quadratics only."
)


def chebyshev(q: float, steps: int) -> float:
    return math.cosh(steps * math.acosh((1 + q) / (1 - q))) ** -2


def across_conditions(
    question: RateQuestion, budget: Budget, seed: int = 0, progress: Callable[[str], None] = lambda stage: None
) -> Iterator[Rate]:
    """For each of the usual L/μ but the question's own."""
    L = question.functions.L
    others = [condition for condition in CONDITIONS if condition != 1 / question.functions.q]
    for place, condition in enumerate(others):
        progress(f"L/μ = {condition}, for the figure")
        asked = replace(question, functions=FunctionClass(L / condition, L))
        yield rate_of(asked, budget.part(1 / (len(others) - place)), seed, STARTS)


def panel(rates: Sequence[Rate]) -> Panel:
    question = rates[0].question
    by_condition = dict(sorted((float(1 / each.question.functions.q), each) for each in rates))
    grid = np.geomspace(max(min(by_condition), 1.2), max(by_condition), 60)

    def series(label: str, value: Callable[[Rate], Fraction | None]) -> list[Series]:
        known = {condition: float(found) for condition, each in by_condition.items() if (found := value(each))}
        return [Series(label, list(known), list(known.values()), style="path")] if known else []

    N = question.steps
    return Panel(
        "L/μ",
        f"worst (f − f*)/(f0 − f*) after step {N}",
        [
            *series("at most (proved)", lambda each: each.upper_after_steps),
            *series("at least (a run)", lambda each: each.lower),
            Series("steepest descent", list(grid), [steepest_descent(1 / each) ** N for each in grid], style="guide"),
            Series("Chebyshev", list(grid), [chebyshev(1 / each, N) for each in grid], style="guide"),
        ],
        title=f"{question.rule.title}, {question.condition.label}",
        xscale="log",
    )


def figure(*rates: Sequence[Rate]) -> Figure:
    return Figure("The worst case against the condition number", [panel(each) for each in rates], CAPTION)
