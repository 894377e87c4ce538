"""What §5 of Yabe and Sakaiwa concludes from Table 5.1, as tests that apply to any table of that shape."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from statistics import geometric_mean
from typing import NamedTuple

from reproductions.papers.ys05.protocol import LIMIT, Cell, Counts, run

Entries = Mapping[Cell, Counts]

RIVALS = ("FR", "PRP", "HS", "DY")
T_GRID = ("0", "0.3", "2", "5", "10", "20", "35", "50", "75", "100")


class ConclusionCheck(NamedTuple):
    holds: bool
    measured: str

    def __str__(self) -> str:
        return f"{'holds' if self.holds else 'fails'}: {self.measured}"


def _rows(results: Entries) -> dict[tuple[int, int], dict[str, Counts]]:
    rows: dict[tuple[int, int], dict[str, Counts]] = {}
    for cell, counts in results.items():
        rows.setdefault(cell.row, {})[cell.column] = counts
    return rows


def _cost(counts: Counts) -> float:
    """Iterations, because one published count of evaluations is a misprint."""
    return counts.iterations if counts.solved and counts.iterations is not None else math.inf


def _against_dy(results: Entries, number: int) -> tuple[list[tuple[Counts, Counts]], str]:
    pairs = [(row["YS_t1"], row["DY"]) for (problem, _), row in _rows(results).items() if problem == number]
    return pairs, "; ".join(f"{ours} against {theirs}" for ours, theirs in pairs)


def better_on_rosenbrock(results: Entries) -> ConclusionCheck:
    pairs, text = _against_dy(results, 21)
    return ConclusionCheck(all(ours.solved and _cost(ours) <= 0.75 * _cost(dy) for ours, dy in pairs), text)


def worse_on_powell(results: Entries) -> ConclusionCheck:
    pairs, text = _against_dy(results, 22)
    return ConclusionCheck(all(_cost(ours) > _cost(dy) for ours, dy in pairs), text)


def similar_on_the_whole(results: Entries) -> ConclusionCheck:
    pairs = [(row["YS_t1"], row["DY"]) for row in _rows(results).values()]
    ratio = geometric_mean(_cost(ours) / _cost(dy) for ours, dy in pairs if ours.solved and dy.solved)
    ours, dy = (sum(counts.solved for counts in side) for side in zip(*pairs, strict=True))
    similar_cost, similar_robustness = 2 / 3 <= ratio <= 3 / 2, abs(ours - dy) <= 1
    return ConclusionCheck(similar_cost and similar_robustness, f"ratio {ratio:.2f}; {ours} and {dy} rows solved")


def coincides_on_problem_25(results: Entries) -> ConclusionCheck:
    pairs, text = _against_dy(results, 25)
    return ConclusionCheck(all(ours.theta == 0 and ours[:3] == dy[:3] for ours, dy in pairs), text)


def _to_beat(row: Mapping[str, Counts]) -> float:
    return min(LIMIT, *(_cost(row[name]) for name in RIVALS))


def _majority(wins: list[bool]) -> ConclusionCheck:
    return ConclusionCheck(2 * sum(wins) > len(wins), f"{sum(wins)} of {len(wins)} rows")


def best_with_published_t(results: Entries) -> ConclusionCheck:
    return _majority([_cost(row["YS_best"]) <= _to_beat(row) for row in _rows(results).values()])


def best_with_some_t(results: Entries, search: str) -> ConclusionCheck:
    """The paper chose t for its own runs, so ours get to choose too. A run is cut off once it cannot win."""
    rows, wins = _rows(results), []
    for cell in (cell for cell in results if cell.column == "YS_best"):
        row = rows[cell.row]
        limit = int(_to_beat(row))
        tried = (run(replace(cell, t=t), search, limit=limit).counts.solved for t in T_GRID)
        wins.append(min(_cost(row["YS_best"]), _cost(row["YS_t1"])) <= limit or any(tried))
    return _majority(wins)


def within_the_limit(results: Entries) -> ConclusionCheck:
    over = sum(counts.ending == "Limit" for counts in results.values())
    return ConclusionCheck(not over, f"{over} runs reach it")


# The paper's statement, our criterion for it, and the test.
FROM_THE_COUNTS = (
    ("With t = 1, (4.9) is much better than DY on problem 21", "at most ¾ of the iterations", better_on_rosenbrock),
    ("With t = 1, it is worse than DY on problem 22", "more iterations at both sizes", worse_on_powell),
    (
        "On the whole the two perform quite similarly",
        "geometric mean of the iteration ratios in [⅔, 3/2], and rows solved differ by at most one",
        similar_on_the_whole,
    ),
    ("On problem 25 the two coincide", "the same counts, and θ is never positive", coincides_on_problem_25),
    ("No run exceeds 1000 iterations", "as stated", within_the_limit),
    (
        "With the paper's good t, (4.9) outperforms the other methods",
        "no other method takes fewer iterations, in most rows",
        best_with_published_t,
    ),
)
