"""Interval arithmetic on rationals, for runs in which a root is irrational. A comparison is certain, or raises."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from numbers import Rational
from typing import Any

import numpy as np

from cgcore.numbers.protocols import Array

BITS = 600  # of each end, once a number is no longer exact


class Uncertain(ArithmeticError):
    """The intervals overlap."""


def _rounded(value: Fraction, direction: Callable[[Fraction], int]) -> Fraction:
    unit = Fraction(2) ** (value.numerator.bit_length() - value.denominator.bit_length() - BITS)
    return direction(value / unit) * unit


def _operator(apply: Callable[[Enclosure, Enclosure], Any]) -> Callable[[Enclosure, object], Any]:
    def method(self: Enclosure, other: object) -> Any:
        return apply(self, Enclosure.of(other)) if isinstance(other, Enclosure | Rational) else NotImplemented

    return method


class Enclosure:
    symbolic = True  # it takes its own root

    def __init__(self, low: Fraction, high: Fraction) -> None:
        self.low, self.high = (low, high) if low == high else (_rounded(low, math.floor), _rounded(high, math.ceil))

    @classmethod
    def of(cls, value: Any) -> Enclosure:
        return value if isinstance(value, Enclosure) else cls(Fraction(value), Fraction(value))

    @property
    def exact(self) -> bool:
        return self.low == self.high

    def sign(self) -> int:
        if self.low > 0 or self.high < 0 or self.exact:
            return (self.low > 0) - (self.high < 0)
        raise Uncertain

    def _compared(self, other: Enclosure) -> int:
        return 0 if other is self else (self - other).sign()

    def _times(self, other: Enclosure) -> Enclosure:
        products = [a * b for a in {self.low, self.high} for b in {other.low, other.high}]
        return Enclosure(min(products), max(products))

    def inverse(self) -> Enclosure:
        if self.sign() == 0:
            raise ZeroDivisionError
        return Enclosure(1 / self.high, 1 / self.low)

    __add__ = __radd__ = _operator(lambda a, b: Enclosure(a.low + b.low, a.high + b.high))
    __sub__ = _operator(lambda a, b: a + -b)
    __rsub__ = _operator(lambda a, b: b + -a)
    __mul__ = __rmul__ = _operator(_times)
    __truediv__ = _operator(lambda a, b: a * b.inverse())
    __rtruediv__ = _operator(lambda a, b: b * a.inverse())
    __lt__ = _operator(lambda a, b: a._compared(b) < 0)
    __le__ = _operator(lambda a, b: a._compared(b) <= 0)
    __gt__ = _operator(lambda a, b: a._compared(b) > 0)
    __ge__ = _operator(lambda a, b: a._compared(b) >= 0)
    __eq__ = _operator(lambda a, b: a._compared(b) == 0)
    __ne__ = _operator(lambda a, b: a._compared(b) != 0)

    def __bool__(self) -> bool:
        return self.sign() != 0

    def __float__(self) -> float:
        raise Uncertain  # a rule that leaves the rationals behind cannot be confirmed

    def __neg__(self) -> Enclosure:
        return Enclosure(-self.high, -self.low)

    def __abs__(self) -> Enclosure:
        return Enclosure(max(self.low, -self.high, Fraction(0)), max(-self.low, self.high))

    def __pow__(self, exponent: Any) -> Enclosure:
        twice = Fraction(exponent.low if isinstance(exponent, Enclosure) and exponent.exact else exponent) * 2
        if twice.denominator != 1:
            raise Uncertain
        base, power = (self.sqrt(), int(twice)) if twice % 2 else (self, int(twice) // 2)
        return math.prod([base if power > 0 else base.inverse()] * abs(power), start=Enclosure.of(1))

    def sqrt(self) -> Enclosure:
        if self.sign() < 0:
            raise Uncertain
        top, bottom = math.isqrt(self.low.numerator), math.isqrt(self.low.denominator)
        if self.exact and Fraction(top, bottom) ** 2 == self.low:
            return Enclosure.of(Fraction(top, bottom))

        def root(square: Fraction, up: int) -> Fraction:
            return Fraction(
                math.isqrt(square.numerator * square.denominator << 2 * BITS) + up, square.denominator << BITS
            )

        return Enclosure(root(self.low, 0), root(self.high, 1))


def enclosed(values: Any) -> Array:
    return np.array([Enclosure.of(value) for value in values])
