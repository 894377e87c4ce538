"""Which stored runs a probe makes again: short ones, and always the same ones for the same file."""

from __future__ import annotations

import zlib
from collections import defaultdict
from collections.abc import Iterable

from reproductions.campaign.run import HUNG, KILLED, TIME_LIMIT, Run

RUNS_PER_METHOD = 6
SECONDS_PER_METHOD = 1  # once its runs have taken this long, a method gets no further one
LONGEST_SECONDS = 5
FEWEST_GRADIENTS = 6  # a shorter run has hardly used the rule
MOST_NF2G = 600  # a longer run owes too much to rounding


def repeatable(runs: Iterable[Run]) -> list[Run]:
    """The runs that are quick to make again, and whose end did not depend on a clock or a signal."""
    ended = (run for run in runs if run.status not in (HUNG, KILLED, TIME_LIMIT) and not run.outdated)
    return [run for run in ended if run.seconds is not None and run.seconds <= LONGEST_SECONDS]


def preference(run: Run) -> tuple[bool, int, int, int, int]:
    """The least is the best. Problems are in one scrambled order, so that methods share them and families mix."""
    trivial = (run.ng or 0) < FEWEST_GRADIENTS
    excess = max(0, (run.nf2g or 0) - MOST_NF2G)
    return trivial, excess, run.n, zlib.crc32(run.problem.encode()), run.nf2g or 0


def best_per_problem(runs: Iterable[Run]) -> list[Run]:
    best: dict[str, Run] = {}
    for run in sorted(runs, key=preference):
        best.setdefault(run.problem, run)
    return list(best.values())


def for_each_method(runs: Iterable[Run]) -> list[Run]:
    """A few runs of each method, on different problems. They are sorted so that each problem is built once."""
    by_method = defaultdict(list)
    for run in runs:
        by_method[run.method].append(run)
    chosen = []
    for own in by_method.values():
        seconds = 0.0
        for run in best_per_problem(own)[:RUNS_PER_METHOD]:
            if seconds < SECONDS_PER_METHOD:
                chosen.append(run)
                seconds += run.seconds or 0
    return sorted(chosen, key=lambda run: (run.n, run.problem))
