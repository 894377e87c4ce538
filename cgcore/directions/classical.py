"""Table 1.1 of the survey, and the truncations of §5."""

from cgcore.elementary import maximum
from cgcore.numbers.protocols import Scalar
from cgcore.parts import Real
from cgcore.rule import rule
from cgcore.step import Step

TABLE = "Hager–Zhang 2006, Table 1.1"


@rule("HS", TABLE)
def hs(step: Step) -> Scalar:
    r"""Hestenes–Stiefel: $\beta = \frac{g \cdot y}{d \cdot y}$."""
    return step.gy / step.dy


@rule("FR", TABLE)
def fr(step: Step) -> Scalar:
    r"""Fletcher–Reeves: $\beta = \frac{\|g\|^2}{\|g_0\|^2}$."""
    return step.gg / step.g0g0


@rule("Daniel", TABLE)
def daniel(step: Step) -> Scalar:
    r"""Daniel: $\beta = \frac{g \cdot Hd}{d \cdot Hd}$, with the Hessian $H$ at the old point. Needs hessp."""
    return step.dot(step.g, step.Hd) / step.dot(step.d, step.Hd)


@rule("PRP", TABLE)
def prp(step: Step) -> Scalar:
    r"""Polak–Ribière–Polyak: $\beta = \frac{g \cdot y}{\|g_0\|^2}$."""
    return step.gy / step.g0g0


@rule("CD", TABLE)
def cd(step: Step) -> Scalar:
    r"""Fletcher's conjugate descent: $\beta = \frac{\|g\|^2}{-g_0 \cdot d}$."""
    return step.gg / -step.g0d


@rule("LS", TABLE)
def ls(step: Step) -> Scalar:
    r"""Liu–Storey: $\beta = \frac{g \cdot y}{-g_0 \cdot d}$."""
    return step.gy / -step.g0d


@rule("DY", TABLE, line_search="wolfe(sigma=0.1)")
def dy(step: Step) -> Scalar:
    r"""Dai–Yuan: $\beta = \frac{\|g\|^2}{d \cdot y}$."""
    return step.gg / step.dy


@rule("PRP+", "Hager–Zhang 2006, §5")
def prp_plus(step: Step) -> Scalar:
    r"""Powell's truncation: $\beta = \max\{\beta^{PRP}, 0\}$."""
    return maximum(prp(step), 0)


@rule("HS+", "Hager–Zhang 2006, §5")
def hs_plus(step: Step) -> Scalar:
    r"""Truncated Hestenes–Stiefel: $\beta = \max\{\beta^{HS}, 0\}$."""
    return maximum(hs(step), 0)


@rule("PRP-eps", "Hager–Zhang 2006, §5", epsilon=Real("0.01", "[0, inf)"))
def prp_truncated(step: Step, epsilon: Scalar) -> Scalar:
    r"""PRP truncated below zero: $\beta = \max\{\beta^{PRP}, -\epsilon\}$."""
    return maximum(prp(step), -epsilon)
