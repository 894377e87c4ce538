"""Writes docs/methods.md from the registries: `python -m cglab.method_page docs/methods.md`."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Sequence
from itertools import groupby
from pathlib import Path

from cglab.inventory import INVENTORY
from report.plain_text import parameter_text

INTRODUCTION = """\
# Methods

This page is generated from the code by `make docs`. [solver.md](solver.md) says how to combine the parts.

A subscript 0 marks the old point; $y = g - g_0$, $s = \\alpha d$, and $d^+ = -g + \\beta d$ unless $d^+$ is given.
Names work in any letter case, and parameters are set as in `"DL(t=1)"`. Where a paper gives no value for one, the
default is ours. Equation numbers without a paper are those of Hager and Zhang's survey.

A method marked **unconfirmed** could not be compared with its paper, and is flagged wherever it appears. MBA, BA, LH,
YYZ and IKKA, five more rivals of Neumaier et al., are absent because no source for their formulas was found. Andrei's
paper does not say which restarts his methods use: the angle and Powell tests below follow his later codes, and for
CCOMB, NDOMB and NDHSDY are unconfirmed.
"""


def _table(title: str, columns: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Sequence[str]) -> str:
        # A bar would end the cell.
        return (
            "| "
            + " | ".join(
                cell.replace("\\|", "\\Vert ").replace("|", "\\vert " if "$" in cell else "∣") for cell in cells
            )
            + " |"
        )

    return "\n".join([f"## {title}", "", line(columns), "|---" * len(columns) + "|", *map(line, rows), ""])


def page() -> str:
    sections = [INTRODUCTION]
    for family, members in groupby(INVENTORY["methods"](), key=lambda entry: entry["family"]):
        rows = [
            [
                f"`{entry['name']}`" + (" **unconfirmed**" if entry["unconfirmed"] else ""),
                entry["description"],
                parameter_text(entry),
                f"{entry['line_search']}; {entry['restart']}",
                entry["source"],
            ]
            for entry in members
        ]
        title = family.title().replace("Zhang", "– Zhang").replace("Phua", "– Phua").replace(" – ", "–")
        sections.append(_table(title, ["Name", "Formula", "Parameters", "Own search; restarts", "Source"], rows))
    for what in ("line-searches", "restarts", "preconditioners"):
        rows = [[f"`{entry['name']}`", entry["description"], parameter_text(entry)] for entry in INVENTORY[what]()]
        sections.append(_table(what.replace("-", " ").capitalize(), ["Name", "What", "Parameters"], rows))
    return "\n".join(sections)


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(page(), encoding="utf-8")
