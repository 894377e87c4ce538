"""Run what a campaign's file still lacks."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from cgcore.errors import InputError
from cgcore.loading import names_a_file
from cgcore.machine import cores
from reproductions.campaign import executors, origin, store
from reproductions.campaign.entrant import Entrant, file_identity
from reproductions.campaign.progress import Watcher, silent
from reproductions.campaign.protocols import Protocol
from reproductions.campaign.results import Results
from reproductions.campaign.run import Instance
from reproductions.campaign.supervisor import Task

PATIENCE = 300.0

Pair = tuple[Entrant, Instance]


def campaign(
    path: Path,
    protocol: Protocol,
    pairs: Sequence[Pair],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    patience: float = PATIENCE,
    watcher: Watcher = silent,
) -> Results:
    """All that the file holds once these runs are in it."""
    entrants = {entrant.name: entrant for entrant, _ in pairs}
    definitions = {name: entrant.definition() for name, entrant in entrants.items()}
    problems = {instance.problem for _, instance in pairs}
    settings = {
        **protocol.settings,
        "the code of cgcore": origin.digest(origin.code()),
        **{problem: file_identity(problem) for problem in problems if names_a_file(problem)},
    }
    with store.writing(path) as file:
        file.agree(settings, definitions)
        present = {(run.solver, run.instance) for run in file.results().runs}
        wanted = {(entrant.name, instance): (entrant, instance) for entrant, instance in pairs}
        missing = [pair for key, pair in wanted.items() if key not in present]
        tasks = [Task(entrant, definitions[entrant.name], at, protocol.limits, patience) for entrant, at in missing]
        ended = watcher([instance for _, instance in missing])
        if scheduler is None:
            arrivals = executors.on_cores(tasks, jobs or cores())
        else:
            arrivals = executors.on_cluster(tasks, scheduler)
        with closing(arrivals):
            for run, source in arrivals:
                if source["code"] != origin.code():
                    raise InputError(
                        "a worker has other code than this campaign: cgcore was edited, or is not the same"
                    )
                file.add(run, source)
                ended(run)
        return file.results()
