"""`certify`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from cgcore.catalogue import LineSearchLike, MethodLike
from cgcore.finding import Verdict
from cgcore.numbers.protocols import Number
from cgcore.parts import Real, checked
from theory_checks.certifier.certificate import Certificate
from theory_checks.certifier.decision import Decision
from theory_checks.certifier.lemma import Lemma, read_lemma
from theory_checks.certifier.proof_file import find_proof
from theory_checks.certifier.ranges import RangeDecision
from theory_checks.certifier.traits import Traits, find_traits, undefined_where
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
    time_limit   in seconds; when it is up, the answer is what is known so far
    """
    search_values = {"sigma": sigma, "sigma2": sigma2, "delta": delta}
    lemma = read_lemma(
        method, line_search, search_values, parameters, [ranges] if isinstance(ranges, str) else ranges, claim
    )
    return certify_lemma(lemma, time_limit, seed)


def certify_lemma(lemma: Lemma, time_limit: float, seed: int) -> Certificate:
    budget = Budget(float(checked("the time limit", Real(None, "(0, 1000000]"), time_limit)))
    decision = (RangeDecision if lemma.free else Decision)(lemma, budget.part(4 / 5), seed)
    certificate, prover = decision.decide(), decision.prover
    if not prover.ready:
        return certificate
    undefined = undefined_where(lemma, prover.question, budget.part(1 / 4))
    if certificate.verdict is Verdict.PROVED and certificate.proof is None and prover.argument:
        certificate = replace(certificate, proof=find_proof(lemma, prover.argument, budget.part(2 / 3)))
    if isinstance(decision, Decision):
        certificate = decision.with_the_constant_of_runs(certificate, budget.part(1 / 2, levels=1))
    traits = (
        Traits()
        if budget.spent or prover.keeps_something
        else find_traits(lemma, prover.question, budget.at_most(TRAIT_SECONDS, levels=1))
    )
    can_vanish = True if any(undefined.values()) else None if undefined else False
    return replace(
        certificate,
        traits=replace(traits, denominator_can_vanish=can_vanish, vanishing=", or ".join(undefined) or None),
    )
