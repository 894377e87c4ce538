"""A user's campaign from start to end: its runs made or resumed, added to an archive, and compared."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from cgcore.finding import Outcome
from reproductions.campaign import archive, comparison
from reproductions.campaign.changes import NO_CHANGES, Changes
from reproductions.campaign.probe import probe_pairs
from reproductions.campaign.progress import Watcher, silent
from reproductions.campaign.results import Results
from reproductions.campaign.run import CRASHES, Run
from reproductions.campaign.runner import Execution, campaign
from reproductions.campaign.selection import Plan


@dataclass(frozen=True)
class Benchmark:
    results: Results  # the runs that were asked for
    outcome: Outcome
    changes: Changes  # what the probe found in the database

    @property
    def crashes(self) -> list[Run]:
        return [run for run in self.results.runs if run.status in CRASHES]

    def totals(self) -> dict[str, dict[str, object]]:
        """Each method's runs in a few numbers, by its title."""
        return {
            self.results.title(name): {
                "runs": len(runs),
                "solved": sum(run.solved for run in runs.values()),
                "outdated": sum(run.outdated for run in runs.values()),
                "statuses": Counter(run.status for run in runs.values()),
                "nf": sum(run.nf or 0 for run in runs.values()),
                "ng": sum(run.ng or 0 for run in runs.values()),
                "definition": self.results.methods[name],
            }
            for name, runs in self.results.by_method.items()
        }


def benchmark(
    plan: Plan,
    execution: Execution,
    database: Path,
    archive_path: Path | None = None,
    against: Sequence[str] = (),
    watcher: Watcher = silent,
) -> Benchmark:
    """`against` names recorded methods to compare with. A method that is not the paper's meets the record anyway."""
    protocol, asked = plan.protocol, plan.keys
    rivals = archive.recorded(protocol.name).named(against)
    in_archive = _probe_archive(archive_path, plan, execution) if archive_path else NO_CHANGES
    stored, in_database = campaign(database, protocol, plan.pairs, execution, watcher)
    results = stored.where(lambda run: run.key in asked)
    notes = _file_notes(database, stored, in_database)
    if archive_path:
        archive.add(archive_path, protocol, results, in_archive)
        notes += _file_notes(archive_path, archive.read(archive_path), in_archive)

    names = [method.name for method in plan.methods]
    has_newcomer = not all(map(protocol.method, names))
    compared = results.where(lambda run: run.method in names)
    outcome = comparison.compared(protocol, compared, rivals, with_record=has_newcomer or bool(rivals))
    return Benchmark(results, replace(outcome, notes=[*outcome.notes, *notes]), in_database)


def _probe_archive(path: Path, plan: Plan, execution: Execution) -> Changes:
    """Only its runs that stay are probed, since only they will stand beside the new ones."""
    asked = plan.keys
    staying = archive.of_protocol(path, plan.protocol).where(lambda run: run.key not in asked)
    changes = probe_pairs(staying, plan.pairs, plan.protocol.limits, execution.hang_seconds)
    changes.require_choice(path, execution.on_change)
    return changes


def _file_notes(path: Path, held: Results, changes: Changes) -> list[str]:
    sentences = [changes.describe()]
    if outdated := sum(run.outdated for run in held.runs):
        sentences.append(
            f"{outdated} runs are marked as outdated; --changed rerun replaces those that the command asks for."
        )
    said = " ".join(filter(None, sentences))
    return [f"{path}: {said}"] if said else []
