"""The panels that the pictures share."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from cgcore.finding import Contours, Panel, Series
from cgcore.problems.problem import Problem
from counterexamples.runs import ExampleRun, as_float, norm

POINTS = 200  # at most, in one series
GRID = 41


def coordinates(run: ExampleRun, steps: int = POINTS, start: int = 0) -> list[list[float]]:
    """The lists of the first, second, … coordinates of the iterates."""
    return [[as_float(row.x[i]) for row in run.rows[start : steps + 1]] for i in range(run.problem.n)]


def path(run: ExampleRun, steps: int = POINTS, start: int = 0) -> Series:
    x, y, *z = coordinates(run, steps, start)
    return Series(run.setup.label, x, y, z[0] if z else None, "path")


def gradient_panel(runs: Sequence[ExampleRun], steps: int = POINTS) -> Panel:
    """A logarithmic axis has no place for g = 0, so that is drawn on a line below everything else."""
    norms = [[norm(row) for row in run.rows[: steps + 1]] for run in runs]
    floor = min((value for values in norms for value in values if value > 0), default=1) / 100
    series = [
        Series(run.setup.label, range(len(values)), [value or floor for value in values], style="path")
        for run, values in zip(runs, norms, strict=True)
    ]
    if not all(map(all, norms)):
        series.append(Series("g = 0", [0, max(map(len, norms)) - 1], [floor, floor], style="guide"))
    return Panel("iteration k", "‖g‖", series, "The gradient", yscale="log")


def contours(problem: Problem, xs: tuple[float, float], ys: tuple[float, float]) -> Contours:
    x, y = np.linspace(*xs, GRID), np.linspace(*ys, GRID)
    z = [[float(f"{problem.fun(np.array([a, b])):.5g}") for a in x] for b in y]
    return Contours(x.round(6).tolist(), y.round(6).tolist(), z)


def plane_panel(run: ExampleRun, series: Sequence[Series], title: str) -> Panel:
    """Paths in the plane, over the level curves of f."""
    spans = [(min(v), max(v)) for v in ([a for s in series for a in s.x], [b for s in series for b in s.y])]
    half = 0.6 * max(high - low for low, high in spans) or 1
    xs, ys = (((low + high) / 2 - half, (low + high) / 2 + half) for low, high in spans)
    return Panel("x", "y", series, title, equal_axes=True, contours=contours(run.problem, xs, ys))
