"""Step lengths that an example prescribes, in place of a line search."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

from cgcore import line_search
from cgcore.line_searches.line import Line
from cgcore.line_searches.search import LineSearch
from cgcore.numbers.arithmetic import arithmetic_of
from cgcore.numbers.protocols import Scalar


def overshooting(theta: Callable[[int], Fraction]) -> Callable[[int, Line], Scalar]:
    """Steps with g⁺·d = −θ_k g·d, where f is quadratic: 1 + θ_k times the exact one."""

    def step(k: int, line: Line) -> Scalar:
        curvature = line.dot(line.d, line.objective.hessian_product(line.x0, line.d))
        return -arithmetic_of(line.x0).number(1 + theta(k)) * line.slope0 / curvature

    return step


def prescribed(steps: Callable[[int, Line], Scalar]) -> LineSearch:
    return line_search("prescribed", steps=steps)
