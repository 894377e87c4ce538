"""Exact algebra on unknowns: a polynomial is a dict from monomials to Fractions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple, TypeAlias

MAX_WORK = 3_000_000  # products of two short terms, for one file

Monomial: TypeAlias = tuple[str, ...]  # its unknowns in order, each as often as its power
Polynomial: TypeAlias = dict[Monomial, Fraction]
Frozen: TypeAlias = tuple[tuple[Monomial, Fraction], ...]


class Rejected(Exception):
    """The file is no proof. The message says why."""


class TooLarge(Exception):
    """The file asks for more work than any proof that cglab writes."""


class Quotient(NamedTuple):
    """Its divisors are kept apart, so that a common denominator needs no greatest common divisor."""

    numerator: Polynomial
    divisors: Counter[Frozen]


def collected(terms: Iterable[tuple[Monomial, Fraction]]) -> Polynomial:
    total: Polynomial = {}
    for monomial, coefficient in terms:
        total[monomial] = total.get(monomial, 0) + coefficient
    return {monomial: coefficient for monomial, coefficient in total.items() if coefficient}


def monic(polynomial: Polynomial) -> tuple[Fraction, Frozen]:
    """The first coefficient, and the polynomial divided by it."""
    terms = sorted(polynomial.items())
    return terms[0][1], tuple((monomial, coefficient / terms[0][1]) for monomial, coefficient in terms)


def constant(value: Fraction) -> Quotient:
    return Quotient({(): value} if value else {}, Counter())


def unknown(name: str) -> Quotient:
    return Quotient({(name,): Fraction(1)}, Counter())


def _weight(polynomial: Polynomial) -> int:
    return sum(
        1 + len(monomial) // 16 + (coefficient.numerator.bit_length() + coefficient.denominator.bit_length()) // 256
        for monomial, coefficient in polynomial.items()
    )


class WorkCounter:
    def __init__(self) -> None:
        self.work = 0

    def spend(self, work: int) -> None:
        self.work += work
        if self.work > MAX_WORK:
            raise TooLarge


class Algebra:
    """Quotients in which the square of each root is replaced by what is under it. Equal ones have the difference 0."""

    def __init__(self, counter: WorkCounter) -> None:
        self.counter = counter
        self.radicands: dict[str, Quotient] = {}

    def _times(self, p: Polynomial, q: Polynomial) -> Polynomial:
        self.counter.spend(_weight(p) * _weight(q))
        return collected((tuple(sorted(m + n)), a * b) for m, a in p.items() for n, b in q.items())

    def _reduced(self, numerator: Polynomial, divisors: Counter[Frozen]) -> Quotient:
        for root, radicand in reversed(self.radicands.items()):
            high = {}
            for monomial, coefficient in numerator.items():
                if monomial.count(root) >= 2:
                    place = monomial.index(root)
                    high[monomial[:place] + monomial[place + 2 :]] = coefficient
            if high:
                low = {monomial: c for monomial, c in numerator.items() if monomial.count(root) < 2}
                total = self.add(self._reduced(low, Counter()), self.multiply(Quotient(high, Counter()), radicand))
                return Quotient(total.numerator, total.divisors + divisors)
        return Quotient(numerator, divisors if numerator else Counter())

    def _over(self, a: Quotient, divisors: Counter[Frozen]) -> Polynomial:
        numerator = a.numerator
        for divisor in (divisors - a.divisors).elements():
            numerator = self._times(numerator, dict(divisor))
        return numerator

    def over_one_denominator(self, a: Quotient, b: Quotient) -> tuple[Polynomial, Polynomial]:
        """Numerators in the same ratio as a and b."""
        while a.divisors != b.divisors:  # replacing the square of a root may bring in new divisors
            common = a.divisors | b.divisors
            a, b = (self._reduced(self._over(each, common), Counter()) for each in (a, b))
        return a.numerator, b.numerator

    def add(self, a: Quotient, b: Quotient) -> Quotient:
        divisors = a.divisors | b.divisors
        self.counter.spend(1 + (len(a.numerator) + len(b.numerator)) // 4)
        return self._reduced(collected([*self._over(a, divisors).items(), *self._over(b, divisors).items()]), divisors)

    def multiply(self, a: Quotient, b: Quotient) -> Quotient:
        return self._reduced(self._times(a.numerator, b.numerator), a.divisors + b.divisors)

    def inverse(self, a: Quotient) -> Quotient:
        """Of one that is not 0. The unknowns common to all its terms become divisors of their own."""
        common = Counter(next(iter(a.numerator)))
        for monomial in a.numerator:
            common &= Counter(monomial)
        first, rest = monic({tuple((Counter(m) - common).elements()): c for m, c in a.numerator.items()})
        divisors: Counter[Frozen] = Counter({(((name,), Fraction(1)),): power for name, power in common.items()})
        divisors.update([rest] if len(rest) > 1 else [])
        return self._reduced(self._over(constant(1 / first), a.divisors), divisors)
