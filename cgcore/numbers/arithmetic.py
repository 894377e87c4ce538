"""The number systems: float64, float32, mpmath, MPFR and exact rationals.

Scalars are the system's own numbers and vectors are NumPy arrays of them, so code that uses only operators and
integers runs in all of them. Any other constant goes through `Arithmetic.number`.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any, TypeAlias, TypeVar

import numpy as np

from cgcore.errors import ExactArithmeticError, InputError
from cgcore.numbers.protocols import Array, MatrixLike, Number, Scalar, Vector
from cgcore.numbers.surd import Surd, signed_root

MAX_DIGITS = 100_000
MAX_EXACT_DIGITS = 10_000
_MAX_DECIMAL_EXPONENT = 2 * MAX_DIGITS


def rational(value: Any) -> Fraction:
    """The rational that a finite number or its text stands for. A float stands for its shortest decimal.

    Anything else is refused, so a user's input can be passed as it comes.
    """
    if isinstance(value, Integral):
        return Fraction(int(value))
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    try:
        if isinstance(value, str) and "/" in value:
            return Fraction(value)
        if isinstance(value, str | float | np.floating | Decimal):
            decimal = Decimal(str(value))
            if abs(decimal.adjusted()) > _MAX_DECIMAL_EXPONENT:
                raise InputError(f"the exponent of {value} is beyond ±{_MAX_DECIMAL_EXPONENT:,}")
            return Fraction(decimal)
        return exact_value(value)
    except InputError:
        raise
    except (ValueError, TypeError, AttributeError, OverflowError, ZeroDivisionError, InvalidOperation):
        raise InputError(f"expected a finite real number, got {value!r}") from None


def exact_value(value: Scalar) -> Fraction:
    """The rational that a finite number of any system holds, bit for bit."""
    if isinstance(value, Surd):
        value.refuse()
    if isinstance(value, Integral):
        return Fraction(int(value))
    if hasattr(value, "as_integer_ratio"):
        top, bottom = value.as_integer_ratio()
        return Fraction(int(top), int(bottom))
    if not isfinite(value):
        raise ValueError(f"{value} is not finite")
    negative, mantissa, exponent, _ = value._mpf_  # type: ignore[attr-defined]  # only mpmath's numbers are left
    return (-1) ** negative * int(mantissa) * Fraction(2) ** int(exponent)


def isfinite(value: Scalar) -> bool:
    """For every number system: ∞ − ∞ and NaN − NaN are NaN."""
    return value - value == 0


def _is_nonfinite(value: Number | Scalar) -> bool:
    return isinstance(value, Real) and not isfinite(value)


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


class Arithmetic(VectorOperations):
    """One number system. Its numbers are made and used inside `with numbers.context():`."""

    name: str
    dtype: np.dtype | type[object] = object
    bits: int | None = None  # of the significand; None when nothing is rounded
    too_coarse: tuple[str, ...] = ()  # types whose working precision `context` does not set

    @property
    def eps(self) -> Scalar:
        """The distance from 1 to the next number; 0 in exact arithmetic."""
        return self.number(0 if self.bits is None else Fraction(2) ** (1 - self.bits))

    def context(self) -> AbstractContextManager[object]:
        return nullcontext()

    def number(self, value: Number | Scalar) -> Scalar:
        """Convert a constant or a parameter: 0.1 and "0.1" both mean 1/10. Infinities and NaN pass."""
        return self._nonfinite(float(value)) if _is_nonfinite(value) else self._round(rational(value))

    def vector(self, values: MatrixLike) -> Array:
        """A new array of the same shape, converted entry by entry as by `number`."""
        source = values if isinstance(values, np.ndarray) else np.array(values, dtype=object)
        return np.array([self.number(value) for value in source.flat], dtype=self.dtype).reshape(source.shape)

    def computed(self, value: Any) -> Scalar:
        """Convert a value that user code computed, refusing one that went through a float on the way."""
        if isinstance(value, float | np.floating) and isfinite(value) and not _is_short_constant(value):
            raise InputError(
                f"it returned the float {value}, which has lost the digits of precision {self.name}; compute with the "
                "numbers passed in (np.zeros_like(x), not np.zeros(n); cgcore.elementary.exp, not math.exp)"
            )
        if isinstance(value, str):
            raise InputError(f"expected a real number, got {value!r}")
        if hasattr(value, "_mpc_"):  # outside its domain mpmath goes complex where floats give NaN
            return self.number(math.nan)
        if type(value).__name__ in self.too_coarse and isfinite(value):
            raise InputError(
                f"it returned an {type(value).__name__}, which is not computed in precision {self.name}; "
                "use the functions of cgcore.elementary"
            )
        return self.number(value)

    def computed_vector(self, values: np.ndarray) -> Array:
        """A new array from one that user code computed."""
        if set(map(type, values)) == {type(self.number(0))}:
            return values.copy()
        return np.array([self.computed(value) for value in values], dtype=object)

    def max_norm(self, v: Array) -> Scalar:
        return max(map(abs, v)) if isfinite(v.sum()) else self.number(math.nan)

    def elementary(self, function: str, x: Any) -> Any:
        """Apply a function named as in `math` to a scalar, or to each entry of an array."""
        apply = self._scalar_function(function)
        if not isinstance(x, np.ndarray):
            return apply(x)
        return np.array([apply(value) for value in x.flat], dtype=object).reshape(x.shape)

    def _round(self, value: Fraction) -> Scalar:
        raise NotImplementedError

    def _nonfinite(self, value: float) -> Scalar:
        return value

    def _scalar_function(self, function: str) -> Callable[[Scalar], Scalar]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"<precision {self.name}>"


def _is_short_constant(value: float | np.floating) -> bool:
    """True for floats such as 0.0, −2.0 and 0.25, which are typed constants and not the result of rounding."""
    return float(f"{value:.6g}") == value and rational(value) == exact_value(value)


class Hardware(Arithmetic):
    """float64, whose scalars are Python floats because they are the fastest, or float32."""

    def __init__(self, name: str, scalar: Callable[..., Scalar]) -> None:
        self.name, self.dtype, self.scalar = name, np.dtype(name), scalar
        self.bits, self._eps = np.finfo(self.dtype).nmant + 1, scalar(np.finfo(self.dtype).eps)

    @property
    def eps(self) -> Scalar:
        return self._eps

    def context(self) -> AbstractContextManager[object]:
        # Trial steps may overflow or leave the domain; the searches look at the values instead.
        return np.errstate(all="ignore")

    def number(self, value: Number | Scalar) -> Scalar:
        return self.scalar(value) if isinstance(value, float | np.floating) else super().number(value)

    def vector(self, values: MatrixLike) -> Array:
        array = np.asarray(values)
        return array.astype(self.dtype) if array.dtype.kind in "fiub" else super().vector(array)

    def computed(self, value: Any) -> Scalar:
        return self.scalar(value) if isinstance(value, float | np.floating) else super().computed(value)

    def computed_vector(self, values: np.ndarray) -> Array:
        return self.vector(values)

    def dot(self, u: Vector, v: Vector) -> Scalar:
        return self.scalar(u.dot(v))  # type: ignore[attr-defined]  # quicker than @, and a run's vectors have it

    def max_norm(self, v: Array) -> Scalar:
        return self.scalar(max(v.max(), -v.min()))

    def elementary(self, function: str, x: Any) -> Any:
        result = getattr(np, function)(x)
        return result if isinstance(x, np.ndarray) else self.scalar(result)

    def _round(self, value: Fraction) -> Scalar:
        try:
            return self.scalar(float(value))
        except OverflowError:
            return self.scalar(math.inf if value > 0 else -math.inf)

    def _nonfinite(self, value: float) -> Scalar:
        return self.scalar(value)


class Mpmath(Arithmetic):
    bits: int
    too_coarse = ("mpfr",)

    def __init__(self, bits: int) -> None:
        import mpmath

        self.mp, self.bits, self.name = mpmath.mp, bits, str(mpmath.libmp.prec_to_dps(bits))
        self._from_rational = mpmath.libmp.from_rational

    def context(self) -> AbstractContextManager[object]:
        return self.mp.workprec(self.bits)

    def number(self, value: Number | Scalar) -> Scalar:
        return self.mp.mpf(value, prec=self.bits) if isinstance(value, self.mp.mpf) else super().number(value)

    def _round(self, value: Fraction) -> Scalar:
        return self.mp.make_mpf(self._from_rational(value.numerator, value.denominator, self.bits, "n"))

    def _nonfinite(self, value: float) -> Scalar:
        return self.mp.mpf(value)

    def _scalar_function(self, function: str) -> Callable[[Scalar], Scalar]:
        apply = getattr(self.mp, function)
        return lambda x: self.computed(apply(x))


class Mpfr(Arithmetic):
    bits: int

    def __init__(self, bits: int) -> None:
        import gmpy2

        self.gmpy2, self.bits, self.name = gmpy2, bits, f"mpfr:{round(bits / math.log2(10)) - 1}"

    @contextmanager
    def context(self) -> Iterator[None]:
        import mpmath

        # A function written for mpmath would otherwise go on at 15 digits, unnoticed.
        with self.gmpy2.context(precision=self.bits), mpmath.workprec(self.bits):
            yield

    def number(self, value: Number | Scalar) -> Scalar:
        return self.gmpy2.mpfr(value, self.bits) if isinstance(value, self.gmpy2.mpfr) else super().number(value)

    def _round(self, value: Fraction) -> Scalar:
        return self.gmpy2.mpfr(self.gmpy2.mpq(value), self.bits)

    def _nonfinite(self, value: float) -> Scalar:
        return self.gmpy2.mpfr(value)

    def _scalar_function(self, function: str) -> Callable[[Scalar], Scalar]:
        return getattr(self.gmpy2, function)


class Exact(Arithmetic):
    """Fractions. A square root may be a `Surd`; infinities and NaN stay floats, to be seen and refused."""

    name = "exact"
    too_coarse = ("mpf", "mpfr")

    def moved(self, x: Array, alpha: Scalar, d: Array) -> Array:
        self._limit_size([alpha])
        point = super().moved(x, alpha, d)
        self._limit_size(point)
        return point

    def computed_vector(self, values: np.ndarray) -> Array:
        vector = super().computed_vector(values)
        self._limit_size(vector)
        return vector

    def _limit_size(self, values: Iterable[Scalar]) -> None:
        """Steps, points and gradients are all checked: each can be several times as long as the one before."""
        parts = (part for value in values if isfinite(value) for part in exact_value(value).as_integer_ratio())
        if any(part.bit_length() * math.log10(2) > MAX_EXACT_DIGITS for part in parts):
            raise ExactArithmeticError(
                f"the exact numbers have grown past {MAX_EXACT_DIGITS:,} digits; "
                "lower maxiter, or use a number of digits instead, such as precision=50"
            )

    def _round(self, value: Fraction) -> Scalar:
        return value

    def _scalar_function(self, function: str) -> Callable[[Scalar], Scalar]:
        def apply(x: Scalar) -> Scalar:
            if function != "sqrt":
                raise ExactArithmeticError(
                    f"{function} has irrational values, which precision='exact' cannot hold; "
                    "use a number of digits instead, such as precision=50"
                )
            return signed_root(exact_value(x)) if x >= 0 else math.nan

        return apply


PLAIN = VectorOperations()
FLOAT64 = Hardware("float64", float)
FLOAT32 = Hardware("float32", np.float32)
EXACT = Exact()

PrecisionLike: TypeAlias = str | int | Arithmetic


def arithmetic(precision: PrecisionLike) -> Arithmetic:
    """The number system called "float64", "float32", "exact", 50 (mpmath digits) or "mpfr:50"."""
    if isinstance(precision, Arithmetic):
        return precision
    text = str(precision).strip().lower()
    for system in (FLOAT64, FLOAT32, EXACT):
        if text == system.name:
            return system
    match = re.fullmatch(r"(mpfr:|mpmath:)?(-?[0-9]{1,30})", text)
    if not match:
        raise InputError(
            f"unknown precision {precision!r}; use float64, float32, exact, a number of digits such as 50, or mpfr:50"
        )
    digits = int(match[2])
    if not 1 <= digits <= MAX_DIGITS:
        raise InputError(f"precision must be from 1 to {MAX_DIGITS:,} digits, got {digits:,}")
    bits = round((digits + 1) * math.log2(10))  # mpmath's convention, so that both systems round alike
    return Mpfr(bits) if match[1] == "mpfr:" else Mpmath(bits)


def arithmetic_of(x: Any) -> Arithmetic:
    """The number system of a scalar or an array, at the working precision now in force."""
    if isinstance(x, np.ndarray | np.generic):
        if x.dtype != object:
            return FLOAT32 if x.dtype == np.float32 else FLOAT64
        x = next((value for value in x.flat if not isinstance(value, int)), 0)
    if isinstance(x, float):
        return FLOAT64
    if isinstance(x, int | Fraction | Surd):
        return EXACT
    if type(x).__module__.startswith("gmpy2"):
        import gmpy2

        return Mpfr(gmpy2.get_context().precision)
    if hasattr(x, "_mpf_"):
        return Mpmath(x.context.prec)
    raise InputError(f"expected a real number, got {x!r}")
