"""Find a number system by its name, or from one of its numbers. Other packages import the systems from here."""

from __future__ import annotations

import math
import re
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from cgcore.errors import InputError
from cgcore.numbers.exact import EXACT
from cgcore.numbers.hardware import FLOAT32, FLOAT64
from cgcore.numbers.multiprecision import Mpfr, Mpmath
from cgcore.numbers.rationals import MAX_DIGITS, exact_value, isfinite, rational
from cgcore.numbers.surd import Surd
from cgcore.numbers.system import Arithmetic

__all__ = [
    "EXACT",
    "FLOAT32",
    "FLOAT64",
    "MAX_DIGITS",
    "Arithmetic",
    "Mpfr",
    "Mpmath",
    "PrecisionLike",
    "arithmetic",
    "arithmetic_of",
    "exact_value",
    "isfinite",
    "rational",
]

PrecisionLike: TypeAlias = str | int | Arithmetic


def arithmetic(precision: PrecisionLike) -> Arithmetic:
    """The number system called "float64", "float32", "exact", 50 (mpmath digits) or "mpfr:50"."""
    if isinstance(precision, Arithmetic):
        return precision
    text = str(precision).strip().lower()
    for system in (FLOAT64, FLOAT32, EXACT):
        if text == system.name:
            return system
    match = re.fullmatch(r"(mpfr:|mpmath:)?(-?[0-9]{1,30})", text)
    if not match:
        raise InputError(
            f"unknown precision {precision!r}; use float64, float32, exact, a number of digits such as 50, or mpfr:50"
        )
    digits = int(match[2])
    if not 1 <= digits <= MAX_DIGITS:
        raise InputError(f"precision must be from 1 to {MAX_DIGITS:,} digits, got {digits:,}")
    bits = round((digits + 1) * math.log2(10))  # mpmath's convention, so that both systems round alike
    return Mpfr(bits) if match[1] == "mpfr:" else Mpmath(bits)


def arithmetic_of(x: Any) -> Arithmetic:
    """The number system of a scalar or an array, at the working precision now in force."""
    if isinstance(x, np.ndarray | np.generic):
        if x.dtype != object:
            return FLOAT32 if x.dtype == np.float32 else FLOAT64
        x = next((value for value in x.flat if not isinstance(value, int)), 0)
    if isinstance(x, float):
        return FLOAT64
    if isinstance(x, int | Fraction | Surd):
        return EXACT
    if type(x).__module__.startswith("gmpy2"):
        import gmpy2

        return Mpfr(gmpy2.get_context().precision)
    if hasattr(x, "_mpf_"):
        return Mpmath(x.context.prec)
    raise InputError(f"expected a real number, got {x!r}")
