"""The same run in several precisions, set against the most precise one."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import gmpy2
import numpy as np

from cgcore import Result, Step, minimize
from cgcore.errors import InputError
from cgcore.finding import Verdict
from cgcore.numbers.arithmetic import EXACT, MAX_DIGITS, Arithmetic, Mpfr, arithmetic, exact_value, isfinite
from cgcore.numbers.protocols import Array, Scalar
from cgcore.problems.problem import Problem

PARTED = 2  # a run has parted when it is further from the reference than 10⁻² of the reference's last step


def digits(numbers: Arithmetic) -> float:
    """−log₁₀ ε."""
    return math.inf if numbers.bits is None else round((numbers.bits - 1) * math.log10(2), 1)


def log10(value: Scalar) -> float:
    """Of a number that is not negative, however far it is outside the range of a float."""
    if not isfinite(value):
        return math.inf
    return float(gmpy2.log10(gmpy2.mpq(exact_value(value)))) if value else -math.inf


def power_of_ten(exponent: float) -> str:
    if not math.isfinite(exponent):
        return "0" if exponent < 0 else "inf"
    mantissa, _, carry = f"{10 ** (exponent % 1):.1e}".partition("e")
    return f"{mantissa}e{math.floor(exponent) + int(carry)}"


def finer(numbers: Arithmetic) -> Arithmetic:
    """A system with at least twice the digits, in the same library."""
    wanted = min(max(30, 2 * math.ceil(digits(numbers))), MAX_DIGITS)
    return arithmetic(f"mpfr:{wanted}" if isinstance(numbers, Mpfr) else wanted)


def verdict(met: Sequence[bool]) -> Verdict:
    """Of a study, from its criteria."""
    return Verdict.REPRODUCED if all(met) else Verdict.PARTLY_REPRODUCED if any(met) else Verdict.DIFFERS


def _exactly(x: Array) -> Array:
    return np.array([gmpy2.mpq(exact_value(value)) for value in x], dtype=object)


def true_gradient(problem: Problem, x: Array, judge: Arithmetic) -> float:
    """log₁₀‖g‖∞ at x in a finer system: a run's own gradient may be rounded to anything, zero included."""
    with judge.context():
        point = judge.vector([exact_value(value) for value in x])
        return log10(max(abs(value) for value in np.atleast_1d(problem.jac(point))))


@dataclass
class Twin:
    """One run. Its lists hold logarithms to base 10, for k = 1, 2, …"""

    numbers: Arithmetic
    gradients: list[float] = field(default_factory=list)  # ‖g‖∞
    distances: list[float] = field(default_factory=list)  # from the reference, over the length of its step
    path: list[Array] = field(default_factory=list)  # of the reference alone, from k = 0
    best: Array = None  # the iterate with the least gradient
    seconds: float = 0
    result: Result = field(init=False)

    @property
    def parts_at(self) -> int | None:
        return next((k for k, distance in enumerate(self.distances, 1) if distance > -PARTED), None)

    @property
    def compared(self) -> int:
        """The last iterate that its comparison with the reference rests on."""
        return self.parts_at or len(self.distances)


def follow(
    problem: Problem,
    numbers: Arithmetic,
    options: Mapping[str, Any],
    reference: Twin | None = None,
    until_parted: bool = False,
) -> Twin:
    """Run `minimize` with these options. Without a reference, the run keeps its path so as to serve as one."""
    twin, least = Twin(numbers), math.inf

    def observe(step: Step) -> bool:
        nonlocal least
        started = time.process_time()
        twin.gradients.append(log10(numbers.max_norm(step.g)))
        if twin.gradients[-1] < least:
            twin.best, least = step.x, twin.gradients[-1]
        if reference is None:
            twin.path += [_exactly(x) for x in ((step.x,) if twin.path else (step.x0, step.x))]
        elif step.k < len(reference.path):
            before, there = reference.path[step.k - 1 : step.k + 1]
            distance, length = abs(_exactly(step.x) - there).max(), abs(there - before).max()
            twin.distances.append(log10(distance / length) if length else math.inf if distance else -math.inf)
        twin.seconds -= time.process_time() - started
        return until_parted and (len(twin.distances) < step.k or twin.distances[-1] > -PARTED)

    started = time.process_time()
    twin.result = minimize(
        problem.fun, problem.exact_x0, jac=problem.jac, hessp=problem.hessp, precision=numbers, stop=observe, **options
    )
    twin.seconds += time.process_time() - started
    if twin.best is None:
        twin.best = twin.result.x
    return twin


@dataclass(frozen=True)
class Twins:
    runs: list[Twin]  # from the least precise up, without the reference
    reference: Twin
    check: Twin | None  # the reference again with more digits; None if it is exact

    @property
    def confirmed_to(self) -> int:
        """The last iterate of the reference that the finer run bears out."""
        if self.check is None:
            return self.reference.result.nit
        return len(self.check.distances) if self.check.parts_at is None else self.check.parts_at - 1

    @property
    def confirmed(self) -> bool:
        return all(run.compared <= self.confirmed_to for run in self.runs)


def run_twins(problem: Problem, precisions: Sequence[Any], until_parted: bool = False, **options: Any) -> Twins:
    systems = {numbers.name: numbers for numbers in map(arithmetic, precisions)}
    *others, finest = sorted(systems.values(), key=digits) or [EXACT]
    if not others:
        raise InputError("give at least two different precisions to compare")
    reference = follow(problem, finest, options)
    runs = [follow(problem, numbers, options, reference, until_parted) for numbers in others]
    check = None if finest is EXACT else follow(problem, finer(finest), options, reference, until_parted=True)
    return Twins(runs, reference, check)
