"""Families with free parameters. No paper here fixes their values: the defaults are ours."""

from cgcore.directions.classical import hs, hs_plus
from cgcore.elementary import maximum
from cgcore.errors import InputError
from cgcore.numbers.protocols import Scalar
from cgcore.parts import Real, show
from cgcore.rule import rule
from cgcore.step import Step

SURVEY = "Hager–Zhang 2006, §6"
HALF = Real("0.5", "[0, 1]")
THIRD = Real("1/3", "[0, 1]")
TENTH = Real("0.1", "[0, inf)")


@rule("one-parameter", SURVEY, lam=Real("0.5"))
def one_parameter(step: Step, lam: Scalar) -> Scalar:
    r"""Dai–Yuan's family: $\beta = \frac{\|g\|^2}{\lambda\|g_0\|^2 + (1-\lambda) d \cdot y}$."""
    return two_parameter(step, lam, 1)


@rule("two-parameter", SURVEY, lam=HALF, mu=HALF)
def two_parameter(step: Step, lam: Scalar, mu: Scalar) -> Scalar:
    r"""Nazareth's family:
    $\beta = \frac{\mu\|g\|^2 + (1-\mu) g \cdot y}{\lambda\|g_0\|^2 + (1-\lambda) d \cdot y}$."""
    return three_parameter(step, 1 - lam, mu, 0)


def _check_omega(lam: Scalar, mu: Scalar, omega: Scalar) -> None:
    if omega > 1 - lam:
        raise InputError(f"omega of three-parameter must lie in [0, 1 − lam] = [0, {show(1 - lam)}], got {show(omega)}")


@rule("three-parameter", SURVEY, lam=THIRD, mu=HALF, omega=THIRD, restart="non-descent + powell", check=_check_omega)
def three_parameter(step: Step, lam: Scalar, mu: Scalar, omega: Scalar) -> Scalar:
    r"""Dai–Yuan's family: $\beta = \frac{\mu\|g\|^2 + (1-\mu) g \cdot y}
    {(1-\lambda-\omega)\|g_0\|^2 + \lambda d \cdot y - \omega g_0 \cdot d}$."""
    return (mu * step.gg + (1 - mu) * step.gy) / ((1 - lam - omega) * step.g0g0 + lam * step.dy - omega * step.g0d)


@rule("DL", SURVEY, t=TENTH)
def dai_liao(step: Step, t: Scalar) -> Scalar:
    r"""Dai–Liao: $\beta = \beta^{HS} - t\frac{g \cdot s}{d \cdot y}$."""
    return hs(step) - t * step.gs / step.dy


@rule("DL+", SURVEY, t=TENTH)
def dai_liao_plus(step: Step, t: Scalar) -> Scalar:
    r"""Truncated Dai–Liao: $\beta = \max\{\beta^{HS}, 0\} - t\frac{g \cdot s}{d \cdot y}$."""
    return hs_plus(step) - t * step.gs / step.dy


def secant_defect(step: Step) -> Scalar:
    """θ = 6(f0 − f) + 3(g0 + g)·s of the modified secant condition, Yabe–Sakaiwa (4.3). It is 0 on a quadratic."""
    return 6 * (step.f0 - step.f) + 3 * step.alpha * (step.g0d + step.gd)


def modified_secant_products(step: Step, rho: Scalar) -> tuple[Scalar, Scalar]:
    """g·z and d·z for z = y + ρθ/(s·u)·u, with the papers' example u = d."""
    shift = rho * secant_defect(step) / step.alpha
    return step.gy + shift * step.gd / step.dd, step.dy + shift


@rule("YT", SURVEY, t=TENTH, rho=TENTH)
def yabe_takano(step: Step, t: Scalar, rho: Scalar) -> Scalar:
    r"""Yabe–Takano: $\beta = \frac{g \cdot z - t g \cdot s}{d \cdot z}$, with $z = y + \frac{\rho\theta}{s \cdot d}d$
    and $\theta = 6(f_0 - f) + 3(g_0 + g) \cdot s$."""
    gz, dz = modified_secant_products(step, rho)
    return (gz - t * step.gs) / dz


@rule("YT+", SURVEY, t=TENTH, rho=TENTH)
def yabe_takano_plus(step: Step, t: Scalar, rho: Scalar) -> Scalar:
    r"""Truncated Yabe–Takano: $\beta = \max\{\frac{g \cdot z}{d \cdot z}, 0\} - t\frac{g \cdot s}{d \cdot z}$."""
    gz, dz = modified_secant_products(step, rho)
    return maximum(gz / dz, 0) - t * step.gs / dz


@rule("YS", "Yabe–Sakaiwa 2005, (4.9)", t=Real(1, "[0, inf)"), line_search="wolfe(sigma=0.1)")
def yabe_sakaiwa(step: Step, t: Scalar) -> Scalar:
    r"""Yabe–Sakaiwa: $\beta = \frac{\|g\|^2}{d \cdot y + \frac{t}{\alpha}\max\{\theta, 0\}}$, with
    $\theta = 6(f_0 - f) + 3(g_0 + g) \cdot s$."""
    return step.gg / (step.dy + t / step.alpha * maximum(secant_defect(step), 0))
