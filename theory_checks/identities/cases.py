"""The goals of one case, proved from its hypotheses; or the case shown not to occur."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import sympy

from theory_checks.identities.abstraction import abstracted
from theory_checks.identities.facts import Fact, FactProduct, Identity, Together
from theory_checks.identities.lines import Line, Lines
from theory_checks.identities.moves import gram_facts
from theory_checks.identities.points import Points
from theory_checks.identities.polynomials import Basis
from theory_checks.identities.search import SIDE_DEPTH, Contradiction, Effort, Exhausted, Search
from theory_checks.prover import Space, Unsupported
from theory_checks.prover.signs import NEGATIVE, NONNEGATIVE, NONZERO, POSITIVE, ZERO, Literal

EFFORTS = (2_000, 20_000)  # each basis gets the first before either gets the second


class Goal(NamedTuple):
    text: str
    literal: Literal


class CaseProof(NamedTuple):
    lines: list[Line]
    occurs: bool  # False if the lines end in a contradiction


def _search(basis: Basis, home: Basis, literals: Sequence[Literal], points: Points, effort: Effort) -> Search:
    search, space = Search(basis, points, effort), basis.space
    positive = {space.inner(v, v).expr for v in ("g", "g0", "d") if v in space.names}
    for square in positive:
        search.give(Fact(basis.quotient(square).numerator, POSITIVE))
    for root, vector in basis.measured.items():
        search.give(Fact(basis.gens[root], POSITIVE if vector in ("g", "g0", "d", "s") else NONNEGATIVE))
    for vector in {*basis.vectors, "y"} - {"g", "g0", "d"}:
        if basis.combination(vector) and vector not in basis.root_of:
            search.give(Fact(basis.dot(vector, vector), NONNEGATIVE))
    for expr, signs in literals:
        if expr.is_Rational:
            continue
        natural = None if home.quotient(expr).divisors else home.quotient(expr).numerator
        search.assume(basis.quotient(expr), signs, home.text(-natural if -1 in signs else natural) if natural else None)
    for root, square in basis.radicands.items():
        if definition := basis.quotient(root**2 - square).numerator:
            search.give(Fact(definition, ZERO, None, "0"), eliminates=False)
    for fact in gram_facts(basis):
        search.give(fact)
    return search


def _reach(search: Search, goal: Goal, lines: Lines) -> bool:
    expr, signs = goal.literal
    denominator, top = search.denominator(search.basis.quotient(expr))
    if denominator.signs not in (POSITIVE, NEGATIVE):
        return False
    (sign,) = denominator.signs
    top, strict = top * sign, 0 not in signs
    if signs == ZERO:
        shown = [term for flip in (1, -1) if (term := search.deepening(flip * top, False, SIDE_DEPTH))]
        term = next((term for term in shown[:1] if term.signs == ZERO), None)
        if term is None and len(shown) == 2:
            lines.identity(goal.text, NONNEGATIVE, Identity(denominator * sign, shown[:1]))
            lines.identity(f"-({goal.text})", NONNEGATIVE, Identity(denominator * sign, shown[1:]))
            return True
    elif signs == NONZERO:
        term = search.signed(top, SIDE_DEPTH) if top else None
    else:
        term = search.deepening(top, strict)
    if term is None or not term.signs <= signs:
        return False
    lines.identity(goal.text, signs if term.signs != ZERO else ZERO, Identity(denominator * sign, [term]))
    return True


def _refute(search: Search, literal: Literal) -> None:
    """Raises `Contradiction` if the other hypotheses rule this one out."""
    known, bounds, equations, unclear = dict(search.known), search.bounds, list(search.equations), search.unclear
    fact = search.assume(search.basis.quotient(literal.expr), literal.signs)
    search.known, search.bounds, search.equations, search.unclear = known, bounds, equations, unclear
    for sign in (-1, 1) if fact and fact.signs == ZERO else (-1,) if fact else ():
        assert fact
        if shown := search.deepening(sign * fact.polynomial, 0 in fact.signs):
            opposite = Fact(sign * fact.polynomial, shown.signs, Identity(FactProduct(), [shown]))
            raise Contradiction(Together((fact, opposite)))


def _attempt(
    basis: Basis, home: Basis, literals: list[Literal], goals: Sequence[Goal], effort: Effort
) -> CaseProof | None:
    lines = Lines(basis)
    try:
        points, left_out = Points.draw(basis, literals), []
        while not points and literals:  # the case seems empty: find the first hypothesis that makes it so
            *literals, last = literals
            left_out, points = [last], Points.draw(basis, literals)
        search = _search(basis, home, literals, points, effort)
        for divisor in (divisor for part in basis.parts.values() for divisor in basis.quotient(part).divisors):
            lines.premises(search.signed(divisor, SIDE_DEPTH))  # the checker must know that it may divide by it
        for literal in left_out:
            _refute(search, literal)
            search.assume(basis.quotient(literal.expr), literal.signs)
        return CaseProof(lines.lines, True) if all(_reach(search, goal, lines) for goal in goals) else None
    except Contradiction as contradiction:
        lines = Lines(basis)
        lines.premises(contradiction.facts)
        return CaseProof(lines.lines, False)


def _in_both_bases(
    space: Space, literals: list[Literal], goals: Sequence[Goal], parts: Mapping[sympy.Symbol, sympy.Expr]
) -> list[Callable[[Effort], CaseProof | None]]:
    """The attempts, the one with the shorter goals first."""
    expressions = [literal.expr for literal in (*literals, *(goal.literal for goal in goals))]
    home = Basis(space, "g0", expressions, parts)
    bases = [home, Basis(space, "y", expressions, parts)] if "g0" in space.names else [home]
    with suppress(Unsupported):
        bases.sort(key=lambda basis: sum(len(basis.quotient(goal.literal.expr).numerator) for goal in goals))
    return [partial(_attempt, basis, home, literals, goals) for basis in bases]


def prove_case(
    space: Space, goals: Sequence[Goal], deadline: float, given: Sequence[Literal] = (), shortest: bool = False
) -> CaseProof | None:
    """`given` are hypotheses beside those of the case. With `shortest`, it compares the proofs that come quickly."""
    literals = [*space.literals[: space.setting], *given, *space.literals[space.setting :]]
    attempts = _in_both_bases(space, literals, goals, {})
    fewer, aims, parts = abstracted(literals, space.chosen, [goal.literal for goal in goals], space.constants)
    if parts:
        shorter = [goal._replace(literal=aim) for goal, aim in zip(goals, aims, strict=True)]
        attempts = [*_in_both_bases(space, fewer, shorter, parts), *attempts]
    for allowed in EFFORTS:
        found: list[CaseProof] = []
        for attempt in list(attempts):
            try:
                found += filter(None, [attempt(Effort(allowed, deadline))])
            except Exhausted:
                continue
            except (Unsupported, OverflowError):
                pass
            attempts.remove(attempt)
            if found and not (shortest and allowed == EFFORTS[0]):
                break
        if found:
            return min(found, key=lambda proof: len(str(proof.lines)))
    return None
