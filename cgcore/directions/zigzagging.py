"""The minimal-zigzagging direction of Neumaier, Kimiaei and Azmi."""

from cgcore.numbers.protocols import Scalar
from cgcore.parts import Real
from cgcore.rule import Direction, rule
from cgcore.step import Step

PAPER = "Neumaier–Kimiaei–Azmi 2024"
CONJUGACY = "small-gradient-change + large-slope-change"
AFTER_M = "every-n(multiple=2, plus=11)"  # a restart direction, then m = 2n + 10 others


def multiplier(step: Step, rho: Scalar) -> Scalar:
    """The multiplier λ of Neumaier et al. (29). It keeps the slope −ν of the old direction."""
    nu = -step.g0d
    return (nu + rho * step.gd) / step.gg


@rule("NCG-basic", f"{PAPER}, Algorithm 1", gives_direction=True, rho=Real(1, "[-1, 1]"), line_search="cls2")
def ncg_basic(step: Step, rho: Scalar) -> Direction:
    r"""$d^+ = \rho d - \lambda g$, with $\lambda = \frac{\nu + \rho g \cdot d}{\|g\|^2}$ and $\nu = -g_0 \cdot d$."""
    return Direction(step.d * rho - step.g * multiplier(step, rho), rho)


@rule("NCG-", f"{PAPER}, §4", gives_direction=True, line_search="cls2", restart=f"non-descent + {CONJUGACY}")
@rule(
    "NCG",
    f"{PAPER}, Algorithm 2",
    gives_direction=True,
    line_search="cls2",
    restart=f"non-descent + {CONJUGACY} + {AFTER_M}",
)
def ncg(step: Step) -> Direction:
    r"""The direction nearest to the old one with the same slope: $d^+ = d - \frac{d \cdot y}{\|g\|^2}g$."""
    return ncg_basic(step, 1)
