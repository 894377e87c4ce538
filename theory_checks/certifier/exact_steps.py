"""Steps with small rational vectors: random ones, paths of them that break a lemma, and those of Z3's models."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np

from cgcore.errors import ExactArithmeticError
from cgcore.numbers.arithmetic import EXACT, rational
from cgcore.numbers.protocols import Array
from cgcore.numbers.surd import Surd
from cgcore.step import Step, coordinates, on_demand
from theory_checks.certifier.lemma import Lemma, Turn
from theory_checks.prover.solving import Budget

# The rule or the claim has no value at this step in this number system, or needs more than a step holds.
UNDEFINED = (ArithmeticError, ExactArithmeticError, AttributeError, TypeError)

PARABOLA_STEPS = 24
GENERAL_STEPS = 4
MAX_BITS = 3000

# Directions of rational length, so that formulas with norms can be evaluated exactly.
_WHOLE = [v for v in product(range(-12, 13), range(-12, 13), range(3)) if math.gcd(*v) == 1]
UNITS = [v for v in [*_WHOLE, (9, 40, 0), (-40, 9, 0), (40, 9, 0)] if math.isqrt(s := sum(a * a for a in v)) ** 2 == s]
SPATIAL = [EXACT.vector(v) for v in UNITS]
PLANAR = [v for v in SPATIAL if v[2] == 0]
SCALES = tuple(map(rational, (1, 1, 1, 2, "1/2", 10, "1/10", 1000, "1/1000")))


class ExactStep(Step):
    g0: Array
    g: Array
    d: Array
    alpha: Any  # a Fraction; or a float or an interval, where the search for a run uses those
    f0: Any
    f: Any
    Hd = on_demand(lambda self: self.y / self.alpha)  # as on a quadratic


def follow(step: Step, before: Step | None, turn: Turn | None) -> None:
    """Give a step what it would have in a run."""
    step.n, step.memory = 3, turn and turn.direction.memory
    step.k = step.since_restart = before.k + 1 if before else 1


@dataclass(frozen=True)
class ExactTurn:
    """An admissible step, and what the rule makes of it."""

    step: ExactStep
    turn: Turn

    @property
    def ratio(self) -> Fraction:
        return self.turn.ratio


Path = tuple[ExactTurn, ...]


def _bits(value: Fraction) -> int:
    """About log₂ of a fraction, which may be beyond a float."""
    return value.numerator.bit_length() - value.denominator.bit_length()


class Sampler:
    def __init__(self, lemma: Lemma, seed: int) -> None:
        self.turn, self.condition = lemma.turn(rational), lemma.condition
        self.random, self.ratios = random.Random(seed), self.condition.slope_ratios()
        self.count, self.met_floats = 0, False
        self.least: Fraction | None = None

    def evaluate(
        self, g0: Array, g: Array, d: Array, alpha: Fraction, f0: Fraction, f: Fraction, before: ExactTurn | None = None
    ) -> ExactTurn | None:
        """None if the step is not admissible, or the rule has no rational value there."""
        step = ExactStep(g0, g, d, alpha, f0, f)
        if not (step.gg and step.g0g0 and self.condition.admits(step)):
            return None
        follow(step, *((before.step, before.turn) if before else (None, None)))
        try:
            direction, ratio, _ = turn = self.turn(step)
        except UNDEFINED:
            return None
        self.met_floats = self.met_floats or isinstance(ratio, float)
        if isinstance(ratio, float | Surd) or any(isinstance(entry, Surd) for entry in coordinates(direction.d)):
            return None
        self.count += 1
        self.least = ratio if self.least is None else min(self.least, ratio)
        return ExactTurn(step, turn)

    def vector(self) -> Array:
        return self.random.choice(PLANAR if self.random.random() < 0.7 else SPATIAL)

    def step_from(self, g0: Array, d: Array, f0: Fraction, before: ExactTurn | None = None) -> ExactTurn | None:
        """A random admissible step along d."""
        choice, slope0 = self.random.choice, g0 @ d
        ratio, u = choice(self.ratios), self.vector()
        if ratio and (ud := u @ d):
            rational_y = self.random.random() < 0.2  # in place of a rational ‖g‖
            g = g0 + u * ((ratio - 1) * slope0 / ud) if rational_y else u * (ratio * slope0 / ud)
        else:
            a, b, c = choice([u, EXACT.vector([0, 0, 1])])
            level = np.array([d[1] * c - d[2] * b, d[2] * a - d[0] * c, d[0] * b - d[1] * a])
            g = level * (choice(SCALES) * EXACT.max_norm(g0) / (EXACT.max_norm(level) or 1))
        if ratio and before and self.random.random() < 0.5:  # or the numbers grow with every step
            unit = Fraction(10) ** (3 * _bits(max(abs(g))) // 10 - 1)
            g = EXACT.vector([round(entry / unit) for entry in g]) * unit
        alpha = choice(SCALES)
        on_a_parabola = (1 + (g @ d) / slope0) / 2 if slope0 else 0
        share = choice([on_a_parabola] * 3 + [self.condition.delta or Fraction(1, 100), Fraction(1), Fraction(10)])
        decrease = max(-share * alpha * slope0, self.condition.least_decrease(alpha, slope0, d @ d))
        return self.evaluate(g0, g, d, alpha, f0, f0 - decrease, before)

    def any_step(self) -> ExactTurn | None:
        """A random admissible step from anywhere."""
        g0, d = self.vector() * self.random.choice(SCALES), self.vector() * self.random.choice(SCALES)
        return self.step_from(g0, d if g0 @ d < 0 else -d, self.random.choice(SCALES))


def _beam(
    extend: Callable[[Path], Iterable[ExactTurn | None]], depth: int, others: int, budget: Budget
) -> Iterator[Path]:
    """Paths that end in a failure. The lowest ratio goes on, some others, and the highest: FR climbs first."""
    beam: list[Path] = [()]
    for _ in range(depth):
        longer: list[Path] = []
        for path in beam:
            for sample in filter(None, extend(path)):
                if sample.turn.fails:
                    yield (*path, sample)
                elif sample.ratio > 0 and sample.ratio.denominator.bit_length() < MAX_BITS:
                    longer.append((*path, sample))
                if budget.remaining <= 0:
                    return
        random.Random(len(longer)).shuffle(longer)
        ranked = sorted(longer[others:], key=lambda path: path[-1].ratio)
        beam = ranked[:1] + ranked[1:][-1:] + longer[:others]


def failing_paths(sampler: Sampler, breadth: int, budget: Budget) -> Iterator[Path]:
    """First on f = ½‖x‖², where a failure is plainest, then with any gradients."""
    axis = EXACT.vector([1, 0, 0])

    def state(path: Path, start: Array) -> tuple[Array, Array, Fraction, ExactTurn | None]:
        last = path[-1] if path else None
        return (
            (last.step.g, coordinates(last.turn.direction.d), last.step.f, last)
            if last
            else (start, -start, start @ start / 2, None)
        )

    def on_parabola(path: Path) -> Iterator[ExactTurn | None]:
        g0, d, f0, last = state(path, axis)
        for ratio in sampler.ratios[:6]:
            yield sampler.evaluate(g0, g0 * ratio, d, (ratio - 1) * g0[0] / d[0], f0, f0 * ratio * ratio, last)

    def anywhere(path: Path) -> Iterator[ExactTurn | None]:
        for _ in range(40 if path else 160):
            yield sampler.step_from(*state(path, axis * sampler.random.choice(SCALES)))

    yield from _beam(on_parabola, PARABOLA_STEPS, 0, budget)
    yield from _beam(anywhere, GENERAL_STEPS, breadth, budget)


def size(path: Path) -> float:
    """How hard the last step is to read; a strictly uphill one always comes first."""
    step = path[-1].step
    entries = [*step.g0, *step.g, *step.d, step.alpha]
    bits = sum(math.log2(1 + abs(entry.numerator) * entry.denominator) for entry in entries)
    return bits + 20 * len(path) + 10**6 * (path[-1].ratio == 0)


def realisations(model: Mapping[str, Fraction], first: bool) -> Iterator[tuple[Any, ...]]:
    """Steps ever closer to a model. Each keeps g·d/g0·d, which the conditions may pin to an edge."""
    for digits in (0, 1, 2, 3, 4, 6, 9, 14, 24):
        with suppress(ZeroDivisionError):  # a length was rounded to 0
            yield _realise(model, first, 2 * 10**digits)


def _realise(model: Mapping[str, Fraction], first: bool, denominator: int) -> tuple[Any, ...]:
    """The Cholesky factor of the Gram matrix of d, g0 and g, rounded; and α, f0 and f."""

    def value(name: str, otherwise: int = 0) -> Fraction:
        return model.get(name, Fraction(otherwise))

    def root(square: Fraction) -> Fraction:
        scale = 10**40
        return Fraction(math.isqrt(int(max(square, Fraction(0)) * scale**2)), scale).limit_denominator(denominator)

    g0g0, gg0, gg = value("g0.g0", 1), value("g0.g"), value("g.g", 1)
    dd, g0d, gd = (g0g0, -g0g0, -gg0) if first else (value("d.d", 1), value("g0.d"), value("g.d"))
    length = root(dd)
    a = -length if first else (g0d / length).limit_denominator(denominator)
    b = Fraction(0) if first else root(g0g0 - g0d * g0d / dd)
    u = a * gd / g0d
    v = ((gg0 - g0d * gd / dd) / b).limit_denominator(denominator) if b else Fraction(0)
    w = root(gg - gd * gd / dd - v * v)
    g = [u, v, w] if b else [u, w, Fraction(0)]
    alpha, f0 = value("alpha", 1), value("f0")
    f = f0 + (value("f", -1) - f0) * a * length / g0d  # the same share of the predicted decrease
    return EXACT.vector([a, b, 0]), EXACT.vector(g), EXACT.vector([length, 0, 0]), alpha, f0, f
