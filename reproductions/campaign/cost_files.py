"""Costs from any file that `cglab profile` takes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from cgcore.errors import InputError
from reproductions.campaign import archive, store
from reproductions.campaign.protocol import Protocol
from reproductions.campaign.results import MEASURES, Results, measure_named, spelled
from reproductions.profiles.costs import Costs
from reproductions.profiles.csv_files import read_costs


def load(
    path: Path,
    cost: str,
    protocols: Mapping[str, Protocol],
    methods: Sequence[str] = (),
    encoding: str | None = None,
    decimal: str | None = None,
) -> tuple[Costs, list[str]]:
    """The costs, and notes on how they were read. The kind of file is told by its content.

    The name of one of `protocols` stands for its recorded runs.
    """
    if str(path) in protocols and not path.is_file():
        costs, notes = _of_campaign(archive.recorded(str(path)), cost, methods or protocols[str(path)].names)
    elif (content := path.read_bytes()).startswith((store.MAGIC, archive.MAGIC)):
        results = store.read(path) if content.startswith(store.MAGIC) else archive.read(path)
        costs, notes = _of_campaign(results.without_idle_methods(), cost, methods)
    else:
        try:
            costs, notes = read_costs(content, cost, encoding, decimal)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        costs = costs.among(spelled(methods, costs.methods) or costs.methods)
    if beyond := int((costs.solved & np.isinf(costs.ratios)).sum()):
        notes.append(
            f"{beyond} solved runs are on no profile: the least cost of their problem is 0, and theirs is not."
        )
    return costs, notes


def _of_campaign(results: Results, cost: str, methods: Sequence[str]) -> tuple[Costs, list[str]]:
    measure, names = measure_named(cost), results.named(methods) or list(results.methods)
    if not names:
        raise InputError("the campaign has no runs yet")
    results = results.where(lambda run: run.method in names)
    for name in names:
        if not results.reported([measure], [name]):
            raise InputError(f"{name} does not report its {MEASURES[measure]}; choose another --cost or --solver")
    if measure == "seconds" and len(results.machines()) > 1:
        raise InputError(f"times from different machines do not compare: {'; '.join(results.machines())}")
    costs = results.costs(measure, names)
    if not costs.functions:
        raise InputError("there is no problem on which all these solvers have run; choose some with --solver")
    partial = len({run.instance for run in results.runs}) - len(costs.functions)
    notes = [f"{partial} problems are left out, because not every solver has run on them."] if partial else []
    return replace(costs, methods=[results.title(name) for name in names]), notes + results.outdated_notes()
