"""Restart rules: named tests that replace the new direction by steepest descent, and show in the trace.

Each takes the step, the new direction d and its slope g·d. Where the formula broke down, d is None and the slope NaN.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable
from typing import TypeAlias

from cgcore.elementary import sqrt
from cgcore.errors import InputError
from cgcore.numbers.protocols import Scalar, Vector
from cgcore.parts import Count, FunctionPart, Parameter, Real, lookup
from cgcore.registry import Registry
from cgcore.rule import Function
from cgcore.step import Step


class Restart(FunctionPart):
    pass


RESTARTS: Registry[Restart] = Registry("restart rule")

RestartLike: TypeAlias = str | Iterable[str]


def restart(name: str, **parameters: Parameter) -> Callable[[Function], Function]:
    def register(function: Function) -> Function:
        RESTARTS.add(name, Restart(name, function, parameters))
        return function

    return register


def restart_rules(choice: RestartLike) -> list[Restart]:
    """The rules in "never", "powell + every-n", or a list of names."""
    if isinstance(choice, str):
        names = re.split(r"\+(?![^(]*\))", choice)
        return [lookup(RESTARTS, name) for name in names if name.strip().lower() != "never"]
    if isinstance(choice, Iterable):
        return [rule for item in choice for rule in restart_rules(item)]
    raise InputError(f"restart must be a name, a list of names, 'never' or None, got {choice!r}")


def gradients_not_orthogonal(step: Step, xi: Scalar) -> bool:
    """Powell's test."""
    return abs(step.gg0) > xi * step.gg


@restart("non-descent")
def non_descent(step: Step, d: Vector, slope: Scalar) -> bool:
    r"""The new direction is undefined, or $g \cdot d^+ \ge 0$."""
    return not -math.inf < slope < 0


@restart("search-failure")
def search_failure(step: Step, d: Vector, slope: Scalar) -> bool:
    """The line search failed along a direction other than steepest descent."""
    return False  # only the solver can know, and only after the search


@restart("every-n", multiple=Count(1, "[0, inf)"), plus=Count(0, "[0, inf)"))
def every_n(step: Step, d: Vector, slope: Scalar, multiple: int, plus: int) -> bool:
    """After multiple·n + plus steps without a restart."""
    return step.since_restart >= multiple * step.n + plus


@restart("powell", xi=Real("0.2", "(0, inf)"))
def powell(step: Step, d: Vector, slope: Scalar, xi: Scalar) -> bool:
    r"""Powell: $|g \cdot g_0| > \xi\|g\|^2$."""
    return gradients_not_orthogonal(step, xi)


@restart("one-sided-powell", zeta=Real("0.99", "(0, 1)"))
def one_sided_powell(step: Step, d: Vector, slope: Scalar, zeta: Scalar) -> bool:
    r"""Survey (7.5): $g \cdot g_0 \le -\zeta\|g\|\|g_0\|$."""
    return step.gg0 <= -zeta * sqrt(step.gg * step.g0g0)


@restart("angle", cosine=Real("0.001", "(0, 1)"))
def angle(step: Step, d: Vector, slope: Scalar, cosine: Scalar) -> bool:
    r"""Andrei's codes: $g \cdot d^+ > -c\|g\|\|d^+\|$, where $c$ is the cosine."""
    return non_descent(step, d, slope) or slope > -cosine * sqrt(step.gg) * sqrt(step.dot(d, d))


@restart(
    "gradient-related", c1=Real("0.01", "(0, 1]"), c2=Real(100, "[1, inf)"), p=Real(1, "[0, 16]"), q=Real(1, "[0, 16]")
)
def gradient_related(step: Step, d: Vector, slope: Scalar, c1: Scalar, c2: Scalar, p: Scalar, q: Scalar) -> bool:
    r"""Neumaier et al. (21)–(22): unless $g \cdot d^+ < -c_1\|g\|^{1+p}$ and $\|d^+\| < c_2\|g\|^q$."""
    norm = sqrt(step.gg)
    return not (slope < -c1 * norm ** (1 + p) and sqrt(step.dot(d, d)) < c2 * norm**q)


@restart("small-gradient-change", kappa1=Real(1, "(0, inf)"))
def small_gradient_change(step: Step, d: Vector, slope: Scalar, kappa1: Scalar) -> bool:
    r"""NCG, against (35): $\|g\|^2 > \kappa_1\|y\|^2$."""
    return step.gg > kappa1 * step.yy


@restart("large-slope-change", kappa2=Real(10, "(0, inf)"))
def large_slope_change(step: Step, d: Vector, slope: Scalar, kappa2: Scalar) -> bool:
    r"""NCG, against (36): $|d \cdot y| > \kappa_2|g_0 \cdot d|$."""
    return abs(step.dy) > kappa2 * -step.g0d
