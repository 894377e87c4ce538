"""Quadratics that a reader can check by hand, and finite termination."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cgcore.catalogue import MethodLike
from cgcore.numbers.arithmetic import EXACT
from cgcore.step import Step
from theory_checks.sampling import QUADRATIC, Comparison, KnownFunction, RandomBackend, SampledRun, equal
from theory_checks.sampling.sampler import tolerance


def diagonal(entries: Sequence[Any], start: Sequence[Any]) -> KnownFunction:
    """f = ½Σ aᵢxᵢ² and a start, in exact arithmetic."""
    spectrum, x0 = EXACT.vector(entries), EXACT.vector(start)
    return KnownFunction(QUADRATIC, tuple(sorted(spectrum)), np.diag(spectrum), x0 * 0, x0)


def n_steps(backend: RandomBackend, f: KnownFunction, method: MethodLike, search: Any, **options: Any) -> SampledRun:
    """A run of n steps, which ends sooner only at a gradient that is zero to within rounding."""
    return backend.run(f, method, search, f.n, gtol=tolerance(backend.numbers) / 10**5, **options)


def terminated(steps: Sequence[Step]) -> Comparison:
    """The last gradient is zero, measured against the first."""
    return Comparison(steps[-1].gg, "=", 0, steps[0].g0g0, squared=True)


def exact_step_on_quadratic(step: Step) -> list[Comparison]:
    """What linear conjugate gradients know of a step: it is exact, f is quadratic along it, and g ⊥ g0."""
    return [equal(step.gd, 0), equal(step.gg0, 0), equal(2 * (step.f - step.f0), step.alpha * step.g0d)]
