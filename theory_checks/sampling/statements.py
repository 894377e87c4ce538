"""Statements about any method, which the survey's claims and the checks for a user's rule share."""

from __future__ import annotations

from collections.abc import Sequence

import cgcore
from cgcore.catalogue import MethodLike
from cgcore.line_searches.search import LineSearch
from cgcore.numbers.protocols import Scalar
from cgcore.step import coordinates
from theory_checks.sampling.backends import RandomBackend, run
from theory_checks.sampling.comparisons import Comparisons, equal, same
from theory_checks.sampling.steps import WolfeConditions


def given_steps(alphas: Sequence[Scalar]) -> LineSearch:
    return cgcore.line_search("prescribed", steps=alphas)


def same_run_when_scaled(backend: RandomBackend, method: MethodLike) -> Comparisons:
    """Multiplying f by c leaves each move as it was, once the step is scaled to the new length of the direction."""
    f, c = backend.function(), backend.fraction("c", "(0, 8]")
    sigma = backend.number("0.4")
    steps = backend.run(f, method, WolfeConditions(backend.number("0.01"), sigma, sigma), 4).steps
    backend.require(len(steps) > 1)
    search = cgcore.line_search("prescribed", steps=lambda k, line: abs(coordinates(steps[k].s)).max() / line.d_max)
    scaled = run(f.times(c), method, search, len(steps), gtol=0).steps
    yield from (same(step.s, other.s) for step, other in zip(steps, scaled, strict=False))
    yield equal(len(scaled), len(steps))
