"""The rational that a number of any system stands for, if it is finite."""

from __future__ import annotations

from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Integral, Rational
from typing import Any

import numpy as np

from cgcore.errors import InputError
from cgcore.numbers.protocols import Scalar
from cgcore.numbers.surd import Surd

MAX_DIGITS = 100_000
_MAX_DECIMAL_EXPONENT = 2 * MAX_DIGITS


def rational(value: Any) -> Fraction:
    """The rational that a finite number or its text stands for. A float stands for its shortest decimal.

    Anything else is refused, so a user's input can be passed as it comes.
    """
    if isinstance(value, Integral):
        return Fraction(int(value))
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    try:
        if isinstance(value, str) and "/" in value:
            return Fraction(value)
        if isinstance(value, str | float | np.floating | Decimal):
            decimal = Decimal(str(value))
            if abs(decimal.adjusted()) > _MAX_DECIMAL_EXPONENT:
                raise InputError(f"the exponent of {value} is beyond ±{_MAX_DECIMAL_EXPONENT:,}")
            return Fraction(decimal)
        return exact_value(value)
    except InputError:
        raise
    except (ValueError, TypeError, AttributeError, OverflowError, ZeroDivisionError, InvalidOperation):
        raise InputError(f"expected a finite real number, got {value!r}") from None


def exact_value(value: Scalar) -> Fraction:
    """The rational that a finite number of any system holds, bit for bit."""
    if isinstance(value, Surd):
        value.refuse()
    if isinstance(value, Integral):
        return Fraction(int(value))
    if hasattr(value, "as_integer_ratio"):
        top, bottom = value.as_integer_ratio()
        return Fraction(int(top), int(bottom))
    if not isfinite(value):
        raise ValueError(f"{value} is not finite")
    negative, mantissa, exponent, _ = value._mpf_  # type: ignore[attr-defined]  # only mpmath's numbers are left
    return (-1) ** negative * int(mantissa) * Fraction(2) ** int(exponent)


def isfinite(value: Scalar) -> bool:
    """For every number system: ∞ − ∞ and NaN − NaN are NaN."""
    return value - value == 0
