"""Compare a gradient with differences of its function."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from cgcore.errors import InputError
from cgcore.numbers.arithmetic import PrecisionLike, arithmetic, isfinite
from cgcore.numbers.protocols import Array, Scalar, VectorLike
from cgcore.objective import Objective, ValueFunction, VectorFunction, start_vector

MAX_COMPONENTS = 100
RANDOM_DIRECTIONS = 5


@dataclass(frozen=True)
class GradientCheck:
    ok: bool
    error: float  # the largest relative disagreement
    component: int | None  # where that was; None for a direction that mixes all components
    message: str

    def __bool__(self) -> bool:
        return self.ok


def check_gradient(
    fun: ValueFunction,
    x: VectorLike,
    args: object = (),
    jac: VectorFunction | bool | None = None,
    *,
    precision: PrecisionLike = "float64",
    seed: int = 0,
) -> GradientCheck:
    """Test the gradient at x along up to 100 axes and a few random directions; arguments as for `minimize`.

    A disagreement counts only if it is well above the difference quotient's own error, which is estimated too.
    """
    numbers = arithmetic(precision)
    random = np.random.default_rng(seed)
    with numbers.context():
        x = start_vector(x, numbers)
        n = len(x)
        objective = Objective(fun, jac, args if isinstance(args, tuple) else (args,), n, numbers)
        f, g = objective.value(x), objective.gradient(x)
        if not (isfinite(f) and isfinite(numbers.max_norm(g))):
            raise InputError("f or the gradient is not finite at this point; check the gradient somewhere else")
        axes: list[int] = sorted(random.permutation(n)[:MAX_COMPONENTS].tolist())
        findings = []
        for axis in [*axes, *[None] * (RANDOM_DIRECTIONS if n > MAX_COMPONENTS else 0)]:
            signs = random.choice([-1, 1], n) if axis is None else (np.arange(n) == axis).astype(int)
            v = numbers.vector(signs) * (abs(x) + 1)
            claimed = numbers.dot(g, v)
            measured, uncertainty = _derivative(objective, x, v, f)
            size = max(abs(claimed), abs(measured))
            wrong = abs(claimed - measured) > 100 * uncertainty + size / 10**6
            error = float(abs(claimed - measured) / size) if size > 100 * uncertainty or wrong else 0.0
            scale = 1 if axis is None else v[axis]
            findings.append((bool(wrong), error, axis, claimed / scale, measured / scale))
    wrong, error, axis, claimed, measured = max(findings, key=lambda finding: finding[:2])
    if not wrong:
        return GradientCheck(True, error, axis, f"The gradient agrees with differences of f to {error:.1e}.")
    place = "a random direction" if axis is None else f"component {axis}"
    message = f"The gradient is wrong in {place}: it gives {float(claimed):.9g}, and f gives {float(measured):.9g}."
    return GradientCheck(False, error, axis, message)


def _derivative(objective: Objective, x: Array, v: Array, f: Scalar) -> tuple[Scalar, Scalar]:
    """The central difference along v that agrees best with its neighbour in a range of steps, and its error."""
    numbers = objective.numbers
    bits = numbers.bits or 150
    steps = [numbers.number(Fraction(1, 2 ** (bits * j // 18))) for j in range(2, 12)]
    quotients = [(objective.value(x + v * h) - objective.value(x - v * h)) / (2 * h) for h in steps]
    estimates = [
        (abs(longer - shorter) + numbers.eps * abs(f) / h, shorter)
        for longer, shorter, h in zip(quotients, quotients[1:], steps[1:], strict=False)
        if isfinite(longer - shorter)
    ]
    if not estimates:
        raise InputError("f is not finite around this point; check the gradient further inside its domain")
    uncertainty, derivative = min(estimates)
    return derivative, uncertainty
