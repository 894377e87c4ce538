"""The descent ratio −g·d/‖g‖², and induction on it."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from cgcore.numbers.protocols import Scalar
from cgcore.step import Step
from theory_checks.sampling import (
    Backend,
    Comparison,
    Comparisons,
    RuleFunction,
    WolfeConditions,
    below,
    direction,
)


def old_ratio(step: Step) -> Scalar:
    """−g0·d/‖g0‖², which is positive for a descent direction and 1 for steepest descent."""
    return -step.g0d / step.g0g0


def new_ratio(rule: RuleFunction, step: Step) -> Scalar:
    """−g·d⁺/‖g‖²."""
    return -(step.g @ direction(rule, step)) / step.gg


def induction(
    backend: Backend, rule: RuleFunction, wolfe: WolfeConditions, claim: Callable[[Scalar], Iterable[Comparison]]
) -> Comparisons:
    """A claim about the ratio holds for d = −g, and passes from each direction to the next."""
    yield from claim(backend.number(1))
    for step in backend.steps(rule, wolfe):
        backend.inductively(*claim(old_ratio(step)))
        yield from claim(new_ratio(rule, step))


def between_0_and_2(ratio: Scalar) -> list[Comparison]:
    return [below(0, ratio, scale=1), below(ratio, 2)]
