"""The map that PRP with an exact search tends to on a `CycleObjective` as the first component D of its direction grows.

With u = (p, q), d = (D, e) and W = D·(y, z), the next t is the first minimiser of φ(τ) = (W + (τ − t)e)·u(τ), and
β = u⁺·(u⁺ − u)/‖u‖², e⁺ = βe − u⁺, W⁺ = β(W + (t⁺ − t)e). Everything here is decided in rational arithmetic.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

from counterexamples.building_blocks.cycles import CycleObjective
from counterexamples.checks import Check


def attracting_orbit(
    f: CycleObjective, stops: Sequence[int], state: Sequence[Fraction], radius: Fraction
) -> list[Check]:
    """That from (e, W) = state the map takes t upward through the stops, to the mirror image of where it began."""
    import sympy as sp

    symbols = sp.symbols("t e1 e2 W1 W2")
    point, jacobian, first = sp.Matrix([stops[0], *state]), sp.eye(5), True
    for start, end in pairwise(stops):
        first = first and _first_minimiser(f, start, end, point[1:3, 0], point[3:5, 0])
        image, at = _leg(f, start, end, symbols), dict(zip(symbols, point, strict=True))
        jacobian = image.jacobian(symbols).xreplace(at) * jacobian
        point = image.xreplace(at)
    mirror = sp.diag(-1, 1, -1, -1, 1)  # p is even and q odd, and D has changed sign
    closes = mirror * point == sp.Matrix([stops[0], *state])
    coefficients = (mirror * jacobian).charpoly().all_coeffs()[::-1]
    inside = _roots_in_unit_disc([c * sp.Rational(radius) ** power for power, c in enumerate(coefficients)])
    return [
        Check("The limit map has a periodic orbit through the four points", bool(closes), "exactly"),
        Check("On that orbit each step ends at the first minimiser", first, "exactly, by counting real roots"),
        Check(f"The orbit attracts: its multipliers are below {float(radius)}", inside, "exactly, by Schur–Cohn"),
    ]


def _leg(f: CycleObjective, start: int, end: int, symbols: Any) -> Any:
    """One step near the orbit, right to first order: a Newton step from `end` stands in for the zero of φ′."""
    import sympy as sp

    def derivatives(knot: int) -> list[Any]:
        return [sp.Matrix(pair) for pair in zip(f.p.data[Fraction(knot)], f.q.data[Fraction(knot)], strict=True)]

    t, e, W = symbols[0], sp.Matrix(symbols[1:3]), sp.Matrix(symbols[3:])
    old, new = derivatives(start), derivatives(end)
    reached = W + (end - t) * e
    shift = -(e.dot(new[0]) + reached.dot(new[1])) / (2 * e.dot(new[1]) + reached.dot(new[2]))
    u0, u = old[0] + (t - start) * old[1], new[0] + shift * new[1]
    beta = u.dot(u - u0) / u0.dot(u0)
    return sp.Matrix([end + shift, *(beta * e - u), *(beta * (reached + shift * e))])


def _first_minimiser(f: CycleObjective, start: int, end: int, e: Any, W: Any) -> bool:
    """φ′ < 0 from start up to end, where it has a simple zero."""
    import sympy as sp

    s = sp.Symbol("s")
    for (a, p), (_, q), b in zip(f.p.pieces[1:], f.q.pieces[1:], f.p.knots[1:], strict=False):
        if start <= a < end:
            u = [sp.Poly([sp.Rational(c) for c in reversed(piece)], s) for piece in (p, q)]
            weights = [sp.Poly(entry, s) for entry in W + (s + sp.Rational(a - start)) * e]
            phi = weights[0] * u[0] + weights[1] * u[1]
            slope, h = phi.diff(s), sp.Rational(b - a)
            zeros_allowed = 1 if b == end else 0
            if slope.eval(0) >= 0 or slope.count_roots(0, h) != zeros_allowed:
                return False
            if b == end:
                return bool(slope.eval(h) == 0 and slope.diff(s).eval(h) > 0)
    return False


def _roots_in_unit_disc(coefficients: Sequence[Any]) -> bool:
    """The Schur–Cohn test; the constant comes first."""
    while len(coefficients) > 1:
        low, high = coefficients[0], coefficients[-1]
        if abs(low) >= abs(high):
            return False
        coefficients = [a - low / high * b for a, b in zip(coefficients, coefficients[::-1], strict=True)][1:]
    return True
