"""Andrei's scaled and modified methods, which he writes d⁺ = −θg + βs (Tables 3 and 4)."""

from cgcore.directions.classical import fr, hs, hs_plus, prp
from cgcore.elementary import maximum
from cgcore.numbers.protocols import Scalar
from cgcore.rule import Direction, rule
from cgcore.step import Step

SCALED = "Andrei 2007, Table 3"
MODIFIED = "Andrei 2007, Table 4"
FRAME = {"line_search": "andrei", "restart": "angle"}


def spectral(step: Step) -> Scalar:
    """The spectral scaling θ of the gradient: Andrei 2007, (10)."""
    return step.ss / step.sy


def scaled_direction(step: Step, theta: Scalar, beta: Scalar, memory: Scalar | None = None) -> Direction:
    """The scaled direction d⁺ = −θg + βs: Andrei 2007, (7)."""
    return Direction(step.d * (beta * step.alpha) - step.g * theta, beta * step.alpha, memory)


@rule("BM", SCALED, gives_direction=True, **FRAME)
def birgin_martinez(step: Step) -> Direction:
    r"""Scaled Perry: $d^+ = -\theta g + \frac{\theta g \cdot y - g \cdot s}{y \cdot s}s$, with
    $\theta = \frac{\|s\|^2}{y \cdot s}$."""
    theta = spectral(step)
    return scaled_direction(step, theta, (theta * step.gy - step.gs) / step.sy)


@rule("BM+", SCALED, gives_direction=True, **FRAME)
def birgin_martinez_plus(step: Step) -> Direction:
    r"""Truncated scaled Perry:
    $d^+ = -\theta g + (\max\{0, \frac{\theta g \cdot y}{y \cdot s}\} - \frac{g \cdot s}{y \cdot s})s$."""
    theta = spectral(step)
    return scaled_direction(step, theta, maximum(theta * step.gy / step.sy, 0) - step.gs / step.sy)


def _rescaled(step: Step, classical: Scalar) -> Direction:
    theta, previous = spectral(step), 1 if step.memory is None else step.memory
    return scaled_direction(step, theta, theta * classical / (step.alpha * previous), memory=theta)


@rule("sPRP", SCALED, gives_direction=True, **FRAME)
def scaled_prp(step: Step) -> Direction:
    r"""Scaled PRP: $d^+ = -\theta g + \frac{\theta}{\theta_0}\beta^{PRP} d$, where $\theta_0$ scaled the old
    direction."""
    return _rescaled(step, prp(step))


@rule("sFR", SCALED, gives_direction=True, **FRAME)
def scaled_fr(step: Step) -> Direction:
    r"""Scaled FR: $d^+ = -\theta g + \frac{\theta}{\theta_0}\beta^{FR} d$."""
    return _rescaled(step, fr(step))


@rule("sHS", SCALED, gives_direction=True, **FRAME)
def scaled_hs(step: Step) -> Direction:
    r"""Scaled HS: $d^+ = -\theta g + \theta\frac{g \cdot y}{y \cdot s}s$."""
    theta = spectral(step)
    return scaled_direction(step, theta, theta * step.gy / step.sy)


@rule("ACGA", MODIFIED, **FRAME)
def acga(step: Step) -> Scalar:
    r"""Andrei: $\beta = \beta^{HS}(1 - \frac{g \cdot s}{y \cdot s})$."""
    return hs(step) * (1 - step.gs / step.sy)


@rule("ACGA+", MODIFIED, **FRAME)
def acga_plus(step: Step) -> Scalar:
    r"""Andrei: $\beta = \max\{0, \beta^{HS}\}(1 - \frac{g \cdot s}{y \cdot s})$."""
    return hs_plus(step) * (1 - step.gs / step.sy)


# The copy used prints βd, but the quotient is built for βs: on d it loses finite termination.
@rule("CGSD", MODIFIED, gives_direction=True, **FRAME)
def cgsd(step: Step) -> Direction:
    r"""Andrei: $d^+ = -\frac{\|g\|^2}{g \cdot y}g +
    \frac{1}{y \cdot s}(\|g\|^2 - \frac{(g \cdot y)(g \cdot s)}{y \cdot s})s$."""
    return scaled_direction(step, step.gg / step.gy, (step.gg - step.gy * step.gs / step.sy) / step.sy)


@rule("APRP", MODIFIED, **FRAME)
def aprp(step: Step) -> Scalar:
    r"""Andrei: $\beta = \frac{1}{d \cdot y}(g \cdot y - \frac{\|y\|^2}{\|g_0\|^2} g \cdot s)$."""
    return (step.gy - step.yy / step.g0g0 * step.gs) / step.dy
