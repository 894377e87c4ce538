"""The runs of a campaign, and what is read from them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from cgcore.finding import Panel, Table
from cgcore.registry import unknown_name
from reproductions.campaign.run import Instance, Run
from reproductions.profiles.costs import Costs

MEASURES = {"nit": "iterations", "nf": "nf", "ng": "ng", "nf2g": "nf + 2ng", "seconds": "CPU time"}
COUNTS = ("nit", "nf", "ng", "nf2g")  # these compare across machines
SAME_VALUE = 1e-3  # Andrei, §7
UNCONFIRMED = " (unconfirmed)"

_ALIASES = {"iterations": "nit", "nfev": "nf", "njev": "ng", "nf+2ng": "nf2g", "time": "seconds", "sec": "seconds"}


def measure_named(text: str) -> str:
    key = "".join(text.casefold().split())
    if (key := _ALIASES.get(key, key)) not in MEASURES:
        raise unknown_name("cost", text, MEASURES)
    return key


def spelled(wanted: Iterable[str], known: Iterable[str]) -> list[str]:
    """These solvers' names, given in any letter case, as they are known."""
    spellings = {name.casefold(): name for name in known} | {name: name for name in known}
    names = []
    for text in wanted:
        if (name := spellings.get(text) or spellings.get(text.casefold())) is None:
            raise unknown_name("solver", text, known)
        names.append(name)
    return list(dict.fromkeys(names))


class Tally(NamedTuple):
    first: int
    second: int
    equal: int
    not_compared: int


@dataclass(frozen=True)
class Results:
    """Runs, with what is needed to tell how they were made."""

    settings: Mapping[str, Any]
    solvers: Mapping[str, Mapping[str, Any]]
    origins: Mapping[str, Mapping[str, Any]]
    runs: Sequence[Run]

    @cached_property
    def by_solver(self) -> dict[str, dict[Instance, Run]]:
        index: dict[str, dict[Instance, Run]] = {name: {} for name in self.solvers}
        for run in self.runs:
            index[run.solver][run.instance] = run
        return index

    def title(self, solver: str) -> str:
        """The name to show, which carries the flag of an unconfirmed formula."""
        return solver + UNCONFIRMED * self.solvers.get(solver, {}).get("method", "").endswith(UNCONFIRMED)

    def named(self, wanted: Iterable[str]) -> list[str]:
        return spelled([text.removesuffix(UNCONFIRMED) for text in wanted], self.solvers)

    def where(self, keep: Callable[[Run], bool]) -> Results:
        runs = [run for run in self.runs if keep(run)]
        solvers, origins = {run.solver for run in runs}, {run.origin for run in runs}
        return Results(
            self.settings,
            {name: value for name, value in self.solvers.items() if name in solvers},
            {key: value for key, value in self.origins.items() if key in origins},
            runs,
        )

    def joined(self, newer: Results) -> Results:
        """These with the solvers of `newer` added, each in place of all the runs of its namesake."""
        return self.where(lambda run: run.solver not in newer.solvers).plus(newer)

    def plus(self, more: Results) -> Results:
        solvers, origins = {**self.solvers, **more.solvers}, {**self.origins, **more.origins}
        return replace(self, solvers=solvers, origins=origins, runs=[*self.runs, *more.runs])

    def machines(self) -> list[str]:
        return sorted({origin["machine"] for origin in self.origins.values()})

    def shared(self, solvers: Iterable[str]) -> list[Instance]:
        """The instances on which every one of these solvers has run."""
        return sorted(set.intersection(*(set(self.by_solver.get(name, ())) for name in solvers)))

    def grid(self, solvers: Sequence[str]) -> list[list[Run]]:
        return [[self.by_solver[name][instance] for name in solvers] for instance in self.shared(solvers)]

    def costs(self, measure: str, solvers: Sequence[str], by_value: bool = False) -> Costs:
        """With `by_value`, a run succeeds not by the stopping test, but by ending near the lowest f of these."""
        grid = self.grid(solvers)
        values = np.full((len(grid), len(solvers)), np.inf)
        for place, runs in enumerate(grid):
            lowest = min(map(_value, runs))
            for column, run in enumerate(runs):
                cost = getattr(run, measure)
                if cost is not None and (_value(run) - lowest < SAME_VALUE if by_value else run.solved):
                    values[place, column] = cost
        return Costs(MEASURES[measure], solvers, [runs[0].problem for runs in grid], values)

    def pairwise(self, measure: str, first: str, second: str) -> Tally:
        """Andrei's rule: who is cheaper, on the problems where the two final values differ by less than 10⁻³."""
        pairs = self.costs(measure, [first, second], by_value=True).values
        a, b = pairs[np.isfinite(pairs).all(axis=1)].T
        return Tally(int((a < b).sum()), int((b < a).sum()), int((a == b).sum()), len(pairs) - len(a))

    def reported(self, measures: Iterable[str], solvers: Sequence[str]) -> list[str]:
        """The measures that are known for every solved run of these solvers."""
        solved = [run for name in solvers for run in self.by_solver[name].values() if run.solved]
        return [measure for measure in measures if all(getattr(run, measure) is not None for run in solved)]

    def panel(self, measure: str, solvers: Sequence[str], up_to: float | None = None) -> Panel:
        return self.costs(measure, solvers).panel([self.title(name) for name in solvers], up_to)

    def ranking(self, solvers: Sequence[str]) -> list[str]:
        """The best first, by efficiency in nf + 2ng."""
        efficiencies = self.costs("nf2g", solvers).efficiencies()
        return [solvers[place] for place in np.argsort(-efficiencies, kind="stable")]

    def summary(self, title: str, solvers: Sequence[str], measures: Iterable[str]) -> Table:
        costs = [self.costs(measure, solvers) for measure in self.reported(measures, solvers)]
        solved = self.costs("nf2g", solvers).solved
        columns = [solved.sum(axis=0).tolist(), *(each.efficiencies().round(1).tolist() for each in costs)]
        return Table(
            title,
            ["method", f"solved of {len(solved)}", *(each.measure for each in costs)],
            [[self.title(name), *row] for name, *row in zip(solvers, *columns, strict=True)],
            "Under each cost is the efficiency in per cent: the mean of least cost / own cost, with 0 for a failure, "
            f"over the {solved.any(axis=1).sum()} problems that one of these methods solved.",
        )

    def pairwise_table(self, pairs: Iterable[tuple[str, str]], measures: Sequence[str]) -> Table:
        rows = []
        for first, second in pairs:
            known = self.reported(measures, [first, second])
            tallies = {measure: self.pairwise(measure, first, second) for measure in known}
            cells = [" : ".join(map(str, tallies[each][:3])) if each in known else None for each in measures]
            rows.append([self.title(first), self.title(second), *cells, tallies["nf2g"].not_compared])
        return Table(
            "Andrei's pairwise rule",
            ["first", "second", *(MEASURES[measure] for measure in measures), "not compared"],
            rows,
            "Problems on which the first is cheaper : the second is : they are equal, among those where their final "
            "values of f differ by less than 0.001, whether or not they met the stopping test.",
        )

    def every_run(self) -> Table:
        columns = [*Run._fields, "nf2g", "solved"]
        rows = [[self.title(run.solver), *(getattr(run, name) for name in columns[1:])] for run in self.runs]
        return Table("", columns, rows)


def _value(run: Run) -> float:
    return run.f if run.f is not None and math.isfinite(run.f) else math.inf
