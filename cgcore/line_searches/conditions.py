"""The conditions of the survey's §2, stated once for the searches, the checks and the prover."""

from cgcore.numbers.protocols import Scalar


def sufficient_decrease(f0: Scalar, slope0: Scalar, alpha: Scalar, f: Scalar, delta: Scalar) -> bool:
    """(2.4)."""
    return f - f0 <= delta * alpha * slope0


def curvature(slope0: Scalar, slope: Scalar, sigma1: Scalar, sigma2: Scalar | None = None) -> bool:
    """(2.7). Without sigma2 it is (2.5); with sigma2 = sigma1, (2.6); with sigma2 = 1 − 2δ, (2.8)."""
    return slope >= sigma1 * slope0 and (sigma2 is None or slope <= -sigma2 * slope0)
