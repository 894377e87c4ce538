"""Synthetic data that are the same on every machine and in every number system."""

from __future__ import annotations

import numpy as np

from cgcore.numbers.protocols import Array
from cgcore.problems.formula import Constants

_DECIMALS = 6


def generator(seed: int) -> np.random.RandomState:
    return np.random.RandomState(seed)  # unlike Generator, its streams are frozen across NumPy's versions


def decimals(values: Array) -> Array:
    """Short decimals, which hide the last bits of the platform's exp and BLAS."""
    return np.round(values, _DECIMALS)


def in_system(k: Constants, *arrays: Array) -> list[Array]:
    return [k.numbers.vector(decimals(array)) for array in arrays]


def normal_start(n: int) -> Array:
    return decimals(generator(0).standard_normal(n) / 2)
