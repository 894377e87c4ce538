"""`cglab reproduce`."""

from __future__ import annotations

from typing import Annotated

import typer

from cglab import options
from cglab.findings import settle_and_show


def reproduce(
    ids: options.Ids = None,
    full: Annotated[bool, typer.Option("--full", help="Rerun whole campaigns in place of the recorded runs.")] = False,
    jobs: options.Jobs = None,
    as_json: options.Json = False,
) -> None:
    """Regenerate the tables and figures of the papers, and the precision studies."""
    from cgcore.claims import Settings

    settle_and_show("reproduce", ids, Settings(full=full), jobs, as_json)
