"""`cglab profile`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from cglab import options, terminal

FORMAT = 1


def profile(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="A CSV with the columns solver, problem, the cost and optionally solved; a database or archive from "
            "`bench`; or andrei07 or nka24 for the recorded runs.",
        ),
    ],
    cost: Annotated[
        str, typer.Option(metavar="COLUMN", help="The cost's column. A campaign has nit, nf, ng, nf2g and seconds.")
    ] = "nf2g",
    solver: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Only this solver. May be repeated.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the table (LaTeX, CSV) and the profile (SVG, PDF) here.")
    ] = None,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="Of a CSV that is not Unicode.")] = None,
    decimal: Annotated[str | None, typer.Option(metavar="SIGN", help="The decimal sign, if it is ambiguous.")] = None,
    as_json: options.Json = False,
) -> None:
    """Dolan–Moré profiles and a table from anyone's results."""
    from cgcore.finding import Figure, Table
    from cglab import campaign_output
    from reproductions.campaign.cost_files import load
    from reproductions.papers.protocols import PROTOCOLS

    costs, notes = load(file, cost, PROTOCOLS, solver or [], encoding, decimal)
    count, by_some = len(costs.functions), len(costs.solved_by_some().functions)
    columns = (costs.solved.sum(axis=0), costs.wins.sum(axis=0), costs.efficiencies().round(1))
    rows = list(zip(costs.methods, *(column.tolist() for column in columns), strict=True))
    table = Table(
        f"{count} problems, by {costs.measure}",
        ["solver", "solved", "wins", "efficiency"],
        rows,
        "A tie is a win for each. The efficiency, in per cent, is the mean of least cost / own cost, with 0 for a "
        f"failure, over the {by_some} problems that some solver solved.",
    )
    figure = Figure("Performance profiles", [costs.panel()])
    written = campaign_output.write(out, [table], figure) if out else []
    if as_json:
        solvers = {
            name: {"solved": solved, "wins": wins, "efficiency": efficiency, "tau": curve.x, "rho": curve.y}
            for (name, solved, wins, efficiency), curve in zip(rows, figure.panels[0].series, strict=True)
        }
        terminal.print_json(
            {"format": FORMAT, "cost": cost, "problems": count, "solvers": solvers, "notes": notes, "files": written}
        )
    else:
        campaign_output.show([table], [*(f"Note: {note}" for note in notes), *(f"Wrote {each}" for each in written)])
