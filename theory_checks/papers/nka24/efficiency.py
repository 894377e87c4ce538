"""Runs whose steps are efficient with a known ζ, as in (4) of Neumaier–Kimiaei–Azmi 2024."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import takewhile
from typing import Any, NamedTuple

import cgcore
from cgcore.line_searches.cls import Cls2, efficient, goldstein_quotient
from cgcore.line_searches.line import Line
from cgcore.numbers.protocols import Scalar, Vector
from cgcore.step import Step
from theory_checks.sampling import Comparisons, KnownFunction, RandomBackend, WolfeConditions, at_most

LENGTH = 8


class CappedCls2(Cls2):
    """CLS2 with the largest α_max that (14) and (41) allow. The solver's own limits only its first trial."""

    def step(self, line: Line) -> Scalar:
        self.alpha_max = self.lam * -line.slope0 / line.dd
        return super().step(line)


class Efficient(NamedTuple):
    f: KnownFunction
    steps: list[Step]
    zeta: Scalar

    @property
    def gap(self) -> Scalar:
        """At least f₀ − inf f."""
        return self.steps[0].f0 - self.f.lower_bound


def quotient(step: Step) -> Scalar:
    return goldstein_quotient(step.f0, step.g0d, step.alpha, step.f)


def cosine_squared(g: Vector, p: Vector) -> Scalar:
    return (g @ p) ** 2 / ((g @ g) * (p @ p))


def cls2_run(backend: RandomBackend, f: KnownFunction, method: Any, length: int = LENGTH, **options: Any) -> Efficient:
    """CLS2 with the paper's parameters, up to the first search that runs out of trials."""
    beta = backend.number(cgcore.line_search("cls2").settings["beta"])
    steps = backend.run(f, method, "cls2", length, **options).steps
    steps = list(takewhile(lambda step: efficient(quotient(step), beta), steps))
    backend.require(steps)
    return Efficient(f, steps, 2 * beta / f.L)


def efficient_run(backend: RandomBackend, f: KnownFunction, method: Any, **options: Any) -> Efficient:
    """Either CLS2, or any steps that meet the Wolfe conditions."""
    if backend.choice((False, True)):
        return cls2_run(backend, f, method, **options)
    sigma = backend.parameter("sigma", "(0, 1)")
    delta = backend.delta(sigma)
    steps = backend.run(f, method, WolfeConditions(delta, sigma), LENGTH, **options).steps
    backend.require(steps)
    return Efficient(f, steps, delta * (1 - sigma) / f.L)


def contraction(mu: Scalar, zeta: Scalar, cosine2: Scalar) -> Scalar:
    """q², the factor by which a step shrinks f − min f."""
    return 1 - 2 * mu * zeta * cosine2


def converges_linearly(f: KnownFunction, steps: Sequence[Step], q2: Scalar) -> Comparisons:
    """Linear convergence: Neumaier–Kimiaei–Azmi 2024, (10), squared, with c² = 2(f₀ − min f)/μ."""
    c2 = 2 * (steps[0].f0 - f.lower_bound) / f.mu
    for count, step in enumerate(steps, 1):
        error = step.x - f.minimiser
        yield at_most(step.f - f.lower_bound, q2 * (step.f0 - f.lower_bound))
        yield at_most(error @ error, c2 * q2**count)
        yield at_most(step.gg, f.L**2 * c2 * q2**count)
