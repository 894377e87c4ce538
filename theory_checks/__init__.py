"""The theorems of the papers, the prover, and checks for a rule of your own."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from theory_checks.certifying import certify
    from theory_checks.checker import verify
    from theory_checks.properties import (
        assert_conjugacy,
        assert_descent,
        assert_finite_termination,
        assert_scale_invariance,
    )
    from theory_checks.rates.rating import rate

# Each name is imported from its module on first use: they bring in Hypothesis, SymPy and Z3.
_MODULES = {
    "assert_conjugacy": "properties",
    "assert_descent": "properties",
    "assert_finite_termination": "properties",
    "assert_scale_invariance": "properties",
    "certify": "certifying",
    "rate": "rates.rating",
    "verify": "checker",
}

__all__ = [
    "assert_conjugacy",
    "assert_descent",
    "assert_finite_termination",
    "assert_scale_invariance",
    "certify",
    "rate",
    "verify",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
