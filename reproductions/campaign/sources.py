"""The runs that a finding rests on, recorded, regenerated or live, and the words that say which."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import asdict, dataclass, replace
from functools import cache

from cgcore import problems
from cgcore.errors import InputError
from cgcore.machine import cache_folder
from reproductions.campaign import archive, origin
from reproductions.campaign.changes import NO_CHANGES, Changes, OnChange
from reproductions.campaign.method import Definition
from reproductions.campaign.probe import probe
from reproductions.campaign.progress import Watcher, silent
from reproductions.campaign.protocol import Protocol
from reproductions.campaign.results import Results
from reproductions.campaign.run import Instance, Run, Solve, measure
from reproductions.campaign.runner import Campaign, Execution, campaign
from reproductions.campaign.store import Busy

Watch = Callable[[str, Results], Watcher]  # from a protocol's name and its record

_JOBS: ContextVar[int | None] = ContextVar("jobs", default=None)
_WATCH: ContextVar[Watch] = ContextVar("watch", default=lambda name, record: silent)


@dataclass(frozen=True)
class Source:
    protocol: Protocol
    results: Results
    label: str  # "recorded runs", "regenerated runs" or "live runs"
    changes: Changes = NO_CHANGES  # what a probe found in runs that were made earlier

    def missing(self, methods: Sequence[str]) -> int:
        """The protocol's instances that not all of these methods have run on."""
        return len(set(self.protocol.instances()) - set(self.results.shared(methods)))

    def opening(self, methods: Sequence[str]) -> str:
        count, missing = len(self.results.shared(methods)), self.missing(methods)
        gap = f" (INCOMPLETE: {missing} more are missing)" if missing else ""
        return f"From {self.label} on {count} problems{gap}."

    def origins(self, methods: Sequence[str]) -> list[origin.Origin]:
        keys = {run.origin for name in methods for run in self.results.by_method.get(name, {}).values()}
        return [self.results.origins[key] for key in sorted(keys)]

    def provenance(self, methods: Sequence[str]) -> dict[str, object]:
        return {
            "source": self.label,
            "problems": len(self.results.shared(methods)),
            "missing_problems": self.missing(methods),
            "limits": asdict(self.protocol.limits),
            "solvers": {name: self.results.methods.get(name) for name in methods},
            "origins": [
                {"date": each["date"], "machine": each["machine"], "versions": each["versions"]}
                for each in self.origins(methods)
            ],
            "probe": self.changes.to_json(),
        }

    def making_notes(self, methods: Sequence[str]) -> list[str]:
        """When and how the runs were made, and whether they still hold."""
        made = "; ".join(sorted({f"{each['date']} on {each['machine']}" for each in self.origins(methods)}))
        note = f"These are {self.label}, made {made}. Solved means {self.protocol.limits.describe()}."
        shown = self.results.where(lambda run: run.method in methods)
        return [f"{note} {self.changes.describe()}".rstrip(), *shown.outdated_notes()]

    def notes(self, methods: Sequence[str]) -> list[str]:
        return [*self.making_notes(methods), self.protocol.caveat]


def why_unavailable(protocol: Protocol) -> str | None:
    """Why the protocol's problems cannot be run here, if they cannot."""
    try:
        problems.get(*protocol.instances()[0])
    except InputError as error:
        return str(error)
    return None


def source(protocol: Protocol, full: bool) -> Source:
    """With `full`, the whole campaign is run first, unless its problems are not installed."""
    if full and why_unavailable(protocol) is None:
        results, changes = _regenerated(protocol)
        return Source(protocol, results, "regenerated runs", changes)
    return record(protocol)


def record(protocol: Protocol) -> Source:
    """The runs that ship with cglab. Any that a probe shows to be outdated are marked."""
    changes = probe_record(protocol, frozenset(method.name for method in protocol.all_methods()))
    return Source(protocol, changes.mark(archive.recorded(protocol.name)), "recorded runs", changes)


@cache
def probe_record(protocol: Protocol, names: frozenset[str]) -> Changes:
    """Probe the recorded runs of these methods, on the instances that are quick to build."""
    recorded = archive.recorded(protocol.name)
    methods = [method for method in protocol.all_methods() if method.name in names]
    changes = probe(recorded.where(lambda run: protocol.is_quick(run.instance)), methods, protocol.limits)
    return replace(changes, stored_problems=len({run.problem for run in recorded.runs}))


@contextmanager
def running_with(jobs: int | None, watch: Watch) -> Iterator[None]:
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
def _regenerated(protocol: Protocol) -> Campaign:
    """Kept in the user's cache, so it resumes. What a probe shows to have changed is run again."""
    folder = cache_folder() / "campaigns"
    folder.mkdir(parents=True, exist_ok=True)
    definitions = {method.name: method.definition() for method in protocol.all_methods()}
    path = folder / f"{protocol.name}-{origin.digest([origin.machine(), protocol.settings, definitions])}.sqlite"
    plan, watcher = protocol.plan(protocol.instances()), watcher_of(protocol)
    while True:
        with suppress(Busy):  # another claim is at it; its runs will serve this one too
            return campaign(path, protocol, plan, Execution(_JOBS.get(), on_change=OnChange.RERUN), watcher)
        time.sleep(10)


def live(
    protocol: Protocol,
    methods: Mapping[str, tuple[Solve, Definition]],
    runs: Sequence[tuple[str, Instance]],
    watcher: Watcher = silent,
) -> Results:
    """A few runs in this process. `methods` has each name's function and definition."""
    here = origin.here()
    key = origin.digest(here)
    done: list[Run] = []
    loaded, ended = None, watcher([instance for _, instance in runs])
    for name, instance in sorted(runs, key=lambda run: run[1]):
        if loaded is None or (loaded.name, loaded.n) != instance:
            loaded = problems.get(*instance)
        done.append(measure(name, methods[name][0], loaded, protocol.limits)._replace(origin=key))
        ended(done[-1])
    definitions = {name: definition for name, (_, definition) in methods.items()}
    return Results(protocol.settings, definitions, {key: here}, done)


def live_methods(protocol: Protocol, runs: Sequence[tuple[str, Instance]]) -> Results:
    """The same for methods of the protocol."""
    names = {name for name, _ in runs}
    methods = [each for each in (*protocol.methods, *protocol.extras) if each.name in names]
    return live(protocol, {each.name: (each.load(), each.definition()) for each in methods}, runs)


def reduced(protocol: Protocol, names: Sequence[str], instances: Sequence[Instance]) -> Source:
    """A small campaign, run now."""
    results = live_methods(protocol, [(name, instance) for name in names for instance in instances])
    return Source(protocol, results, "live runs")
