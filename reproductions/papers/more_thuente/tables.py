"""The 24 line searches in Tables 1 to 6 of Moré and Thuente (1994)."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from cgcore import line_search, minimize
from cgcore.claims import COMPARED, Settings
from cgcore.finding import Figure, Outcome, Panel, Series, Table, Verdict
from cgcore.line_searches.conditions import curvature, sufficient_decrease
from reproductions.catalogue import claim
from reproductions.papers.published import read_table

Phi = Callable[[float], tuple[float, float]]  # the value and the slope

STEP_TOLERANCE = 1e-4  # relative: about the digits to which the two sources agree


def rational_dip(a: float) -> tuple[float, float]:
    return -a / (a * a + 2), (a * a - 2) / (a * a + 2) ** 2


def quintic(a: float) -> tuple[float, float]:
    t = a + 0.004
    return t**5 - 2 * t**4, t**3 * (5 * t - 8)


def rippled(a: float, b: float = 0.01, waves: int = 39) -> tuple[float, float]:
    if abs(a - 1) >= b:
        value, slope = abs(a - 1), math.copysign(1, a - 1)
    else:
        value, slope = (a - 1) ** 2 / (2 * b) + b / 2, (a - 1) / b
    angle = waves * math.pi * a / 2
    return value + 2 * (1 - b) / (waves * math.pi) * math.sin(angle), slope + (1 - b) * math.cos(angle)


def flat_bottomed(b1: float, b2: float) -> Phi:
    w1, w2 = (math.hypot(1, b) - b for b in (b1, b2))

    def phi(a: float) -> tuple[float, float]:
        u, v = math.hypot(1 - a, b2), math.hypot(a, b1)
        return w1 * u + w2 * v, w1 * (a - 1) / u + w2 * a / v

    return phi


# φ, δ, σ, and the end of the range that is drawn.
TABLES: dict[int, tuple[Phi, float, float, float]] = {
    1: (rational_dip, 0.001, 0.1, 40),
    2: (quintic, 0.1, 0.1, 2),
    3: (rippled, 0.1, 0.1, 2),
    4: (flat_bottomed(0.001, 0.001), 0.001, 0.001, 1),
    5: (flat_bottomed(0.01, 0.001), 0.001, 0.001, 1),
    6: (flat_bottomed(0.001, 0.01), 0.001, 0.001, 1),
}


def search(table: int, first_step: str) -> tuple[int, float]:
    """The evaluations and the step of the solver's own search, as one iteration from 0 along d = 1."""
    phi, delta, sigma, _ = TABLES[table]
    result = minimize(
        lambda x: phi(x[0]),
        [0],
        jac=True,
        method="FR",
        line_search=line_search("strong-wolfe", delta=delta, sigma=sigma, first_step=first_step),
        d0=[1],
        gtol=0,
        stop=lambda step: True,
    )
    return result.nfev - 1, float(result.x[0])


def _cell(row: dict[str, str]) -> dict[str, Any]:
    table, published, published_step = int(row["table"]), int(row["evaluations"]), float(row["step"])
    phi, delta, sigma, _ = TABLES[table]
    obtained, step = search(table, row["first_step"])
    (f0, slope0), (f, slope) = phi(0), phi(step)
    accepted = sufficient_decrease(f0, slope0, step, f, delta) and curvature(slope0, slope, sigma, sigma)
    return {
        "table": table,
        "first_step": float(row["first_step"]),
        "published": published,
        "obtained": obtained,
        "match": obtained == published and accepted and abs(step / published_step - 1) <= STEP_TOLERANCE,
        "published_step": published_step,
        "obtained_step": step,
        "slope": slope,
        "strong_wolfe": accepted,
    }


def _panel(table: int, cells: list[dict[str, Any]]) -> Panel:
    phi, _, _, end = TABLES[table]
    grid = np.linspace(0, end, 300).tolist()
    steps = [cell["obtained_step"] for cell in cells if cell["table"] == table]
    curve = Series("φ", grid, [phi(a)[0] for a in grid])
    return Panel(
        "α", "φ", [curve, Series("accepted", steps, [phi(a)[0] for a in steps], style="points")], f"Table {table}"
    )


@claim("more-thuente/tables", title="The Moré–Thuente searches", place="Moré–Thuente 1994, Tables 1–6", expect=COMPARED)
def more_thuente_tables(settings: Settings) -> Outcome:
    r"""The strong Wolfe search is run on six functions of one variable, each from the first steps $10^{-3}$, $10^{-1}$,
    $10$ and $10^3$. A run matches if it takes the reference number of evaluations, meets both conditions, and ends
    within a relative $10^{-4}$ of the reference step."""
    cells = [_cell(row) for row in read_table("more_thuente_tables.csv")]
    matched = sum(cell["match"] for cell in cells)
    totals = {side: sum(cell[side] for cell in cells) for side in ("published", "obtained")}
    keys = ("table", "first_step", "published", "obtained", "published_step", "obtained_step", "slope", "match")
    table = Table(
        "Tables 1 to 6",
        ["table", "first step", "reference evaluations", "obtained", "reference step", "obtained", "φ′", "match"],
        [[cell[key] for key in keys] for cell in cells],
        tones=[[*[None] * 7, "good" if cell["match"] else "bad"] for cell in cells],
    )
    return Outcome(
        Verdict.REPRODUCED if matched == len(cells) else Verdict.PARTLY_REPRODUCED if matched else Verdict.DIFFERS,
        f"{matched} of {len(cells)} runs match in evaluations and step: {totals['obtained']} evaluations in all, "
        f"against {totals['published']}.",
        {"matched": matched, "runs": len(cells), "evaluations": totals},
        cells=cells,
        tables=[table],
        figures=[Figure("The six functions and the steps accepted", [_panel(number, cells) for number in TABLES])],
        notes=[
            "The reference values are confirmed by two implementations, SciPy's DCSRCH and the R package mize. They "
            "are not transcribed from the paper, which was not seen.",
            "One evaluation is a value with its slope. The pair at 0 is not counted.",
        ],
    )
