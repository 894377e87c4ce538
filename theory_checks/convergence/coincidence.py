"""Whether a rule takes the very steps of another along a counterexample, and so shares its fate for ever.

A run of finite length cannot show that: a truncation may come into play only after thousands of steps.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from cgcore.numbers.arithmetic import EXACT, rational
from cgcore.rule import Rule, next_direction
from theory_checks.certifier.exact_steps import UNDEFINED, ExactStep
from theory_checks.certifier.traits import equal_vectors
from theory_checks.prover import Space, prove
from theory_checks.prover.solving import Budget


def coincides(rule: Rule, other: Rule, steps: Sequence[tuple[Fraction, Fraction]], budget: Budget) -> bool:
    """At every step with g·d = θ|g0·d| and −g0·d = r‖g0‖², for each of these pairs (θ, r)."""

    def same_direction(overshoot: Fraction, ratio: Fraction, space: Space) -> Any:
        step = space.step()
        space.assume(step.g0d == -ratio * step.g0g0, step.gd == -overshoot * step.g0d)
        ours, theirs = (next_direction(each.bind(space.number), step).d for each in (rule, other))
        return equal_vectors(ours, theirs)  # type: ignore[arg-type]  # on symbols, both are the prover's vectors

    try:
        return all(prove(partial(same_direction, *pair), budget).proved for pair in steps)
    except (TypeError, AttributeError):  # the rule cannot run on symbols
        return False


def floor_of_beta(rule: Rule) -> Fraction | None:
    """ε, if β is −ε after an exact step at which PRP is as negative as it can be made there, about −¼."""
    big = 1000
    g0, g, d = (EXACT.vector(vector) for vector in ([1, big, 0], [0, big // 2, 0], [-1 - big * big, 0, 0]))
    try:
        beta = next_direction(rule.bind(rational), ExactStep(g0, g, d, Fraction(1), Fraction(1), Fraction(0))).beta
    except UNDEFINED:
        return None
    return -beta if isinstance(beta, Fraction) and beta < 0 else None
