"""float64 with BLAS updates, for the default solver. Published methods round every operation apart."""

from __future__ import annotations

from cgcore.numbers.hardware import Hardware
from cgcore.numbers.protocols import Array, Scalar

# Beyond this size OpenBLAS starts threads, and SciPy's would fight NumPy's, which the objective is likely to use.
BLOCK = 10_000


class Fused(Hardware):
    """For plain arrays of one length. A BLAS call costs a third of a NumPy one, and makes no temporary."""

    def __init__(self, n: int) -> None:
        from scipy.linalg.blas import daxpy, ddot, dscal

        def daxpy_in_blocks(v: Array, u: Array, n: int, a: Scalar) -> Array:
            for start in range(0, n, BLOCK):
                daxpy(v, u, min(BLOCK, n - start), a, start, 1, start, 1)
            return u

        super().__init__("float64", float)
        self.n, self.daxpy, self.dscal = n, daxpy if n <= BLOCK else daxpy_in_blocks, dscal
        if n <= BLOCK:
            self.dot = ddot  # type: ignore[method-assign]

    def combine(self, a: Scalar, u: Array, *terms: tuple[Scalar, Array]) -> Array:  # type: ignore[override]
        n, daxpy = self.n, self.daxpy
        result = self.dscal(a, u.copy()) if n <= BLOCK else u * a
        for b, v in terms:
            daxpy(v, result, n, b)
        return result

    def moved(self, x: Array, alpha: Scalar, d: Array) -> Array:
        return self.daxpy(d, x.copy(), self.n, alpha)
