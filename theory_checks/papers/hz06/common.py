"""What several sections share: the descent ratio, induction on it, and exact runs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any

import cgcore
from cgcore.directions.classical import fr
from cgcore.numbers.arithmetic import EXACT
from cgcore.numbers.protocols import Scalar
from cgcore.step import Step
from theory_checks.sampling import (
    QUADRATIC,
    Comparison,
    Comparisons,
    Draw,
    Instance,
    Wolfe,
    World,
    at_most,
    direction,
    run,
)
from theory_checks.sampling.steps import allowed_step

Formula = Callable[[Step], Any]

TABLE_1_1 = ("HS", "FR", "Daniel", "PRP", "CD", "LS", "DY", "HZ")
WITH_EXACT = ("float64", 40, "exact")


def place(where: str) -> str:
    return f"Hager–Zhang 2006, {where}"


def old_ratio(step: Step) -> Scalar:
    """−g0·d/‖g0‖², which is positive for a descent direction and 1 for steepest descent."""
    return -step.g0d / step.g0g0


def new_ratio(rule: Formula, step: Step) -> Scalar:
    """−g·d⁺/‖g‖²."""
    return -(step.g @ direction(rule, step)) / step.gg


def induction(
    world: World, rule: Formula, wolfe: Wolfe, claim: Callable[[Scalar], Iterable[Comparison]]
) -> Comparisons:
    """A claim about the ratio holds for d = −g, and passes from each direction to the next."""
    yield from claim(world.number(1))
    for step in world.steps(rule, wolfe):
        world.inductively(*claim(old_ratio(step)))
        yield from claim(new_ratio(rule, step))


def any_beta(world: World, interval: str = "(-inf, inf)") -> Formula:
    """Any β of this sign. A run draws a new multiple of β^FR at each step, so that β has a telling size."""
    multiple = world.per_step("beta", interval)
    return (lambda step: multiple(step) * fr(step) / 4) if isinstance(world, Draw) else multiple


def standard_wolfe(world: World) -> Wolfe:
    sigma = world.parameter("sigma", "(0, 1)")
    return Wolfe(sigma * world.parameter("delta/sigma", "(0, 1]"), sigma)


def strong_wolfe(world: World, interval: str = "(0, 1)") -> Wolfe:
    sigma = world.parameter("sigma", interval)
    return Wolfe(sigma * world.parameter("delta/sigma", "(0, 1]"), sigma, sigma)


def descent_lemma(step: Step, L: Scalar) -> Comparison:
    """f lies below its tangent plus (L/2)‖s‖²."""
    return at_most(step.f - step.f0, step.alpha * step.g0d + L * step.ss / 2, scale=step.alpha * step.g0d)


def exact_rule(name: str, **parameters: Any) -> Formula:
    return cgcore.method(name, **parameters).bind(EXACT.number)


def parabola() -> Instance:
    """f = x²/2 from x = 1."""
    return Instance(QUADRATIC, (Fraction(1),), EXACT.vector([[1]]), EXACT.vector([0]), EXACT.vector([1]))


SHORT, LONG = Fraction(0), Fraction(1)


def edge_steps(method: Any, wolfe: Wolfe, edges: Sequence[Fraction]) -> list[Step]:
    """An exact run on the parabola, each step the shortest or the longest that the conditions allow."""
    instance = parabola()
    search = cgcore.line_search(
        "prescribed", steps=lambda k, line: allowed_step(instance, wolfe, line, SHORT, edges[k])
    )
    return run(instance, method, search, len(edges)).steps


def exact_steps(problem: Any, method: Any, alphas: Sequence[Any], **options: Any) -> list[Step]:
    """An exact run with these step lengths."""
    steps: list[Step] = []
    search = cgcore.line_search("prescribed", steps=alphas)
    options |= {"restart": "never", "precision": "exact", "gtol": 0, "stop": steps.append}
    cgcore.minimize(problem.fun, problem.exact_x0, jac=problem.jac, method=method, line_search=search, **options)
    return steps


def meets(step: Step, wolfe: Wolfe) -> bool:
    return step.g0d < 0 and all(wolfe.conditions(step.f0, step.g0d, step.alpha, step.f, step.gd))


def witness(function: str, steps: Sequence[Step], **parameters: Any) -> dict[str, Any]:
    """A run, and the vectors of its last step."""
    last = steps[-1]
    return {
        "f": function,
        "x0": list(steps[0].x0),
        **parameters,
        "step lengths": [step.alpha for step in steps],
        **{name: list(getattr(last, name)) for name in ("g0", "g", "d")},
    }
