"""What the search found, as the lines of a proof file. `theory_checks.checker.lines` says what each kind means."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Any, TypeAlias

from theory_checks.identities.facts import (
    ByCases,
    Fact,
    FactProduct,
    FromHypothesis,
    Gram,
    Identity,
    Together,
    premises,
)
from theory_checks.identities.polynomials import Basis, sum_text
from theory_checks.prover.signs import RELATION, ZERO, Signs

Line: TypeAlias = dict[str, Any]

MAX_TERMS_IN_A_LINE = 5


def _inlined(term: FactProduct, room: int, apart: set[Fact]) -> list[FactProduct]:
    """The term with one of its facts replaced by that fact's own terms, and so on, while the line stays short."""
    for fact, power in sorted(term.powers.items(), key=lambda entry: -len(entry[0].polynomial)):
        reason = fact.reason
        plain_sum = isinstance(reason, Identity) and not reason.multiplier.powers and fact not in apart
        if power == 1 and plain_sum and isinstance(reason, Identity) and 0 < len(reason.terms) <= room:
            rest = FactProduct(term.coefficient / reason.multiplier.coefficient, term.powers - Counter([fact]))
            return _all_inlined([rest * each for each in reason.terms], room, apart)
    return [term]


def _all_inlined(terms: list[FactProduct], room: int, apart: set[Fact]) -> list[FactProduct]:
    result: list[FactProduct] = []
    for place, term in enumerate(terms):
        result += _inlined(term, room - len(result) - (len(terms) - place - 1), apart)
    return result


class Lines:
    def __init__(self, basis: Basis, written: Iterable[Fact | Gram] = ()) -> None:
        self.basis, self.written = basis, set(written)
        self.lines: list[Line] = []

    def text(self, *terms: FactProduct) -> str:
        def factors(term: FactProduct) -> list[str]:
            ordered = sorted(term.powers.items(), key=lambda entry: len(entry[0].polynomial))
            return [self.basis.power_text(fact.polynomial, power, fact.text) for fact, power in ordered]

        return sum_text((term.coefficient, factors(term)) for term in terms)

    def identity(self, shows: str, signs: Signs, identity: Identity) -> None:
        multiplier, terms = identity.multiplier, identity.terms
        main = max(terms[0].powers, key=lambda fact: len(fact.polynomial), default=None) if len(terms) == 1 else None
        if main and terms[0].powers[main] == 1 and main not in self.written:  # then it needs no line of its own
            rest = FactProduct(terms[0].coefficient, terms[0].powers - Counter([main]))
            if isinstance(main.reason, ByCases):
                return self.by_cases(shows, signs, main.reason, multiplier, rest)
            if isinstance(main.reason, Identity):
                multiplier, terms = multiplier * main.reason.multiplier, [rest * each for each in main.reason.terms]
        apart = {fact for fact in self.written if isinstance(fact, Fact)} | set(multiplier.powers)
        terms = _all_inlined(terms, MAX_TERMS_IN_A_LINE, apart)
        scale = 1 / abs(multiplier.coefficient)
        terms = [term * scale for term in terms if term.coefficient and not _is_a_roots_square(term)]
        self.premises(Identity(multiplier, terms))
        line = {
            "shows": shows,
            "is": RELATION[signs],
            "times": self.text(multiplier * scale),
            "equals": self.text(*terms),
        }
        self.lines.append({key: value for key, value in line.items() if (key, value) != ("times", "1")})

    def premises(self, reason: Identity | FromHypothesis | Together | FactProduct) -> None:
        for fact in premises(reason):
            self.fact(fact)

    def fact(self, fact: Fact) -> None:
        reason = fact.reason
        key = reason if isinstance(reason, Gram) else fact
        if reason is None or key in self.written:
            return
        shows = fact.text or self.basis.text(fact.polynomial)
        if isinstance(reason, Gram):
            self.lines.append({"gram": list(reason.vectors)})
        elif isinstance(reason, Identity):
            self.identity(shows, fact.signs, reason)
        elif isinstance(reason, ByCases):
            self.by_cases(shows, fact.signs, reason, FactProduct(), FactProduct())
        else:
            self.premises(reason)
            if isinstance(reason, FromHypothesis):
                sides = {"times": self.text(reason.multiplier), "hypothesis_times": self.text(reason.denominator)}
                self.lines.append({"shows": shows, "is": RELATION[fact.signs], **sides})
        self.written.add(key)

    def by_cases(self, shows: str, signs: Signs, reason: ByCases, multiplier: FactProduct, rest: FactProduct) -> None:
        """multiplier × what is shown = rest × the polynomial that the cases are about."""
        self.premises(multiplier * rest)
        cases = []
        for sign, shown in reason.cases:
            inner = Lines(self.basis, self.written)
            if isinstance(shown, Together):
                inner.premises(shown)
            else:
                inner.identity(shows, signs, Identity(multiplier, [rest * shown]))
            cases.append({"is": RELATION[sign], "lines": inner.lines})
        self.lines.append(
            {"shows": shows, "is": RELATION[signs], "split": self.basis.text(reason.split), "cases": cases}
        )


def _is_a_roots_square(term: FactProduct) -> bool:
    """To the checker, (√a)² − a is 0 and needs no mention."""
    return any(fact.signs == ZERO and fact.text == "0" for fact in term.powers)
