"""Hybrids: one classical β projected on a range set by another, or a convex combination of two."""

from cgcore.directions.classical import cd, dy, fr, hs, ls, prp
from cgcore.elementary import maximum, minimum
from cgcore.numbers.protocols import Scalar
from cgcore.parts import Real
from cgcore.rule import rule
from cgcore.step import Step

SURVEY = "Hager–Zhang 2006, §6"
ANDREI = "Andrei 2007, Table 2"
# The paper does not say which restart these three use; Powell's is unconfirmed.
CONVEX = {"line_search": "andrei", "restart": "non-descent + powell"}


def clip(value: Scalar, low: Scalar, high: Scalar) -> Scalar:
    return maximum(low, minimum(value, high))


@rule("TaS", SURVEY)
def touati_ahmed_storey(step: Step) -> Scalar:
    r"""Touati-Ahmed–Storey: $\beta^{PRP}$ if $0 \le \beta^{PRP} \le \beta^{FR}$, otherwise $\beta^{FR}$."""
    return prp(step) if 0 <= prp(step) <= fr(step) else fr(step)


@rule("HuS", SURVEY)
def hu_storey(step: Step) -> Scalar:
    r"""Hu–Storey: $\beta = \max\{0, \min\{\beta^{PRP}, \beta^{FR}\}\}$."""
    return clip(prp(step), 0, fr(step))


@rule("GN", SURVEY)
def gilbert_nocedal(step: Step) -> Scalar:
    r"""Gilbert–Nocedal: $\beta = \max\{-\beta^{FR}, \min\{\beta^{PRP}, \beta^{FR}\}\}$."""
    return clip(prp(step), -fr(step), fr(step))


@rule("hDY", SURVEY, sigma=Real("0.1", "(0, 1)"), line_search="wolfe(sigma=0.1)")
def hybrid_dy(step: Step, sigma: Scalar) -> Scalar:
    r"""Hybrid Dai–Yuan: $\beta = \max\{-\frac{1-\sigma}{1+\sigma}\beta^{DY}, \min\{\beta^{HS}, \beta^{DY}\}\}$. Set
    sigma to that of the line search."""
    return clip(hs(step), -(1 - sigma) / (1 + sigma) * dy(step), dy(step))


@rule("hDYz", SURVEY, line_search="wolfe(sigma=0.1)")
def hybrid_dy_zero(step: Step) -> Scalar:
    r"""Hybrid Dai–Yuan, cut at zero: $\beta = \max\{0, \min\{\beta^{HS}, \beta^{DY}\}\}$."""
    return clip(hs(step), 0, dy(step))


@rule("DY-CD", SURVEY)
def dy_cd(step: Step) -> Scalar:
    r"""Dai's hybrid of DY and CD: $\beta = \frac{\|g\|^2}{\max\{d \cdot y, -g_0 \cdot d\}}$."""
    return step.gg / maximum(step.dy, -step.g0d)


@rule("LS-CD", ANDREI)
def ls_cd(step: Step) -> Scalar:
    r"""Hybrid of LS and CD: $\beta = \max\{0, \min\{\beta^{LS}, \beta^{CD}\}\}$."""
    return clip(ls(step), 0, cd(step))


def weight(numerator: Scalar, denominator: Scalar) -> Scalar:
    """Each θ below divides by the difference of the two β it combines, so where that is 0 any θ gives the same β."""
    return numerator / denominator if denominator != 0 else 0


def combine(theta: Scalar, first: Scalar, second: Scalar) -> Scalar:
    theta = clip(theta, 0, 1)
    return (1 - theta) * first + theta * second


def ccomb_weight(step: Step) -> Scalar:
    return weight(step.gy * step.sy - step.gy * step.g0g0, step.gy * step.sy - step.gg * step.g0g0)


def ndomb_weight(step: Step) -> Scalar:
    return weight((step.gy - step.gs) * step.g0g0 - step.gy * step.sy, step.gg * step.g0g0 - step.gy * step.sy)


def ndhsdy_weight(step: Step) -> Scalar:
    return weight(-step.gs, step.gg0)


# The weights of CCOMB and NDOMB are derived with the PRP quotient multiplying s, hence its factor α on d.
@rule("CCOMB", ANDREI, **CONVEX)
def ccomb(step: Step) -> Scalar:
    r"""Andrei: $\beta = (1-\theta)\alpha\beta^{PRP} + \theta\beta^{DY}$, with $\theta \in [0, 1]$ from the conjugacy
    condition."""
    return combine(ccomb_weight(step), step.alpha * prp(step), dy(step))


@rule("NDOMB", ANDREI, **CONVEX)
def ndomb(step: Step) -> Scalar:
    r"""Andrei: $\beta = (1-\theta)\alpha\beta^{PRP} + \theta\beta^{DY}$, with $\theta \in [0, 1]$ from the Newton
    direction."""
    return combine(ndomb_weight(step), step.alpha * prp(step), dy(step))


@rule("NDHSDY", ANDREI, **CONVEX)
def ndhsdy(step: Step) -> Scalar:
    r"""Andrei: $\beta = (1-\theta)\beta^{HS} + \theta\beta^{DY}$, with $\theta = -\frac{g \cdot s}{g \cdot g_0}$ cut to
    $[0, 1]$."""
    return combine(ndhsdy_weight(step), hs(step), dy(step))
