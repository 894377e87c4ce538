"""Numbers and vectors that stand for all values at once, and the signs that are known of them in one case."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from math import isqrt
from numbers import Real
from typing import Any, Literal, TypeAlias

from cgcore.numbers.arithmetic import rational
from theory_checks.checker.algebra import Algebra, Frozen, Quotient, Rejected, WorkCounter, constant, monic, unknown

# The signs that a number may have. None at all means that the case cannot occur.
Signs: TypeAlias = frozenset[int]
ANY = frozenset({-1, 0, 1})
RELATIONS: dict[str, Signs] = {
    ">": frozenset({1}), ">=": frozenset({0, 1}), "==": frozenset({0}),
    "<": frozenset({-1}), "<=": frozenset({-1, 0}), "!=": frozenset({-1, 1}),
}  # fmt: skip

# What a division or a root does about its own existence, and a comparison about its outcome:
#   assume   the statement leaves out the steps where it fails; a comparison opens two cases
#   oblige   a quotient's existence becomes a goal, after which all else must be known already
#   consult  all must be known already
Mode: TypeAlias = Literal["assume", "oblige", "consult"]


class Impossible(Exception):
    """What is known contradicts itself, so there is nothing to prove in this case."""


def product_of(a: Signs, b: Signs) -> Signs:
    return frozenset(s * t for s in a for t in b)


def sum_of(a: Signs, b: Signs) -> Signs:
    return frozenset().union(*(ANY if s * t < 0 else {s or t} for s in a for t in b))


class Knowledge:
    def __init__(self, counter: WorkCounter, choices: list[bool]) -> None:
        self.algebra, self.choices, self.chosen = Algebra(counter), choices, 0
        self.mode: Mode = "assume"
        self.in_doubt = False  # some quotient may not exist, so nothing may be learnt from its value
        self.polynomials: dict[Frozen, Signs] = {}  # each is monic
        self.quotients: list[tuple[Unknown, Signs]] = []
        self.hypotheses: list[tuple[Unknown, Signs]] = []
        self.goals: list[tuple[str, Unknown, Signs]] = []

    @contextmanager
    def in_mode(self, mode: Mode) -> Iterator[None]:
        before, self.mode = self.mode, mode
        try:
            yield
        finally:
            self.mode = before

    @contextmanager
    def for_a_while(self) -> Iterator[None]:
        """What is learnt inside is forgotten, the roots that were taken included."""
        self.algebra.counter.spend(1 + (len(self.polynomials) + len(self.quotients)) // 64)
        kept = dict(self.polynomials), list(self.quotients), dict(self.algebra.radicands)
        try:
            yield
        finally:
            self.polynomials, self.quotients, self.algebra.radicands = kept

    def number(self, value: Any) -> Unknown:
        return value if isinstance(value, Unknown) else Unknown(self, constant(rational(value)))

    def real(self, name: str) -> Unknown:
        return Unknown(self, unknown(name))

    def vector(self, name: str) -> Combination:
        return Combination(self, {name: self.number(1)})

    def signs(self, value: Unknown, in_any_form: bool = False) -> Signs:
        """A quotient may equal a polynomial. Only `in_any_form` looks for that, which takes long."""
        numerator, divisors = value.quotient
        if not numerator:
            return RELATIONS["=="]
        signs, others = ANY, list(self.quotients) if divisors or in_any_form else []
        if not divisors:
            first, key = monic(numerator)
            signs = RELATIONS[">"] if list(numerator) == [()] else self.polynomials.get(key, ANY)
            signs = product_of(signs, RELATIONS[">" if first > 0 else "<"])
        elif in_any_form:
            others += [(Unknown(self, Quotient(dict(p), Counter())), known) for p, known in self.polynomials.items()]
        for other, known in others:
            if (factor := value.multiple_of(other)) is not None:
                signs &= product_of(known, RELATIONS[">" if factor > 0 else "<"])
        return signs

    def learn(self, value: Unknown, signs: Signs) -> None:
        signs &= self.signs(value)
        if not signs:
            raise Impossible
        if value.quotient.divisors:
            self.quotients.append((value, signs))
        elif not value.is_zero:
            first, key = monic(value.quotient.numerator)
            self.polynomials[key] = product_of(signs, RELATIONS[">" if first > 0 else "<"])

    def assume(self, value: Unknown, signs: Signs) -> None:
        self.hypotheses.append((value, signs))
        self.learn(value, signs)

    def require(self, value: Unknown, signs: Signs, what: str) -> None:
        if self.mode == "assume":
            self.assume(value, signs)
        elif not self.signs(value) <= signs:
            # A root cannot wait: its square would prove by itself that nothing negative is under it.
            if self.mode == "consult" or value.is_zero or what == "a root":
                raise Rejected(f"{what} is not known to exist")
            self.goals.append((f"that {what} exists", value, signs))
            self.in_doubt = True

    def decide(self, value: Unknown, signs: Signs) -> bool:
        known, may_choose = self.signs(value), self.mode != "consult" and not self.in_doubt
        if known <= signs or not known & signs:
            if may_choose:
                self.hypotheses.append((value, known))
            return known <= signs
        if not may_choose:
            raise Rejected("a line or an invariant has a max, min, abs or if whose outcome is not known")
        if self.chosen == len(self.choices):
            self.choices.append(True)
        outcome, self.chosen = self.choices[self.chosen], self.chosen + 1
        self.assume(value, signs if outcome else ANY - signs)
        return outcome

    def root(self, square: Unknown) -> Unknown:
        if self.in_doubt and self.mode == "oblige" and square.quotient.divisors:
            raise Rejected("a root is taken of a quotient that is not known to exist")
        self.require(square, RELATIONS[">="], "a root")
        if (exact := _rational_root(square.value)) is not None:
            return self.number(exact)
        radicands = self.algebra.radicands
        name = next((name for name, under in radicands.items() if (square - Unknown(self, under)).is_zero), None)
        if name is None:
            name = f"√{len(radicands)}"
            radicands[name] = square.quotient
        self.learn(self.real(name), self.signs(square) & RELATIONS[">="])
        return self.real(name)


def _rational_root(square: Fraction | None) -> Fraction | None:
    if square is None:
        return None
    root = Fraction(isqrt(square.numerator), isqrt(square.denominator))
    return root if root * root == square else None


def _operator(apply: Callable[[Unknown, Unknown], Any]) -> Callable[[Unknown, object], Any]:
    def method(self: Unknown, other: object) -> Any:
        return apply(self, self.case.number(other)) if isinstance(other, Unknown | Real) else NotImplemented

    return method


def _comparison(relation: str) -> Callable[[Unknown, object], Any]:
    return _operator(lambda a, b: a.case.decide(a - b, RELATIONS[relation]))


class Unknown:
    """A real number."""

    symbolic = True
    __array_ufunc__ = None

    def __init__(self, case: Knowledge, quotient: Quotient) -> None:
        self.case, self.quotient = case, quotient

    @property
    def is_zero(self) -> bool:
        return not self.quotient.numerator

    @property
    def value(self) -> Fraction | None:
        """Of a constant."""
        numerator, divisors = self.quotient
        return None if divisors or set(numerator) - {()} else numerator.get((), Fraction(0))

    def multiple_of(self, other: Unknown) -> Fraction | None:
        """The number c ≠ 0 with self = c·other, if there is one."""
        self.case.algebra.counter.spend(1 + len(self.quotient.numerator) // 16)
        a, b = self.case.algebra.over_one_denominator(self.quotient, other.quotient)
        if not a or a.keys() != b.keys():
            return None
        ratios = {coefficient / b[monomial] for monomial, coefficient in a.items()}
        return ratios.pop() if len(ratios) == 1 else None

    def inverse(self) -> Unknown:
        self.case.require(self, RELATIONS["!="], "a quotient")
        return Unknown(self.case, self.case.algebra.inverse(self.quotient))

    __add__ = __radd__ = _operator(lambda a, b: Unknown(a.case, a.case.algebra.add(a.quotient, b.quotient)))
    __mul__ = __rmul__ = _operator(lambda a, b: Unknown(a.case, a.case.algebra.multiply(a.quotient, b.quotient)))
    __sub__ = _operator(lambda a, b: a + -b)
    __rsub__ = _operator(lambda a, b: b + -a)
    __truediv__ = _operator(lambda a, b: a * b.inverse())
    __rtruediv__ = _operator(lambda a, b: b * a.inverse())
    __lt__, __le__, __gt__, __ge__, __eq__, __ne__ = map(_comparison, ("<", "<=", ">", ">=", "==", "!="))

    def __bool__(self) -> bool:
        return self != 0

    def __float__(self) -> float:
        raise Rejected("the rule needs a number's value")

    def __neg__(self) -> Unknown:
        numerator, divisors = self.quotient
        return Unknown(self.case, Quotient({monomial: -c for monomial, c in numerator.items()}, divisors))

    def __abs__(self) -> Unknown:
        return self if self >= 0 else -self

    def __pow__(self, exponent: int) -> Unknown:
        if not isinstance(exponent, int):
            raise Rejected("an exponent is not a whole number")
        base, power = self if exponent >= 0 else self.inverse(), self.case.number(1)
        for _ in range(abs(exponent)):
            power = power * base
        return power

    def sqrt(self) -> Unknown:
        return self.case.root(self)


class Combination:
    """A vector: a linear combination of named ones, whose inner products are unknowns."""

    __array_ufunc__ = None

    def __init__(self, case: Knowledge, coefficients: dict[str, Unknown]) -> None:
        self.case, self.coefficients = case, coefficients

    def __add__(self, other: Combination) -> Combination:
        both = {
            name: c + other.coefficients[name] for name, c in self.coefficients.items() if name in other.coefficients
        }
        return Combination(self.case, self.coefficients | other.coefficients | both)

    def __mul__(self, factor: Unknown | int) -> Combination:
        return Combination(self.case, {name: c * self.case.number(factor) for name, c in self.coefficients.items()})

    __rmul__ = __mul__

    def __neg__(self) -> Combination:
        return self * -1

    def __sub__(self, other: Combination) -> Combination:
        return self + -other

    def __truediv__(self, divisor: Unknown | int) -> Combination:
        return self * self.case.number(divisor).inverse()

    def __matmul__(self, other: Combination) -> Unknown:
        total = self.case.number(0)
        for u, a in self.coefficients.items():
            row = (b * self.case.real("·".join(sorted((u, v)))) for v, b in other.coefficients.items())
            total = total + a * sum(row, self.case.number(0))
        if other is self and not (self.case.mode == "oblige" and total.quotient.divisors):  # or it may not exist
            self.case.learn(total, RELATIONS[">="])
        return total

    dot = __matmul__
