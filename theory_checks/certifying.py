"""`certify`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from cgcore.catalogue import LineSearchLike, MethodLike
from cgcore.errors import InputError
from cgcore.finding import Verdict
from cgcore.numbers.protocols import Number
from theory_checks.certifier.certificate import Certificate
from theory_checks.certifier.decision import Decision
from theory_checks.certifier.lemma import Lemma, read_lemma
from theory_checks.certifier.proof_file import find_proof
from theory_checks.certifier.traits import Traits, find_traits, undefined_where
from theory_checks.convergence.answering import decision_for, full_answer
from theory_checks.convergence.assumptions import CONVEX, SUFFICIENT, read_assumptions
from theory_checks.convergence.deciding import ConvergenceDecision
from theory_checks.convergence.theorem import Convergence
from theory_checks.prover.solving import budget_of

TRAIT_SECONDS = 3

Refutation = Callable[[Convergence, Lemma], Convergence]


def certify(
    method: MethodLike,
    line_search: LineSearchLike = "none",
    *,
    sigma: Number | None = None,
    sigma2: Number | None = None,
    delta: Number | None = None,
    parameters: Mapping[str, Number] | None = None,
    ranges: str | Sequence[str] = (),
    claim: str | None = None,
    time_limit: float = 30,
    seed: int = 0,
) -> Certificate:
    """Prove or refute descent, or another claim. `cglab.certify` says what each argument is, and adds convergence."""
    search_values = {"sigma": sigma, "sigma2": sigma2, "delta": delta}
    lemma = read_lemma(
        method, line_search, search_values, parameters, [ranges] if isinstance(ranges, str) else ranges, claim
    )
    return certify_lemma(lemma, time_limit, seed)


def certify_lemma(
    lemma: Lemma,
    time_limit: float,
    seed: int,
    assume: str | Sequence[str] = (),
    convergence: bool = False,
    refute: Refutation | None = None,
) -> Certificate:
    """`refute` looks for a run that does not converge. It is handed in, since the examples are another package's."""
    budget = budget_of(time_limit)
    assumed = read_assumptions(assume)
    if convergence and lemma.claim:
        raise InputError("ask for a claim or for convergence, not both")
    asked, lemma = lemma, lemma.on_strongly_convex_functions() if CONVEX in assumed else lemma
    decision = decision_for(lemma, budget.part(1 / 2 if convergence else 4 / 5), seed)
    certificate, prover = decision.decide(), decision.prover
    if convergence:
        routes = ConvergenceDecision(prover, certificate, budget.part(4 / 5))
        found = full_answer(routes, asked, SUFFICIENT in assumed, seed)
        certificate = replace(certificate, convergence=refute(found, lemma) if refute else found)
    if not prover.ready:
        return certificate
    undefined = undefined_where(lemma, prover.question, budget.part(1 / 4))
    if certificate.verdict is Verdict.PROVED and certificate.proof is None and prover.argument:
        certificate = replace(certificate, proof=find_proof(lemma, prover.argument, budget.part(2 / 3)))
    if isinstance(decision, Decision) and not convergence:
        certificate = decision.with_the_constant_of_runs(certificate, budget.part(1 / 2, levels=1))
    has_traits = not (budget.spent or prover.keeps_something)
    traits = find_traits(lemma, prover.question, budget.at_most(TRAIT_SECONDS, levels=1)) if has_traits else Traits()
    can_vanish = True if any(undefined.values()) else None if undefined else False
    traits = replace(traits, denominator_can_vanish=can_vanish, vanishing=", or ".join(undefined) or None)
    return replace(certificate, traits=traits)
