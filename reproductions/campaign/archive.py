"""Results as one compressed file: the form in which the two full campaigns ship with cglab."""

from __future__ import annotations

import json
import lzma
from functools import cache
from pathlib import Path
from typing import Any

from cgcore.errors import InputError
from reproductions.campaign.origin import digest
from reproductions.campaign.protocols import Protocol
from reproductions.campaign.results import Results
from reproductions.campaign.run import Run

FORMAT = 1
MAGIC = b"\xfd7zXZ\0"
SUFFIX = ".json.xz"


def read(path: Path) -> Results:
    try:
        content = json.loads(lzma.decompress(path.read_bytes()))
        if content["format"] == FORMAT:
            runs = list(map(Run, *(content["runs"][name] for name in Run._fields)))
            return Results(content["settings"], content["solvers"], content["origins"], runs)
    except (lzma.LZMAError, ValueError, KeyError, TypeError):
        raise InputError(f"{path} is not an archive of cglab runs, or is damaged") from None
    raise InputError(f"{path} has format {content['format']!r}; this version of cglab reads format {FORMAT}")


def of_protocol(path: Path, protocol: Protocol) -> Results:
    """What the archive holds, if it exists. It is refused if its runs were made under other settings."""
    earlier = read(path) if path.exists() else Results(protocol.settings, {}, {}, [])
    if earlier.settings != protocol.settings:
        raise InputError(f"{path} holds runs with other settings: {earlier.settings}")
    return earlier


def add(path: Path, protocol: Protocol, results: Results) -> None:
    """Put these runs in the archive, each in place of the same solver's on the same problem. No other run is lost."""
    earlier, results = of_protocol(path, protocol), results.where(lambda run: True)  # only the solvers that have runs
    fresh = {(run.solver, run.instance) for run in results.runs}
    kept = earlier.where(lambda run: (run.solver, run.instance) not in fresh)
    for name in results.solvers:
        if name in kept.solvers and _making(kept, name) != _making(results, name):
            raise InputError(
                f"{path} holds {len(kept.by_solver[name])} runs of {name} that were made with another definition or "
                "other code, and that these do not replace; rerun those problems too, or use another --archive"
            )
    both = kept.plus(results)
    runs = sorted(map(_shortened, both.runs), key=lambda run: (run.problem, run.n, run.solver))
    columns = {name: [getattr(run, name) for run in runs] for name in Run._fields}  # by column it packs best
    content = {"format": FORMAT, "settings": both.settings, "solvers": both.solvers, "origins": both.origins}
    draft = path.with_name(path.name + ".tmp")
    draft.write_bytes(lzma.compress(json.dumps(content | {"runs": columns}).encode()))
    draft.replace(path)


def _making(results: Results, solver: str) -> tuple[Any, set[str]]:
    """What decides a solver's counts: its definition, and the code that ran it."""
    origins = {run.origin for run in results.by_solver[solver].values()}
    return results.solvers[solver], {digest(results.origins[key]["code"]) for key in origins}


def _shortened(run: Run) -> Run:
    seconds, gnorm = (value and float(f"{value:.4g}") for value in (run.seconds, run.gnorm))
    return run._replace(seconds=seconds, gnorm=gnorm)


@cache
def recorded(name: str) -> Results:
    """The runs of a protocol that ship with cglab."""
    return read(Path(__file__).parents[1] / "data" / f"{name}-runs{SUFFIX}")
