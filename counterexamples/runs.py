"""A run on a counterexample, and the checks that every example makes of its steps."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from cgcore import line_search
from cgcore.line_searches.conditions import curvature, sufficient_decrease
from cgcore.line_searches.line import Line
from cgcore.line_searches.search import LineSearch
from cgcore.numbers.arithmetic import Arithmetic, arithmetic_of, rational
from cgcore.numbers.protocols import Array, Scalar
from cgcore.parts import show
from cgcore.problems.problem import Problem
from cgcore.result import Result, Status
from cgcore.rule import Rule
from cgcore.trace import Row

CONVERGED = 1e-6  # the max norm of a gradient that counts as zero
AFTER_RESTART = "after a restart"
SAMPLES = 23  # on each ray; a prime, so that they miss the points that the search saw


class Fate(StrEnum):
    TRAPPED = "trapped"
    ESCAPES = "escapes"
    NOT_APPLICABLE = "not applicable"


class Judgement(NamedTuple):
    fate: Fate
    reason: str


class Check(NamedTuple):
    what: str
    passed: bool
    measured: str = ""


@dataclass(frozen=True)
class Setup:
    """One way to run an example. What is None is the example's own."""

    rule: Rule
    variation: str = ""  # how it departs from the example, other than by its rule
    search: LineSearch | None = None
    restart: str | None = None
    d0: Any = None
    problem: Problem | None = None
    rounded: bool = False  # not worth trying in exact arithmetic, where its numbers would grow too long
    converges_within: int | None = None  # what a control is stated to do besides escaping

    @property
    def label(self) -> str:
        return f"{self.rule.title} {self.variation}".strip()


@dataclass(frozen=True)
class Run:
    setup: Setup
    problem: Problem
    numbers: Arithmetic
    result: Result
    left: int | None  # the first iterate outside the trap

    @property
    def rows(self) -> list[Row]:
        assert self.result.trace is not None
        return self.result.trace.rows

    @property
    def steps(self) -> list[tuple[Row, Row]]:
        """The steps that decide the fate: up to the one that leaves the trap."""
        return list(pairwise(self.rows))[: self.left]

    @property
    def converged_at(self) -> int | None:
        return next((row.k for row in self.rows if row.gnorm <= CONVERGED), None)

    @property
    def tolerance(self) -> Scalar:
        """For what holds with equality in the construction: 0 in exact arithmetic, otherwise 10⁻⁶ or √ε if larger."""
        return self.numbers.number(max(1e-6, math.sqrt(self.numbers.eps)) if self.numbers.eps else 0)

    @property
    def restarts(self) -> str:
        """Words to add to an escape that a restart may have caused."""
        names = dict.fromkeys(row.restart for row in self.rows[: self.left] if row.restart)
        return f" {AFTER_RESTART} ({', '.join(names)})" if names else ""

    @property
    def ending(self) -> str:
        """What became of the run in the end."""
        if self.converged_at is not None:
            return f"converges at k = {self.converged_at}"
        last = self.rows[-1]
        cause = "" if self.result.status is Status.STOPPING_TEST else f" ({self.result.status.label})"
        return f"has not converged by k = {last.k}, where ‖g‖ = {norm(last):.3g}{cause}"


def as_float(value: Scalar) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def norm(row: Row) -> float:
    """‖g‖."""
    return math.hypot(*map(as_float, row.g))


def short(value: Scalar) -> str:
    """A fraction as it is while that is readable, otherwise six digits."""
    if isinstance(value, Fraction | int) and max(abs(value.numerator), value.denominator) < 10**9:
        return str(value)
    return "" if value is None else f"{as_float(value):.6g}"


def overshooting(theta: Callable[[int], Fraction]) -> Callable[[int, Line], Scalar]:
    """Steps with g⁺·d = −θ_k g·d, where f is quadratic: 1 + θ_k times the exact one."""

    def step(k: int, line: Line) -> Scalar:
        curvature = line.dot(line.d, line.objective.hessian_product(line.x0, line.d))
        return -arithmetic_of(line.x0).number(1 + theta(k)) * line.slope0 / curvature

    return step


def prescribed(steps: Callable[[int, Line], Scalar]) -> LineSearch:
    return line_search("prescribed", steps=steps)


def strong_wolfe(run: Run, sigma: Fraction) -> list[Check]:
    delta = min(sigma, 1 - sigma) / 4
    number, noise = run.numbers.number, 16 * run.numbers.eps
    bound = number(sigma) * (1 + run.tolerance)
    met = [
        sufficient_decrease(a.f, a.slope, a.alpha, b.f - noise * abs(a.f), number(delta))
        and curvature(a.slope, b.g.dot(a.d), bound, bound)
        for a, b in run.steps
    ]
    what = f"Every step meets the strong Wolfe conditions with δ = {show(delta)} and σ = {show(sigma)}"
    return [Check(what, all(met), f"{sum(met)} of {len(met)} steps")]


def first_minimisers(run: Run, samples: int = SAMPLES) -> list[Check]:
    """The conditions of an exact search, checked without it."""
    overshoot = max((abs(b.g.dot(a.d) / a.slope) for a, b in run.steps), default=0)
    checks = [
        Check("Every step ends at a zero of the slope", overshoot <= run.tolerance, f"|g⁺·d/g·d| ≤ {short(overshoot)}")
    ]
    if samples:
        falling = [
            all(run.problem.jac(a.x + a.d * (a.alpha * j / samples)).dot(a.d) < 0 for j in range(1, samples))
            for a, _ in run.steps
        ]
        what = f"It is the first zero: the slope is negative at {samples - 1} points on the way"
        checks.append(Check(what, all(falling), f"{sum(falling)} of {len(falling)} steps"))
    return checks


def agreement(run: Run, what: str, pairs: Iterable[tuple[Any, Any]], tolerance: Any = None) -> Check:
    """Compare what the run computed, scalars or vectors, with what it should be, relative to the size of the latter."""
    worst: Scalar = 0
    for computed, wanted in pairs:
        expected: Array = run.numbers.vector(_entries(wanted))
        error = max(abs(a - b) for a, b in zip(_entries(computed), expected, strict=True))
        relative = error / (max(abs(expected)) or 1)
        worst = worst if relative <= worst else relative
    limit = run.tolerance if tolerance is None else max(run.tolerance, run.numbers.number(rational(tolerance)))
    exactly = worst == 0 and not run.numbers.eps
    return Check(what, bool(worst <= limit), "exactly" if exactly else f"relative error {as_float(worst):.1e}")


def _entries(value: Any) -> Sequence[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
