"""A convergence theorem and its proof, for a reader."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

import sympy

from cgcore.errors import InputError
from cgcore.language.formula import Formula
from cgcore.language.syntax import Node
from theory_checks.certifier.certificate import Certificate
from theory_checks.certifier.lemma import Lemma
from theory_checks.certifier.readable import Paragraph, ReadableProof, case_heading, expression_text, read_tree
from theory_checks.checker.words import Words, listed, rule_in_words
from theory_checks.convergence.assumptions import GUARANTEES, MEANINGS, SUFFICIENT
from theory_checks.convergence.orders import Bound, Monomial
from theory_checks.convergence.routes import SLOW_TURNING, Derivation, Obligation, Route, RuleCase
from theory_checks.convergence.theorem import CONCLUSIONS, Conclusion
from theory_checks.prover import Unsupported


@dataclass
class Shown:
    """How one obligation was met: by bounds in each case, by checked identities, or else by Z3."""

    obligation: Obligation
    cases: list[tuple[RuleCase, list[Derivation]]] = field(default_factory=list)
    identities: ReadableProof | None = None


def _power(text: str, exponent: Fraction) -> str:
    return text if exponent == 1 else f"{text}^{exponent}" if exponent.denominator == 1 else f"{text}^({exponent})"


def _unsigned_text(case: RuleCase, expr: sympy.Expr) -> str:
    return min((expression_text(case.space, sign * expr) for sign in (1, -1)), key=len)


def _monomial_text(case: RuleCase, monomial: Monomial, up_to_a_constant: bool) -> str:
    sizes, powers = case.sizes, dict(monomial.powers)
    squares = {next(iter(length.powers)): name for name, length in sizes.lengths.items() if len(length.powers) == 1}
    (alpha,), (dd,) = sizes.of(case.step.alpha.expr).powers, sizes.lengths["d"].powers
    factors: list[tuple[str, Fraction]] = []
    beta = sizes.of(case.b).powers if case.has_a_beta and up_to_a_constant else {}
    if len(beta) > 1 and all(powers.get(size) == power for size, power in beta.items() if size != dd):
        factors, powers = [("abs(beta)", Fraction(1))], dict((monomial * sizes.of(case.b) ** -1).powers)
    if powers.get(alpha, 0) * powers.get(dd, 0) > 0:  # α‖d‖ is ‖s‖
        shared = min(powers[alpha], 2 * powers[dd], key=abs)
        factors.append(("norm(s)", shared))
        powers[alpha], powers[dd] = powers[alpha] - shared, powers[dd] - shared / 2
    for size, power in powers.items():
        if size in squares:
            factors.append((f"norm({squares[size]})", 2 * power))
        else:
            factors.append(
                ("alpha" if size == alpha else f"abs({_unsigned_text(case, sizes.quantities[size])})", power)
            )
    above, below = ([_power(text, sign * power) for text, power in factors if sign * power > 0] for sign in (1, -1))
    return ("*".join(above) or "1") + (f"/({'*'.join(below)})" if below else "")


def _bound_tree(case: RuleCase, bound: Bound) -> Node:
    def tree(text: str) -> Node:
        return read_tree(case.lemma, text)

    try:
        small = tree(_monomial_text(case, bound.small, bound.factor is None))
        large = " + ".join(dict.fromkeys(_monomial_text(case, each, bound.factor is None) for each in bound.large))
        if not large:
            return Node("compare", "==", (small, tree("0")))
        if bound.factor is None or bound.factor > 10**4:
            return Node("compare", "<~", (small, tree(large)))
        return Node("compare", "<=", (small, tree(large if bound.factor == 1 else f"{bound.factor}*{large}")))
    except (InputError, Unsupported):
        return Node("name", "(…)")


def _derivation(case: RuleCase, derivation: Derivation, depth: int) -> Iterator[Paragraph]:
    premises = [each for each in derivation.premises if each.reason != "a constant"]
    where = " where the coefficient of d is negative" if derivation.where_negative else ""
    if [(each.small, each.large) for each in premises] == [(derivation.goal.small, derivation.goal.large)]:
        yield Paragraph((_bound_tree(case, premises[0]), where, f"   ({premises.pop().reason})"), depth)
    elif premises or derivation.goal.small not in derivation.goal.large:
        yield Paragraph((_bound_tree(case, derivation.goal), where, ", from" if premises else "."), depth)
    for premise in premises:
        yield Paragraph((_bound_tree(case, premise), f"   ({premise.reason})"), depth + 2)


def _obligation(number: int, shown: Shown) -> Iterator[Paragraph]:
    opening = f"{number}. {shown.obligation.text}."
    if shown.identities:
        yield Paragraph((opening,))
        yield from (replace(each, depth=each.depth + 1) for each in shown.identities.paragraphs[:-1])
    elif shown.obligation.derive is None:
        yield Paragraph((f"{opening} Z3 decides this for every dimension.",))
    else:
        yield Paragraph((f"{opening} Bound each term of d⁺.",))
        written = [
            {each.vector: list(_derivation(case, each, 0)) for each in derivations} for case, derivations in shown.cases
        ]
        common = [lines for vector, lines in written[0].items() if all(other.get(vector) == lines for other in written)]
        yield from (replace(line, depth=line.depth + 1) for lines in common for line in lines)
        for place, ((case, _), own) in enumerate(zip(shown.cases, written, strict=True), 1):
            lines = [line for each in own.values() if each not in common for line in each]
            if shown.obligation is SLOW_TURNING and "d" not in own:
                lines.append(Paragraph(("The coefficient of d is not negative.",)))
            if shown.cases[1:]:
                rest = "." if lines else ". There is no other term to bound."
                yield Paragraph((f"Case {place}: ", *case_heading(case.lemma, case.space, case.direction), rest), 1)
            yield from (replace(line, depth=line.depth + 1 + bool(shown.cases[1:])) for line in lines)


def statement(lemma: Lemma, assumptions: Sequence[str], conclusion: Conclusion) -> Words:
    values = [read_tree(lemma, f"{name} == {value}", True) for name, value in lemma.values.items()]
    ranges = [each.tree for each in (*lemma.ranges, *lemma.implied)]
    condition, steps = replace(lemma.condition, strongly_convex=False), GUARANTEES[lemma.condition.name].steps
    where = (", for ", *listed([*values, *ranges])) if (isinstance(lemma.rule, Formula) and values) or ranges else ()
    return (
        *rule_in_words(lemma.rule),
        *where,
        f". Start along −g, with no restarts, and take steps under {condition.label}",
        f", where {steps}. " if steps else ". ",
        f"Assume that {'; that '.join(MEANINGS[name] for name in assumptions)}. ",
        f"Then a gradient is 0, or {CONCLUSIONS[conclusion]}.",
    )


def write_up(
    lemma: Lemma,
    descent: Certificate,
    route: Route,
    shown: Sequence[Shown],
    assumptions: Sequence[str],
    conclusion: Conclusion,
) -> ReadableProof:
    descends = (
        "Sufficient descent is assumed."
        if SUFFICIENT in assumptions
        else f"Descent is proved: {descent.what_is_proved}"
    )
    paragraphs = [
        Paragraph((f"Route {route.letter}, {route.name}. {descends}",)),
        Paragraph(("The formula is defined at every step, and the search gives Zoutendijk's condition.",)),
    ]
    if route.by_contradiction:
        paragraphs.append(Paragraph(("Suppose that ‖g‖ ≥ γ > 0 throughout.",)))
    if any(each.obligation.derive for each in shown):
        notation = "Write a ≲ b for a ≤ Kb, where K does not depend on the step."
        paragraphs.append(Paragraph((f"{notation} Each bound is a product of powers of those listed under it.",)))
    for number, each in enumerate(shown, 1):
        paragraphs += _obligation(number, each)
    rate = ""
    if lemma.condition.strongly_convex:
        ending = (
            "makes the rate linear" if conclusion == "linear" else "takes f, as it falls, to f*, and so all of ‖g‖ to 0"
        )
        rate = f" On a strongly convex f, ‖g‖² ≥ 2μ(f − f*), which {ending}."
    paragraphs.append(Paragraph((f"{route.argument}{rate}",)))
    return ReadableProof(statement(lemma, assumptions, conclusion), tuple(paragraphs), None)
