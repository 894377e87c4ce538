"""From the angle between d and −g to a factor on f − f*. docs/rates.md proves it, and `lemmas` checks those proofs."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, NamedTuple

from theory_checks.certifier.conditions import StepCondition

DIGITS = 6  # that a rounded bound keeps


def steepest_descent(q: Any) -> Any:
    """The factor of an exact step along −g (de Klerk, Glineur and Taylor 2017)."""
    return ((1 - q) / (1 + q)) ** 2


def skewed(q: Any, sine: Any) -> Any:
    """μ/L in the variables in which d is the steepest descent."""
    return q * (1 - sine) / (1 + sine)


def share_if_short(q: Any, sigma1: Any) -> Any:
    """Of the exact step's gain, for a step that stops before the minimiser along its ray."""
    return q * (1 - sigma1**2) / (q * (1 - sigma1**2) + sigma1**2)


def share_if_long(q: Any, sigma2: Any) -> Any:
    return 1 - sigma2**2 / q


def wolfe_gain(q: Any, angle: Any, delta: Any, sigma1: Any) -> Any:
    """Of f − f*, by Zoutendijk's argument."""
    return 2 * delta * (1 - sigma1) * q / angle


def goldstein_gain(q: Any, angle: Any, delta: Any) -> Any:
    return 4 * delta**2 * q / angle


def sine_at_most(angle: Fraction) -> Fraction:
    """For 1/cos² = angle. It is exact if it is rational."""
    square = 1 - 1 / angle
    top, bottom = math.isqrt(square.numerator), math.isqrt(square.denominator)
    if Fraction(top, bottom) ** 2 == square:
        return Fraction(top, bottom)
    unit = 10**DIGITS * 10 ** len(str(math.ceil(angle)))
    return Fraction(math.isqrt(math.ceil(square * unit * unit)) + 1, unit)


def rounded_up(factor: Fraction) -> Fraction:
    """A short fraction stays as it is. A long one becomes a decimal, with so many digits of it and of 1 − factor."""
    if factor.denominator < 10 ** (2 * DIGITS) or not 0 < factor < 1:
        return factor
    nearest_end = min(factor, 1 - factor)
    unit = 10 ** (DIGITS + len(str(nearest_end.denominator // nearest_end.numerator)) - 1)
    return Fraction(math.ceil(factor * unit), unit)


class Factor(NamedTuple):
    """f⁺ − f* ≤ value·(f − f*), and how that comes about."""

    value: Fraction
    sine: Fraction
    of_an_exact_step: Fraction
    share: Fraction | None  # of the exact step's gain; None where Zoutendijk's argument gives more


def factor_for(angle: Fraction, q: Fraction, condition: StepCondition) -> Factor | None:
    """For any admissible step along a direction with 1/cos² ≤ angle. None if such a step need not lower f."""
    sine = sine_at_most(angle)
    exact = steepest_descent(skewed(q, sine))
    if condition.name == "exact":
        is_sharp = sine**2 == 1 - 1 / angle
        return Factor(exact if is_sharp else rounded_up(exact), sine, exact, Fraction(1))
    if condition.name == "goldstein":
        return Factor(rounded_up(1 - goldstein_gain(q, angle, condition.delta)), sine, exact, None)
    delta = condition.delta or Fraction(0)  # approximate Wolfe has no decrease condition
    if_long = [delta] if condition.delta else []
    if_long += [] if condition.sigma2 is None else [share_if_long(q, condition.sigma2)]
    share = min(share_if_short(q, condition.sigma1), max(if_long))
    by_share, by_zoutendijk = share * (1 - exact), wolfe_gain(q, angle, delta, condition.sigma1)
    if max(by_share, by_zoutendijk) <= 0:
        return None
    return Factor(
        rounded_up(1 - max(by_share, by_zoutendijk)), sine, exact, share if by_share >= by_zoutendijk else None
    )
