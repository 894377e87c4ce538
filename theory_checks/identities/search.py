"""The search for the sign of a polynomial: the fewest moves first."""

from __future__ import annotations

import copy
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

from theory_checks.identities import moves
from theory_checks.identities.facts import ByCases, Fact, FactProduct, FromHypothesis, Identity, Together
from theory_checks.identities.moves import Move
from theory_checks.identities.points import Points
from theory_checks.identities.polynomials import (
    Basis,
    FactoredQuotient,
    Polynomial,
    coefficients,
    factors,
    fraction,
    variables,
)
from theory_checks.prover.signs import ANY, NEGATIVE, NONNEGATIVE, NONPOSITIVE, NONZERO, POSITIVE, ZERO, Signs, times

DEPTH = 6  # moves, one inside another
SIDE_DEPTH = 3  # for the sign of a denominator
WIDTH = 5  # moves tried on one polynomial
TINY = 3  # terms; a move so small is tried in any case
SPLITS = 3
MAX_BERNSTEIN_DEGREE = 5
MAX_GROWTH = 400  # terms


class Exhausted(Exception):
    """The effort or the time is used up."""


class Contradiction(Exception):
    def __init__(self, facts: Together) -> None:
        self.facts = facts


@dataclass
class Effort:
    """Counted in terms of the polynomials that were looked at, which is the same on any machine."""

    left: int
    deadline: float

    def spend(self, terms: int) -> None:
        self.left -= terms
        if self.left < 0 or time.monotonic() > self.deadline:
            raise Exhausted


def _as_term(p: Polynomial, fact: Fact) -> FactProduct:
    return FactProduct.of(fact) * fraction(p.LC / fact.polynomial.LC)


