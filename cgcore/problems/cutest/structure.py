"""A CUTEst problem as batches of like elements and like groups.

f = Σ φᵢ(rᵢ)/scaleᵢ over the groups, where rᵢ + constantᵢ is a weighted sum of entries of z = (x, element values), and
an element is a function of a few variables.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from cgcore.problems.cutest import tracing
from cgcore.problems.cutest.tracing import Leaf, Tree

_IDENTITY = "TRIVIAL"  # SIF's name for φ(r) = r
_ZERO_SCALE = 1e-15  # S2MPJ reads a scale this small as 1


@dataclass(frozen=True)
class Elements:
    """Elements of one type, one a row. Their values follow those of the batch before in z."""

    name: str
    trace: Tree
    parameters: np.ndarray
    variables: np.ndarray


@dataclass(frozen=True)
class Groups:
    """Groups of one type, one a row. The terms of row i are entries starts[i]:starts[i + 1] of columns and weights."""

    name: str
    trace: Tree
    parameters: np.ndarray
    places: np.ndarray  # in the problem's own order of summation
    constants: np.ndarray
    scales: np.ndarray
    starts: np.ndarray
    columns: np.ndarray
    weights: np.ndarray


def batches(problem: Any) -> tuple[list[Elements], list[Groups]]:
    """Take apart an object of S2MPJ."""
    objective = [int(i) for i in getattr(problem, "objgrps", ())]
    used = sorted({int(e) for i in objective for e in _entry(problem, "grelt", i, ())})
    elements: list[Elements] = []
    column_of: dict[int, int] = {}
    for name, members in _by_type(problem, "elftype", used).items():
        column_of.update({e: column for column, e in enumerate(members, problem.n + len(column_of))})
        variables = np.array([problem.elvar[e] for e in members], dtype=int)
        parameters = _parameters(problem, "elpar", members)
        trace = tracing.trace(partial(tracing.element, problem, name), variables.shape[1], parameters)
        elements.append(Elements(name, trace, parameters, variables))
    place_of = {i: place for place, i in enumerate(objective)}
    groups = [
        _groups(problem, name, members, column_of, place_of)
        for name, members in _by_type(problem, "grftype", objective).items()
    ]
    if hasattr(problem, "H"):
        products, total = _quadratic_term(problem.H.tocoo(), problem.n + len(column_of), len(objective))
        return [*elements, products], [*groups, total]
    return elements, groups


def _groups(problem: Any, name: str, members: list[int], column_of: dict[int, int], place_of: dict[int, int]) -> Groups:
    columns, weights = zip(*(_terms(problem, i, column_of) for i in members), strict=True)
    parameters = _parameters(problem, "grpar", members)
    call = _identity if name == _IDENTITY else partial(tracing.group, problem, name)
    scales = _numbers(problem, "gscale", members)
    return Groups(
        name,
        tracing.trace(call, 1, parameters),
        parameters,
        places=np.array([place_of[i] for i in members]),
        constants=_numbers(problem, "gconst", members),
        scales=np.where(abs(scales) > _ZERO_SCALE, scales, 1),
        starts=np.cumsum([0, *map(len, columns)]),
        columns=np.fromiter(chain.from_iterable(columns), int),
        weights=np.fromiter(chain.from_iterable(weights), float),
    )


def _terms(problem: Any, i: int, column_of: dict[int, int]) -> tuple[list[int], list[float]]:
    columns = [column_of[int(e)] for e in _entry(problem, "grelt", i, ())]
    weights = list(_entry(problem, "grelw", i, [1.0] * len(columns)))
    if hasattr(problem, "A") and i < problem.A.shape[0]:
        row = slice(*problem.A.indptr[i : i + 2])
        return problem.A.indices[row].tolist() + columns, problem.A.data[row].tolist() + weights
    return columns, weights


def _quadratic_term(H: Any, first_column: int, place: int) -> tuple[Elements, Groups]:
    """½xᵀHx, as one group of products."""
    each, one = np.empty((H.nnz, 0)), np.empty((1, 0))
    product = tracing.trace(lambda v, _: Leaf(v[0] * v[1], [v[1], v[0]]), 2, each)
    return Elements("product", product, each, np.column_stack([H.row, H.col])), Groups(
        "quadratic term",
        tracing.trace(_identity, 1, one),
        one,
        places=np.array([place]),
        constants=np.zeros(1),
        scales=np.full(1, 2.0),
        starts=np.array([0, H.nnz]),
        columns=first_column + np.arange(H.nnz),
        weights=H.data,
    )


def _identity(variables: list[Any], parameters: list[Any]) -> Leaf:
    return Leaf(variables[0], [1.0])


def _entry(problem: Any, table: str, i: int, default: Any) -> Any:
    """S2MPJ's tables may be missing, short, or hold None."""
    entries = getattr(problem, table, ())
    return entries[i] if i < len(entries) and entries[i] is not None else default


def _by_type(problem: Any, table: str, members: Iterable[int]) -> dict[str, list[int]]:
    by_type = defaultdict(list)
    for i in members:
        by_type[str(_entry(problem, table, i, _IDENTITY))].append(i)
    return dict(sorted(by_type.items()))


def _numbers(problem: Any, table: str, members: list[int]) -> np.ndarray:
    return np.array([np.ravel(_entry(problem, table, i, 0.0))[0] for i in members], dtype=float)


def _parameters(problem: Any, table: str, members: list[int]) -> np.ndarray:
    return np.array([_entry(problem, table, i, ()) for i in members], dtype=float)
