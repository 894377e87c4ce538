"""A failing run: a function through the values and gradients of a path, handed to the ordinary solver."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import cgcore
from cgcore.numbers.arithmetic import arithmetic, exact_value
from cgcore.numbers.protocols import Array
from cgcore.problems.problem import Problem
from cgcore.step import Step
from theory_checks.certifier.functions import HermitePolynomial, Interpolant, Knot, Quadratic
from theory_checks.certifier.lemma import Lemma, Turn


@dataclass(frozen=True, eq=False)
class FailingRun:
    """A function, a start and admissible steps after which the solver was seen to break the lemma."""

    interpolant: Interpolant
    x0: Array
    steps: tuple[Fraction, ...]
    slope: Fraction  # g·d at the end; to 12 digits unless the precision is exact
    precision: str = "exact"  # or the digits of the replay. Such a run was also confirmed in interval arithmetic

    @cached_property
    def problem(self) -> Problem:
        return self.interpolant.problem(self.x0)

    @property
    def function(self) -> dict[str, Any]:
        return self.interpolant.description()

    def to_json(self) -> dict[str, Any]:
        record = {"function": self.function, "x0": self.x0, "steps": self.steps, "slope": self.slope}
        return record | {"replayed": True, "precision": self.precision}


def replay(
    lemma: Lemma, function: Interpolant, x0: Array, steps: Sequence[Fraction], precision: str
) -> FailingRun | None:
    """None unless every step is admissible, and the lemma fails at the last."""
    if lemma.condition.strongly_convex and not isinstance(function, Quadratic):
        return None
    numbers, problem = arithmetic(precision), function.problem(x0)
    last: list[tuple[Step, Turn]] = []
    with numbers.context():
        turn = lemma.turn(numbers.number)
        condition = lemma.condition.converted(numbers.number)

        def stop(step: Step) -> bool:
            if condition.admits(step) and step.k == len(steps):
                last.append((step, turn(step)))
            return step.k == len(steps) or not condition.admits(step)

        try:
            cgcore.minimize(
                problem.fun,
                x0,
                jac=problem.jac,
                hessp=problem.hessp,
                method=lemma.rule,
                line_search=cgcore.line_search("prescribed", steps=tuple(steps)),
                restart="never",
                precision=precision,
                gtol=0,
                stop=stop,
            )
        except (cgcore.InputError, ZeroDivisionError):  # it needs a Hessian, or an irrational number
            return None
        if not (last and last[0][1].fails):
            return None
        slope = exact_value(-last[0][1].ratio * last[0][0].gg)
    return FailingRun(function, x0, tuple(steps), slope if precision == "exact" else rounded(slope, 12), precision)


def replay_exactly(lemma: Lemma, path: Sequence[Step]) -> FailingRun | None:
    """Of steps in three dimensions whose every number is rational."""
    steps: Any = path  # their vectors are arrays
    n = 3 if any(step.g[2] for step in steps) else 2
    nodes = [Knot(steps[0].g0[:n], steps[0].f0, steps[0].g0[:n])]
    for step in steps:
        nodes.append(Knot(nodes[-1].x + step.s[:n], step.f, step.g[:n]))
    if len({tuple(node.x) for node in nodes}) < len(nodes):
        return None
    function = Quadratic.through(nodes) or HermitePolynomial(nodes)
    return replay(lemma, function, nodes[0].x, [step.alpha for step in steps], "exact")


def rounded(value: Fraction, digits: int, beside: Fraction | None = None) -> Fraction:
    """To so many significant digits, of itself or of a larger number beside it."""
    size = abs(value if beside is None else beside)
    unit = Fraction(10) ** (
        (size.numerator.bit_length() - size.denominator.bit_length()) * 30103 // 100000 + 1 - digits
    )
    return round(value / unit) * unit
