"""Inequalities on one step that several convergence proofs use."""

from __future__ import annotations

from cgcore.elementary import sqrt
from cgcore.numbers.protocols import Scalar, Vector
from cgcore.step import Step
from theory_checks.sampling import (
    Comparison,
    at_most,
)


def zoutendijk_term(step: Step) -> Scalar:
    return step.g0d**2 / step.dd


def descent_lemma(step: Step, L: Scalar) -> Comparison:
    """f lies below its tangent plus (L/2)‖s‖²."""
    return at_most(step.f - step.f0, step.alpha * step.g0d + L * step.ss / 2, scale=step.alpha * step.g0d)


def turn_is_bounded(step: Step, d: Vector, push: Vector) -> Comparison:
    """‖u⁺ − u‖² ≤ 4‖push‖²/‖d⁺‖² for the unit vectors u and u⁺ along the two directions."""
    return at_most(2 - 2 * (d @ step.d) / sqrt((d @ d) * step.dd), 4 * (push @ push) / (d @ d))
