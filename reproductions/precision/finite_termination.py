"""The steps that a quadratic takes, against the digits and the condition number."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from cgcore import Result, minimize, problems
from cgcore.claims import COMPARED, Settings
from cgcore.finding import Figure, Outcome, Panel, Series, Table
from cgcore.numbers.arithmetic import arithmetic
from cgcore.problems.problem import Problem
from reproductions.catalogue import claim
from reproductions.precision.runs import digits, verdict

N = 12
DECADES = (2, 4, 6, 8)  # of the condition number
METHODS = ("FR", "PRP", "HS", "CD", "LS", "DY", "HZ")
ROUNDED = ("float32", "float64", "mpfr:30", "mpfr:60", "mpfr:120")
GTOL = "1e-10"
LIMIT = 40 * N


def quadratic(decades: int) -> Problem:
    """Diagonal, with three-digit eigenvalues in geometric steps from 1 to 10^decades, and g₀ = (1, …, 1)."""
    eigenvalues = [Fraction(f"{10 ** (decades * i / (N - 1)):.2e}") for i in range(N)]
    return problems.quadratic(eigenvalues, [0] * N, [1 / value for value in eigenvalues])


def solve(problem: Problem, method: str, precision: str) -> Result:
    return minimize(
        problem.fun,
        problem.exact_x0,
        jac=problem.jac,
        method=method,
        line_search="exact",
        restart="never",
        precision=precision,
        gtol=0 if precision == "exact" else GTOL,
        maxiter=LIMIT,
    )


def _span(counts: Sequence[int]) -> str:
    return " to ".join(map(str, sorted({min(counts), max(counts)})))


@claim(
    "precision/finite-termination",
    title="Finite termination needs digits",
    place="Hager–Zhang 2006, §1",
    expect=COMPARED,
    kind="precision",
)
def finite_termination(settings: Settings) -> Outcome:
    r"""With an exact search the classical methods end on a convex quadratic in $n$ steps, but only if nothing is
    rounded. They are run with $n = 12$ and condition numbers from $10^2$ to $10^8$, to $\|g\|_\infty \le 10^{-10}$. The
    criteria: in exact arithmetic every run ends at $g = 0$ in $n$ steps; with 120 digits every run takes $n$ steps; and
    in float64 every method takes more at the largest condition number than at the smallest."""
    precisions, quadratics = (*ROUNDED, "exact"), {decades: quadratic(decades) for decades in DECADES}
    steps = {
        (decades, method, precision): result.nit if result.success else None
        for decades, problem in quadratics.items()
        for method in METHODS
        for precision in precisions
        for result in [solve(problem, method, precision)]
    }

    def all_take_n(precision: str) -> bool:
        return all(steps[decades, method, precision] == N for decades in DECADES for method in METHODS)

    easy, hard = (
        [steps[decades, name, "float64"] or LIMIT for name in METHODS] for decades in (DECADES[0], DECADES[-1])
    )
    criteria = {
        f"exact arithmetic ends at g = 0 in {N} steps": all_take_n("exact"),
        f"{ROUNDED[-1]} takes {N} steps": all_take_n(ROUNDED[-1]),
        "float64 takes more steps as the condition number grows": all(a < b for a, b in zip(easy, hard, strict=True)),
    }
    table = Table(
        f"Steps to ‖g‖∞ ≤ {GTOL}, n = {N}",
        ["condition number", "method", *precisions],
        [
            [f"1e{decades}", method, *(steps[decades, method, each] or "not reached" for each in precisions)]
            for decades in DECADES
            for method in METHODS
        ],
        f"In exact arithmetic the count is to g = 0. The limit is {LIMIT} steps.",
    )

    def curve(label: str, decades: int, method: str) -> Series:
        points = [(digits(arithmetic(each)), count) for each in ROUNDED if (count := steps[decades, method, each])]
        return Series(label, [x for x, _ in points], [y for _, y in points], style="path")

    floor = Series(f"n = {N}", [digits(arithmetic(each)) for each in ROUNDED], [N] * len(ROUNDED), style="guide")
    groups = {
        f"{METHODS[0]}, by condition number": [curve(f"κ = 1e{d}", d, METHODS[0]) for d in DECADES],
        f"κ = 1e{DECADES[-1]}, by method": [curve(method, DECADES[-1], method) for method in METHODS],
    }
    panels = [
        Panel("decimal digits", "steps", [*series, floor], title, yscale="log") for title, series in groups.items()
    ]
    unmet = [name for name, met in criteria.items() if not met]
    return Outcome(
        verdict(list(criteria.values())),
        f"With n = {N}, float64 takes {_span(easy)} steps at condition number 1e{DECADES[0]} and "
        f"{_span(hard)} at 1e{DECADES[-1]}. "
        + (f"Not met: {'; '.join(unmet)}." if unmet else f"With 120 digits, or exactly, every run takes {N}."),
        {"criteria": criteria, "steps": [dict(zip(table.columns, row, strict=True)) for row in table.rows]},
        tables=[table],
        figures=[Figure("Steps on a quadratic", panels, "In exact arithmetic these methods take the same steps.")],
        notes=["The eigenvalues are spread geometrically, which is the hard case. Nothing is restarted."],
    )
