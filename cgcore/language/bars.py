"""A bar may open or close, and two may be one norm sign. This lists the ways to pair them, the likeliest first."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from cgcore.language.tokens import ENDS_AN_OPERAND, Token

MAX_TRIES = 20_000

_STARTS_AN_OPERAND = ("NUMBER", "NAME", "OPEN", "ANGLE_OPEN", "BAR", "FUNCTION", "FRACTION", "ROOT", "SIGN")


class Oddity(NamedTuple):
    """What counts against a pairing, gravest first."""

    split_norm_signs: int = 0  # ||a| − |b||
    signs_after_implied_products: int = 0  # |a| − b|c| read as |a·|−b|·c|
    against_the_spacing: int = 0  # |a| b |c| read as |a·|b|·c|


class _Pairing(NamedTuple):
    oddity: Oddity
    place: int
    opened: tuple[str, ...]  # "NORM", "ABS", or "" for a bracket
    after_operand: bool
    tokens: tuple[Token, ...]


def _extensions(pairing: _Pairing, tokens: list[Token]) -> Iterator[_Pairing]:
    oddity, place, opened, after_operand, read = pairing
    token = tokens[place]
    if token.kind != "BAR":
        if token.kind in ("OPEN", "ANGLE_OPEN"):
            opened = (*opened, "")
        elif token.kind in ("CLOSE", "ANGLE_CLOSE") and opened:
            if opened[-1]:
                return
            opened = opened[:-1]
        yield _Pairing(oddity, place + 1, opened, token.kind in ENDS_AN_OPERAND, (*read, token))
        return

    neighbour = tokens[place + 1] if place + 1 < len(tokens) else None
    doubled = token.text == "|" and neighbour is not None and neighbour.text == "|" and not neighbour.spaced
    for kind, width in [("NORM", 2), ("ABS", 1)] if doubled else [("NORM" if token.text == "‖" else "ABS", 1)]:
        following = tokens[place + width] if place + width < len(tokens) else None
        space_after = following is not None and following.spaced
        splits, signs, spacing = oddity
        splits += doubled and width == 1
        if after_operand and opened[-1:] == (kind,):
            odd = Oddity(splits, signs, spacing + (token.spaced and not space_after))
            yield _Pairing(odd, place + width, opened[:-1], True, (*read, replace(token, kind=f"{kind}_CLOSE")))
        if following is not None and following.kind in _STARTS_AN_OPERAND:
            signs += after_operand and following.kind == "SIGN"
            odd = Oddity(splits, signs, spacing + (space_after and not token.spaced))
            yield _Pairing(odd, place + width, (*opened, kind), False, (*read, replace(token, kind=f"{kind}_OPEN")))


def pairings(tokens: list[Token]) -> Iterator[tuple[Oddity, tuple[Token, ...]]]:
    if not any(token.kind == "BAR" for token in tokens):
        yield Oddity(), tuple(tokens)
        return
    order = count()
    waiting = [(Oddity(), 0, next(order), _Pairing(Oddity(), 0, (), False, ()))]
    for _ in range(MAX_TRIES):
        if not waiting:
            return
        pairing = heapq.heappop(waiting)[-1]
        if pairing.place < len(tokens):
            for longer in _extensions(pairing, tokens):
                heapq.heappush(waiting, (longer.oddity, -longer.place, next(order), longer))
        elif not any(pairing.opened):
            yield pairing.oddity, pairing.tokens
