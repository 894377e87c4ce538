"""What the proof of any lemma goes through, whether or not it has free parameters."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from cgcore.finding import Verdict
from cgcore.language.formula import Formula
from theory_checks.certifier import purity
from theory_checks.certifier.certificate import Certificate
from theory_checks.certifier.induction import Invariant, Limit, limit_text
from theory_checks.certifier.lemma import Lemma
from theory_checks.certifier.memory import find_states
from theory_checks.certifier.proof_file import Argument, find_proof
from theory_checks.certifier.question import Question, Test, below, claim_tests, hands_itself_on
from theory_checks.certifier.symbolic_steps import State, SymbolicLemma
from theory_checks.prover import Space, Unsupported, prove
from theory_checks.prover.solving import Answer, Budget

NO_DESCENT = Test("r", "<=", Fraction(0))


def constant_text(pieces: Sequence[Limit]) -> str | None:
    """The constant is the least of the pieces."""
    texts = ", ".join(map(limit_text, pieces))
    return f"min({texts})" if pieces[1:] else texts or None


class Prover:
    def __init__(self, lemma: Lemma, budget: Budget) -> None:
        self.lemma, self.budget = lemma, budget
        self.states: Sequence[State] = [State()]
        self.question: Question  # with the claim's two sides, if there is one
        self.ready = False
        self.argument: Argument | None = None  # of the first proof
        self.failures = [test.denied() for test in claim_tests(lemma)] if lemma.claim else [NO_DESCENT]
        ranged = {name for each in lemma.ranges for name in each.parameters}
        unranged = [name for name in lemma.free if name not in ranged]
        self.undecided = Certificate(
            lemma.rule.title,
            lemma.condition.label,
            Verdict.UNDECIDED,
            formula=lemma.rule.understood if isinstance(lemma.rule, Formula) else None,
            claim=str(lemma.claim) if lemma.claim else None,
            ranges=(
                *map(str, lemma.ranges),
                *(f"every {name}" for name in unranged if name != "delta" or "delta" not in lemma.condition.values),
            ),
        )

    @property
    def keeps_something(self) -> bool:
        return list(self.states) != [State()]

    def _question(self, lemma: Lemma) -> Question:
        first = [] if any(state.memory is None for state in self.states) else [None]
        return Question(lemma, [*first, *self.states], self.budget.part(1 / 2))

    def prepare(self) -> None:
        """Run the rule on symbols. Raises `Unsupported`, with the reason, if that shows nothing."""
        function = self.lemma.rule.function
        before = list(purity.reachable(function))
        self.states = find_states(replace(self.lemma, claim=None), self.budget.part(1 / 2))
        self.question = self._question(self.lemma)
        if purity.changed(before, function):
            raise Unsupported("the rule keeps state between calls; return cgcore.Direction(d, memory=...) instead")
        if not self.question.drop_empty_cases(self.budget.part(1 / 4, levels=3)):
            raise Unsupported("no admissible step is known at which the formula is defined")
        self.ready = True

    @cached_property
    def descent(self) -> Question:
        """Without the claim, which may be undefined where the rule is not."""
        return self._question(replace(self.lemma, claim=None)) if self.lemma.claim else self.question

    def in_one_step(self, budget: Budget, given: Sequence[Test] = ()) -> Answer:
        """A step at which the lemma fails."""
        status = Answer("unsat")
        for failure in self.failures:
            answer = self.question.find([*given, failure], budget)
            if answer.status == "sat":
                return answer
            status = answer if answer.status == "unknown" else status
        return status

    def claim_within(self, invariants: Iterable[Invariant], budget: Budget) -> Certificate | None:
        """The invariants are known to be handed on."""
        held = (each for each in invariants if self.in_one_step(budget, each.given).status == "unsat")
        return next(map(self.proved, held), None)

    def claim_by_itself(self, budget: Budget) -> Certificate | None:
        """It holds at d = −g, and each step hands it on."""
        claim = self.lemma.claim
        if claim is None or not hands_itself_on(self.lemma) or self.keeps_something:
            return None

        def at_the_start(space: Space) -> bool:
            symbolic, g = SymbolicLemma(self.lemma, space), space.vector("g")
            space.assume(g @ g > 0)
            return symbolic.value(claim.tree, symbolic.between_steps(g, -g, {}))

        before = claim_tests(self.lemma, "before")
        if not (prove(at_the_start, budget.part(1 / 4)).proved and self.in_one_step(budget, before).status == "unsat"):
            return None
        asked = [("the claim", self.question, [*before, failure]) for failure in self.failures]
        return self._certified(Argument(None, [State(None, (str(claim),))]), asked, "the claim itself")

    def proved(self, invariant: Invariant | None = None, constant: Sequence[Limit] = ()) -> Certificate:
        """For what the questions have shown."""
        invariant = invariant or Invariant()
        title = "the invariant" if self.lemma.claim else "descent"
        asked = [
            (title, self.descent, tests) for tests in invariant.violations if invariant.given or not self.lemma.claim
        ]
        if self.lemma.claim:
            asked += [("the claim", self.question, [*invariant.given, failure]) for failure in self.failures]
        asked += [("the constant", self.question, [*invariant.given, *tests]) for tests in below(constant)]
        states = [replace(state, holds=(*state.holds, *invariant.texts)) for state in self.states]
        carried = [str(invariant)] if invariant.given else []
        carried += ["an invariant on what the rule keeps"] if self.keeps_something else []
        return self._certified(Argument(constant_text(constant), states), asked, " and ".join(carried) or None)

    def _certified(
        self, argument: Argument, asked: Sequence[tuple[str, Question, list[Test]]], invariant: str | None
    ) -> Certificate:
        certificate = replace(self.undecided, verdict=Verdict.PROVED, invariant=invariant)
        if self.keeps_something or self.question.used_identities or self.descent.used_identities:
            # Z3 has not decided all of it, so only the checker can vouch for it.
            proof = find_proof(self.lemma, argument, self.budget)
            by_z3 = (question.z3_excludes(tests, self.budget) for _, question, tests in asked)
            if proof is None and (self.keeps_something or not all(by_z3)):
                return replace(
                    self.undecided, reason="a proof was in sight, but none that the checker accepts was completed"
                )
            certificate = replace(certificate, proof=proof)
        self.argument = self.argument or argument
        if self.keeps_something:  # these questions would not show that the invariant is handed on
            return certificate
        with suppress(Unsupported):
            obligations = (text for title, question, tests in asked for text in question.obligations(title, tests))
            return replace(certificate, obligations=tuple(obligations))
        return certificate
