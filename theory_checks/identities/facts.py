"""Polynomials whose signs are known, each with its reason."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

from theory_checks.identities.polynomials import Polynomial
from theory_checks.prover.signs import ANY, NEGATIVE, POSITIVE, ZERO, Signs, times


@dataclass(frozen=True, eq=False)
class Fact:
    polynomial: Polynomial
    signs: Signs = ANY
    reason: Reason | None = None  # None if the checker needs no line to know it
    text: str | None = None  # where it has a better one than its terms


@dataclass(frozen=True)
class FactProduct:
    """A number times a product of facts."""

    coefficient: Fraction = Fraction(1)
    powers: Counter[Fact] = field(default_factory=Counter)

    @classmethod
    def of(cls, *facts: Fact) -> FactProduct:
        return cls(Fraction(1), Counter(facts))

    def __mul__(self, other: FactProduct | Fraction | int) -> FactProduct:
        other = other if isinstance(other, FactProduct) else FactProduct(Fraction(other))
        return FactProduct(self.coefficient * other.coefficient, self.powers + other.powers)

    def __pow__(self, power: int) -> FactProduct:
        return FactProduct(
            self.coefficient**power, Counter({fact: k * power for fact, k in self.powers.items() if power})
        )

    @cached_property
    def signs(self) -> Signs:
        signs = POSITIVE if self.coefficient > 0 else NEGATIVE if self.coefficient else ZERO
        for fact, power in self.powers.items():
            signs = times(signs, frozenset(sign**power for sign in fact.signs))
        return signs


@dataclass(frozen=True)
class Identity:
    """multiplier × the fact = the sum of the terms, none of which is negative."""

    multiplier: FactProduct
    terms: list[FactProduct]

    @property
    def signs(self) -> Signs:
        if any(term.signs == POSITIVE for term in self.terms):
            return POSITIVE
        return ZERO.union(*(term.signs for term in self.terms))


@dataclass(frozen=True)
class FromHypothesis:
    """multiplier × the fact = a hypothesis × its denominator."""

    multiplier: FactProduct
    denominator: FactProduct


@dataclass(frozen=True)
class Gram:
    """The Gram matrix of these vectors has no negative minor. For two, that is the Cauchy–Schwarz inequality."""

    vectors: tuple[str, ...]


@dataclass(frozen=True)
class Together:
    """Two facts about one polynomial, such as p ≥ 0 and p ≠ 0."""

    facts: tuple[Fact, ...]


@dataclass(frozen=True)
class ByCases:
    """For each sign of one polynomial: the fact as a term, or two facts that contradict each other."""

    split: Polynomial
    cases: list[tuple[Signs, FactProduct | Together]]


Reason: TypeAlias = Identity | FromHypothesis | Gram | Together | ByCases


def premises(reason: Reason | FactProduct | None) -> Iterator[Fact]:
    """The facts that it uses directly. Those inside cases belong to their case."""
    if isinstance(reason, FactProduct):
        yield from reason.powers
    elif isinstance(reason, Identity):
        for term in (reason.multiplier, *reason.terms):
            yield from term.powers
    elif isinstance(reason, FromHypothesis):
        yield from (*reason.multiplier.powers, *reason.denominator.powers)
    elif isinstance(reason, Together):
        yield from reason.facts
