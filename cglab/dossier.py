"""The referee's four questions about one method, each put as a claim."""

from __future__ import annotations

import dataclasses
import os
import shlex
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import cgcore
from cgcore.claims import Claim, Settings
from cgcore.finding import Control, Finding, Outcome, Verdict
from cgcore.language import latex
from cgcore.language.formula import Formula
from cgcore.loading import names_a_file
from cgcore.parts import show
from cgcore.rule import Rule
from cglab import options

LONGEST_NAME = 12  # a longer formula is no name for a legend or a sentence


@dataclass(frozen=True)
class MethodChoice:
    """A method as the user named it. Each worker loads it anew, since a rule from a user's file does not pickle."""

    method: str | None
    beta: str | None
    assignments: Sequence[str]

    @property
    def in_a_file(self) -> bool:
        return names_a_file(self.method or "")

    def rule(self) -> Rule:
        rule = options.chosen_rule(self.method, self.beta, list(self.assignments), echo=False)
        assert rule is not None
        if isinstance(rule, Formula) and len(rule.name) > LONGEST_NAME:
            rule.name = "NEW"
        return rule

    def command(self, settings: Settings) -> str:
        words = ["--beta", self.beta] if self.beta is not None else ["--method", str(self.method)]
        if self.in_a_file:
            words[1] = os.path.basename(words[1])  # a dossier is sent on, and should not carry the sender's paths
        words += [word for assignment in self.assignments for word in ("--set", assignment)]
        return shlex.join(["cglab", "report", *words, *(["--full"] if settings.full else [])])

    def entry(self) -> dict[str, Any]:
        rule = self.rule()
        description = rule.description
        if isinstance(rule, Formula):
            description = f"$${latex.equation(rule)}$$"
        elif self.in_a_file:
            description = description.replace("$", r"\$")  # a user's docstring is text, and need not be valid TeX
        return {
            "name": rule.name,
            "description": description,
            "source": rule.source,
            "parameters": {name: show(value) for name, value in rule.settings.items() if value not in (None, ())},
            "unconfirmed": rule.unconfirmed,
            "formula": rule.text if isinstance(rule, Formula) else "",
        }


def _descent(choice: MethodChoice, settings: Settings) -> Outcome:
    from theory_checks.certifying import certify
    from theory_checks.descent_matrix import certificates

    outcome = certificates(choice.rule())
    false = certify(cgcore.method("PRP"), "strong-wolfe")
    description = f"The same certifier on PRP under {false.condition}, where descent is known to fail"
    control = Control(description, false.verdict is Verdict.REFUTED, {"result": false.summary})
    return dataclasses.replace(outcome, controls=[*outcome.controls, control])


def _counterexamples(choice: MethodChoice, settings: Settings) -> Outcome:
    from counterexamples import survival

    return survival(choice.rule())


def _rounding(choice: MethodChoice, settings: Settings) -> Outcome:
    from reproductions.precision import sensitivity

    return sensitivity(choice.rule())


def _rivals(choice: MethodChoice, settings: Settings) -> Outcome:
    from reproductions.papers.rivals import compare_with_published

    return compare_with_published(choice.rule(), full=settings.full)


# Whatever the answer, it is a result. Only a crash is not as expected.
_ANSWERS = tuple(verdict for verdict in Verdict if verdict != Verdict.ERROR)


def claims(choice: MethodChoice) -> list[Claim]:
    def ask(
        id: str, title: str, question: str, answer: Callable[[MethodChoice, Settings], Outcome], *, measurement: bool
    ) -> Claim:
        compute = partial(answer, choice)
        return Claim(id, title, question, "", "dossier", "report", _ANSWERS, compute, measurement=measurement)

    return [
        ask(
            "dossier/descent",
            "Descent certificates",
            r"Under which line-search conditions does $g \cdot d^+ \le -c\|g\|^2$ hold, and with which constant $c$?",
            _descent,
            measurement=False,
        ),
        ask(
            "dossier/counterexamples",
            "The known counterexamples",
            "Does the method get through the constructions on which published methods fail?",
            _counterexamples,
            measurement=True,
        ),
        ask(
            "dossier/rounding",
            "Sensitivity to rounding",
            "How much of what the method does changes with the precision of the arithmetic?",
            _rounding,
            measurement=True,
        ),
        ask(
            "dossier/rivals",
            "Against published methods",
            "How does the method fare against the best published ones, on the same problems?",
            _rivals,
            measurement=True,
        ),
    ]


def with_command(findings: Sequence[Finding], command: str) -> list[Finding]:
    return [dataclasses.replace(finding, command=command) for finding in findings]
