"""Minimisers of the polynomials through trial points. Each is None where there is none."""

from cgcore.elementary import sqrt
from cgcore.line_searches.line import Trial
from cgcore.numbers.arithmetic import isfinite
from cgcore.numbers.protocols import Scalar


def _step_from(base: Scalar, other: Scalar, numerator: Scalar, denominator: Scalar) -> Scalar | None:
    if denominator == 0:
        return None
    alpha = base + (other - base) * (numerator / denominator)
    return alpha if isfinite(alpha) else None


def secant(base: Trial, other: Trial) -> Scalar | None:
    """The zero of the line through the two slopes."""
    return _step_from(base.alpha, other.alpha, base.slope, base.slope - other.slope)


def parabola(base: Trial, alpha: Scalar, f: Scalar) -> Scalar | None:
    """The vertex of the parabola through the value and slope at `base` and the value f at alpha."""
    predicted = (alpha - base.alpha) * base.slope
    return _step_from(base.alpha, alpha, -predicted, 2 * (f - base.f - predicted))


def cubic_terms(base: Trial, other: Trial) -> tuple[Scalar, Scalar]:
    """u and √max(0, u² − φ′φ′) of the cubic through both values and slopes."""
    u = base.slope + other.slope - 3 * (other.f - base.f) / (other.alpha - base.alpha)
    scale = max(abs(u), abs(base.slope), abs(other.slope))  # against overflow
    if not (scale > 0 and isfinite(scale)):
        return u, 0
    discriminant = (u / scale) ** 2 - (base.slope / scale) * (other.slope / scale)
    return u, (scale * sqrt(discriminant) if discriminant > 0 else 0)


def cubic_point(base: Trial, other: Trial, u: Scalar, root: Scalar) -> Scalar | None:
    """A stationary point of that cubic: its minimiser if root has the sign of base − other."""
    return _step_from(base.alpha, other.alpha, base.slope + root - u, base.slope - other.slope + 2 * root)


def cubic(base: Trial, other: Trial) -> Scalar | None:
    u, root = cubic_terms(base, other)
    return cubic_point(base, other, u, root if base.alpha > other.alpha else -root) if root else None
