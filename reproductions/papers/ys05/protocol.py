"""The cells of Table 5.1 of Yabe and Sakaiwa, and the protocol by which one is run."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from functools import cache
from typing import Literal, NamedTuple

from cgcore import Status, Step, minimize, problems
from cgcore.directions.parametric import secant_defect
from cgcore.numbers.protocols import Array, Scalar
from cgcore.problems.problem import Problem
from reproductions.papers.published import read_table

PROBLEMS = {
    21: "extended-rosenbrock",
    22: "extended-powell",
    26: "trigonometric",
    23: "penalty-1",
    24: "penalty-2",
    30: "broyden-tridiagonal",
    25: "variably-dimensioned",
}
BLOCKS = {21: 2, 22: 4}  # these problems are sums of equal blocks of this size, each with the same start
COLUMNS = {"FR": "FR", "PRP": "PRP", "HS": "HS", "DY": "DY", "YS_t1": "(4.9), t = 1", "YS_best": "(4.9), good t"}

ARMIJO = "armijo(delta=0.01)"
HALVING = "armijo(delta=0.1, floor=0.5)"
WOLFE = "wolfe(delta=0.01, sigma=0.1, first_step=1)"
GTOL = "1e-5"  # Yabe–Sakaiwa (5.1), the test on ‖g‖∞
LIMIT = 1000

Ending = Literal["converged", "stalled", "Failed", "Limit", "Stuck"]
SOLVED_ENDINGS = ("converged", "stalled")  # the paper accepts its test (5.2) on the change in f
ENDINGS: dict[Status, Ending] = {
    Status.CONVERGED: "converged",
    Status.STOPPING_TEST: "stalled",
    Status.ITERATION_LIMIT: "Limit",
}


class Counts(NamedTuple):
    """An entry of the table. It is "stalled" at (5.2), "Failed" at an overflow, and "Stuck" if no step is found."""

    ending: Ending
    iterations: int | None
    evaluations: int | None
    theta: int | None  # the steps with θ > 0, for method (4.9)

    @property
    def solved(self) -> bool:
        return self.ending in SOLVED_ENDINGS

    def __str__(self) -> str:
        if not self.solved:
            return self.ending
        counts = "/".join(str(count) for count in self[1:] if count is not None)
        return f"{counts}*" if self.ending == "stalled" else counts


@dataclass(frozen=True)
class Cell:
    number: int  # of the problem, in Moré, Garbow and Hillstrom's list
    name: str
    n: int
    column: str
    t: str  # of method (4.9); empty for the others
    published: Counts

    @property
    def rule(self) -> str:
        return f"YS(t={self.t})" if self.t else self.column

    @property
    def row(self) -> tuple[int, int]:
        return self.number, self.n

    def problem(self, one_block: bool = False) -> Problem:
        return _problem(self.number, BLOCKS.get(self.number, self.n) if one_block else self.n)


@cache
def _problem(number: int, n: int) -> Problem:
    return problems.get(f"mgh/{PROBLEMS[number]}", n=n)


def cells() -> list[Cell]:
    found = []
    for row in read_table("ys05_table_5_1.csv"):
        ending: Ending = "Failed" if row["failed"] == "1" else "stalled" if row["stalled"] == "1" else "converged"
        counts = (int(row[key]) if row[key] else None for key in ("iterations", "fevals", "theta_positive"))
        found.append(
            Cell(
                int(row["problem_number"]),
                row["problem"],
                int(row["n"]),
                row["method"],
                row["t"],
                Counts(ending, *counts),
            )
        )
    return found


class CellRun(NamedTuple):
    counts: Counts
    uphill: int  # directions that were replaced by −g


class _Overflow(Exception):
    pass


def _has_stalled(step: Step, copies: int) -> bool:
    """Yabe–Sakaiwa (5.2), for the sum of so many copies of f: it fell by at most 10⁻¹⁰(1 + |f|)."""
    return 0 <= 10**10 * copies * (step.f0 - step.f) <= 1 + copies * abs(step.f0)


def run(
    cell: Cell,
    search: str = ARMIJO,
    *,
    precision: str = "float64",
    start: Array | None = None,
    one_block: bool = False,
    limit: int = LIMIT,
) -> CellRun:
    """One cell, in at most `limit` iterations.

    With `one_block`, problems 21 and 22 are run on one block. Every β and the Armijo rule are the same for a sum of
    equal blocks as for one of them, so only (5.2) has to know how many there are.
    """
    problem = cell.problem(one_block)
    copies = cell.n // problem.n
    evaluations, iterations, theta, uphill = -1, 0, 0, 0  # f(x0) is not counted

    def fun(x: Array) -> Scalar:
        nonlocal evaluations
        evaluations += 1
        f = problem.fun(x)
        # The paper's search gives up at an overflow, where the Wolfe search shortens its step.
        if search != WOLFE and not f <= sys.float_info.max / copies:
            raise _Overflow
        return f

    def stop(step: Step) -> bool:
        nonlocal iterations, theta, uphill
        iterations = step.k
        restarted = step.k > 1 and step.since_restart == 1
        if restarted:
            uphill += 1
        if cell.t:  # with s = x − x0, since αd leaves the sign of a tiny θ to rounding
            theta += bool(secant_defect(Step(step.g0, step.g, step.x - step.x0, 1, step.f0, step.f)) > 0)
        return _has_stalled(step, copies)

    if start is None:
        start = problem.x0 if precision == "float64" else problem.exact_x0
    ending: Ending
    try:
        status = minimize(
            fun,
            start,
            jac=problem.jac,
            method=cell.rule,
            line_search=search,
            restart="non-descent",
            precision=precision,
            gtol=GTOL,
            maxiter=limit,
            stop=stop,
        ).status
        ending = ENDINGS.get(status, "Stuck")
    except _Overflow:
        ending = "Failed"
    return CellRun(Counts(ending, iterations, evaluations, theta if cell.t else None), uphill)
