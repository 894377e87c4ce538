"""The evidence for a convergence theorem: obligations on the rule, and the lemma that takes them to a limit."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from cgcore.catalogue import MethodLike
from cgcore.claims import Settings
from cgcore.finding import Control, Outcome, Verdict
from cgcore.numbers.protocols import Number
from theory_checks.certifier.lemma import read_lemma
from theory_checks.convergence.answering import routes_for
from theory_checks.convergence.assumptions import CONVEX, LIPSCHITZ, SUFFICIENT
from theory_checks.convergence.lemmas import OF_THE_ROUTES, FiniteStep, SequenceLemma
from theory_checks.convergence.theorem import Convergence
from theory_checks.prover import Proof
from theory_checks.prover.solving import Budget
from theory_checks.sampling import Evidence
from theory_checks.sampling.evidence import decide

SECONDS = 300  # for one theorem. None needs a tenth of it, so the load of the machine changes no verdict


@cache
def _decided(step: FiniteStep) -> Proof:
    return decide(step)


def _with_those_it_uses(lemma: SequenceLemma) -> Iterator[SequenceLemma]:
    for used in lemma.uses:
        yield from _with_those_it_uses(used)
    yield lemma


def _convergence(
    method: MethodLike,
    line_search: str,
    assumptions: Collection[str],
    ranges: Sequence[str] = (),
    parameters: Mapping[str, Number] | None = None,
) -> Convergence:
    lemma = read_lemma(method, line_search, None, parameters, ranges)
    lemma = lemma.on_strongly_convex_functions() if CONVEX in assumptions else lemma
    return routes_for(lemma, Budget(SECONDS)).decide(SUFFICIENT in assumptions)


class ConvergenceEvidence(Evidence):
    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.lemmas: dict[str, SequenceLemma] = {}
        self.theorems: list[dict[str, Any]] = []

    def rests_on(self, lemma: SequenceLemma) -> None:
        """The finite steps of the lemma, and of those that it uses, must be proved, and their controls refuted."""
        for each in _with_those_it_uses(lemma):
            if each.name not in self.lemmas:
                self.lemmas[each.name] = each
                steps = [_decided(step) for step in each.steps.values()]
                worst = next((proof for proof in steps if not proof.proved), None)
                left_out = tuple(dict.fromkeys(text for proof in steps for text in proof.assumed_defined))
                whole = worst or Proof(Verdict.PROVED, len(steps), assumed_defined=left_out)
                self.proofs.append((f"the finite steps of {each.name}", whole))
                self.controls += [Control(text, _decided(step).refuted) for text, step in each.controls.items()]

    def converges(
        self, label: str, method: MethodLike, line_search: str, assumptions: Collection[str] = (), **more: Any
    ) -> Convergence:
        """By one of the routes, on the solver's own rule, with no assumption beyond these and a Lipschitz gradient.

        `more` are `ranges` and `parameters`, as for `certify`.
        """
        found = _convergence(method, line_search, assumptions, **more)
        beyond = set(found.assumptions) - {LIPSCHITZ, *assumptions}
        holds = found.verdict is Verdict.PROVED and not beyond
        reason = f"it needs {', '.join(sorted(beyond))}" if beyond else " ".join(map(str, found.obstacles))
        self.proofs.append((label, Proof(Verdict.PROVED if holds else Verdict.UNDECIDED, 1, "" if holds else reason)))
        if found.route:
            if OF_THE_ROUTES[found.route].name not in self.lemmas:
                self.rests_on(OF_THE_ROUTES[found.route])
            record = {name: getattr(found, name) for name in ("conclusion", "route", "assumptions")}
            self.theorems.append({"statement": label, **record, "theorem": found.summary, "proof": str(found.proof)})
        return found

    def is_not_proved(
        self, description: str, method: MethodLike, line_search: str, assumptions: Collection[str] = (), **more: Any
    ) -> None:
        """A control: the same question about a rule, or under assumptions, for which it must fail."""
        found = _convergence(method, line_search, assumptions, **more)
        failed = found.verdict is not Verdict.PROVED or not set(found.assumptions) <= {LIPSCHITZ, *assumptions}
        self.controls.append(Control(description, failed, {"obstacles": list(map(str, found.obstacles))}))

    def to_the_conclusion(self, conclusion: str, **extras: Any) -> Outcome:
        """For a theorem whose parts are all here. `conclusion` is liminf, lim or linear, or else says it in words."""
        outcome = self.outcome(**extras)
        facts = list(dict.fromkeys(fact for lemma in self.lemmas.values() for fact in lemma.facts))
        proved = outcome.verdict is Verdict.PROVED and all(control.failed for control in self.controls)
        more = {"conclusion": conclusion if proved else None, "lemmas": list(self.lemmas), "textbook facts": facts}
        note = (
            f"The argument is completed by {', '.join(self.lemmas)}, as proved in the manual. "
            f"It rests on: {'; '.join(facts)}."
        )
        evidence = {**more, **({"theorems": self.theorems} if self.theorems else {}), **outcome.evidence}
        return replace(outcome, evidence=evidence, notes=[*outcome.notes, *([note] if self.lemmas else [])])

    def in_part(self, proved: str, **extras: Any) -> Outcome:
        """For a theorem that is not proved to its conclusion: at best `tested`, and it says which part is proved."""
        outcome = self.outcome(**extras)
        verdict = Verdict.TESTED if outcome.verdict is Verdict.PROVED else outcome.verdict
        part = f"; what is proved is {proved}" if verdict is Verdict.TESTED else ""
        summary = f"The conclusion is not proved here{part}. {outcome.summary}"
        return replace(outcome, verdict=verdict, summary=summary, evidence={"conclusion": None, **outcome.evidence})
