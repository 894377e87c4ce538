"""A lemma with free parameters: proved on the whole range, or refuted at one point of it and proved on a part."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice
from operator import itemgetter
from typing import NamedTuple

import sympy

from cgcore.errors import InputError
from cgcore.finding import Verdict
from cgcore.language import printing
from cgcore.language.syntax import FormulaError, Node
from theory_checks.certifier.bounds import Accuracy, infimum, simplest_between
from theory_checks.certifier.certificate import Certificate, Threshold
from theory_checks.certifier.estimate import least_ratio, likely_constant
from theory_checks.certifier.fitting import Point, fit
from theory_checks.certifier.induction import Invariant, Limit, find_invariants, limit_text
from theory_checks.certifier.lemma import Lemma
from theory_checks.certifier.proving import Prover, constant_text
from theory_checks.certifier.question import below
from theory_checks.certifier.refuting import Failure, Refuter
from theory_checks.certifier.region import Region
from theory_checks.certifier.runs import rounded
from theory_checks.certifier.symbolic_steps import SymbolicLemma
from theory_checks.prover import Space, Symbolic, Unsupported, prove
from theory_checks.prover.solving import Answer, Budget

ONE, TWO = Fraction(1), Fraction(2)
# These serve for most published rules, whatever the parameters.
PLAIN_INVARIANTS = (
    Invariant(ONE, ONE),
    Invariant(high=TWO, strict=True),
    Invariant(high=TWO),
    Invariant(high=ONE),
    Invariant(low=Fraction(1, 2)),
    Invariant(Fraction(1, 2), Fraction(3, 2)),
)
FOR_A_GUESS = Accuracy(Fraction(1, 10**6), proves_sharpness=False)
BISECTIONS = 8
QUICK_SECONDS = 2


class AtAPoint(NamedTuple):
    """What seems to hold with a value for each parameter; it only guides a guess. An end not known exactly is None."""

    holds: bool
    constant: Fraction | None = None
    ceiling: Fraction | None = None  # of the invariant, if it needs one
    inductive: bool = False


class RangeDecision:
    def __init__(self, lemma: Lemma, budget: Budget, seed: int) -> None:
        self.lemma, self.budget, self.seed = lemma, budget, seed
        self.region = Region(lemma, budget.part(1 / 4))
        self.prover = Prover(lemma, budget)
        self._points: dict[tuple[Fraction, ...], AtAPoint] = {}
        self._z3_is_slow = False  # at finding the constant at a point
        self._suspects: list[Point] = []  # where Z3 found a step that fails

    def decide(self) -> Certificate:
        region, reason = self.region, "no proof for the whole range was found, and no failing run"
        points = [region.centre, *region.towards_the_ends(region.centre)] if region.centre else []
        failing = self.failing_run(points, quick=True)
        threshold = None
        try:
            self.prover.prepare()
            if failing is None and (proved := self.on_the_whole_range(region.centre)):
                return proved
        except Unsupported as error:
            reason = str(error)
        failing = failing or self.failing_run([*points, *self._suspects])
        if self.prover.ready and region.centre:
            with suppress(Unsupported):
                threshold, beyond = self.threshold(failing and failing[0])
                failing = self.failing_run(beyond, quick=True) or self.failing_run(beyond) or failing
        if failing is None:
            reason = "the time ran out; a larger --time-limit may settle it" if self.budget.remaining <= 0 else reason
            return replace(self.prover.undecided, reason=reason, threshold=threshold)
        point, (witness, run) = failing
        refuted = replace(self.prover.undecided, verdict=Verdict.REFUTED, witness=witness, run=run)
        return replace(refuted, failing_values=region.whole(point), threshold=threshold)

    def on_the_whole_range(self, centre: Point) -> Certificate | None:
        """With a constant as a formula, if one is found; otherwise with any, or with none."""
        plain = self.by_a_plain_invariant(self.budget.at_most(QUICK_SECONDS, levels=1))
        found = (centre and self.with_fitted_bounds(centre)) or (plain and plain())
        found = found or ((plain := self.by_a_plain_invariant(self.budget.part(1 / 2, levels=3))) and plain())
        return found if found and found.verdict is Verdict.PROVED else None

    def by_a_plain_invariant(self, budget: Budget) -> Callable[[], Certificate] | None:
        """One that does not depend on the parameters, or none at all. The certificate is made only if it is wanted."""
        prover = self.prover
        one_step = prover.in_one_step(budget)
        if one_step.status == "unsat":
            return prover.proved
        if one_step.status == "sat" and self.region.centre:
            self._suspects += filter(None, [self.region.from_a_model(one_step.model)])
        handed_on = (
            each
            for each in PLAIN_INVARIANTS
            if all(prover.descent.excludes(tests, budget) for tests in each.violations)
        )
        if self.lemma.claim:
            found = prover.claim_by_itself(budget) or prover.claim_within(handed_on, budget)
            found = found or prover.claim_within(find_invariants(prover.descent, budget, FOR_A_GUESS), budget)
            return (lambda: found) if found else None
        invariant = next(handed_on, None)
        return partial(self.proved, invariant, [invariant.low] if invariant.low else []) if invariant else None

    def proved(self, invariant: Invariant, pieces: Sequence[Limit]) -> Certificate:
        proved = self.prover.proved(invariant, pieces)
        if proved.verdict is not Verdict.PROVED or not pieces:
            return proved
        return replace(proved, constant=constant_text(pieces), uniform=True)

    def at(self, point: Point) -> AtAPoint:
        key = tuple(point[name] for name in self.region.names)
        if key not in self._points:
            if self.budget.spent:
                return AtAPoint(False)
            try:
                self._points[key] = self._at(
                    Prover(self.region.at(point), self.budget), self.budget.part(1 / 6, levels=2)
                )
            except (Unsupported, FormulaError):  # the formula may divide by zero at this very point
                self._points[key] = AtAPoint(False)
        return self._points[key]

    def _at(self, prover: Prover, budget: Budget) -> AtAPoint:
        if self._z3_is_slow and (likely := likely_constant(least_ratio(prover.lemma))):
            return AtAPoint(True, likely)
        prover.prepare()
        one_step = prover.in_one_step(budget).status == "unsat"
        if self.lemma.claim:
            by_induction = not one_step and (
                prover.claim_by_itself(budget)
                or prover.claim_within(find_invariants(prover.descent, budget, FOR_A_GUESS), budget)
            )
            return AtAPoint(one_step or bool(by_induction))
        edge = infimum(prover.question, [], budget.at_most(1 / 2), FOR_A_GUESS) if one_step else None
        if edge and not edge.tight and (likely := likely_constant(least_ratio(prover.lemma))):
            self._z3_is_slow = True
            return AtAPoint(True, likely)
        invariants = [] if edge and edge.good else find_invariants(prover.question, budget, FOR_A_GUESS)
        if not invariants:
            return AtAPoint(one_step, edge.good if edge and edge.tight else None)
        invariant = invariants[-1] if invariants[-1].low == invariants[-1].high else invariants[0]
        edge = infimum(prover.question, invariant.given, budget, FOR_A_GUESS, Fraction(invariant.low))
        ceiling = (
            Fraction(invariant.high)
            if invariant.high and (invariant.least or invariant.low == invariant.high)
            else None
        )
        return AtAPoint(True, edge.good if edge.tight else None, ceiling, True)

    def fitted(self, centre: Point, closeness: int = 2) -> tuple[Limit, Invariant] | None:
        """The constant and the invariant as formulas, guessed from the points about this one."""
        near, budget = partial(self.region.near, centre, closeness=closeness), self.budget.part(2 / 3)

        def guess(end: str) -> Limit | None:
            return fit(lambda point: None if budget.spent else getattr(self.at(point), end), centre, near)

        constant = guess("constant")
        if not constant or not self.at(centre).inductive:
            return (constant, Invariant()) if constant else None
        ceiling = guess("ceiling")
        return constant, Invariant(ONE, ONE) if constant == ceiling == 1 else Invariant(high=ceiling)

    def with_fitted_bounds(self, centre: Point) -> Certificate | None:
        if self.lemma.claim or not (guess := self.fitted(centre) or self.fitted(centre, closeness=10)):
            return None
        (constant, invariant), prover, budget = guess, self.prover, self.budget.part(1 / 2, levels=3)
        if not (self.is_positive(constant) and self.starts(invariant)):
            return None
        if not all(prover.question.excludes(tests, budget) for tests in invariant.violations[1:]):
            return None
        pieces = [constant]
        for _ in range(2):  # elsewhere in the range, another formula may be the smaller one
            answers = (prover.question.find([*invariant.given, *tests], budget) for tests in below(pieces))
            answer = next((answer for answer in answers if answer.status != "unsat"), Answer("unsat"))
            if answer.status == "unsat":
                proved = self.proved(invariant, pieces)
                return proved if proved.verdict is Verdict.PROVED else None
            suspects = filter(None, [self.region.from_a_model(answer.model)] if answer.status == "sat" else [])
            points = () if pieces[1:] else (*suspects, *self.region.towards_the_ends(centre))
            elsewhere = next((point for point in points if self.is_below(point, constant)), None)
            other = elsewhere and self.fitted(elsewhere, closeness=10)
            if not other or not self.is_positive(other[0]):
                break
            pieces.append(other[0])
        return None

    def is_below(self, point: Point, constant: Limit) -> bool:
        """The best constant there is smaller than this formula says."""
        best = None if self.budget.spent else self.at(point).constant
        values = {sympy.Symbol(name, real=True): sympy.Rational(value) for name, value in point.items()}
        return best is not None and bool(_as_expression(constant).xreplace(values) > best)

    def holds_on_the_range(self, limit: Limit, test: Callable[[Symbolic], object]) -> bool:
        """The limit is defined on the whole range, and passes the test."""

        def statement(space: Space) -> object:
            SymbolicLemma(self.lemma, space)
            top, bottom = (Symbolic(space, part) for part in sympy.fraction(sympy.together(_as_expression(limit))))
            return bottom != 0 and test(top / bottom)

        return prove(statement, self.budget.part(1 / 8)).proved

    def is_positive(self, constant: Limit) -> bool:
        return self.holds_on_the_range(constant, lambda value: value > 0)

    def starts(self, invariant: Invariant) -> bool:
        """At d = −g, r is 1."""
        return invariant.high is None or self.holds_on_the_range(invariant.high, lambda value: value >= 1)

    def failing_run(self, points: Sequence[Point], quick: bool = False) -> tuple[Point, Failure] | None:
        budget = self.budget.part(1 / 8 if quick else 1 / 2)
        for point in (point for point in points if not budget.spent):
            try:
                refuter = Refuter(self.region.at(point), self.seed, 1)
            except FormulaError:  # it divides by zero at this very point
                continue
            if quick:
                failure = refuter.by_small_rationals(budget, quick=True)
            else:
                failure = None if self.at(point).holds else refuter.by_hill_climbing(budget)
            if failure:
                return point, failure
        return None

    def threshold(self, failing: Point | None) -> tuple[Threshold | None, list[Point]]:
        """A part of the range on which the lemma is proved, and points just beyond that part."""
        around = list(self.region.towards_the_ends(self.region.centre))
        candidates = (point for point in [self.region.centre, *around] if point != failing and not self.budget.spent)
        holding = list(islice((point for point in candidates if self.at(point).holds), 3))
        good = next((point for point in holding if self.at(point).constant), holding[0] if holding else None)
        for cuts, beyond in self.cuts(good, failing) if good else ():
            try:
                narrower = RangeDecision(self.lemma.within(*cuts), self.budget, self.seed)
            except InputError:  # the cuts leave nothing
                continue
            narrower._points = self._points
            narrower.prover.prepare()
            assert good
            proved = narrower.on_the_whole_range(good)
            if proved:
                kept = [*self.not_implied_by(cuts), *cuts]
                return Threshold(tuple(kept), str(proved.constant) if proved.constant else None), list(
                    filter(self.region.allows, beyond)
                )
        return None, []

    def not_implied_by(self, cuts: Sequence[str]) -> Iterator[str]:
        """The comparisons of the stated ranges that still say something."""
        by_the_cuts = replace(self.lemma, ranges=()).within(*cuts)

        def follows(comparison: Node, space: Space) -> bool:
            return SymbolicLemma(by_the_cuts, space).value(comparison, None)

        for comparison in (comparison for each in self.lemma.ranges for comparison in each.comparisons()):
            if not prove(partial(follows, comparison), Budget(QUICK_SECONDS)).proved:
                yield printing.plain(comparison)

    def cuts(self, good: Point, failing: Point | None) -> Iterator[tuple[list[str], list[Point]]]:
        """Where the fitted constant is positive; failing that, as far as each parameter can go by itself."""
        guess = None if self.lemma.claim else self.fitted(good) or self.fitted(good, closeness=10)
        if guess and isinstance(guess[0], sympy.Expr):
            yield self.where_positive(guess[0], good)
        ends = list(self.ends(good, failing))
        simplest = partial(min, key=lambda value: value.denominator)
        beyond: list[Point] = [{**good, name: _just_beyond(simplest(bracket), sign)} for name, sign, bracket in ends]
        for equal, edge in (("=", simplest), ("", simplest), ("=", itemgetter(0))) if ends else ():
            yield [f"{name} {'<' if sign > 0 else '>'}{equal} {edge(bracket)}" for name, sign, bracket in ends], beyond

    def where_positive(self, constant: sympy.Expr, good: Point) -> tuple[list[str], list[Point]]:
        values = {symbol: sympy.Rational(good[symbol.name]) for symbol in constant.free_symbols}
        factors = [f for part in sympy.fraction(constant) for f, _ in sympy.factor_list(part)[1]]
        if len(values) > 1:
            signed = [f if f.xreplace(values) > 0 else -f for f in factors]
            return [f"{limit_text(f)} > 0" for f in signed if not self.is_positive(f)], []
        ((symbol, here),) = values.items()
        roots = [root for f in factors if sympy.degree(f) <= 2 for root in sympy.solve(f)]
        cuts, beyond = list[str](), list[Point]()
        for sign in (-1, 1):
            for root in sorted((root for root in roots if sign * (root - here) > 0), key=lambda root: abs(root - here))[
                :1
            ]:
                if not self.is_positive(sign * (rounded(Fraction(str(root.evalf(30))), 25) - symbol)):
                    cuts.append(f"{symbol} {'<' if sign > 0 else '>'} {root}")
                    beyond.append(
                        {
                            **good,
                            symbol.name: _just_beyond(Fraction(str(root.evalf(15))).limit_denominator(10**6), sign),
                        }
                    )
        return cuts, beyond

    def ends(self, good: Point, failing: Point | None) -> Iterator[tuple[str, int, tuple[Fraction, Fraction]]]:
        around = [*self.region.towards_the_ends(good), *filter(None, [failing])]
        for name in self.region.names:
            for sign in (-1, 1):
                on_the_axis = (
                    p for p in around if {**p, name: good[name]} == good and sign * (p[name] - good[name]) > 0
                )
                inside = good[name]
                for point in islice(sorted(on_the_axis, key=itemgetter(name), reverse=sign < 0), 4):
                    if not self.at(point).holds:
                        yield name, sign, self.bisect(good, name, inside, point[name])
                        break
                    inside = point[name]

    def bisect(self, good: Point, name: str, inside: Fraction, outside: Fraction) -> tuple[Fraction, Fraction]:
        """The same two, closer together."""
        for round_ in range(BISECTIONS):
            low, high = sorted((inside, outside))
            margin = (high - low) / 3 * (round_ % 2)
            middle = simplest_between(low + margin, high - margin)
            inside, outside = (middle, outside) if self.at({**good, name: middle}).holds else (inside, middle)
        return inside, outside


def _as_expression(limit: Limit) -> sympy.Expr:
    return sympy.Rational(limit) if isinstance(limit, Fraction) else limit


def _just_beyond(edge: Fraction, sign: int) -> Fraction:
    step = abs(edge) / 25 or Fraction(1, 100)
    return rounded(edge + sign * step, 1, beside=step)
