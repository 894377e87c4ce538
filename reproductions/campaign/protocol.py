"""What a published comparison fixes: its problems, limits and methods, and the choices that it leaves open."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace

from reproductions.campaign.method import Method
from reproductions.campaign.run import Instance, Limits

Pair = tuple[Method, Instance]  # a run to be made


@dataclass(frozen=True, eq=False)
class Protocol:
    name: str
    limits: Limits
    instances: Callable[[], list[Instance]]  # small ones first
    methods: Sequence[Method]  # the paper's methods
    line_search: str  # what the paper gives a plain formula, and so what a newcomer gets
    restart: str
    variants: Mapping[str, Sequence[Method]]  # for each open choice, the methods that it changes
    variant_n: int  # the variants run on the instances up to this size
    is_quick: Callable[[Instance], bool]  # the instances on which recorded runs are checked
    caveat: str
    extras: Sequence[Method] = ()  # recorded beside the paper's methods, but in none of its tables

    @property
    def names(self) -> list[str]:
        return [method.name for method in self.methods]

    @property
    def settings(self) -> dict[str, str | float | None]:
        """What runs must share to be stored together."""
        return {"protocol": self.name, **asdict(self.limits)}

    def method(self, name: str) -> Method | None:
        return next((each for each in (*self.methods, *self.extras) if each.name.casefold() == name.casefold()), None)

    def under(self, choice: str, names: Iterable[str]) -> list[str]:
        """The methods that stand for these when one open choice is made otherwise."""
        changed = {method.name for method in self.variants[choice]}
        return [f"{name} [{choice}]" if name in changed else name for name in names]

    def varied_methods(self) -> list[Method]:
        return [
            replace(method, name=self.under(choice, [method.name])[0])
            for choice, methods in self.variants.items()
            for method in methods
        ]

    def all_methods(self) -> list[Method]:
        return [*self.methods, *self.extras, *self.varied_methods()]

    def plan(self, instances: Iterable[Instance]) -> list[Pair]:
        """Every run of the full campaign on these instances."""
        varied = self.varied_methods()
        return [
            (method, instance)
            for instance in instances
            for method in (*self.methods, *self.extras, *(varied if instance.n <= self.variant_n else ()))
        ]


def named_methods(names: str, line_search: str | None = None, restart: str | None = None) -> list[Method]:
    """A method for each of these rules, whose names are separated by spaces."""
    return [Method(name, name, line_search, restart) for name in names.split()]


def with_search(methods: Iterable[Method], line_search: str) -> list[Method]:
    return [replace(method, line_search=line_search) for method in methods]


def with_restart(methods: Iterable[Method], restart: str) -> list[Method]:
    return [replace(method, restart=restart) for method in methods]
