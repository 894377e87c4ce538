"""What the lemmas about sequences ask of one step of a rule."""

from __future__ import annotations

from cgcore.numbers.protocols import Scalar
from cgcore.step import Step
from theory_checks.papers.hz06.helpers.descent_ratio import new_ratio, old_ratio
from theory_checks.sampling import (
    Backend,
    Comparison,
    Comparisons,
    RuleFunction,
    SymbolicBackend,
    at_most,
    below,
    direction,
)


def steps_either_way(backend: Backend, rule: RuleFunction) -> list[Step]:
    """For the prover, the direction need not descend."""
    return [backend.space.step()] if isinstance(backend, SymbolicBackend) else backend.steps(rule)


def like_dai_yuan(rule: RuleFunction, step: Step) -> Comparisons:
    """Descent, and |β| ≤ Φ⁺/Φ for Φ = −g·d: all that Lemma B asks."""
    slope = step.g @ direction(rule, step)
    yield below(slope, 0, scale=step.gg)
    yield at_most(abs(rule(step)) * -step.g0d, -slope)


def below_fletcher_reeves(rule: RuleFunction, step: Step) -> Comparison:
    """|β| ≤ Φ⁺/Φ for Φ = ‖g‖²."""
    return at_most(abs(rule(step)) * step.g0g0, step.gg)


def ratios_alternate(rule: RuleFunction, step: Step) -> Comparison:
    """Two consecutive descent ratios are not both small, so the sum of their squares diverges: Lemma S3."""
    return at_most(1, old_ratio(step) + new_ratio(rule, step))


def small_numerator(beta: Scalar, step: Step, denominator: Scalar, of_yy: Scalar = 0, of_gs: Scalar = 0) -> Comparison:
    """The form of β that Lemma S5 asks for. The denominator is a positive multiple of ‖g0‖² or of |g0·d|."""
    return at_most(abs(beta) * denominator, abs(step.gy) + of_yy * step.yy + of_gs * abs(step.gs))


def like_polak_ribiere(backend: Backend, method: str = "PRP") -> Comparisons:
    """|β| ≤ ‖g‖‖y‖/‖g0‖², which Lemma S6 asks for."""
    rule = backend.rule(method)
    for step in steps_either_way(backend, rule):
        yield from backend.lemma(at_most(step.gy**2, step.gg * step.yy))
        yield at_most((rule(step) * step.g0g0) ** 2, step.gg * step.yy)
