"""`cglab.certify`: the prover's answer, and the counterexamples where convergence is not proved."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from cgcore.catalogue import LineSearchLike, MethodLike
from cgcore.numbers.protocols import Number
from cglab.traps import with_a_trap
from theory_checks.certifier.certificate import Certificate
from theory_checks.certifier.lemma import read_lemma
from theory_checks.certifying import certify_lemma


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
    return certify_lemma(lemma, time_limit, seed, assume, convergence, with_a_trap)
