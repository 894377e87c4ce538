"""Ways to write multiplier × P as a sum of coefficient × something known. Each coefficient is then a smaller task."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from theory_checks.identities.facts import Fact, FactProduct, Gram
from theory_checks.identities.polynomials import Basis, Polynomial, coefficients, variables, without_common_factors
from theory_checks.prover.signs import NONNEGATIVE

MAX_DEGREE_DROP = 4


class Move(NamedTuple):
    multiplier: Polynomial
    parts: list[tuple[Polynomial, FactProduct]]

    @property
    def size(self) -> int:
        return len(self.multiplier) + sum(len(coefficient) for coefficient, _ in self.parts)

    def negated(self) -> Move:
        return Move(-self.multiplier, [(-coefficient, known) for coefficient, known in self.parts])


def _move(multiplier: Polynomial, parts: Sequence[tuple[Polynomial, FactProduct]]) -> Move:
    parts = [(coefficient, known) for coefficient, known in parts if coefficient]
    multiplier, *rest = without_common_factors([multiplier, *(coefficient for coefficient, _ in parts)])
    return Move(multiplier, [(coefficient, known) for coefficient, (_, known) in zip(rest, parts, strict=True)])


def term_by_term(p: Polynomial) -> Move:
    return Move(p.ring.one, [(p.ring.term_new(*term), FactProduct()) for term in p.terms()])


def by_a_bound(p: Polynomial, fact: Fact, x: int) -> Move | None:
    """Division with remainder in x. If the fact is linear in x, the remainder is P with x at that bound."""
    divisor = fact.polynomial
    degree, lead = divisor.degree(x), coefficients(divisor, x)[-1]
    if not 0 <= p.degree(x) - degree < MAX_DEGREE_DROP:
        return None
    multiplier, quotient, remainder = p.ring.one, p.ring.zero, p
    while remainder and remainder.degree(x) >= degree:
        top = coefficients(remainder, x)[-1] * p.ring.gens[x] ** (remainder.degree(x) - degree)
        multiplier, quotient, remainder = multiplier * lead, quotient * lead + top, remainder * lead - top * divisor
    return _move(multiplier, [(quotient, FactProduct.of(fact)), (remainder, FactProduct())])


def between_bounds(p: Polynomial, lower: Fact, upper: Fact, x: int) -> Move:
    """P in powers of the distances of x from its two bounds: Bernstein's form. For a linear P, its values at both."""
    (b1, a1), (b2, minus_a2) = coefficients(lower.polynomial, x), coefficients(upper.polynomial, x)
    a2, zero = -minus_a2, p.ring.zero

    def times(form: list[Polynomial], of_upper: Polynomial, of_lower: Polynomial) -> list[Polynomial]:
        return [a * of_upper + b * of_lower for a, b in zip([*form, zero], [zero, *form], strict=True)]

    # width = a2·lower + a1·upper, and x·width = b2·lower − b1·upper. Horner's rule, made homogeneous:
    *lower_coefficients, top = coefficients(p, x)
    form, width_power = [top], [p.ring.one]
    for coefficient in reversed(lower_coefficients):
        width_power = times(width_power, a1, a2)
        form = [a + coefficient * b for a, b in zip(times(form, -b1, b2), width_power, strict=True)]
    degree = len(form) - 1
    parts = [(c, FactProduct.of(lower) ** k * FactProduct.of(upper) ** (degree - k)) for k, c in enumerate(form)]
    return _move((a2 * b1 + a1 * b2) ** degree, parts)


def scalar_square(p: Polynomial, x: int) -> Move:
    """4a(ax² + bx + c) = (2ax + b)² + 4ac − b²."""
    _, b, a = coefficients(p, x)
    two_a, b = without_common_factors([2 * a, b])
    base = two_a * p.ring.gens[x] + b
    return _after_taking_out(p, a, two_a**2, base**2, FactProduct.of(Fact(base)) ** 2)


