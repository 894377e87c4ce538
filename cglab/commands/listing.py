"""`cglab list`."""

from __future__ import annotations

from typing import Annotated

import typer

from cglab import options, terminal

_HELP = "methods, line-searches, restarts, preconditioners, problems or claims."


def list_(what: Annotated[str, typer.Argument(help=_HELP)], as_json: options.Json = False) -> None:
    """Show what there is."""
    from cgcore.finding import Table
    from cgcore.registry import unknown_name
    from cglab.inventory import INVENTORY
    from report.plain_text import parameter_text

    if what not in INVENTORY:
        raise unknown_name("list", what, INVENTORY)
    entries = INVENTORY[what]()
    if as_json:
        terminal.print_json(entries)
        return
    columns = {
        "methods": ["name", "source", "line_search", "parameters"],
        "problems": ["name"],
        "restarts": ["name", "parameters"],
        "claims": ["name", "command", "title"],
    }.get(what, ["name", "description", "parameters"])
    for entry in entries:
        entry["name"] += " (unconfirmed)" if entry.get("unconfirmed") else ""
        entry["parameters"] = parameter_text(entry) if "parameters" in entry else ""
    terminal.print_table(Table("", columns, [[entry[column] for column in columns] for entry in entries]))
