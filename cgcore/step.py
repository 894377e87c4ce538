"""One step of an iteration, as a rule sees it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from cgcore.numbers.arithmetic import PLAIN, VectorOperations
from cgcore.numbers.protocols import Scalar, Vector


class on_demand:
    """`functools.cached_property` without its lock, which costs as much as a short inner product."""

    def __init__(self, compute: Callable[[Any], Any]) -> None:
        self.compute = compute

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, instance: Any, owner: type | None = None) -> Any:
        if instance is None:
            return self
        value = self.compute(instance)
        setattr(instance, self.name, value)
        return value


class Step:
    """The move from x0 to x = x0 + alpha·d, where the gradients are g0 and g and the values f0 and f.

    Vectors have +, −, scaling and the inner product `u @ v`, and a rule must ask no more of them. That is what lets one
    rule run on arrays of any number system, in the variables of a preconditioner, and on the prover's symbols.
    """

    # A step of a run also has these. The prover's steps do not, so it cannot decide a rule that reads them.
    x0: Vector
    x: Vector
    k: int  # steps taken so far, this one included
    n: int
    since_restart: int  # steps taken since the last steepest-descent direction, that one included
    memory: Any  # what the rule left at the previous step; None at the start and after a restart
    objective: Any
    preconditioner: Any

    def __init__(
        self,
        g0: Vector,
        g: Vector,
        d: Vector,
        alpha: Scalar,
        f0: Scalar = None,
        f: Scalar = None,
        vectors: VectorOperations = PLAIN,
    ) -> None:
        self.g0, self.g, self.d = g0, g, d
        self.alpha, self.f0, self.f = alpha, f0, f
        self.vectors, self.dot = vectors, vectors.dot

    y = on_demand(lambda self: self.g - self.g0)
    s = on_demand(lambda self: self.d * self.alpha)

    gg = on_demand(lambda self: self.dot(self.g, self.g))
    gg0 = on_demand(lambda self: self.dot(self.g, self.g0))
    g0g0 = on_demand(lambda self: self.dot(self.g0, self.g0))
    gd = on_demand(lambda self: self.dot(self.g, self.d))
    g0d = on_demand(lambda self: self.dot(self.g0, self.d))
    dd = on_demand(lambda self: self.dot(self.d, self.d))
    gy = on_demand(lambda self: self.dot(self.g, self.y))
    yy = on_demand(lambda self: self.dot(self.y, self.y))
    dy = on_demand(lambda self: self.gd - self.g0d)
    gs = on_demand(lambda self: self.alpha * self.gd)
    sy = on_demand(lambda self: self.alpha * self.dy)
    ss = on_demand(lambda self: self.alpha * self.alpha * self.dd)

    @property
    def nfev(self) -> int:
        return self.objective.nfev

    @property
    def njev(self) -> int:
        return self.objective.njev

    @on_demand
    def Hd(self) -> Vector:
        """∇²f(x0)·d, through `hessp`."""
        product = self.objective.hessian_product(self.x0, coordinates(self.d))
        return self.preconditioner.lift(product) if self.preconditioner else product


class Paired:
    """A vector in the variables of a preconditioner P = SSᵀ, without S: held as v and P⁻¹v (survey §8).

    A gradient g is (Pg, g) and a direction d is (d, P⁻¹d). Then g @ g is gᵀPg and g @ d is gᵀd, as in the survey.
    """

    __slots__ = ("dual", "primal")
    __array_ufunc__ = None  # so that a NumPy scalar times a Paired comes here

    def __init__(self, primal: Vector, dual: Vector) -> None:
        self.primal, self.dual = primal, dual

    def __matmul__(self, other: Paired) -> Scalar:
        return self.primal.dot(other.dual)

    dot = __matmul__

    def __add__(self, other: Paired) -> Paired:
        return Paired(self.primal + other.primal, self.dual + other.dual)

    def __sub__(self, other: Paired) -> Paired:
        return Paired(self.primal - other.primal, self.dual - other.dual)

    def __neg__(self) -> Paired:
        return Paired(-self.primal, -self.dual)

    def __mul__(self, factor: Scalar) -> Paired:
        return Paired(self.primal * factor, self.dual * factor)

    __rmul__ = __mul__

    def __truediv__(self, divisor: Scalar) -> Paired:
        return Paired(self.primal / divisor, self.dual / divisor)


def holds_pairs(memory: Any) -> bool:
    return any(map(holds_pairs, memory)) if isinstance(memory, tuple | list) else isinstance(memory, Paired)


def coordinates(direction: Vector) -> Vector:
    """A direction as a plain array."""
    return direction.primal if isinstance(direction, Paired) else direction


def gradient_coordinates(gradient: Vector) -> Vector:
    """A gradient as a plain array."""
    return gradient.dual if isinstance(gradient, Paired) else gradient