class Search:
    def __init__(self, basis: Basis, points: Points, effort: Effort) -> None:
        self.basis, self.points, self.effort = basis, points, effort
        self.known: dict[Polynomial, Fact] = {}  # by the monic multiple
        self.bounds: list[Fact] = []  # the facts that may take a variable's place
        self.equations: list[tuple[Fact, int]] = []  # each with the variable that it removes
        self.unclear: list[tuple[FactoredQuotient, Signs]] = []  # hypotheses that would be simpler if a sign were known
        self.splits_left = SPLITS
        self._forget()

    def _forget(self) -> None:
        self._moves: dict[Polynomial, list[Move]] = {}
        self._failed: dict[tuple[Polynomial, bool], int] = {}
        self._cases: dict[tuple[Polynomial, Signs], Search | Together] = {}

    def learn(self, fact: Fact) -> Fact:
        key = fact.polynomial.monic()
        if (old := self.known.get(key)) is not None:
            before = _as_term(fact.polynomial, old).signs
            if not before & fact.signs:
                raise Contradiction(Together((old, fact)))
            if not fact.signs <= before:
                fact = replace(fact, signs=fact.signs & before, reason=Together((old, fact)))
        if fact.signs in (NEGATIVE, NONPOSITIVE):
            fact = Fact(-fact.polynomial, times(fact.signs, NEGATIVE), Together((fact,)))
        if old is None or len(fact.signs) < len(old.signs):
            self.known[key] = fact
        return self.known[key]

    def give(self, fact: Fact, eliminates: bool = True) -> Fact:
        fact = self.learn(fact)
        p = fact.polynomial
        linear = [x for x in variables(p) if p.degree(x) == 1]
        if fact.signs == ZERO and eliminates and linear:
            simplest = min(linear, key=lambda x: (not coefficients(p, x)[1].is_ground, len(coefficients(p, x)[1])))
            if self.show(coefficients(p, simplest)[1] ** 2, True, 1):
                self.equations.append((fact, simplest))
        if fact.signs != NONZERO:
            self.bounds = [*(each for each in self.bounds if each.polynomial.monic() != p.monic()), fact]
        self._forget()
        return fact

    def plain(self, p: Polynomial) -> FactProduct:
        """p as a product of its factors, with whatever is known of them."""
        term = FactProduct(fraction(p.LC))
        for factor, power in factors(p):
            term *= _as_term(factor, self.known.get(factor) or Fact(self.basis.tidy(factor))) ** power
        return term

    def signed(self, p: Polynomial, depth: int) -> FactProduct:
        """The same, after a short search for the sign of each factor."""
        for factor, _ in factors(p):
            for sign in (1, -1):
                if len(self.plain(factor).signs) > 1 and self.points.never_negative(sign * factor):
                    self.deepening(sign * factor, True, depth)
        return self.plain(p)

    def denominator(self, quotient: FactoredQuotient) -> tuple[FactProduct, Polynomial]:
        """A multiple of the denominator with a known sign, and the numerator times the same factor."""
        term, numerator = FactProduct(), quotient.numerator
        for divisor, power in quotient.divisors.items():
            part = self.signed(divisor, SIDE_DEPTH) if power % 2 else self.plain(divisor)
            if len((part**power).signs) > 1:
                power, numerator = power + 1, numerator * divisor
            term *= part**power
        return term, numerator

    def assume(self, quotient: FactoredQuotient, signs: Signs, text: str | None = None) -> Fact | None:
        """Take in a hypothesis, less its denominator and its factors of known sign."""
        (top, divisors), given = quotient, signs
        if not top:
            return None
        own = FactProduct()
        for divisor, power in divisors.items():
            own *= self.plain(divisor) ** power
        for factor, _ in factors(top) if 0 not in signs else ():
            if 0 in self.plain(factor).signs:
                tidy, whole = self.basis.tidy(factor), not divisors and factor == top.monic()
                self.learn(Fact(tidy, NONZERO, None if whole else FromHypothesis(self.plain(top.exquo(tidy)), own)))
        if signs == NONZERO:
            return None

        denominator, top = (own, top) if signs == ZERO else self.denominator(quotient)
        if 0 in denominator.signs:
            return None
        dropped, rest = FactProduct(fraction(top.LC)), top.ring.one
        for factor, power in factors(top):
            part = self.plain(factor) ** power
            if part.signs in (POSITIVE, NEGATIVE) or (signs == ZERO and part.signs == NONZERO):
                dropped *= part
            else:
                rest *= factor**power
        if not divisors and not dropped.powers:
            rest, signs = (top, signs) if 1 in signs or signs == ZERO else (-top, times(signs, NEGATIVE))
            fact = Fact(rest, signs, None, text)
        else:
            signs = signs if signs == ZERO else times(times(signs, denominator.signs), dropped.signs)
            scale = abs(self.basis.tidy(rest).LC) * (-1 if -1 in signs else 1)
            reason = FromHypothesis(dropped * (1 / fraction(scale)), denominator)
            fact = Fact(rest * scale, times(signs, NEGATIVE) if scale < 0 else signs, reason)
        if rest.is_ground:
            if not (POSITIVE if fact.polynomial.LC > 0 else NEGATIVE) & fact.signs:
                raise Contradiction(Together((fact,)))
            return None
        if len(factors(rest)) > 1:
            self.unclear = [*self.unclear, (quotient, given)]
        return self.give(fact)

    def deepening(self, p: Polynomial, strict: bool, depth: int = DEPTH) -> FactProduct | None:
        return next(filter(None, (self.show(p, strict, each) for each in range(depth + 1))), None)

    def show(self, p: Polynomial, strict: bool, depth: int) -> FactProduct | None:
        """p as a product of facts that makes it positive, or not negative."""
        wanted = POSITIVE if strict else NONNEGATIVE
        if not p or p.is_ground:
            return term if (term := FactProduct(fraction(p.LC))).signs <= wanted else None
        if (fact := self.known.get(p.monic())) and _as_term(p, fact).signs <= wanted:
            return _as_term(p, fact)
        if (term := self.plain(p)).signs <= wanted:
            return term
        if self._failed.get((p.monic() * (1 if p.LC > 0 else -1), strict), -1) >= depth:
            return None
        self._failed[p.monic() * (1 if p.LC > 0 else -1), strict] = depth  # also against going round in a circle
        found = self._by_an_equation(p, strict, depth)
        if found is None and self.points.never_negative(p):
            found = self._by_factors(p, strict, depth) if sum(k for _, k in factors(p)) > 1 else None
            found = found or self._by_moves(p, strict, depth) or self._by_cases(p, strict, depth)
        return found

    def _by_an_equation(self, p: Polynomial, strict: bool, depth: int) -> FactProduct | None:
        for fact, x in self.equations:
            if p.degree(x) > 0 and (move := moves.by_a_bound(p, fact, x)):
                if not self.show(move.multiplier, True, 1):
                    lead = move.multiplier
                    move = Move(lead * lead, [(coefficient * lead, known) for coefficient, known in move.parts])
                return self._carry_out(p, move, strict, depth)
        return None

    def _by_factors(self, p: Polynomial, strict: bool, depth: int) -> FactProduct | None:
        term, unsigned = FactProduct(fraction(p.LC)), p.ring.one
        for factor, power in factors(p):
            part = self.plain(factor)
            if not (part**power).signs <= (POSITIVE if strict else NONNEGATIVE) and len(part.signs) > 1:
                sign = next((sign for sign in (1, -1) if self.points.never_negative(sign * factor)), 0)
                if not sign:
                    unsigned *= factor**power
                    continue
                if (shown := self.show(sign * factor, strict, depth)) is None:
                    return None
                part = shown * sign
            term *= part**power
        if not unsigned.is_ground and unsigned != p.monic():
            sign = -1 if -1 in term.signs else 1
            rest = self.show(sign * unsigned, strict, depth)
            return rest and term * rest * sign
        return term if unsigned.is_ground and term.signs <= (POSITIVE if strict else NONNEGATIVE) else None

    def _by_moves(self, p: Polynomial, strict: bool, depth: int) -> FactProduct | None:
        is_evident = len(p) > 1 and all(self.plain(p.ring.term_new(*term)).signs <= NONNEGATIVE for term in p.terms())
        if is_evident and (found := self._carry_out(p, moves.term_by_term(p), strict, 0)):
            return found
        if depth == 0 or (
            sum(k for _, k in factors(p)) > 1 and any(len(self.plain(f).signs) == 1 for f, _ in factors(p))
        ):
            return None
        if p not in self._moves:
            ranked = sorted(self._promising(p), key=lambda move: move.size)
            self._moves[p] = [move for place, move in enumerate(ranked) if place < WIDTH or move.size <= TINY]
        return next(filter(None, (self._carry_out(p, move, strict, depth - 1) for move in self._moves[p])), None)

    def _all_moves(self, p: Polynomial) -> Iterator[Move | None]:
        yield from moves.vector_squares(p, self.basis)
        for x in variables(p):
            bounds = [fact for fact in self.bounds if fact.polynomial.degree(x) > 0]
            yield from (moves.by_a_bound(p, fact, x) for fact in bounds)
            if p.degree(x) == 2 and coefficients(p, x)[1]:
                yield moves.scalar_square(p, x)
            linear = [f for f in bounds if f.polynomial.degree(x) == 1 and f.signs != ZERO and len(f.polynomial) <= 4]
            below, above = (
                [f for f in linear if self.points.never_negative(sign * coefficients(f.polynomial, x)[1])]
                for sign in (1, -1)
            )
            if self._needs_both_bounds(p, x):
                yield from (moves.between_bounds(p, a, b, x) for a in below for b in above if a is not b)

    def _needs_both_bounds(self, p: Polynomial, x: int) -> bool:
        """One bound serves if p is monotone in x. Bernstein's form of a long p is long, and seldom of use."""
        if p.degree(x) == 1:
            return self._changes_sign(coefficients(p, x)[1])
        is_a_parameter = p.ring.symbols[x] in self.basis.space.constants
        return p.degree(x) <= MAX_BERNSTEIN_DEGREE and (is_a_parameter or len(p) <= 2 * MAX_BERNSTEIN_DEGREE)

    def _changes_sign(self, p: Polynomial) -> bool:
        return not (self.points.never_negative(p) or self.points.never_negative(-p))

    def _promising(self, p: Polynomial) -> Iterator[Move]:
        for move in self._all_moves(p):
            self.effort.spend(move.size + move.size**2 // 100 if move else 0)
            if move is None or not move.multiplier or move.size > MAX_GROWTH + len(p):
                continue
            move = move if self.points.never_negative(move.multiplier) else move.negated()
            tasks = [move.multiplier, *(coefficient for coefficient, known in move.parts if known.signs != ZERO)]
            if all(map(self.points.never_negative, tasks)):
                yield move

    def _carry_out(self, p: Polynomial, move: Move, strict: bool, depth: int) -> FactProduct | None:
        multiplier = self.show(move.multiplier, True, max(depth, 1) if len(move.multiplier) < len(p) else depth)
        if multiplier is None:
            return None
        terms = []
        for coefficient, known in move.parts:
            shown = self.plain(coefficient) if known.signs == ZERO else self.show(coefficient, False, depth)
            if shown is None:
                return None
            terms.append(shown * self._refreshed(known))
        for place, (coefficient, known) in reversed(list(enumerate(move.parts))):
            could_help = (
                strict and Identity(multiplier, terms).signs != POSITIVE and self._refreshed(known).signs == POSITIVE
            )
            if could_help and (shown := self.show(coefficient, True, depth)):
                terms[place] = shown * self._refreshed(known)
        identity = Identity(multiplier, terms)
        term = self._conclude(p, identity.signs, identity)
        return term if not strict or term.signs == POSITIVE else None

    def _refreshed(self, known: FactProduct) -> FactProduct:
        """A square is positive where its base is known not to vanish."""
        term = FactProduct(known.coefficient)
        for fact, power in known.powers.items():
            term *= (self.plain(fact.polynomial) if fact.signs == ANY else FactProduct.of(fact)) ** power
        return term

    def _conclude(self, p: Polynomial, signs: Signs, reason: Identity | ByCases) -> FactProduct:
        return _as_term(p, self.learn(Fact(p, signs, reason)))

    def _by_cases(self, p: Polynomial, strict: bool, depth: int) -> FactProduct | None:
        if depth < 2 or not self.splits_left:
            return None
        for split, alternatives in self._splits(p, strict, depth):
            cases: list[tuple[Signs, FactProduct | Together]] = []
            for signs in alternatives:
                case = self._case(split, signs)
                try:
                    shown = case if isinstance(case, Together) else case.deepening(p, strict, depth - 1)
                except Contradiction as contradiction:
                    shown = contradiction.facts
                if shown is None:
                    break
                cases.append((signs, shown))
            else:
                return self._conclude(p, POSITIVE if strict else NONNEGATIVE, ByCases(split, cases))
        return None

    def _splits(self, p: Polynomial, strict: bool, depth: int) -> Iterator[tuple[Polynomial, list[Signs]]]:
        if strict and (weak := self.show(p, False, depth)):
            for base in sorted(set(_squared(weak)), key=lambda base: (len(base), str(base)))[:2]:
                yield base, [NONZERO, ZERO]
            return
        candidates = [factor for factor, power in factors(p) if power % 2]
        candidates += [divisor for (_, divisors), _ in self.unclear for divisor in divisors]
        slopes = [coefficients(p, x)[1] for x in variables(p) if p.degree(x) == 1]
        candidates += [factor for slope in slopes for factor, power in factors(slope) if power % 2]
        for split in sorted(filter(self._changes_sign, dict.fromkeys(candidates)), key=len)[:2]:
            yield self.basis.tidy(split), [POSITIVE if self.plain(split).signs == NONZERO else NONNEGATIVE, NEGATIVE]

    def _case(self, split: Polynomial, signs: Signs) -> Search | Together:
        if (split, signs) not in self._cases:
            case = copy.copy(self)
            case.known, case.equations, case.unclear = dict(self.known), list(self.equations), []
            case.splits_left -= 1
            if signs not in (ZERO, NONZERO):
                case.points = self.points.where(split, -1 if signs == NEGATIVE else 1)
            case._forget()
            try:
                case.give(Fact(split, signs))
                for quotient, its_signs in self.unclear:
                    case.assume(quotient, its_signs)
                self._cases[split, signs] = case
            except Contradiction as contradiction:
                self._cases[split, signs] = contradiction.facts
        return self._cases[split, signs]


def _squared(term: FactProduct) -> Iterator[Polynomial]:
    """The bases of the squares in its proof, which may vanish."""
    for fact, power in term.powers.items():
        if fact.signs == ANY and power % 2 == 0:
            yield fact.polynomial
        elif isinstance(fact.reason, Identity):
            for inner in fact.reason.terms:
                yield from _squared(inner)
