"""The solver's own searches, run on a line that is known only by symbols."""

from __future__ import annotations

from types import SimpleNamespace
from typing import Any

from cgcore.errors import InputError
from cgcore.line_searches.backtracking import GrippoLucidi
from cgcore.line_searches.fixed import SunZhang
from cgcore.numbers.arithmetic import EXACT
from cgcore.numbers.protocols import Scalar
from cgcore.result import Stop
from cgcore.step import Step


class _Moved:
    """In place of a line's record of values: no trial is so short that rounding leaves f as it was."""

    def __init__(self, f0: Scalar) -> None:
        self.f0 = f0

    def __getitem__(self, alpha: Scalar) -> Scalar:
        return self.f0 + 1


def grippo_lucidi_trial(step: Step, ratio: Scalar, **parameters: Scalar) -> Scalar | None:
    """The first trial of the search if it passes, where it ends as this step does and leads to this descent ratio."""
    line: Any = SimpleNamespace(f0=step.f0, slope0=step.g0d, dd=step.dd, values=_Moved(step.f0))
    line.value, line.look_ahead = lambda alpha: step.f, lambda line, alpha: (step.gg, -ratio * step.gg)
    search: Any = SimpleNamespace(max_trials=1, **parameters)
    try:
        return GrippoLucidi.step(search, line)
    except Stop:
        return None


def sun_zhang_step(slope: Scalar, dd: Scalar, dQd: Scalar, delta: Scalar) -> Scalar:
    """The step along a direction with these products. A vector of one entry stands in for d, and twice it for Qd."""
    d = EXACT.vector([1])
    line: Any = SimpleNamespace(slope0=slope, dd=dd, d=d, dot=lambda u, v: dd if u[0] == v[0] else dQd)
    search: Any = SimpleNamespace(delta=delta, Q=lambda v: 2 * v, numbers=EXACT)
    try:
        return SunZhang.step(search, line)
    except InputError:  # the prover also walks the branch where d·Qd ≤ 0
        return 0
