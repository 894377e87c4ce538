"""A paper names the quantity that it cuts to a range, θ or t, and then uses only that range. So does this."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cache

import sympy

from theory_checks.prover.signs import NONZERO, ZERO, Literal

SHORT = 4  # operations; a smaller expression gains nothing from a name


def _varying_part(expr: sympy.Expr, constants: Collection[sympy.Symbol]) -> tuple[sympy.Expr, sympy.Expr, sympy.Expr]:
    """a, b and X with expr = a + b·X, where X is the same for every such expression in X."""
    terms = sympy.Add.make_args(expr)
    fixed = sympy.Add(*(term for term in terms if term.free_symbols <= set(constants)))
    varying = [term.as_coeff_Mul() for term in terms if not term.free_symbols <= set(constants)]
    scale = min(varying, key=lambda term: sympy.default_sort_key(term[1]), default=(sympy.S.One,))[0]
    return fixed, scale, sympy.Add(*(coefficient / scale * rest for coefficient, rest in varying))


def _replaced(
    expr: sympy.Expr, part: sympy.Expr, name: sympy.Symbol, constants: Collection[sympy.Symbol]
) -> sympy.Expr:
    @cache
    def inside(node: sympy.Expr) -> sympy.Expr:
        if node.is_Add and (split := _varying_part(node, constants))[2] == part:
            return split[0] + split[1] * name
        if node.is_Mul and part.is_Mul and (long := max(part.args, key=sympy.count_ops)) in node.args and long.is_Add:
            return sympy.Mul(*(inside(each) for each in node.args if each != long)) * name * long / part
        if node.is_Mul and part.is_Mul and set(part.args) <= set(node.args):
            return sympy.Mul(*(inside(each) for each in node.args if each not in part.args)) * name
        return node.func(*map(inside, node.args)) if node.args else node

    return inside(expr)


def abstracted(
    literals: Sequence[Literal],
    chosen: Sequence[Literal],
    goals: Sequence[Literal],
    constants: Collection[sympy.Symbol],
) -> tuple[list[Literal], list[Literal], dict[sympy.Symbol, sympy.Expr]]:
    """The hypotheses and goals, with a new unknown for each long quantity that a chosen literal bounds; and those."""
    names: dict[sympy.Symbol, sympy.Expr] = {}
    everything = [*literals, *goals]
    parts = dict.fromkeys(_varying_part(expr, constants)[2] for expr, signs in chosen if signs not in (ZERO, NONZERO))
    for part in sorted((part for part in parts if sympy.count_ops(part) >= SHORT), key=sympy.count_ops, reverse=True):
        name = sympy.Symbol(f"part {len(names) + 1}", real=True)
        changed = [Literal(_replaced(expr, part, name, constants), signs) for expr, signs in everything]
        if changed[len(literals) :] != everything[len(literals) :]:
            names[name], everything = part, changed
    return everything[: len(literals)], everything[len(literals) :], names
