"""Floating point with any number of digits, by mpmath or by MPFR."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from fractions import Fraction

from cgcore.numbers.protocols import Number, Scalar
from cgcore.numbers.system import Arithmetic


class Mpmath(Arithmetic):
    bits: int
    too_coarse = ("mpfr",)

    def __init__(self, bits: int) -> None:
        import mpmath

        self.mp, self.bits, self.name = mpmath.mp, bits, str(mpmath.libmp.prec_to_dps(bits))
        self._from_rational = mpmath.libmp.from_rational

    def context(self) -> AbstractContextManager[object]:
        return self.mp.workprec(self.bits)

    def number(self, value: Number | Scalar) -> Scalar:
        return self.mp.mpf(value, prec=self.bits) if isinstance(value, self.mp.mpf) else super().number(value)

    def _round(self, value: Fraction) -> Scalar:
        return self.mp.make_mpf(self._from_rational(value.numerator, value.denominator, self.bits, "n"))

    def _nonfinite(self, value: float) -> Scalar:
        return self.mp.mpf(value)

    def _scalar_function(self, function: str) -> Callable[[Scalar], Scalar]:
        apply = getattr(self.mp, function)
        return lambda x: self.computed(apply(x))


class Mpfr(Arithmetic):
    bits: int

    def __init__(self, bits: int) -> None:
        import gmpy2

        self.gmpy2, self.bits, self.name = gmpy2, bits, f"mpfr:{round(bits / math.log2(10)) - 1}"

    @contextmanager
    def context(self) -> Iterator[None]:
        import mpmath

        # A function written for mpmath would otherwise go on at 15 digits, unnoticed.
        with self.gmpy2.context(precision=self.bits), mpmath.workprec(self.bits):
            yield

    def number(self, value: Number | Scalar) -> Scalar:
        return self.gmpy2.mpfr(value, self.bits) if isinstance(value, self.gmpy2.mpfr) else super().number(value)

    def _round(self, value: Fraction) -> Scalar:
        return self.gmpy2.mpfr(self.gmpy2.mpq(value), self.bits)

    def _nonfinite(self, value: float) -> Scalar:
        return self.gmpy2.mpfr(value)

    def _scalar_function(self, function: str) -> Callable[[Scalar], Scalar]:
        return getattr(self.gmpy2, function)
