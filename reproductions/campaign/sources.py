"""The runs that a finding rests on, recorded, regenerated or live, and the words that say which."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import asdict, dataclass
from functools import cache
from typing import Any

from cgcore import problems
from cgcore.errors import InputError
from cgcore.machine import cache_folder
from reproductions.campaign import archive, origin, protocols
from reproductions.campaign.progress import Watcher, silent
from reproductions.campaign.protocols import Protocol
from reproductions.campaign.results import Results
from reproductions.campaign.run import Instance, Run, Solve, measure
from reproductions.campaign.runner import campaign
from reproductions.campaign.store import Busy

Watch = Callable[[str, Results], Watcher]  # from a protocol's name and its record

_JOBS: ContextVar[int | None] = ContextVar("jobs", default=None)
_WATCH: ContextVar[Watch] = ContextVar("watch", default=lambda name, record: silent)


@dataclass(frozen=True)
class Source:
    protocol: Protocol
    results: Results
    label: str  # "recorded runs", "regenerated runs" or "live runs"

    def missing(self, solvers: Sequence[str]) -> int:
        """The protocol's instances that not all of these solvers have run on."""
        return len(set(self.protocol.instances()) - set(self.results.shared(solvers)))

    def opening(self, solvers: Sequence[str]) -> str:
        count, missing = len(self.results.shared(solvers)), self.missing(solvers)
        gap = f" (INCOMPLETE: {missing} more are missing)" if missing else ""
        return f"From {self.label} on {count} problems{gap}."

    def provenance(self, solvers: Sequence[str]) -> dict[str, Any]:
        keys = {run.origin for name in solvers for run in self.results.by_solver.get(name, {}).values()}
        origins = [self.results.origins[key] for key in sorted(keys)]
        return {
            "source": self.label,
            "problems": len(self.results.shared(solvers)),
            "missing_problems": self.missing(solvers),
            "limits": asdict(self.protocol.limits),
            "solvers": {name: self.results.solvers.get(name) for name in solvers},
            "origins": [{name: value for name, value in each.items() if name != "code"} for each in origins],
            "files_changed_since": sorted({name for each in origins for name in origin.changed_files(each["code"])}),
        }

    def notes(self, solvers: Sequence[str]) -> list[str]:
        facts = self.provenance(solvers)
        made = "; ".join(sorted({f"{each['date']} on {each['machine']}" for each in facts["origins"]}))
        note = f"These are {self.label}, made {made}. Solved means {self.protocol.limits.describe()}."
        if changed := len(facts["files_changed_since"]):
            note += (
                f" Since then {changed} of cgcore's source files have been edited; {self.protocol.name}/recorded-runs "
                "says whether the runs still hold."
            )
        return [note, self.protocol.caveat]


def obstacle(protocol: Protocol) -> str | None:
    """Why the protocol's problems cannot be run here, if they cannot."""
    try:
        problems.get(*protocol.instances()[0])
    except InputError as error:
        return str(error)
    return None


def source(protocol: Protocol, full: bool) -> Source:
    """With `full`, the whole campaign is run first, unless its problems are not installed."""
    if full and obstacle(protocol) is None:
        return Source(protocol, _regenerated(protocol.name), "regenerated runs")
    return Source(protocol, archive.recorded(protocol.name), "recorded runs")


@contextmanager
def attended(jobs: int | None, watch: Watch) -> Iterator[None]:
    """A whole campaign's processes, and who follows it. Neither changes a count, so they are no settings of a claim."""
    jobs_before, watch_before = _JOBS.set(jobs), _WATCH.set(watch)
    try:
        yield
    finally:
        _JOBS.reset(jobs_before)
        _WATCH.reset(watch_before)


def watcher_of(protocol: Protocol) -> Watcher:
    return _WATCH.get()(protocol.name, archive.recorded(protocol.name))


@cache
def _regenerated(name: str) -> Results:
    """Kept in the user's cache under the digest of the code, so it resumes, and starts afresh after a change."""
    folder = cache_folder() / "campaigns"
    folder.mkdir(parents=True, exist_ok=True)
    protocol = protocols.protocol(name)
    key = origin.digest(
        [origin.code(), origin.machine(), repr((protocol.limits, protocol.entrants, protocol.variants))]
    )
    plan, watcher = protocol.plan(protocol.instances()), watcher_of(protocol)
    while True:
        with suppress(Busy):  # another claim is at it; its runs will serve this one too
            return campaign(folder / f"{name}-{key}.sqlite", protocol, plan, jobs=_JOBS.get(), watcher=watcher)
        time.sleep(10)


def live(
    protocol: Protocol,
    solvers: Mapping[str, tuple[Solve, Mapping[str, Any]]],
    runs: Sequence[tuple[str, Instance]],
    watcher: Watcher = silent,
) -> Results:
    """A few runs in this process. `solvers` has each name's function and definition."""
    here = origin.origin()
    key = origin.digest(here)
    done: list[Run] = []
    loaded, ended = None, watcher([instance for _, instance in runs])
    for name, instance in sorted(runs, key=lambda run: run[1]):
        if loaded is None or (loaded.name, loaded.n) != instance:
            loaded = problems.get(*instance)
        done.append(measure(name, solvers[name][0], loaded, protocol.limits)._replace(origin=key))
        ended(done[-1])
    definitions = {name: definition for name, (_, definition) in solvers.items()}
    return Results(protocol.settings, definitions, {key: here}, done)


def live_entrants(protocol: Protocol, runs: Sequence[tuple[str, Instance]]) -> Results:
    """The same for methods of the protocol."""
    names = {name for name, _ in runs}
    entrants = [each for each in (*protocol.entrants, *protocol.extras) if each.name in names]
    return live(protocol, {each.name: (each.solver(), each.definition()) for each in entrants}, runs)
