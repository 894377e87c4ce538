"""Short runs in exact arithmetic, as witnesses that a bound is sharp or a statement false."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import cgcore
from cgcore.catalogue import MethodLike
from cgcore.numbers.arithmetic import EXACT
from cgcore.problems.problem import Problem
from cgcore.step import Step
from theory_checks.sampling import (
    QUADRATIC,
    KnownFunction,
    RuleFunction,
    WolfeConditions,
    run,
)
from theory_checks.sampling.steps import allowed_step

SHORT, LONG = Fraction(0), Fraction(1)  # the two ends of the interval of allowed steps
HALF = WolfeConditions(Fraction(1, 10), Fraction(1, 2), Fraction(1, 2))  # strong Wolfe, σ = ½


def exact_rule(name: str, **parameters: Any) -> RuleFunction:
    return cgcore.method(name, **parameters).bind(EXACT.number)


def parabola() -> KnownFunction:
    """f = x²/2 from x = 1."""
    return KnownFunction(QUADRATIC, (Fraction(1),), EXACT.vector([[1]]), EXACT.vector([0]), EXACT.vector([1]))


def edge_steps(method: MethodLike, wolfe: WolfeConditions, edges: Sequence[Fraction]) -> list[Step]:
    """An exact run on the parabola, each step the shortest or the longest that the conditions allow."""
    function = parabola()
    search = cgcore.line_search(
        "prescribed", steps=lambda k, line: allowed_step(function, wolfe, line, SHORT, edges[k])
    )
    return run(function, method, search, len(edges)).steps


def exact_steps(problem: Problem, method: MethodLike, alphas: Sequence[Any], **options: Any) -> list[Step]:
    """An exact run with these step lengths."""
    steps: list[Step] = []
    search = cgcore.line_search("prescribed", steps=alphas)
    options |= {"restart": "never", "precision": "exact", "gtol": 0, "stop": steps.append}
    cgcore.minimize(problem.fun, problem.exact_x0, jac=problem.jac, method=method, line_search=search, **options)
    return steps


def meets(step: Step, wolfe: WolfeConditions) -> bool:
    return step.g0d < 0 and all(wolfe.conditions(step.f0, step.g0d, step.alpha, step.f, step.gd))


def witness(function: str, steps: Sequence[Step], **parameters: Any) -> dict[str, Any]:
    """A run, and the vectors of its last step."""
    last = steps[-1]
    return {
        "f": function,
        "x0": list(steps[0].x0),
        **parameters,
        "step lengths": [step.alpha for step in steps],
        **{name: list(getattr(last, name)) for name in ("g0", "g", "d")},
    }
