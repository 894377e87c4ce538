"""The evidence for a convergence theorem: obligations on the rule, and the lemma that takes them to a limit."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

from cgcore.claims import Settings
from cgcore.finding import Control, Outcome, Verdict
from theory_checks.convergence.lemmas import FiniteStep, SequenceLemma
from theory_checks.prover import Proof
from theory_checks.sampling import Evidence
from theory_checks.sampling.evidence import decide


@cache
def _decided(step: FiniteStep) -> Proof:
    return decide(step)


def _with_those_it_uses(lemma: SequenceLemma) -> Iterator[SequenceLemma]:
    for used in lemma.uses:
        yield from _with_those_it_uses(used)
    yield lemma


class ConvergenceEvidence(Evidence):
    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.lemmas: dict[str, SequenceLemma] = {}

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
        evidence = {**more, **outcome.evidence}
        return replace(outcome, evidence=evidence, notes=[*outcome.notes, *([note] if self.lemmas else [])])

    def in_part(self, proved: str, **extras: Any) -> Outcome:
        """For a theorem that is not proved to its conclusion: at best `tested`, and it says which part is proved."""
        outcome = self.outcome(**extras)
        verdict = Verdict.TESTED if outcome.verdict is Verdict.PROVED else outcome.verdict
        part = f"; what is proved is {proved}" if verdict is Verdict.TESTED else ""
        summary = f"The conclusion is not proved here{part}. {outcome.summary}"
        return replace(outcome, verdict=verdict, summary=summary, evidence={"conclusion": None, **outcome.evidence})
