"""§3: an arbitrary first direction."""

from __future__ import annotations

from fractions import Fraction
from functools import partial

from cgcore.claims import Settings
from cgcore.finding import Outcome, Verdict
from cgcore.line_searches.fixed import Prescribed
from theory_checks.catalogue import claim
from theory_checks.papers.hz06.common import WITH_EXACT, place
from theory_checks.sampling import CONVEX, QUADRATIC, Comparisons, Draw, Evidence, equal


class _EitherWay(Prescribed):
    """The directions of (3.1) need not point downhill."""

    takes_any_direction = True


@claim(
    "hz06/nazareth-conjugacy",
    title="Nazareth's directions are conjugate for any steps",
    place=place("§3, (3.1)"),
    expect=Verdict.TESTED,
)
def nazareth_conjugacy(settings: Settings) -> Outcome:
    r"""On a strongly convex quadratic with Hessian $A$, from any descent direction $d_0$ and for any steps
    $\alpha_k \ne 0$, the recurrence (3.1) gives $d_i^T A d_j = 0$ for $i < j < n$, or until a direction vanishes."""

    def conjugate(draw: Draw, method: str = "Nazareth", kind: str = QUADRATIC) -> Comparisons:
        f = draw.function(kind, n=draw.integer(3, 5))
        d0 = f.numbers.vector([Fraction(draw.random.randint(1, 16), 8) for _ in range(f.n)])
        d0 = d0 if d0 @ f.jac(f.x0) < 0 else -d0
        lengths = [draw.random.choice((-1, 1)) * draw.fraction("alpha", "[1/100, 2]") for _ in range(f.n)]
        search = _EitherWay().configure(steps=lambda k, line: draw.number(lengths[k]) / line.d_max)
        steps = draw.run(f, method, search, f.n, d0=d0).steps
        for k, new in enumerate(steps[1:]):
            draw.require(10**6 * abs(new.d).max() > abs(steps[k].y).max())  # else it is zero but for rounding
            for old in steps[: k + 1]:
                yield equal(new.d @ old.y, 0, scale=abs(new.d).max() * abs(old.y).max())  # y = αAd

    evidence = Evidence(settings)
    evidence.test("every pair of directions is conjugate", conjugate, WITH_EXACT)
    evidence.sampled_control("with the two-term recurrence of HS", partial(conjugate, method="HS"))
    evidence.sampled_control("on a function that is not quadratic", partial(conjugate, kind=CONVEX))
    return evidence.outcome()
