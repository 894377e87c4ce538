"""Nash's TN, from the mathematics of his Fortran code.

Under a preconditioner of the user's, that one takes the place of TN's own in the inner iteration.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from cgcore.directions.quasi_newton import bfgs_product
from cgcore.elementary import sqrt
from cgcore.numbers.protocols import Array, Scalar, Vector
from cgcore.rule import Direction, rule
from cgcore.step import Step, coordinates, gradient_coordinates

ArrayPair = tuple[Array, Array, Scalar]  # s, y and s·y


@dataclass(frozen=True)
class Memory:
    diagonal: Array
    age: int  # steps since the last reset
    omega: Scalar  # reset when a step gains less than this share of the gain since the last reset
    f_at_reset: Scalar
    decrease: Scalar = 0
    summed: ArrayPair | None = None  # the sums of s and of y since the last reset


def _after_step(step: Step, memory: Memory) -> tuple[list[ArrayPair], Memory]:
    """The pairs that update the preconditioner, by the reset rule."""
    s, y = coordinates(step.s), gradient_coordinates(step.y)
    pair = (s, y, step.sy)
    decrease, omega, summed = step.f0 - step.f, memory.omega, memory.summed
    if memory.age == 1 and decrease > 2 * memory.decrease:
        omega = omega * 2
    elif memory.age == 1 and decrease < memory.decrease / 2:
        omega = omega / 2
    memory = replace(memory, omega=omega, decrease=decrease)
    if summed is None or memory.age >= step.n - 1 or decrease < omega * (memory.f_at_reset - step.f) or summed[2] <= 0:
        return [pair], replace(memory, summed=pair, f_at_reset=step.f, age=1)
    s, y = summed[0] + s, summed[1] + y
    return [summed, pair], replace(memory, summed=(s, y, s @ y), age=memory.age + 1)


def _bfgs_diagonal(diagonal: Array, pairs: list[ArrayPair]) -> Array:
    """The diagonal of diag(D) after the direct update B ← B − BssᵀB/s·Bs + yyᵀ/s·y by each pair."""
    terms: list[tuple[Array, Scalar]] = []
    for s, y, sy in pairs:
        Bs = diagonal * s + sum(u * ((u @ s) / divisor) for u, divisor in terms)
        terms += [(Bs, -(s @ Bs)), (y, sy)]
    return diagonal + sum(u * u / divisor for u, divisor in terms)


def _newton_step(step: Step, precondition: Callable[[Array], Vector], diagonal: Array) -> tuple[Vector, Array]:
    """Linear CG on ∇²f·p = −g, cut short by the test on the quadratic model. Returns p and the next diagonal."""
    numbers, g = step.objective.numbers, gradient_coordinates(step.g)
    h = sqrt(100 * numbers.eps) * (1 + sqrt(step.x @ step.x)) if numbers.eps else numbers.number("1e-7")
    tiny_squared, floor = numbers.number("1e-24") * (g @ g), numbers.number("1e-6")
    if numbers.bits != 53:  # Nash's absolute threshold is made for doubles, and would bar a smaller gtol
        tiny_squared = tiny_squared * (numbers.eps * 2**52) ** 2
    p, v, r = step.g * 0, step.g * 0, -g
    rho_old: Scalar = 1
    model_old: Scalar = 0
    for j in range(1, min(50, max(1, step.n // 2)) + 1):
        z = precondition(r)
        rho = r @ coordinates(z)
        if not rho * abs(rho) > tiny_squared:
            return (-step.g if j == 1 else p), diagonal
        v = z + v * (rho / rho_old)
        w = (step.objective.gradient(step.x + coordinates(v) * h) - g) / h
        vw = coordinates(v) @ w
        if not vw * abs(vw) > tiny_squared:
            return (z if j == 1 else p), diagonal
        diagonal = diagonal - r * r / (coordinates(v) @ r) + w * w / vw
        diagonal = np.where(diagonal > floor, diagonal, numbers.number(1))  # type: ignore[call-overload]
        p_old, p, r = p, p + v * (rho / vw), r - w * (rho / vw)
        slope = g @ coordinates(p)
        model = (slope + r @ coordinates(p)) / 2
        if 2 * j * (1 - model_old / model) <= 1:
            break
        if slope > 0:
            return p_old, diagonal
        rho_old, model_old = rho, model
    return p, diagonal


@rule("TN", "Nash's code", gives_direction=True, line_search="gill-murray", makes_first_direction=True)
def truncated_newton(step: Step) -> Direction:
    r"""Nash's truncated Newton method: preconditioned linear CG on $\nabla^2 f \, d^+ = -g$, with differences of
    gradients for the products."""
    pairs: list[ArrayPair] = []
    if step.memory is None:
        number = step.objective.numbers.number
        ones = np.full_like(step.x, number(1))
        memory = Memory(ones, step.n - 1, number("0.05"), step.f)
    else:
        pairs, memory = _after_step(step, step.memory)

    def own_preconditioner(r: Array) -> Array:
        return bfgs_product(lambda v: v / memory.diagonal, pairs, r)

    precondition = step.preconditioner.lift if step.preconditioner else own_preconditioner
    p, diagonal = _newton_step(step, precondition, _bfgs_diagonal(memory.diagonal, pairs))
    return Direction(p, None, replace(memory, diagonal=diagonal))
