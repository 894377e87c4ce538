"""PRP goes uphill after one strong Wolfe step on a strongly convex quadratic."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import ClassVar

import numpy as np

from cgcore import method, problems
from cgcore.claims import Settings
from cgcore.finding import Figure, Outcome, Panel, Series, Verdict
from cgcore.line_searches.search import LineSearch
from cgcore.parts import Parameter, Real
from cgcore.problems.problem import Problem
from counterexamples.building_blocks.ascent import Ascent
from counterexamples.building_blocks.objectives import quadratic
from counterexamples.building_blocks.pictures import coordinates, plane_panel
from counterexamples.building_blocks.steps import overshooting, prescribed
from counterexamples.catalogue import claim
from counterexamples.checks import Check, agreement
from counterexamples.registry import register
from counterexamples.running import run_example
from counterexamples.runs import ExampleRun, Setup, as_float


@register
class PrpAscent(Ascent):
    name = "dai-prp-ascent"
    order = 2
    after = "Dai (1997)"
    proved = "everything, for this σ, when the precision is exact: the whole run is then in rational arithmetic."
    measured = "nothing else. Other values of σ are runs of their own."
    declared: ClassVar[dict[str, Parameter]] = {"sigma": Real("0.1", "(0, 1)")}

    rule = method("PRP")
    iterations = 1

    @property
    def problem(self) -> Problem:
        """The coupling a keeps the two gradients from being collinear."""
        a = self.settings["sigma"] ** 2 / 2
        return quadratic(self.name, [[1, a], [a, 1]], [1 / (1 - a * a), -a / (1 - a * a)])

    @property
    def search(self) -> LineSearch:
        return prescribed(overshooting(lambda k: self.settings["sigma"]))

    def controls(self, iterations: int) -> list[Setup]:
        return [Setup(method(name)) for name in ("FR", "CD", "DY", "HZ")]

    def verify(self, run: ExampleRun) -> list[Check]:
        theta: Fraction = self.settings["sigma"]
        slope = theta**3 * (1 - theta * (1 - theta) * (1 + theta) ** 2 / 4)
        on_a_line = run_example(self, Setup(self.rule, problem=problems.quadratic([1], [0], [1])), 1, run.numbers)
        return [
            agreement(run, "g₁ = −σ(1, σ(1 + σ)/2)", [(run.rows[1].g, (-theta, -(theta**2) * (1 + theta) / 2))]),
            agreement(run, "g₁·d₁ = σ³(1 − σ(1 − σ)(1 + σ)²/4)", [(run.rows[1].slope, slope)]),
            agreement(run, "In one variable, on x²/2, g₁·d₁ = σ³", [(on_a_line.rows[1].slope, theta**3)]),
            Check("β > 0, so PRP+ is no repair", run.rows[1].beta > 0, f"β = {as_float(run.rows[1].beta):.6g}"),
        ]

    def figure(self, run: ExampleRun, control: ExampleRun) -> Figure:
        x, y = coordinates(run, 1)
        point, reach = np.array([x[-1], y[-1]]), math.hypot(x[-1], y[-1])
        arrows, rays = [], []
        for each in (run, control):
            d = np.array([as_float(c) for c in each.rows[-1].d] if each.rows[-1].d is not None else [0, 0])
            d = d / (math.hypot(*d) or 1)
            head, lengths = point + 2 * reach * d, np.linspace(0, reach, 30)
            label = f"next direction of {each.setup.label}"
            arrows.append(Series(label, [x[-1], head[0]], [y[-1], head[1]], style="arrows"))
            rays.append(Series(label, lengths.tolist(), [float(run.problem.fun(point + s * d)) for s in lengths]))
        step = Series("the step, just past the minimiser", x, y, style="path")
        return Figure(
            f"{run.setup.label} points uphill after one good step",
            [
                plane_panel(run, [*arrows, step], "The step and the next direction"),
                Panel("distance along the next direction", "f", rays, "f along that direction"),
            ],
            "The step overshoots the minimiser by the share σ, as the strong Wolfe conditions allow. PRP then keeps "
            "so much of the old direction that it goes on away from the minimiser. Arrows show direction only.",
        )


@claim(
    PrpAscent.name, title="PRP goes uphill under strong Wolfe", place="Hager–Zhang 2006, §5", expect=Verdict.REPLAYED
)
def dai_prp_ascent(settings: Settings) -> Outcome:
    r"""However small $\sigma$ is, a step that meets the strong Wolfe conditions on a strongly convex quadratic can
    make the next PRP direction point uphill (after Dai 1997). Here $f = (x^2 + \sigma^2xy + y^2)/2$, and the step is
    $1 + \sigma$ times the exact one."""
    return PrpAscent().outcome()
