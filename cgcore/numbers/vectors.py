"""The operations on vectors that a run spends its time in."""

from __future__ import annotations

from typing import TypeVar

from cgcore.numbers.protocols import Array, Scalar, Vector

V = TypeVar("V", bound=Vector)


class VectorOperations:
    """For anything with +, scaling and @. A number system may put quicker ones in their place."""

    def dot(self, u: Vector, v: Vector) -> Scalar:
        return u @ v

    def combine(self, a: Scalar, u: V, *terms: tuple[Scalar, V]) -> V:
        """a·u plus each further coefficient times its vector."""
        result = u * a
        for b, v in terms:
            result += v * b
        return result

    def moved(self, x: Array, alpha: Scalar, d: Array) -> Array:
        """x + αd, as a new vector."""
        result = d * alpha
        result += x
        return result


PLAIN = VectorOperations()
