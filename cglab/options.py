"""Options that several commands share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from cgcore.rule import Rule

Json = Annotated[bool, typer.Option("--json", help="Put one JSON document, and nothing else, on standard output.")]
Method = Annotated[
    str | None, typer.Option(metavar="NAME", help='A method: a name such as HZ+ or "DL(t=1)", or file.py:object.')
]
Beta = Annotated[str | None, typer.Option(metavar="TEXT", help='A formula, such as "dot(g, y) / dot(d, y)".')]
Set = Annotated[list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="A parameter of the method.")]
ProblemName = Annotated[str, typer.Argument(metavar="PROBLEM", help="A name from `list problems`, or file.py:object.")]
Size = Annotated[int | None, typer.Option("--n", help="The number of variables.")]
Ids = Annotated[list[str] | None, typer.Argument(metavar="[ID]...", help="IDs or their prefixes; all if none.")]
Seed = Annotated[int, typer.Option(min=0, help="The seed of the random instances.")]
Jobs = Annotated[int | None, typer.Option(min=1, help="Worker processes; one for each core if not given.")]


def chosen_rule(method: str | None, beta: str | None, settings: list[str] | None) -> Rule | None:
    from cgcore.loading import load_method
    from cgcore.registry import parse_settings

    return load_method(method, beta, parse_settings(settings or []))
