"""From what a user writes to the parts of the solver."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

from cgcore.errors import InputError
from cgcore.line_searches.search import LINE_SEARCHES, LineSearch
from cgcore.numbers.protocols import Scalar, Vector
from cgcore.parts import lookup
from cgcore.preconditioners import PRECONDITIONERS, Preconditioner
from cgcore.registry import import_submodules
from cgcore.rule import RULES, Direction, Rule
from cgcore.step import Step

import_submodules("cgcore.directions")
import_submodules("cgcore.line_searches")

MethodLike: TypeAlias = str | Rule | Callable[[Step], Scalar | Vector | Direction]


def method(choice: Any, /, **parameters: Any) -> Rule:
    """A method by name, as in `method("DL", t=1)` or `method("DL(t=1)")`, or from a function of a `Step`."""
    if isinstance(choice, str):
        return lookup(RULES, choice, **parameters)
    if isinstance(choice, Rule):
        return choice.configure(**parameters)
    if callable(choice):
        return Rule(getattr(choice, "__name__", "rule"), choice).configure(**parameters)
    raise InputError(f"method must be a name, a function of a step or a cgcore.formula, got {choice!r}")


def line_search(choice: Any, /, **parameters: Any) -> LineSearch:
    """A line search by name, as in `line_search("strong-wolfe", sigma=0.4)`."""
    if isinstance(choice, str):
        return lookup(LINE_SEARCHES, choice, **parameters)
    if isinstance(choice, LineSearch):
        return choice.configure(**parameters)
    raise InputError(f"line_search must be a name or made by cgcore.line_search, got {choice!r}")


def preconditioner(choice: Any, /, **parameters: Any) -> Preconditioner:
    """A preconditioner by name, as in `preconditioner("l-bfgs", m=3)`, or a fixed P ≈ ∇²f⁻¹ as a matrix or operator."""
    if isinstance(choice, str):
        return lookup(PRECONDITIONERS, choice, **parameters)
    if isinstance(choice, Preconditioner):
        return choice.configure(**parameters)
    return PRECONDITIONERS["fixed"].configure(P=choice, **parameters)
