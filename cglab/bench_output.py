"""The files that `cglab bench` writes, and what it prints."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from cgcore.errors import InputError
from cglab import campaign_output, terminal
from report import export_table
from reproductions.campaign.benchmark import Benchmark
from reproductions.campaign.run import COLUMNS

FORMAT = 1
CRASHES_SHOWN = 5


@dataclass(frozen=True)
class BenchFiles:
    database: Path
    csv: Path | None
    archive: Path | None
    folder: Path | None  # for tables and figures

    def prepare(self) -> None:
        """Fail now, and not after hours of runs."""
        paths = [path for path in (self.database, self.csv, self.archive) if path]
        if len({path.resolve() for path in paths}) < len(paths):
            raise InputError("--db, --csv and --archive must be different files")
        for path in paths:
            if path.is_dir():
                raise InputError(f"{path} is a folder; name a file")
            path.parent.mkdir(parents=True, exist_ok=True)
        if self.folder:
            self.folder.mkdir(parents=True, exist_ok=True)

    def export(self, done: Benchmark) -> list[str]:
        """Write the tables, figures and CSV. Returns all the files beside the database."""
        outcome = done.outcome
        written = campaign_output.write(self.folder, outcome.tables, outcome.figures[0]) if self.folder else []
        if self.csv:
            self.csv.write_text(export_table.to_csv(done.results.every_run()), encoding="utf-8", newline="")
        return written + [str(path) for path in (self.csv, self.archive) if path]


def print_json(done: Benchmark, protocol: str, database: Path, written: list[str]) -> None:
    terminal.print_json(
        {
            "format": FORMAT,
            "protocol": protocol,
            "database": database,
            "runs": len(done.results.runs),
            "solvers": done.totals(),
            "accidents": [dict(zip(COLUMNS, run, strict=True)) for run in done.crashes],
            "probe": done.changes.to_json(),
            "files": written,
            "summary": done.outcome.summary,
            "tables": done.outcome.tables,
            "notes": done.outcome.notes,
        }
    )


def print_text(done: Benchmark, database: Path, written: list[str]) -> None:
    results, crashes = done.results, done.crashes
    lines = [done.outcome.summary, *(f"Note: {note}" for note in done.outcome.notes)]
    for run in crashes[:CRASHES_SHOWN]:
        lines.append(f"{results.title(run.method)} on {run.problem}, n = {run.n}, {run.status}: {run.message}")
    lines.append(f"{len(results.runs)} runs are in {database}; {len(crashes)} raised, hung or killed their worker.")
    campaign_output.show(done.outcome.tables, [*lines, *(f"Wrote {each}" for each in written)])
