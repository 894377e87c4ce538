"""Rivals in Table 1 of Neumaier, Kimiaei and Azmi whose papers could not be opened.

The formulas and their constants are recalled, not checked against a source. Their descent constants can be proved,
which shows that they are consistent, not that they are the published ones.
"""

from cgcore.directions.classical import hs
from cgcore.directions.hager_zhang import ETA, beta_theta, truncate
from cgcore.elementary import maximum, sqrt
from cgcore.numbers.protocols import Scalar, Vector
from cgcore.parts import Real
from cgcore.rule import Direction, rule
from cgcore.step import Step

T = Real("0.1", "[0, inf)")
C = Real("1e-6", "(0, inf)")


@rule("NYF", "after Narushima–Yabe–Ford 2011", gives_direction=True, unconfirmed=True)
def nyf(step: Step) -> Direction:
    r"""$d^+ = -g + \frac{(g \cdot y)d - (g \cdot d)y}{d \cdot y}$ if $\beta^{HS} > 0$, otherwise $-g$."""
    beta = hs(step)
    if beta <= 0:
        return Direction(-step.g, 0)
    return Direction(step.d * beta - step.y * (step.gd / step.dy) - step.g, beta)


@rule("AFP", "after Amini–Faramarzi–Pirfalah 2018", unconfirmed=True, lam=Real(2, "(1/4, inf)"), eta=ETA)
def afp(step: Step, lam: Scalar, eta: Scalar) -> Scalar:
    r"""$\beta = \max\{\theta\beta^{HS} - \lambda\frac{\theta^2\|y\|^2 g \cdot d}{(d \cdot y)^2}, \eta_k\}$, with
    $\theta = 1 - \frac{(g \cdot d)^2}{\|g\|^2\|d\|^2}$."""
    theta = 1 - step.gd * step.gd / (step.gg * step.dd)
    return truncate(theta * beta_theta(step, lam * theta), step, eta)


def convexified_secant(step: Step, floor: Scalar) -> Vector:
    """y plus a multiple of s, such that s·z ≥ floor·‖s‖²."""
    return step.y + step.s * (floor + maximum(-step.sy / step.ss, 0))


@rule(
    "FA",
    "after Faramarzi–Amini 2019",
    gives_direction=True,
    unconfirmed=True,
    eta=Real("0.001", "(0, 3/4]"),
    tau=Real(10, "[1, inf)"),
    c=Real("0.001", "(0, inf)"),
)
def faramarzi_amini(step: Step, eta: Scalar, tau: Scalar, c: Scalar) -> Direction:
    r"""$d^+ = -\theta g + \beta d$: Dai–Kou's $\beta$ with
    $z = y + (c\|g_0\| + \max\{0, -\frac{s \cdot y}{\|s\|^2}\})s$ for $y$, and
    a spectral factor $\theta$ that is 1 unless it lies in $[\frac{1}{4} + \eta, \tau]$."""
    z = convexified_secant(step, c * sqrt(step.g0g0))
    gz, dz = step.dot(step.g, z), step.dot(step.d, z)
    correction = step.dot(z, z) * step.gd / dz
    theta = 1 - (correction - step.gs) / gz if gz != 0 else 1
    if not 1 + 4 * eta <= 4 * theta <= 4 * tau:
        theta = 1
    beta = (gz - correction) / dz
    return Direction(step.d * beta - step.g * theta, beta)


def _zhou_zhang(step: Step, t: Scalar, c: Scalar) -> tuple[Scalar, Vector, Scalar]:
    """β, z and d·z."""
    z = convexified_secant(step, c * sqrt(step.g0g0) * (1 if step.g0g0 >= 1 else step.g0g0))
    dz = step.dot(step.d, z)
    return (step.dot(step.g, z) - t * step.gs) / dz, z, dz


@rule("BG", "after Babaie-Kafaki–Ghanbari 2014, ZZ", unconfirmed=True, t=T, c=C)
def bg(step: Step, t: Scalar, c: Scalar) -> Scalar:
    r"""$\beta = \frac{g \cdot z - t g \cdot s}{d \cdot z}$, with
    $z = y + (c\|g_0\|^r + \max\{0, -\frac{s \cdot y}{\|s\|^2}\})s$; $r = 1$ if $\|g_0\| \ge 1$, otherwise 3."""
    return _zhou_zhang(step, t, c)[0]


@rule("BG+", "after Babaie-Kafaki–Ghanbari 2014, MZZ", gives_direction=True, unconfirmed=True, t=T, c=C)
def bg_plus(step: Step, t: Scalar, c: Scalar) -> Direction:
    r"""$d^+ = -g + \beta^{BG}d - \frac{g \cdot d}{d \cdot z}z$."""
    beta, z, dz = _zhou_zhang(step, t, c)
    return Direction(step.d * beta - z * (step.gd / dz) - step.g, beta)
