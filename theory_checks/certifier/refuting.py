"""The search for a run that breaks a lemma: small rationals first, since a reader can check them."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from theory_checks.certifier import exact_steps, float_runs, runs
from theory_checks.certifier.certificate import Witness
from theory_checks.certifier.exact_steps import ExactStep, Path, Sampler
from theory_checks.certifier.lemma import Lemma
from theory_checks.certifier.question import Question, Test
from theory_checks.prover.solving import Budget

MAX_REBUILT, MAX_REPLAYED = 12, 8


class Failure(NamedTuple):
    witness: Witness
    run: runs.FailingRun | None = None


class Refuter:
    def __init__(self, lemma: Lemma, seed: int, breadth: int) -> None:
        self.lemma, self.seed, self.breadth = lemma, seed, breadth
        self.sampler = Sampler(lemma, seed)

    def by_small_rationals(self, budget: Budget, quick: bool = False) -> Failure | None:
        return self._plainest(exact_steps.failing_paths(self.sampler, 0 if quick else self.breadth, budget))

    def _plainest(self, paths: Iterable[Path]) -> Failure | None:
        """Of the first few failing paths that the solver confirms."""
        found: list[Path] = []
        for path in paths:
            found.append(path)
            clear = sum(path[-1].ratio != 0 for path in found)
            if clear >= self.breadth // 4 + 1 or (clear and not any(path[-1].step.g[1:])):
                break
        # Then as they came, so that a wider search never loses a run that a narrower one confirms.
        for path in [*sorted(found, key=exact_steps.size)[:MAX_REPLAYED], *found[:MAX_REPLAYED]]:
            if run := runs.replay_exactly(self.lemma, [each.step for each in path]):
                return Failure(Witness.of(path[-1].step, run.slope), run)
        return None

    def by_hill_climbing(self, budget: Budget, depth: int = float_runs.DEPTH) -> Failure | None:
        for reached in islice(float_runs.FloatSearch(self.lemma, self.seed).failing(budget, depth), MAX_REBUILT):
            if rebuilt := float_runs.rebuild(self.lemma, reached):
                run, last = rebuilt
                return Failure(Witness.of(last, run.slope if run.precision == "exact" else None), run)
        return None

    def by_a_model(self, question: Question, failures: Iterable[Test], first: bool, budget: Budget) -> Failure | None:
        """A failure too narrow to hit by chance. Only one at a first step comes with a run."""
        if any("Hd" in case.names or "v1" in case.names for case in question.explored):
            return None  # a model's Hessian need not be that of any function, nor its memory that of any run
        for test in failures:
            answer = question.find([test], budget.part(1 / 3, levels=2))
            for values in exact_steps.realisations(answer.model, first) if answer.status == "sat" else ():
                sample = self.sampler.evaluate(*values)
                if sample and sample.turn.fails:
                    found = self._plainest([(sample,)]) if first else None
                    return found or Failure(Witness.of(sample.step, -sample.ratio * sample.step.gg))
                if first and not sample and (run := float_runs.replay_first_step(self.lemma, ExactStep(*values))):
                    return Failure(Witness.of(ExactStep(*values), None), run)
        return None

    def by_a_random_step(self, budget: Budget) -> Failure | None:
        for _ in range(50 * self.breadth):
            if budget.remaining <= 0:
                break
            sample = self.sampler.any_step()
            if sample and sample.turn.fails:
                return Failure(Witness.of(sample.step, -sample.ratio * sample.step.gg))
        return None
