"""The one gateway to user code: it converts, copies, validates and counts."""

from __future__ import annotations

import re
import sys
import traceback
from collections.abc import Callable
from math import inf, nan
from typing import Any, TypeAlias

import numpy as np

from cgcore.errors import InputError
from cgcore.numbers.arithmetic import FLOAT64, Arithmetic
from cgcore.numbers.protocols import Array, Scalar, VectorLike

Move = tuple[Array, Scalar, Array]  # x0, α and d

# Each is called with x, then v for the Hessian, then the user's own `args`.
ValueFunction: TypeAlias = Callable[..., Scalar | tuple[Scalar, VectorLike]]  # f, or with jac=True the pair (f, g)
VectorFunction: TypeAlias = Callable[..., VectorLike]


def start_vector(x0: VectorLike, numbers: Arithmetic) -> Array:
    """A new array in the run's number system; the caller's object is left alone."""
    try:
        x = numbers.vector(x0)
    except (TypeError, ValueError) as error:
        raise InputError(f"x0 must be a vector of real numbers: {error}") from None
    if x.ndim > 1 or x.size == 0:
        raise InputError(f"x0 must be a vector with at least one entry, got shape {x.shape}")
    return x.reshape(-1)


def returned_vector(name: str, values: VectorLike | None, n: int, numbers: Arithmetic) -> Array:
    """A checked copy of a vector that user code returned, which may be a buffer that it will fill again."""
    if values is None:
        raise InputError(f"{name} returned None; it must return a vector of shape ({n},)")
    try:
        array = np.asarray(values, dtype=object if numbers.dtype is object else None)
    except ValueError:
        raise InputError(f"{name} returned a ragged sequence; it must return a vector of shape ({n},)") from None
    if array.shape != (n,) and not (n == 1 and array.shape == ()):
        raise InputError(f"{name} returned shape {array.shape}, expected shape ({n},)")
    try:
        return numbers.computed_vector(array.reshape(n))
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None


def applied(name: str, operator: Callable[[Array], VectorLike], v: Array, numbers: Arithmetic) -> Array:
    """A user's operator, applied to a copy of v."""
    return returned_vector(name, operator(v.copy()), len(v), numbers)


def _as_numpy_would(error: Exception) -> float:
    """The module math raises where NumPy gives infinity or NaN. Any other error is the user's to see."""
    if isinstance(error, OverflowError):
        return inf
    if re.match("math domain error|expected a (positive|nonnegative) input", str(error)):
        return nan
    raise error


def raised_by_user_code(error: BaseException) -> bool:
    """Whether an error came up through this gateway, and so is not the solver's to interpret."""
    return any(frame.f_globals.get("__name__") == __name__ for frame, _ in traceback.walk_tb(error.__traceback__))


def _with_references(function: Callable[[Array], Any], x: Array) -> tuple[Any, int]:
    result = function(x)
    return result, sys.getrefcount(result)


# The count for an array that nothing else refers to. Such a one cannot be a reused buffer, and needs no copy.
_UNSHARED = _with_references(np.copy, np.zeros(1))[1]


class Objective:
    """f and its derivatives in one number system. User code gets copies, so it cannot change the solver's state."""

    def __init__(
        self,
        fun: ValueFunction,
        jac: VectorFunction | bool | None,
        args: tuple[object, ...],
        n: int,
        numbers: Arithmetic,
        hessp: VectorFunction | None = None,
    ) -> None:
        if not callable(fun):
            raise InputError(f"fun must be a function, got {fun!r}")
        if jac is not True and not callable(jac):
            raise InputError("a gradient is required: pass jac=gradient, or jac=True if fun returns (f, g)")
        if hessp is not None and not callable(hessp):
            raise InputError(f"hessp must be a function, got {hessp!r}")
        self.hessp, self.args, self.n, self.numbers = hessp, args, n, numbers
        self.fun: Callable[[Array], Any] = (lambda x: fun(x, *args)) if args else fun
        self.jac: Any = (lambda x: jac(x, *args)) if args and callable(jac) else jac
        self.nfev = self.njev = self.nhev = 0
        self.lowest_f: Scalar = inf
        self._lowest: Array | Move  # set with the first finite value
        self._shape = (n,)
        self._plain_floats = numbers.name == FLOAT64.name
        self._joint: tuple[Array, Scalar, Array] | None = None  # the last x, f and g, when fun returns both

    def value(self, x: Array, recipe: Move | None = None) -> Scalar:
        """f(x). Given the recipe for making x again, user code gets x itself, and the caller must let go of it."""
        if self.jac is True:
            f = self._both(x)[1]
        else:
            self.nfev += 1
            try:
                f = self.fun(x if recipe else x.copy())
            except (OverflowError, ValueError) as error:
                f = _as_numpy_would(error)
        f = float(f) if self._plain_floats and isinstance(f, float) else self._scalar(f)
        if f < self.lowest_f and f != -inf:
            self.lowest_f, self._lowest = f, recipe or x
        return f

    def lowest_point(self) -> Array:
        """Where the lowest finite value was seen."""
        return self.numbers.moved(*self._lowest) if isinstance(self._lowest, tuple) else self._lowest

    def gradient(self, x: Array) -> Array:
        if self.jac is True:
            return self._both(x)[2]
        self.njev += 1
        try:
            g, references = _with_references(self.jac, x.copy())
        except (OverflowError, ValueError) as error:
            return self.numbers.vector([_as_numpy_would(error) * 0] * self.n)
        return self._vector("the gradient function jac", g, references == _UNSHARED)

    def hessian_product(self, x: Array, v: Array) -> Array:
        if self.hessp is None:
            raise InputError("this method needs products with the Hessian: pass hessp=lambda x, v: ...")
        self.nhev += 1
        return self._vector("hessp", self.hessp(x.copy(), v.copy(), *self.args))

    def _both(self, x: Array) -> tuple[Array, Scalar, Array]:
        if self._joint is None or self._joint[0] is not x:
            self._joint = None
            self.nfev += 1
            self.njev += 1
            try:
                pair = self.fun(x.copy())
            except (OverflowError, ValueError) as error:
                pair = _as_numpy_would(error), [nan] * self.n
            if not isinstance(pair, tuple | list) or len(pair) != 2:
                raise InputError(f"with jac=True, fun must return the pair (f, g), got {type(pair).__name__}")
            self._joint = x, self._scalar(pair[0]), self._vector("the gradient from fun", pair[1])
        return self._joint

    def _scalar(self, f: Any) -> Scalar:
        if isinstance(f, tuple):
            raise InputError("fun returned a tuple; pass jac=True if it returns (f, g)")
        if isinstance(f, list) or hasattr(f, "__array__"):
            array = np.asarray(f)
            if array.size != 1:
                raise InputError(f"fun must return one number, got shape {array.shape}")
            f = array.reshape(-1)[0]
        try:
            return self.numbers.computed(f)
        except InputError as error:
            raise type(error)(f"fun: {error}") from None

    def _vector(self, name: str, g: Any, unshared: bool = False) -> Array:
        if self._plain_floats and type(g) is np.ndarray and g.shape == self._shape and g.dtype is FLOAT64.dtype:
            return g if unshared and g.base is None else g.copy()
        return returned_vector(name, g, self.n, self.numbers)
