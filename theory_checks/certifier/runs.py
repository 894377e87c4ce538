"""From d = −g, by admissible steps, to a direction that is not downhill: the search for such a run, and its replay."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

import cgcore
from cgcore.numbers.arithmetic import EXACT, arithmetic_of
from cgcore.numbers.protocols import Array, Scalar
from cgcore.problems.problem import Problem
from cgcore.rule import Rule
from theory_checks.certifier.conditions import StepCondition
from theory_checks.certifier.sampling import SCALES, Sample, Sampler
from theory_checks.prover.solving import Budget

Path = tuple[Sample, ...]
Point = tuple[Array, Scalar, Array]  # x, f and g

PARABOLA_STEPS = 24
GENERAL_STEPS = 4
MAX_BITS = 3000


def _beam(extend: Callable[[Path], Iterable[Sample | None]], depth: int, others: int, budget: Budget) -> Iterator[Path]:
    """Paths that end without descent. The lowest ratio goes on, some others, and the highest: FR climbs first."""
    beam: list[Path] = [()]
    for _ in range(depth):
        longer: list[Path] = []
        for path in beam:
            for sample in filter(None, extend(path)):
                if sample.ratio <= 0:
                    yield (*path, sample)
                elif sample.ratio.denominator.bit_length() < MAX_BITS:
                    longer.append((*path, sample))
                if budget.remaining <= 0:
                    return
        random.Random(len(longer)).shuffle(longer)
        ranked = sorted(longer[others:], key=lambda path: path[-1].ratio)
        beam = ranked[:1] + ranked[1:][-1:] + longer[:others]


def failing_paths(sampler: Sampler, breadth: int, budget: Budget) -> Iterator[Path]:
    """First on f = ½‖x‖², where a failure is plainest, then with any gradients."""
    axis = EXACT.vector([1, 0, 0])

    def state(path: Path, start: Array) -> tuple[Array, Array, Fraction, Sample | None]:
        last = path[-1] if path else None
        return (last.step.g, last.direction.d, last.step.f, last) if last else (start, -start, start @ start / 2, None)

    def on_parabola(path: Path) -> Iterator[Sample | None]:
        g0, d, f0, last = state(path, axis)
        for ratio in sampler.ratios[:6]:
            yield sampler.evaluate(g0, g0 * ratio, d, (ratio - 1) * g0[0] / d[0], f0, f0 * ratio * ratio, last)

    def anywhere(path: Path) -> Iterator[Sample | None]:
        for _ in range(40 if path else 160):
            yield sampler.step_from(*state(path, axis * sampler.random.choice(SCALES)))

    yield from _beam(on_parabola, PARABOLA_STEPS, 0, budget)
    yield from _beam(anywhere, GENERAL_STEPS, breadth, budget)


@dataclass(frozen=True)
class Run:
    """A function, a start and steps with which the ordinary solver was seen to lose descent, in exact arithmetic."""

    problem: Problem
    function: dict[str, Any]
    steps: tuple[Fraction, ...]
    slope: Fraction  # g·d at the end

    def to_json(self) -> dict[str, Any]:
        start = self.problem.exact_x0
        return {"function": self.function, "x0": start, "steps": self.steps, "slope": self.slope, "replayed": True}


def replay(rule: Rule, condition: StepCondition, path: Path) -> Run | None:
    """Build a function through the path's values and gradients, and hand it to the solver."""
    first = path[0].step
    n = 3 if any(sample.step.g[2] for sample in path) else 2
    points: list[Point] = [(first.g0[:n], first.f0, first.g0[:n])]
    for sample in path:
        points.append((points[-1][0] + sample.step.s[:n], sample.step.f, sample.step.g[:n]))
    if len({tuple(x) for x, _, _ in points}) < len(points):
        return None
    problem, function = _quadratic(points) or _polynomial(points)
    steps = tuple(sample.step.alpha for sample in path)
    try:
        result = cgcore.minimize(
            problem.fun,
            problem.exact_x0,
            jac=problem.jac,
            hessp=problem.hessp,
            method=rule,
            line_search=cgcore.line_search("prescribed", steps=steps),
            restart="never",
            precision="exact",
            gtol=0,
            trace=True,
            stop=lambda step: not condition.admits(step),
        )
    except cgcore.InputError:  # it needs a Hessian, or an irrational number
        return None
    if result.status is not cgcore.Status.NON_DESCENT or result.nit != len(path) or result.trace is None:
        return None
    return Run(problem, function, steps, result.trace[-1].slope)


def _quadratic(points: Sequence[Point]) -> tuple[Problem, dict[str, Any]] | None:
    """The strictly convex quadratic with Hs = y that is the identity across s, if it fits every point."""
    (x0, f0, g0), (x1, _, g1) = points[:2]
    s, y = x1 - x0, g1 - g0
    if s @ y <= 0:
        return None
    H = np.identity(len(s), dtype=object) - np.outer(s, s) / (s @ s) + np.outer(y, y) / (s @ y)
    b = H @ x0 - g0
    base = cgcore.problems.quadratic(H, b, x0)
    c = f0 - base.fun(x0)
    problem = Problem("quadratic", lambda x: base.fun(x) + arithmetic_of(x).number(c), base.jac, x0, base.hessp)
    if any(problem.fun(x) != f or (problem.jac(x) != g).any() for x, f, g in points):
        return None
    return problem, {"kind": "strictly convex quadratic", "formula": "½ x·Hx − b·x + c", "H": H, "b": b, "c": c}


def _polynomial(points: Sequence[Point]) -> tuple[Problem, dict[str, Any]]:
    """Hermite interpolation by products of ‖x − x_j‖². The full product, of the top degree, bounds the level sets."""
    nodes = [x for x, _, _ in points]

    def product(x: Array, skip: int | None) -> tuple[Scalar, Array]:
        """Π‖x − x_j‖² over j ≠ skip, and its gradient."""
        value, gradient = 1, x * 0
        for j, node in enumerate(nodes):
            if j != skip:
                offset = x - arithmetic_of(x).vector(node)
                value, gradient = value * (offset @ offset), gradient * (offset @ offset) + offset * (2 * value)
        return value, gradient

    a, b = [], []
    for k, (x, f, g) in enumerate(points):
        value, gradient = product(x, k)
        a.append(f / value)
        b.append((g - gradient * a[-1]) / value)

    def both(x: Array) -> tuple[Scalar, Array]:
        numbers = arithmetic_of(x)
        f, g = product(x, None)
        for k, node in enumerate(nodes):
            value, gradient = product(x, k)
            slope = numbers.vector(b[k])
            linear = numbers.number(a[k]) + slope @ (x - numbers.vector(node))
            f, g = f + value * linear, g + gradient * linear + slope * value
        return f, g

    function = {
        "kind": f"polynomial of degree {2 * len(nodes)} with bounded level sets",
        "formula": "Π_j ‖x − x_j‖² + Σ_k (a_k + b_k·(x − x_k)) Π_{j≠k} ‖x − x_j‖²",
        "x": nodes,
        "a": a,
        "b": b,
    }
    return Problem("polynomial", lambda x: both(x)[0], lambda x: both(x)[1], nodes[0]), function


def size(path: Path) -> float:
    """How hard the last step is to read; a strictly uphill one always comes first."""
    step = path[-1].step
    entries = [*step.g0, *step.g, *step.d, step.alpha]
    bits = sum(math.log2(1 + abs(entry.numerator) * entry.denominator) for entry in entries)
    return bits + 20 * len(path) + 10**6 * (path[-1].ratio == 0)
