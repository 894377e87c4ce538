"""`cglab check` and `cglab reproduce`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from report import options, terminal

if TYPE_CHECKING:
    from cgcore.claims import Settings
    from cgcore.finding import Finding

DETAILED = 2  # up to this many findings are printed with their tables


def show(findings: Sequence[Finding], as_json: bool, mark_surprises: bool = True, **context: object) -> None:
    """Print findings, and exit with 1 if one is not as expected."""
    from cgcore.finding import document

    if as_json:
        terminal.print_json(document(findings, **context))
    else:
        terminal.print_findings(findings, len(findings) <= DETAILED, mark_surprises)
    raise typer.Exit(0 if all(finding.as_expected for finding in findings) else 1)


def settle_and_show(command: str, ids: list[str] | None, settings: Settings, jobs: int | None, as_json: bool) -> None:
    from report import runner

    claims = runner.catalogue(command).select(ids or ())
    with terminal.progress(command, len(claims)) as done:
        findings = runner.settle(claims, settings, jobs, done)
    show(findings, as_json, settings=settings)


def check(
    ids: options.Ids = None,
    examples: Annotated[
        int | None, typer.Option(min=1, help="Random instances for each property and precision.")
    ] = None,
    seed: options.Seed = 0,
    jobs: options.Jobs = None,
    as_json: options.Json = False,
) -> None:
    """Prove, test or refute the theorems of the papers."""
    from cgcore.claims import Settings

    settle_and_show("check", ids, Settings(seed, examples or Settings.examples), jobs, as_json)


def reproduce(
    ids: options.Ids = None,
    full: Annotated[bool, typer.Option("--full", help="Rerun whole campaigns in place of the recorded runs.")] = False,
    jobs: options.Jobs = None,
    as_json: options.Json = False,
) -> None:
    """Regenerate the tables and figures of the papers, and the precision studies."""
    from cgcore.claims import Settings

    settle_and_show("reproduce", ids, Settings(full=full), jobs, as_json)
