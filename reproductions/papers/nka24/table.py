"""Table 1 of Neumaier, Kimiaei and Azmi: published beside obtained, and what it owes to the choices left open."""

from __future__ import annotations

import csv
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from cgcore.claims import COMPARED, Settings
from cgcore.finding import Outcome, Table, Verdict
from reproductions.campaign import sources
from reproductions.campaign.results import Results
from reproductions.catalogue import claim
from reproductions.papers.nka24.protocol import NKA24
from reproductions.profiles.conclusions import LEVEL, resampled_means

PUBLISHED_PROBLEMS = 507
COSTS = ("nf2g", "ng", "nf", "seconds")
COLUMNS = ("solved", *COSTS)
TOLERANCE = {"solved": 3, **dict.fromkeys(COSTS, 5)}  # percentage points
SAME_ORDER = 0.5  # the least rank correlation that counts as partial agreement


@cache
def published() -> dict[str, dict[str, int]]:
    lines = (files("reproductions") / "data" / "nka24-table-1.csv").read_text(encoding="utf-8").splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    return {row["solver"]: {column: int(row[column]) for column in COLUMNS} for row in rows}


def published_column(column: str, names: Sequence[str]) -> np.ndarray:
    """In per cent."""
    values = np.array([published()[name][column] for name in names], dtype=float)
    return 100 * values / PUBLISHED_PROBLEMS if column == "solved" else values


def obtained_columns(results: Results, methods: Sequence[str]) -> dict[str, np.ndarray]:
    """In per cent."""
    efficiencies = {cost: results.costs(cost, methods).efficiencies() for cost in COSTS}
    return {"solved": 100 * results.costs("nf2g", methods).solved.mean(axis=0), **efficiencies}


