"""Assertions for a rule of your own, to call from your own tests.

Each runs the ordinary solver on random functions, and raises AssertionError with the instance that failed. Passing is
evidence, not proof. `method` is a name, a `cgcore.formula` or a function of a `cgcore.Step`.
"""

from __future__ import annotations

import json
import math
from typing import Any

import cgcore
from cgcore.finding import plain
from cgcore.numbers.arithmetic import arithmetic
from cgcore.numbers.protocols import Array
from cgcore.parts import Count, Real, checked
from cgcore.rule import Rule
from cgcore.step import Step
from theory_checks.certifier.conditions import StepCondition, step_condition
from theory_checks.sampling.comparisons import Comparisons, at_most, below, equal
from theory_checks.sampling.instances import KINDS, QUADRATIC
from theory_checks.sampling.sampler import Trial, sample
from theory_checks.sampling.statements import same_run_when_scaled
from theory_checks.sampling.steps import ANY_STEP, EXACT_STEP, Wolfe
from theory_checks.sampling.worlds import Draw, direction

EXAMPLES = 100


def assert_descent(
    method: Any,
    c: Any = 0,
    *,
    line_search: str = "strong-wolfe",
    sigma: Any = None,
    delta: Any = None,
    sigma2: Any = None,
    examples: int = EXAMPLES,
    seed: int = 0,
    precision: Any = "float64",
) -> None:
    """Every direction has g·d ≤ −c‖g‖², or g·d < 0 if c is 0, whichever allowed steps the search takes.

    `line_search` and its parameters name the conditions, as for `certify`.
    """
    __tracebackhide__ = True
    rule, constant = cgcore.method(method), checked("c", Real(None, "[0, inf)"), c)
    condition = step_condition(line_search, sigma=sigma, sigma2=sigma2, delta=delta)

    def descends(draw: Draw) -> Comparisons:
        for step, d in _turns(draw, rule, _allowed_steps(draw, condition)):
            ratio = math.nan if d is None else -(step.g @ d) / step.gg
            yield at_most(draw.number(constant), ratio) if constant else below(0, ratio, scale=1)

    claim = f"{constant} <= −g·d/‖g‖²" if constant else "0 < −g·d/‖g‖²"
    _hold(rule, f"{claim} under {condition.label}", descends, examples, seed, precision)


def assert_conjugacy(method: Any, *, examples: int = EXAMPLES, seed: int = 0, precision: Any = "float64") -> None:
    """Every direction has d⁺·y = 0, whatever the step before it."""
    __tracebackhide__ = True
    rule = cgcore.method(method)

    def conjugate(draw: Draw) -> Comparisons:
        for step, d in _turns(draw, rule, ANY_STEP):
            yield equal(math.nan if d is None else d @ step.y, 0, scale=step.gg + step.yy)

    _hold(rule, "d⁺·y = 0", conjugate, examples, seed, precision)


def assert_finite_termination(
    method: Any, *, examples: int = EXAMPLES, seed: int = 0, precision: Any = "float64"
) -> None:
    """With an exact search, a strongly convex quadratic in n variables is minimised in n steps."""
    __tracebackhide__ = True
    rule = cgcore.method(method)

    def terminates(draw: Draw) -> Comparisons:
        f = draw.function(QUADRATIC)
        result = draw.run(f, rule, EXACT_STEP, f.n, gtol=0).result
        yield equal(abs(result.jac).max(), 0, scale=abs(f.jac(f.x0)).max())

    _hold(rule, "‖g‖∞ = 0 after n exact steps on a quadratic", terminates, examples, seed, precision)


def assert_scale_invariance(
    method: Any, *, examples: int = EXAMPLES, seed: int = 0, precision: Any = "float64"
) -> None:
    """Multiplying f by a positive constant leaves the iterates as they were."""
    __tracebackhide__ = True
    rule = cgcore.method(method)
    claim = "‖s − s′‖² = 0 for the moves s on f and s′ on c·f"
    _hold(rule, claim, lambda draw: same_run_when_scaled(draw, rule), examples, seed, precision)


def _allowed_steps(draw: Draw, condition: StepCondition) -> Wolfe:
    if condition.name in ("none", "exact"):
        return ANY_STEP if condition.name == "none" else EXACT_STEP
    bounds = condition.delta, condition.sigma1, condition.sigma2
    return Wolfe(*(None if value is None else draw.number(value) for value in bounds))


def _turns(draw: Draw, rule: Rule, wolfe: Wolfe) -> list[tuple[Step, Array]]:
    """The steps of a run, each with the next direction, or None where the rule divides by zero."""

    def turn(step: Step) -> Array:
        try:
            return direction(draw.rule(rule), step)
        except ZeroDivisionError:
            return None

    # Exact numbers grow manyfold at each step, and an exact minimiser is rational only on a quadratic.
    exact = draw.numbers.bits is None
    f = draw.function(*((QUADRATIC,) if exact else KINDS))
    return [(step, turn(step)) for step in draw.steps(rule, wolfe, f, 3 if exact else 8)]


def _hold(rule: Rule, claim: str, trial: Trial, examples: Any, seed: Any, precision: Any) -> None:
    __tracebackhide__ = True
    examples, seed = checked("examples", Count(None, "[1, inf)"), examples), checked("seed", Count(None), seed)
    found = sample(trial, seed, examples, arithmetic(precision))
    if found.violation:
        lines = [f"  {key}: {json.dumps(plain(value), ensure_ascii=False)}" for key, value in found.violation.items()]
        raise AssertionError("\n".join([f"{rule.title} violates {claim} (seed {seed}):", *lines]))
    if not found.examples:
        raise AssertionError(f"{rule.title}: no run got far enough to test {claim}; {found.discarded} were discarded")