def _after_taking_out(p: Polynomial, own: Polynomial, its: Polynomial, square: Polynomial, known: FactProduct) -> Move:
    """P less the multiple of a square that has the same leading coefficient."""
    its, own = without_common_factors([its, own])
    return _move(its, [(own, known), (p * its - square * own, FactProduct())])


def vector_squares(p: Polynomial, basis: Basis) -> Iterator[Move]:
    """P = a‖u‖² + Σ b_j u·v_j + …: take out ‖2a u + Σ b_j v_j‖², or that of its part across another vector."""
    for pivot in basis.vectors:
        length = basis.product(pivot, pivot)
        (x,), power = variables(length), sum(length.LM)
        if p.degree(x) != power:
            continue
        a = coefficients(p, x)[-1]
        others = [v for v in basis.vectors if v != pivot]
        linear = {
            v: parts[1] for v in others if len(parts := coefficients(p, *variables(basis.product(pivot, v)))) == 2
        }
        for across in [None, *others]:
            partners = [v for v in linear if v != across]
            choices = [partners] if across else [partners, [v for v in partners if v != "d"]]
            for chosen in dict.fromkeys(map(tuple, choices)):
                if chosen or across:
                    weights = without_common_factors([2 * a, *(linear[v] for v in chosen)])
                    yield _vector_square(p, a, _whole(dict(zip((pivot, *chosen), weights, strict=True))), across, basis)


def _whole(vector: dict[str, Polynomial]) -> dict[str, Polynomial]:
    """The same direction, with whole coefficients that have no common divisor."""
    first = next(iter(vector.values()))
    content = first.ring.domain.zero
    for weight in vector.values():
        content = first.ring.domain.gcd(content, weight.content())
    return {name: weight.quo_ground(content if first.LC > 0 else -content) for name, weight in vector.items()}


def _vector_square(p: Polynomial, a: Polynomial, u: dict[str, Polynomial], across: str | None, basis: Basis) -> Move:
    text, square, its = basis.vector_text(u), basis.dot(u, u), next(iter(u.values())) ** 2
    if across is None:
        return _after_taking_out(p, a, its, square, FactProduct.of(Fact(square, NONNEGATIVE, None, f"norm({text})^2")))
    length = basis.dot(across, across)
    gap = square * length - basis.dot(u, across) ** 2
    fact = Fact(gap, NONNEGATIVE, Gram((text, across)), f"norm({text})^2*norm({across})^2 - dot({text}, {across})^2")
    return _after_taking_out(p, a, its * length, gap, FactProduct.of(fact))


def gram_facts(basis: Basis) -> Iterator[Fact]:
    """Cauchy–Schwarz between vectors whose lengths occur; and the determinant of the three basic vectors."""
    lengths = {v: basis.gens[root] for root, v in basis.measured.items() if isinstance(v, str) and basis.combination(v)}
    for u, v in combinations(lengths, 2):
        for sign, symbol in ((1, "+"), (-1, "-")):
            text = f"norm({u})*norm({v}) {symbol} {basis.dot_text(u, v)}"
            yield Fact(lengths[u] * lengths[v] + sign * basis.dot(u, v), NONNEGATIVE, Gram((u, v)), text)
    for u, v in combinations(basis.vectors[:3], 2):
        gap = basis.dot(u, u) * basis.dot(v, v) - basis.dot(u, v) ** 2
        yield Fact(gap, NONNEGATIVE, Gram((u, v)), f"norm({u})^2*norm({v})^2 - {basis.dot_text(u, v)}^2")
    if len(basis.vectors) >= 3:
        u, v, w = three = basis.vectors[:3]
        (uu, uv, uw), (_, vv, vw), (_, _, ww) = ([basis.dot(a, b) for b in three] for a in three)
        yield Fact(uu * vv * ww + 2 * uv * uw * vw - uu * vw**2 - vv * uw**2 - ww * uv**2, NONNEGATIVE, Gram((u, v, w)))
