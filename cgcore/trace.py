"""The record of a run."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, TypeAlias

from cgcore.numbers.protocols import Array, Scalar

if TYPE_CHECKING:
    import pandas as pd

# As in typeshed, `T | MaybeNone` is checked as a T with no test for None: the reader knows which rows are complete.
MaybeNone: TypeAlias = Any


@dataclass
class Row:
    """The iterate x_k, the direction d_k chosen there and the step taken along it. What was never computed is None."""

    k: int
    f: Scalar
    gnorm: Scalar  # the max norm, as for gtol
    gg: Scalar  # ‖g‖², which stays rational in exact arithmetic
    nfev: int  # on arrival at x_k
    njev: int
    alpha: Scalar | MaybeNone = None
    beta: Scalar | MaybeNone = None  # the coefficient of d_{k−1} in d_k
    slope: Scalar | MaybeNone = None  # g_k·d_k
    restart: str | None = None  # the rule that chose d_k in place of the formula
    x: Array | MaybeNone = None
    g: Array | MaybeNone = None
    d: Array | MaybeNone = None


class Trace:
    """One `Row` for each iterate, the first and the last included."""

    def __init__(self, full: bool) -> None:
        self.full = full
        self.rows: list[Row] = []

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __getitem__(self, k: int) -> Row:
        return self.rows[k]

    def to_frame(self) -> pd.DataFrame:
        """A pandas frame whose numbers keep the precision of the run."""
        import pandas as pd

        names = [entry.name for entry in fields(Row) if self.full or entry.name not in ("x", "g", "d")]
        untouched = ("restart", "x", "g", "d")
        return pd.DataFrame(
            {
                name: pd.Series([getattr(row, name) for row in self.rows], dtype=object if name in untouched else None)
                for name in names
            }
        )
