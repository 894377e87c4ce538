"""How far a campaign has come, and how long the rest will take."""

from __future__ import annotations

import datetime
from collections import defaultdict
from collections.abc import Callable, Sequence
from statistics import fmean

from reproductions.campaign.results import Results
from reproductions.campaign.run import Instance, Run

LEAST_WORK = 0.005  # seconds that even the shortest run takes to hand out and store

# Given the instance of each run still to do, it returns the function to call with each run as it ends.
Watcher = Callable[[Sequence[Instance]], Callable[[Run], None]]


class Forecast:
    """The time left. Problems differ a thousandfold in cost, so each counts as long as it took in the record."""

    def __init__(self, instances: Sequence[Instance], record: Results) -> None:
        times = defaultdict(list)
        for run in record.runs:
            times[run.instance].append(LEAST_WORK + (run.seconds or 0))
        self.work = {instance: fmean(times.get(instance, [LEAST_WORK])) for instance in set(instances)}
        self.total, self.done = sum(self.work[instance] for instance in instances), 0.0

    def left(self, ended: Instance, elapsed: float) -> datetime.timedelta:
        self.done += self.work[ended]
        return datetime.timedelta(seconds=round(max(0, self.total / self.done - 1) * elapsed))


def silent(instances: Sequence[Instance]) -> Callable[[Run], None]:
    return lambda run: None