def rank_correlation(obtained: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """Spearman's, along the last axis; 0 where one side has no order at all."""
    from scipy.stats import rankdata

    a, b = (rankdata(values.round(9), axis=-1) - (len(reference) + 1) / 2 for values in (obtained, reference))
    return (a @ b) / np.maximum(np.linalg.norm(a, axis=-1) * np.linalg.norm(b), 1e-300)


def correlations(obtained: dict[str, np.ndarray], names: Sequence[str]) -> dict[str, float]:
    return {column: float(rank_correlation(obtained[column], published_column(column, names))) for column in COLUMNS}


def table_verdict(all_match: bool, correlation: dict[str, float]) -> Verdict:
    if all_match:
        return Verdict.REPRODUCED
    same_order = min(correlation["solved"], correlation["nf2g"]) >= SAME_ORDER
    return Verdict.PARTLY_REPRODUCED if same_order else Verdict.DIFFERS


def _cells(results: Results, obtained: dict[str, np.ndarray]) -> list[dict[str, Any]]:
    count = len(results.shared(NKA24.names))
    cells = []
    for name, row in published().items():
        for column in COLUMNS:
            cell = {"solver": results.title(name), "column": column, "published": row[column]}
            if name not in NKA24.names:
                cells.append(cell | {"obtained": Verdict.NOT_RUN.value, "match": False})
                continue
            value = float(obtained[column][NKA24.names.index(name)])
            shown = round(value * count / 100 if column == "solved" else value)
            gap = abs((value if column == "solved" else shown) - published_column(column, [name])[0])
            cells.append(cell | {"obtained": shown, "match": bool(gap <= TOLERANCE[column])})
    return cells


def _side_by_side(cells: Sequence[dict[str, Any]], count: int, label: str) -> Table:
    rows: list[list[Any]] = []
    tones: list[list[Any]] = []
    for start in range(0, len(cells), len(COLUMNS)):
        own = cells[start : start + len(COLUMNS)]
        ran = own[0]["obtained"] != Verdict.NOT_RUN
        rows.append([own[0]["solver"]])
        tones.append([None])
        for cell in own:
            mark = " ≠" if ran and not cell["match"] else ""
            rows[-1].append(f"{cell['published']} / {cell['obtained']}{mark}")
            tones[-1].append("unsure" if not ran else "good" if cell["match"] else "bad")
    return Table(
        f"Table 1: published / obtained ({label})",
        ["solver", f"solved of {PUBLISHED_PROBLEMS} / of {count}", "nf + 2ng", "ng", "nf", "time"],
        rows,
        "The last four columns are efficiencies in per cent. ≠ marks a cell outside the tolerance.",
        tones,
    )


def _correlation_table(results: Results, correlation: dict[str, float]) -> Table:
    names = NKA24.names
    sourced = [name for name in names if not results.is_unconfirmed(name)]
    among_sourced = correlations(obtained_columns(results, sourced), sourced)
    rows = []
    for column in COLUMNS:
        costs = results.costs("nf2g" if column == "solved" else column, names)
        means = resampled_means(costs.solved if column == "solved" else costs.partial_efficiencies, costs.functions)
        spread = rank_correlation(means, published_column(column, names))
        low, high = np.quantile(spread, [(1 - LEVEL) / 2, (1 + LEVEL) / 2])
        rows.append(
            [column, round(correlation[column], 2), f"[{low:.2f}, {high:.2f}]", round(among_sourced[column], 2)]
        )
    return Table(
        "Spearman's rank correlation of obtained with published",
        ["column", f"all {len(names)} solvers run", f"{LEVEL:.0%} interval", f"the {len(sourced)} sourced ones"],
        rows,
        "The interval is a percentile bootstrap over whole functions.",
    )


def _sensitivity(results: Results) -> Table:
    names = NKA24.names
    small = results.where(lambda run: run.n <= NKA24.variant_n)
    analyses = {"none changed": names, **{choice: NKA24.under(choice, names) for choice in NKA24.variants}}

    def row(label: str, count: int, columns: dict[str, np.ndarray]) -> list[Any]:
        correlation = correlations(columns, names)
        pairs = [
            f"{columns[column][names.index('NCG')]:.0f} / {columns[column][names.index('DL+')]:.0f}"
            for column in ("solved", "nf2g", "ng")
        ]
        leader = results.title(names[int(columns["nf2g"].argmax())])
        return [label, count, *pairs, leader, round(correlation["solved"], 2), round(correlation["nf2g"], 2)]

    everything = results.costs("nf2g", names)
    whole, share = obtained_columns(results, names), everything.solved.any(axis=1).mean()
    over_all = {column: values * (1 if column == "solved" else share) for column, values in whole.items()}
    rows = [
        row("published", PUBLISHED_PROBLEMS, {column: published_column(column, names) for column in COLUMNS}),
        row("none changed", len(everything.functions), whole),
        row("efficiency over all problems, solved or not", len(everything.functions), over_all),
    ]
    for choice, methods in analyses.items():
        if count := len(small.shared(methods)):
            rows.append(row(f"n ≤ {NKA24.variant_n}: {choice}", count, obtained_columns(small, methods)))
    return Table(
        "How the table moves with the choices that the paper leaves open",
        ["choice", "problems", "% solved", "nf + 2ng", "ng", "best in nf + 2ng", "ρ, solved", "ρ, nf + 2ng"],
        rows,
        "Pairs are NCG / DL+. Each row changes one choice. ρ is the rank correlation with the published column.",
    )


@claim("nka24/table-1", title="23 solvers on CUTEst", place="Neumaier–Kimiaei–Azmi 2024, Table 1", expect=COMPARED)
def table_1(settings: Settings) -> Outcome:
    r"""The number of unconstrained CUTEst problems on which each solver reaches $\|g\|_\infty \le 10^{-6}$ with
    $n_f + 2n_g \le 20n + 10^4$, and its mean efficiency in four costs.

    A cell matches if the share solved is within 3 percentage points of the published share, or the efficiency within 5.
    The table is reproduced if every cell of the solvers that can be run matches, and partly reproduced if the rank
    correlations in problems solved and in $n_f + 2n_g$ are both at least 0.5.
    """
    source = sources.source(NKA24, settings.full)
    results, names = source.results, NKA24.names
    obtained = obtained_columns(results, names)
    correlation, cells = correlations(obtained, names), _cells(results, obtained)
    matches = [cell["match"] for cell in cells if cell["obtained"] != Verdict.NOT_RUN]
    not_run = [name for name in published() if name not in names]
    solved = results.costs("nf2g", names).solved
    return Outcome(
        table_verdict(all(matches), correlation),
        f"{source.opening(names)} {sum(matches)} of {len(matches)} cells match. The rank correlation with the paper is "
        f"{correlation['solved']:.2f} in problems solved and {correlation['nf2g']:.2f} in nf + 2ng. Some solver solves "
        f"{solved.any(axis=1).sum()} problems (published: 425 of {PUBLISHED_PROBLEMS}). {len(not_run)} solvers were "
        "not run.",
        {**source.provenance(names), "rank_correlation": correlation, "not_run": not_run},
        cells=cells,
        tables=[
            _side_by_side(cells, len(solved), source.label),
            _correlation_table(results, correlation),
            _sensitivity(results),
        ],
        notes=[
            *source.notes(names),
            f"{', '.join(not_run)} are not run, because no source for their formulas was found. An efficiency is "
            "relative to the best of the solvers run, so their absence tends to raise the others'.",
            "The formulas marked unconfirmed are recalled, not checked against their papers.",
            "Times here are of NumPy code on compiled problems; for small n they mostly time the solver.",
        ],
    )
