"""What the two cycles share: f = y·p(t) + z·q(t) + V(t) + (y² + z² − 1)₊³, on which t goes round four values."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar

import numpy as np

from cgcore import line_search
from cgcore.finding import Figure, Panel, Series
from cgcore.line_searches.search import LineSearch
from cgcore.numbers.protocols import Array
from cgcore.problems.formula import Constants, Stages
from cgcore.step import Step
from counterexamples.building_blocks.objectives import Spline, array, positive_part, scalars
from counterexamples.building_blocks.pictures import coordinates, gradient_panel
from counterexamples.checks import Check
from counterexamples.counterexample import Counterexample
from counterexamples.runs import ExampleRun, norm, short

DRAWN = 40


@dataclass(frozen=True, eq=False)
class CycleObjective:
    """The formula of f, with its gradient and Hessian."""

    p: Spline
    q: Spline
    V: Spline

    def __call__(self, x: Array, k: Constants) -> Stages:
        t, y, z = scalars(x, k)
        p, q, V = self.p.piece(t, k), self.q.piece(t, k), self.V.piece(t, k)
        p0, q0, wall = p(t), q(t), positive_part(y * y + z * z - 1, k)
        yield y * p0 + z * q0 + V(t) + wall * wall * wall
        p1, q1, push = p(t, 1), q(t, 1), 6 * wall * wall
        yield array([y * p1 + z * q1 + V(t, 1), p0 + push * y, q0 + push * z], k)
        bend = 24 * wall
        yield array(
            [
                [y * p(t, 2) + z * q(t, 2) + V(t, 2), p1, q1],
                [p1, push + bend * y * y, bend * y * z],
                [q1, bend * y * z, push + bend * z * z],
            ],
            k,
        )


class Cycle(Counterexample):
    vertices: ClassVar[tuple[int, ...]]  # the limits of t at k = 1, 2, 3, 4
    stride: ClassVar[str]  # the longest step with which a search can march and miss no minimiser

    def brief(self) -> tuple[int, str, LineSearch]:
        return 40, "float64", line_search("exact", length=self.stride)

    def holds(self, step: Step) -> bool:
        near_its_vertex = 100 * abs(step.x[0] - self.vertices[(step.k - 1) % 4]) <= 1
        gradient_is_large = 4 * step.gg >= 1
        return near_its_vertex and gradient_is_large

    def phenomenon(self, run: ExampleRun) -> str:
        least = min(map(norm, run.rows[1:]))
        return f"stays on the cycle for all {run.result.nit} iterations, with ‖g‖ ≥ {least:.4g}"

    def falls_to_zero(self, run: ExampleRun) -> Check:
        falls = all(0 < b.f < a.f for a, b in pairwise(run.rows))
        return Check("f falls at every step and stays positive", falls, f"the last f is {short(run.rows[-1].f)}")

    def figure(self, run: ExampleRun, control: ExampleRun) -> Figure:
        cycle = np.array(coordinates(run, DRAWN, min(1, run.result.nit)))
        other = np.array(coordinates(control, DRAWN, 1))
        # The way out is far longer than the cycle is wide, so the other path is cut off where it leaves the picture.
        middle, reach = cycle.mean(axis=1), np.ptp(cycle, axis=1)
        for k in range(1, other.shape[1]):
            outside = abs(other[:, k] - middle) > reach
            if outside.any():
                step = other[:, k] - other[:, k - 1]
                share = min(1, *(reach[outside] / np.maximum(abs(step[outside]), 1e-300)))
                other = np.column_stack([other[:, :k], other[:, k - 1] + share * step])
                break
        paths = [
            Series(each.setup.label, t, z, y, "path")
            for each, (t, y, z) in ((run, cycle.tolist()), (control, other.tolist()))
        ]
        return Figure(
            f"{run.setup.label} cycles, and {control.setup.label} does not",
            [Panel("t", "z", paths, "The path from k = 1", zlabel="y"), gradient_panel([run, control], DRAWN)],
            f"t goes round {', '.join(map(str, self.vertices))} for ever while y and z shrink, so f keeps falling and "
            "the gradient stays large. In space, the other run is cut off soon after it leaves the cycle.",
        )
