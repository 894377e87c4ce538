"""Checks of a run: that its steps meet line-search conditions, and that it follows a closed form."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from cgcore.line_searches.conditions import curvature, sufficient_decrease
from cgcore.numbers.arithmetic import rational
from cgcore.numbers.protocols import Array, Scalar
from cgcore.parts import show
from counterexamples.runs import ExampleRun, as_float, short

SAMPLES = 23  # on each ray; a prime, so that they miss the points that the search saw


class Check(NamedTuple):
    what: str
    passed: bool
    measured: str = ""


def strong_wolfe(run: ExampleRun, sigma: Fraction) -> list[Check]:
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


def first_minimisers(run: ExampleRun, samples: int = SAMPLES) -> list[Check]:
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


def agreement(run: ExampleRun, what: str, pairs: Iterable[tuple[Any, Any]], tolerance: Any = None) -> Check:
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
