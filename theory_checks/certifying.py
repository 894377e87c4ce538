"""`certify`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from cgcore.catalogue import LineSearchLike, MethodLike
from cgcore.errors import InputError
from cgcore.finding import Verdict
from cgcore.numbers.protocols import Number
from cgcore.parts import Real, checked
from theory_checks.certifier.certificate import Certificate
from theory_checks.certifier.decision import Decision
from theory_checks.certifier.lemma import Lemma, read_lemma
from theory_checks.certifier.proof_file import find_proof
from theory_checks.certifier.traits import Traits, find_traits, undefined_where
from theory_checks.convergence.answering import decision_for, full_answer
from theory_checks.convergence.assumptions import CONVEX, SUFFICIENT, read_assumptions
from theory_checks.convergence.deciding import ConvergenceDecision
from theory_checks.prover.solving import Budget

TRAIT_SECONDS = 3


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
    convergence: bool = False,
    assume: str | Sequence[str] = (),
    time_limit: float = 30,
    seed: int = 0,
) -> Certificate:
    """Prove or refute g·d⁺ ≤ −c‖g‖², or another claim about each step of a run, for all dimensions.

    method       a name, formula text, a `formula`, or a function of a step
    line_search  none, exact, armijo, armijo-type, goldstein, wolfe, strong-wolfe, approximate-wolfe, or
                 generalized-wolfe (where sigma is σ₁)
    parameters   values for the parameters of the method and of the claim
    ranges       such as "mu > 1/4" or "0 < sigma < 1/2": these stay symbolic. So does one with no value and no range
    claim        such as "0 <= beta <= FR" or "norm(d_new) <= 3*norm(g)", in place of descent
    convergence  also ask whether the method converges; the answer is in the certificate's `convergence`
    assume       strongly-convex, sufficient-descent, or both
    time_limit   in seconds; when it is up, the answer is what is known so far
    """
    search_values = {"sigma": sigma, "sigma2": sigma2, "delta": delta}
    lemma = read_lemma(
        method, line_search, search_values, parameters, [ranges] if isinstance(ranges, str) else ranges, claim
    )
    return certify_lemma(lemma, time_limit, seed, assume, convergence)


def certify_lemma(
    lemma: Lemma, time_limit: float, seed: int, assume: str | Sequence[str] = (), convergence: bool = False
) -> Certificate:
    budget = Budget(float(checked("the time limit", Real(None, "(0, 1000000]"), time_limit)))
    assumed = read_assumptions(assume)
    if convergence and lemma.claim:
        raise InputError("ask for a claim or for convergence, not both")
    asked, lemma = lemma, lemma.on_strongly_convex_functions() if CONVEX in assumed else lemma
    decision = decision_for(lemma, budget.part(1 / 2 if convergence else 4 / 5), seed)
    certificate, prover = decision.decide(), decision.prover
    if convergence:
        routes = ConvergenceDecision(prover, certificate, budget.part(4 / 5))
        certificate = replace(certificate, convergence=full_answer(routes, asked, SUFFICIENT in assumed, seed))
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


