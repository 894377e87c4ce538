"""The sharp constant: the infimum of r, found by bisection on simple fractions and then proved to be one."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from theory_checks.certifier.question import Question, Test
from theory_checks.prover.solving import Budget

NEAR = Fraction(1, 10**12)
MAX_UNANSWERED = 4


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the least denominator in the open interval, by continued fractions."""
    if high <= 0:
        return -simplest_between(-high, -low)
    if low < 0:
        return Fraction(0)
    whole = math.floor(low)
    if whole + 1 < high:
        return Fraction(whole + 1)
    if low == whole:
        return whole + Fraction(1, math.floor(1 / (high - whole)) + 1)
    return whole + 1 / simplest_between(1 / (high - whole), 1 / (low - whole))


class Accuracy(NamedTuple):
    width: Fraction  # of a bracket, relative to its ends
    proves_sharpness: bool = True


FINE, COARSE = Accuracy(Fraction(1, 10**9)), Accuracy(Fraction(1, 200))


@dataclass(frozen=True)
class Edge:
    """A bound is proved at `good`, and fails at `bad`. If `sharp`, it fails everywhere beyond `good`."""

    good: Fraction
    bad: Fraction | None
    sharp: bool = False

    @property
    def tight(self) -> bool:
        """Sharp, or so nearly that `good` is very likely the exact edge."""
        return self.sharp or (self.bad is not None and abs(self.bad - self.good) <= 100 * NEAR)


def find_edge(
    question: Question,
    violation: Callable[[Fraction | None], Sequence[Test]],
    start: Edge,
    far: Fraction,
    budget: Budget,
    accuracy: Accuracy,
) -> Edge:
    """Move from the start towards `far`, where no proof is known, for as long as no step has the violation."""
    good, bad, fresh, unanswered = start.good, start.bad, True, 0
    for round_ in range(200):
        if fresh and not unanswered:
            beyond = good + (far - good) * NEAR
            if question.has(violation(beyond), budget.part(1 / 4, levels=2)):
                low, high = sorted((good, beyond))
                return Edge(
                    good,
                    beyond,
                    accuracy.proves_sharpness and _fails_beyond(question, violation, good, low, high, budget),
                )
        low, high = sorted((good, far))
        if high - low <= accuracy.width * high or unanswered > MAX_UNANSWERED or budget.remaining <= 0:
            break
        margin = (high - low) / 3 * (round_ % 2)  # the simplest fraction may be the answer; the middle one is progress
        candidate = simplest_between(low + margin, high - margin)
        status = question.find(violation(candidate), budget.part(1, levels=1) if unanswered else budget).status
        fresh, unanswered = status == "unsat", unanswered + (status == "unknown")
        good, far = (candidate, far) if fresh else (good, candidate)
        bad = candidate if status == "sat" else bad
    return Edge(good, bad)


def _fails_beyond(
    question: Question,
    violation: Callable[[Fraction | None], Sequence[Test]],
    good: Fraction,
    low: Fraction,
    high: Fraction,
    budget: Budget,
) -> bool:
    *given, last = violation(good)
    if given == list(violation(None)[:-1]):  # the bound occurs in the last test alone, so one step can attain it
        attained = [*given, Test(last.quantity, last.relation + "=", good)]
        if good != 0 and question.has(attained, budget.part(1 / 2, levels=1)):
            return True
    return question.always_found(violation(None), low, high, budget.part(1 / 2, levels=3))


def infimum(
    question: Question, given: Sequence[Test], budget: Budget, accuracy: Accuracy, good: Fraction = Fraction(0)
) -> Edge:
    """Of r over the steps that pass the given tests, when r > 0 and r ≥ good are already proved for them."""

    def violation(bound: Fraction | None) -> list[Test]:
        return [*given, Test("r", "<", bound)]

    for bound in (Fraction(bound) for bound in (1, 2, 16, 2**20) if bound > good):
        status = question.find(violation(bound), budget).status
        if status != "unsat":
            return find_edge(
                question, violation, Edge(good, bound if status == "sat" else None), bound, budget, accuracy
            )
        good = bound
    return Edge(good, None)


def sharpened(question: Question, edge: Edge, budget: Budget) -> Edge:
    """Of r over all steps: the same lower end, shown to be the infimum if it is."""
    assert edge.bad
    return find_edge(question, lambda bound: [Test("r", "<", bound)], edge, edge.bad, budget, Accuracy(Fraction(1)))
