"""Statements about any method, which the survey's claims and the checks for a user's rule share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import cgcore
from cgcore.numbers.protocols import Scalar
from theory_checks.sampling.comparisons import Comparisons, equal, same
from theory_checks.sampling.steps import Wolfe
from theory_checks.sampling.worlds import Draw, run


def given_steps(alphas: Sequence[Scalar]) -> Any:
    return cgcore.line_search("prescribed", steps=alphas)


def same_run_when_scaled(draw: Draw, method: Any) -> Comparisons:
    """Multiplying f by c leaves each move as it was, once the step is scaled to the new length of the direction."""
    f, c = draw.function(), draw.fraction("c", "(0, 8]")
    steps = draw.run(f, method, Wolfe(draw.number("0.01"), *[draw.number("0.4")] * 2), 4).steps
    draw.require(len(steps) > 1)
    search = cgcore.line_search("prescribed", steps=lambda k, line: abs(steps[k].s).max() / line.d_max)
    scaled = run(f.times(c), method, search, len(steps), gtol=0).steps
    yield from (same(step.s, twin.s) for step, twin in zip(steps, scaled, strict=False))
    yield equal(len(scaled), len(steps))
