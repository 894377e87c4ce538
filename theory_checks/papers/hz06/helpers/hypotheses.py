"""What a theorem may range over: any β of a given sign, and any constants of the Wolfe conditions."""

from __future__ import annotations

from cgcore.directions.classical import fr
from theory_checks.sampling import (
    Backend,
    RandomBackend,
    RuleFunction,
    WolfeConditions,
)


def any_beta(backend: Backend, interval: str = "(-inf, inf)") -> RuleFunction:
    """Any β of this sign. A run draws a new multiple of β^FR at each step, so that β has a telling size."""
    multiple = backend.per_step("beta", interval)
    return (lambda step: multiple(step) * fr(step) / 4) if isinstance(backend, RandomBackend) else multiple


def times(backend: Backend, factor: str, method: str) -> RuleFunction:
    """A multiple of the solver's rule, for a control."""
    return lambda step: backend.number(factor) * backend.rule(method)(step)


def standard_wolfe(backend: Backend) -> WolfeConditions:
    sigma = backend.parameter("sigma", "(0, 1)")
    return WolfeConditions(sigma * backend.parameter("delta/sigma", "(0, 1]"), sigma)


def strong_wolfe(backend: Backend, interval: str = "(0, 1)") -> WolfeConditions:
    sigma = backend.parameter("sigma", interval)
    return WolfeConditions(sigma * backend.parameter("delta/sigma", "(0, 1]"), sigma, sigma)
