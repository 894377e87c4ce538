"""What every line search is."""

from __future__ import annotations

from typing import TypeVar

from cgcore.errors import InputError
from cgcore.line_searches.line import Line
from cgcore.numbers.protocols import Scalar
from cgcore.parts import StatefulPart, show
from cgcore.registry import Registry
from cgcore.result import Status, Stop


class LineSearch(StatefulPart):
    takes_any_direction = False  # uphill and level directions too
    sees_past_rounding_in_f = False  # it falls back on slopes when values no longer differ

    def step(self, line: Line) -> Scalar:
        """The step to take. A failure raises `Stop`; the solver works out the cause of SEARCH_FAILED."""
        raise NotImplementedError

    def require_order(self, smaller: str, larger: str) -> None:
        low, high = self.settings[smaller], self.settings[larger]
        if low > high:
            raise InputError(f"{smaller} of {self.name} must lie in (0, {larger}] = (0, {show(high)}], got {show(low)}")


def failure(only_expanded: bool = False) -> Stop:
    """The end of a search that has run out of trials. If each was longer than the last, no minimum is in sight."""
    return Stop(Status.UNBOUNDED if only_expanded else Status.SEARCH_FAILED)


def last_resort(line: Line, alpha: Scalar) -> Scalar:
    """Take a step that missed the conditions. The first search must lower f even so, or the gradient is suspect."""
    if line.previous is None and not line.value(alpha) < line.f0:
        raise failure()
    return alpha


LINE_SEARCHES: Registry[LineSearch] = Registry("line search")

Kind = TypeVar("Kind", bound=type[LineSearch])


def line_search(kind: Kind) -> Kind:
    LINE_SEARCHES.add(kind.name, kind())
    return kind
