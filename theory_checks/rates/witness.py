"""A run that the search found, made exact: a function of the class, and the solver's own run on it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

import cgcore
from cgcore.finding import plain
from cgcore.numbers.arithmetic import arithmetic, exact_value
from cgcore.numbers.protocols import Array
from cgcore.problems import Problem
from cgcore.problems.interpolants import ConvexInterpolant
from cgcore.rule import next_direction
from cgcore.step import Step
from theory_checks.certifier.enclosure import Enclosure, enclosed
from theory_checks.certifier.exact_steps import ExactStep
from theory_checks.certifier.runs import rounded
from theory_checks.prover.solving import Budget
from theory_checks.rates.question import RateQuestion
from theory_checks.rates.run_search import CANNOT_RUN, RunData, RunSearch, in_a_run

DIGITS = 13  # of the data
NEAR = 70  # digits of a direction that is irrational, or too long to keep exact
LONGEST_EXACT = 10**700
IN_DIGITS = "100"


@dataclass(frozen=True)
class SlowRun:
    """Admissible steps on a function of the class, whose least value is 0, at 0."""

    function: ConvexInterpolant
    d0: Array
    steps: tuple[Fraction, ...]
    ratio: Fraction  # (f_N − f*)/(f_0 − f*); just below it, if the run is not rational
    precision: str  # of the replay; one in digits is confirmed in interval arithmetic
    ends_uphill: bool

    @property
    def problem(self) -> Problem:
        return self.function.problem("worst case")

    def to_json(self) -> dict[str, Any]:
        function = self.function
        data = {name: getattr(function, name) for name in ("points", "values", "gradients")}
        run = {name: getattr(self, name) for name in ("d0", "steps", "ratio", "precision", "ends_uphill")}
        return plain({**function.functions._asdict(), **data, **run})


def _short(vector: Array, digits: int = DIGITS) -> Array:
    exact = np.array([Fraction(entry) for entry in vector])
    return np.array([rounded(entry, digits, max(abs(exact))) for entry in exact])


def _made_exact(question: RateQuestion, guess: RunData) -> tuple[ConvexInterpolant, Array, tuple[Fraction, ...]]:
    """Raises `InputError` if rounding has taken the data out of the class."""
    L, rule = question.functions.L, question.rule.bind(Enclosure.of)
    g = [_short(each) * L for each in guess.gradients]
    f = [rounded(Fraction(value), DIGITS) * L for value in guess.values]
    steps = tuple(rounded(Fraction(step), DIGITS) / L for step in guess.steps)
    d0 = -g[0]
    d0[1] += rounded(Fraction(guess.d0[1]), DIGITS) * L  # across g, which has only a first coordinate
    x, d, direction = [_short(guess.x0)], d0, None
    for k, alpha in enumerate(steps, 1):
        x.append(x[-1] + d * alpha)
        if question.condition.name == "exact":
            g[k] = g[k] - d * ((g[k] @ d) / (d @ d))
        if k < len(steps):
            step = ExactStep(enclosed(g[k - 1]), enclosed(g[k]), enclosed(d), *enclosed([alpha, f[k - 1], f[k]]))
            direction = next_direction(rule, in_a_run(step, k, direction))
            entries = enclosed(direction.d)
            d = np.array([entry.low for entry in entries])
            if not all(entry.exact and entry.low.denominator < LONGEST_EXACT for entry in entries):
                d = _short(d, NEAR)
    origin = x[0] * 0
    data = np.array([*x, origin]), np.array([*f, Fraction(0)]), np.array([*g, origin])
    return ConvexInterpolant(question.functions, *data), d0, steps


def _replayed(
    question: RateQuestion, problem: Problem, d0: Array, steps: Sequence[Fraction], precision: str, one_more: bool
) -> tuple[Fraction, bool]:
    """By the ordinary solver: the last value, and with `one_more` whether the direction after it goes uphill."""
    numbers, ends = arithmetic(precision), []
    with numbers.context():
        rule = question.rule.bind(numbers.number)

        def stop(step: Step) -> bool:
            if precision == "exact" and not question.condition.admits(step):
                return True
            if step.k == len(steps):
                ends.append((exact_value(step.f), one_more and bool(step.g @ next_direction(rule, step).d >= 0)))
            return bool(ends)

        cgcore.minimize(
            problem.fun,
            problem.exact_x0,
            jac=problem.jac,
            method=question.rule,
            line_search=cgcore.line_search("prescribed", steps=tuple(steps)),
            restart="never",
            precision=precision,
            gtol=0,
            d0=d0 if question.start == "free" or question.rule.makes_first_direction else None,
            stop=stop,
        )
    if not ends:
        raise ValueError("a step is not admissible")
    return ends[0]


def _around(centre: Fraction, radius: Fraction) -> Enclosure:
    return Enclosure(centre - radius, centre + radius)


def _near_a_point(function: ConvexInterpolant, k: int, x: Array) -> tuple[Enclosure, Array]:
    """The value and the gradient anywhere in the box x, from those at the k-th point and the smoothness."""
    distance, L = sum(abs(entry).high for entry in x - function.points[k]), function.functions.L
    g = function.gradients[k]
    f = _around(function.values[k], distance * (sum(abs(g)) + L * distance))
    return f, np.array([_around(entry, L * distance) for entry in g])


def _enclosed_run(
    question: RateQuestion, function: ConvexInterpolant, d0: Array, steps: Sequence[Fraction], one_more: bool
) -> tuple[Fraction, bool]:
    """As `_replayed`, for the run in real numbers: a lower end for the last value. An exact step is enclosed too."""
    rule, x, d, direction = question.rule.bind(Enclosure.of), enclosed(function.points[0]), enclosed(d0), None
    f, g = _near_a_point(function, 0, x)
    for k, alpha in enumerate(enclosed(steps), 1):
        is_exact = question.condition.name == "exact"
        if is_exact:  # the slope along the ray rises by at least μ‖d‖² for each unit of the step
            slope = _near_a_point(function, k, x + d * alpha)[1] @ d
            alpha = _around(alpha.low, (abs(slope) / (question.functions.mu * (d @ d))).high)
        x, f0, g0 = x + d * alpha, f, g
        f, g = _near_a_point(function, k, x)
        step = in_a_run(ExactStep(g0, g, d, alpha, f0, f), k, direction)
        if is_exact:
            step.gd = Enclosure.of(0)
        if not question.condition.admits(step):
            raise ValueError("a step is not admissible")
        if k < len(steps) or one_more:
            direction = next_direction(rule, step)
            d = enclosed(direction.d)
    unit = Fraction(10) ** (math.floor(math.log10(f.low)) - DIGITS)
    return f.low // unit * unit, one_more and bool(g @ d >= 0)


def confirmed(question: RateQuestion, guess: RunData, uphill: bool = False) -> SlowRun | None:
    with suppress(*CANNOT_RUN):
        function, d0, steps = _made_exact(question, guess)
        g0, f0, problem = function.gradients[0], function.values[0], function.problem("worst case")
        if g0 @ d0 != -(g0 @ g0) or d0 @ d0 > question.first_angle * (g0 @ g0):
            return None
        with suppress(*CANNOT_RUN):
            last, ends_uphill = _replayed(question, problem, d0, steps, "exact", uphill)
            return SlowRun(function, d0, steps, last / f0, "exact", ends_uphill)
        last, ends_uphill = _enclosed_run(question, function, d0, steps, uphill)
        in_digits, also_uphill = _replayed(question, problem, d0, steps, IN_DIGITS, uphill)
        if abs(in_digits - last) < last / 10 ** (DIGITS - 2) and also_uphill == ends_uphill:
            return SlowRun(function, d0, steps, last / f0, IN_DIGITS, ends_uphill)
    return None


def slowest_run(question: RateQuestion, starts: int, budget: Budget, seed: int = 0) -> SlowRun | None:
    guesses = RunSearch(question, seed).guesses(starts, budget)
    return next(filter(None, (confirmed(question, guess) for guess in guesses)), None)


def uphill_run(question: RateQuestion, starts: int, budget: Budget, seed: int = 0) -> SlowRun | None:
    """After exactly the steps of the question."""
    runs = (confirmed(question, guess, True) for guess in RunSearch(question, seed, True).guesses(starts, budget))
    return next((run for run in runs if run and run.ends_uphill), None)
