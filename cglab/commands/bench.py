"""`cglab bench`."""

from __future__ import annotations

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cglab import options, terminal

if TYPE_CHECKING:
    from cgcore.finding import Outcome
    from reproductions.campaign.protocols import Protocol
    from reproductions.campaign.results import Results

FORMAT = 1
DRAWN = 8  # curves in one figure

Texts = list[str] | None


def _option(metavar: str, help: str, *names: str, **limits: Any) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, **limits)


def bench(
    protocol_name: Annotated[
        str, typer.Argument(metavar="PROTOCOL", help="andrei07 (Andrei's functions) or nka24 (CUTEst).")
    ],
    method: Annotated[Texts, _option("NAME", "A method's name, or file.py:object. May be repeated.")] = None,
    beta: Annotated[Texts, _option("TEXT", 'A formula, such as "dot(g, y) / dot(d, y)". May be repeated.')] = None,
    settings: options.Set = None,
    line_search: Annotated[str | None, _option("NAME", "In place of the protocol's; `own` for the method's.")] = None,
    restart: Annotated[str | None, _option("NAME", "In place of the protocol's; `own` for the method's.")] = None,
    outside: Annotated[
        Texts, _option("file.py:object", "A whole solver: a function (fun, jac, x0, gtol, maxiter) that returns x.")
    ] = None,
    name: Annotated[str | None, _option("TEXT", "What to call your method in tables and figures.")] = None,
    against: Annotated[Texts, _option("NAME", "A recorded method to draw; the best five if not given.")] = None,
    problem: Annotated[Texts, _option("PATTERN", 'Only these problems, as in "dixmaan*"; or file.py:object.')] = None,
    max_n: Annotated[int | None, _option("N", "Only problems with at most N variables.", min=1)] = None,
    variants: Annotated[
        bool, typer.Option("--variants", help="Also run the choices that the paper leaves open, and the default.")
    ] = False,
    db: Annotated[Path | None, _option("FILE", "The database to fill or resume; PROTOCOL.sqlite if not given.")] = None,
    jobs: options.Jobs = None,
    scheduler: Annotated[str | None, _option("ADDRESS", "Run on the Dask cluster with this scheduler.")] = None,
    patience: Annotated[
        float, _option("SECONDS", "A run that evaluates nothing for so long has hung.", min=0, max=1e6)
    ] = 300,
    csv: Annotated[Path | None, _option("FILE", "Write every run asked for to this CSV file.")] = None,
    out: Annotated[Path | None, _option("DIR", "Write tables (LaTeX, CSV) and profiles (SVG, PDF) here.")] = None,
    archive_path: Annotated[
        Path | None, _option("FILE", "Add the runs to this compressed archive.", "--archive")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Run methods on a paper's test set under its protocol. A new method is compared with the recorded runs."""
    from cgcore.errors import InputError
    from cgcore.registry import parse_settings
    from cglab import campaign_output
    from report import export_table
    from reproductions.campaign import archive, protocols, runner, selection
    from reproductions.campaign.run import ACCIDENTS

    protocol = protocols.protocol(protocol_name)
    path, record = db or Path(f"{protocol.name}.sqlite"), archive.recorded(protocol.name)
    if scheduler is not None and jobs is not None:
        raise InputError("give either --jobs or --scheduler, not both")
    if variants and (method or beta or outside):
        raise InputError("--variants runs the paper's own methods; give it without --method, --beta or --outside")
    _prepare_outputs(path, [csv, archive_path], out)
    if archive_path:
        archive.of_protocol(archive_path, protocol)
    rivals = record.named(against or [])
    with terminal.quiet_stdout():
        instances = selection.instances(protocol, problem or [], max_n)
        entrants = selection.entrants(
            protocol,
            methods=method or [],
            betas=beta or [],
            outside=outside or [],
            settings=parse_settings(settings or []),
            line_search=line_search,
            restart=restart,
            name=name,
        ) or list(protocol.entrants)
        pairs = protocol.plan(instances) if variants else [(each, at) for at in instances for each in entrants]
        with campaign_output.watching(protocol.name, record) as watcher:
            stored = runner.campaign(
                path, protocol, pairs, jobs=jobs, scheduler=scheduler, patience=patience, watcher=watcher
            )

    asked = {(entrant.name, instance) for entrant, instance in pairs}
    results = stored.where(lambda run: (run.solver, run.instance) in asked)
    names = [entrant.name for entrant in entrants]
    new = bool(rivals) or not all(map(protocol.entrant, names))
    outcome = _outcome(protocol, results.where(lambda run: run.solver in names), rivals if new else None)
    written = campaign_output.write(out, outcome.tables, outcome.figures[0]) if out else []
    if csv:
        csv.write_text(export_table.to_csv(results.every_run()), encoding="utf-8", newline="")
    if archive_path:
        archive.add(archive_path, protocol, results)
    written += [str(each) for each in (csv, archive_path) if each]

    accidents = [run for run in results.runs if run.status in ACCIDENTS]
    if as_json:
        content = {"format": FORMAT, "protocol": protocol.name, "database": path, "runs": len(results.runs)}
        content |= {"solvers": _totals(results), "accidents": [run._asdict() for run in accidents], "files": written}
        terminal.print_json(content | {name: getattr(outcome, name) for name in ("summary", "tables", "notes")})
    else:
        lines = [outcome.summary, *(f"Note: {note}" for note in outcome.notes)]
        lines += [f"{run.solver} on {run.problem}, n = {run.n}, {run.status}: {run.message}" for run in accidents[:5]]
        lines += [f"{len(results.runs)} runs are in {path}; {len(accidents)} raised, hung or killed their worker."]
        campaign_output.show(outcome.tables, [*lines, *(f"Wrote {each}" for each in written)])
    raise typer.Exit(1 if accidents else 0)


def _prepare_outputs(database: Path, files: list[Path | None], folder: Path | None) -> None:
    """Fail now, and not after hours of runs."""
    from cgcore.errors import InputError

    paths = [database, *filter(None, files)]
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("--db, --csv and --archive must be different files")
    for path in paths:
        if path.is_dir():
            raise InputError(f"{path} is a folder; name a file")
        path.parent.mkdir(parents=True, exist_ok=True)
    if folder:
        folder.mkdir(parents=True, exist_ok=True)


def _outcome(protocol: Protocol, results: Results, rivals: list[str] | None) -> Outcome:
    """Against the record if `rivals` is a list and the record has these problems; otherwise among themselves."""
    from dataclasses import replace

    from cgcore.finding import Figure, Outcome, Verdict
    from reproductions.campaign.results import MEASURES
    from reproductions.campaign.rivals import against_recorded

    notes = [f"Solved means {protocol.limits.describe()}.", protocol.caveat]
    if rivals is not None:
        compared = against_recorded(protocol, results, rivals)
        if compared.verdict != Verdict.NOT_RUN:
            ran = [
                f"{results.title(name)} ran with the line search {how['line_search']} and the restart {how['restart']}."
                for name, how in results.solvers.items()
                if "line_search" in how
            ]
            return replace(compared, notes=[*ran, *compared.notes])
        notes.append(compared.summary)
    names = results.ranking(list(results.solvers))
    measures = results.reported(MEASURES, names)
    if len(results.machines()) > 1:
        measures.remove("seconds")
        notes.append("Times are left out, since the runs come from different kinds of machine.")
    summary = f"{len(names)} methods on {len(results.shared(names))} problems under {protocol.name}."
    figure = Figure("Performance profiles", [results.panel(each, names[:DRAWN]) for each in measures], summary)
    table = results.summary(f"Campaign {protocol.name}", names, measures)
    return Outcome(Verdict.UNDECIDED, summary, {}, tables=[table], figures=[figure], notes=notes)


def _totals(results: Results) -> dict[str, Any]:
    return {
        results.title(name): {
            "runs": len(runs),
            "solved": sum(run.solved for run in runs.values()),
            "statuses": Counter(run.status for run in runs.values()),
            "nf": sum(run.nf or 0 for run in runs.values()),
            "ng": sum(run.ng or 0 for run in runs.values()),
            "definition": results.solvers[name],
        }
        for name, runs in results.by_solver.items()
    }
