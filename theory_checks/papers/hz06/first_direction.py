"""Conjugacy from an arbitrary first direction (Hager–Zhang 2006, §3)."""

from __future__ import annotations

from fractions import Fraction
from functools import partial

from cgcore.claims import Settings
from cgcore.finding import Outcome, Verdict
from cgcore.line_searches.fixed import Prescribed
from cgcore.numbers.protocols import Scalar, Vector
from cgcore.step import coordinates
from theory_checks.catalogue import claim
from theory_checks.papers.hz06.helpers.references import place
from theory_checks.sampling import CONVEX, QUADRATIC, Comparisons, Evidence, RandomBackend, equal
from theory_checks.sampling.sampler import WITH_EXACT


class _EitherWay(Prescribed):
    """The directions of (3.1) need not point downhill."""

    takes_any_direction = True


def _max_norm(v: Vector) -> Scalar:
    return abs(coordinates(v)).max()


@claim(
    "hz06/nazareth-conjugacy",
    title="Nazareth's directions are conjugate for any steps",
    place=place("§3, (3.1)"),
    expect=Verdict.TESTED,
)
def nazareth_conjugacy(settings: Settings) -> Outcome:
    r"""On a strongly convex quadratic with Hessian $A$, from any descent direction $d_0$ and for any steps
    $\alpha_k \ne 0$, the recurrence (3.1) gives $d_i^T A d_j = 0$ for $i < j < n$, or until a direction vanishes."""

    def conjugate(backend: RandomBackend, method: str = "Nazareth", kind: str = QUADRATIC) -> Comparisons:
        f = backend.function(kind, n=backend.integer(3, 5))
        d0 = f.numbers.vector([Fraction(backend.random.randint(1, 16), 8) for _ in range(f.n)])
        d0 = d0 if d0 @ f.jac(f.x0) < 0 else -d0
        lengths = [backend.random.choice((-1, 1)) * backend.fraction("alpha", "[1/100, 2]") for _ in range(f.n)]
        search = _EitherWay().configure(steps=lambda k, line: backend.number(lengths[k]) / line.d_max)
        steps = backend.run(f, method, search, f.n, d0=d0).steps
        for k, new in enumerate(steps[1:]):
            backend.require(10**6 * _max_norm(new.d) > _max_norm(steps[k].y))  # else it is zero but for rounding
            for old in steps[: k + 1]:
                yield equal(new.d @ old.y, 0, scale=_max_norm(new.d) * _max_norm(old.y))  # y = αAd

    evidence = Evidence(settings)
    evidence.test("every pair of directions is conjugate", conjugate, WITH_EXACT)
    evidence.sampled_control("with the two-term recurrence of HS", partial(conjugate, method="HS"))
    evidence.sampled_control("on a function that is not quadratic", partial(conjugate, kind=CONVEX))
    return evidence.outcome()
