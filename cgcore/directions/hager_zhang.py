"""Hestenes–Stiefel with a term that guarantees descent: §7 of the survey, and Dai–Kou."""

from cgcore.directions.classical import hs
from cgcore.elementary import maximum, minimum, sqrt
from cgcore.numbers.protocols import Scalar
from cgcore.parts import Real
from cgcore.rule import rule
from cgcore.step import Step

THETA = Real(2, "[0, inf)")
ETA = Real("0.01", "(0, inf)")
OWN_SEARCH = "approximate-wolfe"
CODE = "Hager and Zhang's code, version 1.4"
RESTARTS = "non-descent + every-n"
DAI_KOU = "Dai–Kou 2013, as restated in PETSc"


@rule("HZ-theta", "Hager–Zhang 2006, (7.1)", theta=THETA, line_search=OWN_SEARCH)
def beta_theta(step: Step, theta: Scalar) -> Scalar:
    r"""$\beta^\theta = \beta^{HS} - \theta\frac{\|y\|^2 g \cdot d}{(d \cdot y)^2}$."""
    return hs(step) - theta * (step.yy / step.dy) * (step.gd / step.dy)


def lower_bound(step: Step, eta: Scalar) -> Scalar:
    """The lower bound η_k at which β is truncated: Hager–Zhang 2006, (7.4)."""
    return -1 / (sqrt(step.dd) * minimum(eta, sqrt(step.g0g0)))


def truncate(beta: Scalar, step: Step, eta: Scalar) -> Scalar:
    return beta if beta >= 0 else maximum(beta, lower_bound(step, eta))  # η_k < 0: spare its roots


@rule("HZ-theta+", "Hager–Zhang 2006, (7.4)", theta=THETA, eta=ETA, line_search=OWN_SEARCH)
def beta_theta_plus(step: Step, theta: Scalar, eta: Scalar) -> Scalar:
    r"""$\beta = \max\{\beta^\theta, \eta_k\}$, with $\eta_k = \frac{-1}{\|d\|\min\{\eta, \|g_0\|\}}$."""
    return truncate(beta_theta(step, theta), step, eta)


@rule("HZ", "Hager–Zhang 2006, Table 1.1", line_search=OWN_SEARCH)
def hz(step: Step) -> Scalar:
    r"""Hager–Zhang: $\beta = \frac{g \cdot y}{d \cdot y} - 2\frac{\|y\|^2 g \cdot d}{(d \cdot y)^2}$."""
    return beta_theta(step, 2)


@rule("CG_DESCENT(aw)", CODE, eta=ETA, line_search=OWN_SEARCH, restart=RESTARTS)
@rule("CG_DESCENT(w)", CODE, eta=ETA, line_search="hager-zhang(omega=0)", restart=RESTARTS)
@rule("CG_DESCENT", CODE, eta=ETA, line_search="hager-zhang", restart=RESTARTS)
@rule("HZ+", "Hager–Zhang 2006, (7.4)", eta=ETA, line_search=OWN_SEARCH)
def hz_plus(step: Step, eta: Scalar) -> Scalar:
    r"""Truncated Hager–Zhang: $\beta = \max\{\beta^{HZ}, \frac{-1}{\|d\|\min\{\eta, \|g_0\|\}}\}$."""
    return truncate(hz(step), step, eta)


@rule("DK", DAI_KOU)
def dai_kou(step: Step) -> Scalar:
    r"""Dai–Kou: $\beta = \frac{g \cdot y}{d \cdot y} - \frac{\|y\|^2 g \cdot d}{(d \cdot y)^2}$."""
    return beta_theta(step, 1)


@rule("DK+", DAI_KOU, eta=Real("0.5", "[0, 1)"))
def dai_kou_plus(step: Step, eta: Scalar) -> Scalar:
    r"""Truncated Dai–Kou: $\beta = \max\{\beta^{DK}, \eta\frac{g \cdot d}{\|d\|^2}\}$."""
    return maximum(dai_kou(step), eta * step.gd / step.dd)
