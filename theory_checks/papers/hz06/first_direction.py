"""Convergence and conjugacy from an arbitrary first direction (Hager–Zhang 2006, §3)."""

from __future__ import annotations

from fractions import Fraction
from functools import partial

from cgcore.claims import Settings
from cgcore.finding import Outcome, Role, Verdict
from cgcore.line_searches.fixed import Prescribed
from cgcore.numbers.protocols import Scalar, Vector
from cgcore.step import coordinates
from theory_checks.catalogue import claim
from theory_checks.convergence.evidence import ConvergenceEvidence
from theory_checks.convergence.lemmas import BOUNDED_ANGLE
from theory_checks.papers.hz06.helpers.references import place
from theory_checks.sampling import (
    CONVEX,
    EXACT_STEP,
    QUADRATIC,
    Backend,
    Comparisons,
    Evidence,
    RandomBackend,
    at_most,
    below,
    direction,
    equal,
)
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


@claim(
    "hz06/any-first-direction",
    title="From any first direction: n + 1 steps, or only a linear rate",
    place=place("§3"),
    expect=Verdict.TESTED,
    role=Role.PART,
)
def any_first_direction(settings: Settings) -> Outcome:
    r"""On a strongly convex quadratic, with exact steps from any descent direction $d_0$, conjugate gradients either
    end within $n + 1$ steps or converge at a rate that is linear and no faster."""

    def angle(backend: Backend, method: str = "HS") -> Comparisons:
        rule, f = backend.rule(method), backend.function(QUADRATIC)
        for step in backend.steps(rule, EXACT_STEP, on=f, length=2):
            yield from backend.fact(below(0, f.mu), at_most(f.mu * step.ss, step.sy))
            yield equal(step.g @ direction(rule, step), -step.gg)
            yield from backend.lemma(at_most(step.gy**2, step.gg * step.yy))
            yield at_most((f.mu * rule(step)) ** 2 * step.dd, f.L**2 * step.gg)

    evidence = ConvergenceEvidence(settings)
    evidence.establish("after an exact step along any direction, HS has ‖d⁺ + g‖ ≤ (L/μ)‖g‖ and g·d⁺ = −‖g‖²", angle)
    evidence.rests_on(BOUNDED_ANGLE)
    evidence.control("with DY for HS", partial(angle, method="DY"))
    return evidence.in_part("that the rate of HS is at least linear, by Lemma A, and not that it is no faster")
