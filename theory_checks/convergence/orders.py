"""Inequalities up to a constant factor, between products of powers of sizes.

In logarithms these are linear, and the constants only shift them. So one follows from others, with some constant, if it
does so with every constant equal to 1 (Farkas's lemma, for each choice of the largest term of each sum). That is a
question of linear arithmetic. A size may be 0, which has no logarithm, so each has a flag for that.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from theory_checks.prover.solving import Budget, minimal_core


@dataclass(frozen=True)
class Monomial:
    """A product of powers of sizes, which are numbered. Only a size that cannot be 0 has a negative power."""

    powers: Mapping[int, Fraction] = field(default_factory=dict)

    def __mul__(self, other: Monomial) -> Monomial:
        sums = {size: self.powers.get(size, 0) + other.powers.get(size, 0) for size in {*self.powers, *other.powers}}
        return Monomial({size: Fraction(power) for size, power in sorted(sums.items()) if power})

    def __pow__(self, exponent: Fraction | int) -> Monomial:
        return Monomial({size: power * exponent for size, power in self.powers.items() if exponent})

    @property
    def logarithm(self) -> str:
        terms = (
            f"(* (/ {_integer(power.numerator)} {power.denominator}.0) log{size})"
            for size, power in self.powers.items()
        )
        return f"(+ 0.0 0.0 {' '.join(terms)})"

    @property
    def is_zero(self) -> str:
        return f"(or false false {' '.join(f'zero{size}' for size, power in self.powers.items() if power > 0)})"


ONE = Monomial()


def _integer(value: int) -> str:
    return f"{value}.0" if value >= 0 else f"(- {-value}.0)"


@dataclass(frozen=True)
class Bound:
    """small ≤ K × the sum of the large. With no large terms, small = 0."""

    small: Monomial
    large: Sequence[Monomial]
    reason: str = ""
    rests_on: str | None = None  # an assumption
    factor: Fraction | None = None  # K, where it is a known number

    @property
    def formula(self) -> str:
        options = (f"(and (not {each.is_zero}) (<= {self.small.logarithm} {each.logarithm}))" for each in self.large)
        return f"(or false {self.small.is_zero} {' '.join(options)})"


def premises(goal: Bound, known: Sequence[Bound], nonzero: Iterable[int], budget: Budget) -> list[Bound] | None:
    """Known bounds from which the goal follows, none of which can be spared; the later ones are spared first."""
    monomials = [each for bound in (goal, *known) for each in (bound.small, *bound.large)]
    sizes = sorted({size for each in monomials for size in each.powers})
    divisors = {size for each in monomials for size, power in each.powers.items() if power < 0}
    script = [f"(declare-const log{size} Real) (declare-const zero{size} Bool)" for size in sizes]
    script += [f"(assert (not zero{size}))" for size in sorted({*nonzero, *divisors} & set(sizes))]
    core = minimal_core(
        "\n".join([*script, f"(assert (not {goal.formula}))"]), [each.formula for each in known], budget
    )
    return None if core is None else [known[place] for place in core]
