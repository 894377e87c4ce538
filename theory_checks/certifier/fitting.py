"""A formula for a constant, guessed from its exact values at a few points. The guess is then proved, or dropped."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import product

import sympy

Point = Mapping[str, Fraction]
Exponents = tuple[int, ...]

MAX_UNKNOWNS = 20


def _families(count: int) -> Iterator[list[Exponents]]:
    """Monomials for the numerator and the denominator, the simplest first."""
    seen = []
    for each, total in ((1, 1), (1, 2), (1, 3), (2, 2), (2, 4), (3, 3)):
        family = [powers for powers in product(range(each + 1), repeat=count) if sum(powers) <= total]
        if family not in seen and 2 * len(family) <= MAX_UNKNOWNS:
            seen.append(family)
            yield family


def _interpolant(
    names: Sequence[str], family: list[Exponents], data: Sequence[tuple[Point, Fraction]]
) -> sympy.Expr | None:
    """top/bottom with top − value·bottom = 0 at every point."""
    rows = []
    for point, value in data:
        monomials = [math.prod(point[name] ** k for name, k in zip(names, powers, strict=True)) for powers in family]
        rows.append([*monomials, *(-value * monomial for monomial in monomials)])
    symbols = [sympy.Symbol(name, real=True) for name in names]
    terms = [sympy.Mul(*(x**k for x, k in zip(symbols, powers, strict=True))) for powers in family]
    for solution in sympy.Matrix(rows).to_DM().to_field().nullspace().to_Matrix().tolist():
        top, bottom = (
            sum(a * term for a, term in zip(half, terms, strict=False)) for half in (solution, solution[len(family) :])
        )
        if bottom != 0:
            return sympy.cancel(top / bottom)
    return None


def fit(
    value_at: Callable[[Point], Fraction | None], centre: Point, near: Callable[[Sequence[str]], Iterator[Point]]
) -> Fraction | sympy.Expr | None:
    """`near` gives points about the centre that differ from it in the named parameters."""
    at_the_centre = value_at(centre)
    if at_the_centre is None:
        return None
    data, names = [(centre, at_the_centre)], []
    for name in centre:
        for point, _ in zip(near([name]), range(1), strict=False):
            if (value := value_at(point)) != at_the_centre:
                names.append(name)
                data += [] if value is None else [(point, value)]
    if not names:
        return at_the_centre
    more, misses = near(names), 0
    for family in _families(len(names)):
        while len(data) < 2 * len(family):  # one more than would fit any values
            another = next(more, None)
            if another is None or misses > 2:
                return None
            if all(another != known for known, _ in data):
                value = value_at(another)
                misses += value is None
                data += [] if value is None else [(another, value)]
        if (found := _interpolant(names, family, data)) is not None:
            return found
    return None
