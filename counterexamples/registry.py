"""The counterexamples by ID."""

from __future__ import annotations

from typing import TypeVar

from cgcore.numbers.protocols import Number
from cgcore.registry import Registry, import_submodules
from counterexamples.counterexample import Counterexample

_EXAMPLES: Registry[Counterexample] = Registry("counterexample")

Kind = TypeVar("Kind", bound=type[Counterexample])


def register(kind: Kind) -> Kind:
    """The decorator of an example's class."""
    _EXAMPLES.add(kind.name, kind())
    return kind


def examples() -> list[Counterexample]:
    import_submodules("counterexamples.examples")
    return sorted(_EXAMPLES, key=lambda example: example.order)


def names() -> list[str]:
    """The IDs of the counterexamples."""
    return [example.name for example in examples()]


def get(id: str, **parameters: Number) -> Counterexample:
    """The counterexample with this ID, as in `get("powell-fr-jamming", tau=100)`."""
    import_submodules("counterexamples.examples")
    return _EXAMPLES[id].with_parameters(**parameters)
