"""Directions −Hg, where H is a multiple of the identity after a few BFGS updates."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from cgcore.directions.scaled import spectral
from cgcore.numbers.protocols import Scalar, Vector
from cgcore.parts import Count, Real
from cgcore.rule import Direction, rule
from cgcore.step import Step

Pair = tuple[Vector, Vector, Scalar]  # s, y and s·y
V = TypeVar("V", bound=Vector)

XI = Real("0.2", "(0, inf)")


def bfgs_product(initial: Callable[[V], V], pairs: Sequence[Pair], v: V) -> V:
    """Hv, where H is `initial` updated by each pair in turn: H⁺ = (I − syᵀ/s·y) H (I − ysᵀ/s·y) + ssᵀ/s·y."""
    weights = []
    for s, y, sy in reversed(pairs):
        weights.append((s @ v) / sy)
        v = v - y * weights[-1]
    v = initial(v)
    for s, y, sy in pairs:
        v = v + s * (weights.pop() - (y @ v) / sy)
    return v


def bfgs_direction(step: Step, scale: Scalar, pairs: Sequence[Pair]) -> Vector:
    return -bfgs_product(lambda v: v * scale, pairs, step.g)


def latest_pair(step: Step) -> Pair:
    return step.s, step.y, step.sy


@rule("SCALCG", "Andrei 2007, §4", gives_direction=True, xi=XI, line_search="andrei")
def scalcg(step: Step, xi: Scalar) -> Direction:
    r"""Andrei: $d^+ = -Hg$, where $H$ is $\theta I$ after BFGS updates by the pair kept at the last Powell restart and
    by the latest pair; $\theta = \frac{\|s\|^2}{y \cdot s}$."""
    pair = latest_pair(step)
    if step.memory is None or abs(step.gg0) >= xi * step.gg:  # steps 4 and 5
        theta = spectral(step)
        restart = None if step.memory is None else "powell"
        return Direction(bfgs_direction(step, theta, [pair]), None, (theta, None), restart)
    theta, kept = step.memory
    kept = kept or pair  # step 7: the pair from the search along the restart direction
    return Direction(bfgs_direction(step, theta, [kept, pair]), None, (theta, kept))


@rule(
    "L-BFGS",
    "Andrei 2007, §8",
    gives_direction=True,
    m=Count(3, "[1, inf)"),
    line_search="strong-wolfe(sigma=0.9, first_step=quasi-newton)",
)
def lbfgs(step: Step, m: int) -> Direction:
    r"""Liu–Nocedal: $d^+ = -Hg$, where $H$ is $\frac{y \cdot s}{\|y\|^2}I$ after BFGS updates by the last $m$ pairs."""
    pairs = (*(step.memory or ()), latest_pair(step))[-m:]
    return Direction(bfgs_direction(step, step.sy / step.yy, pairs), None, pairs)
