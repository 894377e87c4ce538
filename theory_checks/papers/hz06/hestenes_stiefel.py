"""HS is conjugate, and with exact steps it and LS are PRP (Hager–Zhang 2006, §5)."""

from __future__ import annotations

from functools import partial

from cgcore.claims import Settings
from cgcore.finding import Outcome, Verdict
from theory_checks.catalogue import claim
from theory_checks.papers.hz06.helpers.descent_ratio import new_ratio, old_ratio
from theory_checks.papers.hz06.helpers.references import place
from theory_checks.sampling import (
    EXACT_STEP,
    Backend,
    Comparisons,
    Evidence,
    direction,
    equal,
)


@claim("hz06/hs-conjugacy", title="HS is conjugate for any step", place=place("§5, (5.3)"), expect=Verdict.PROVED)
def hs_conjugacy(settings: Settings) -> Outcome:
    r"""For any step with $d_k^T y_k \ne 0$, the Hestenes–Stiefel direction satisfies $d_{k+1}^T y_k = 0$."""

    def conjugate(backend: Backend, method: str = "HS") -> Comparisons:
        rule = backend.rule(method)
        for step in backend.steps(rule):
            yield equal(direction(rule, step) @ step.y, 0, scale=step.gg + step.yy)

    evidence = Evidence(settings)
    evidence.establish("d⁺·y = 0", conjugate)
    evidence.control("with PRP for HS", partial(conjugate, method="PRP"))
    return evidence.outcome()


@claim("hz06/exact-equivalence", title="With exact steps, HS and LS are PRP", place=place("§5"), expect=Verdict.PROVED)
def exact_equivalence(settings: Settings) -> Outcome:
    r"""On any $f$, along a run with exact steps from $d_0 = -g_0$, $\beta_k^{HS} = \beta_k^{LS} = \beta_k^{PRP}$."""

    def agree(backend: Backend, methods: tuple[str, ...] = ("HS", "LS")) -> Comparisons:
        prp = backend.rule("PRP")
        for step in backend.steps(prp, EXACT_STEP, length=2):
            backend.inductively(equal(old_ratio(step), 1))
            yield equal(new_ratio(prp, step), 1)
            yield from (equal(backend.rule(method)(step), prp(step), scale=1) for method in methods)

    evidence = Evidence(settings)
    evidence.establish("the three β agree, by induction on g·d = −‖g‖²", agree)
    evidence.control("FR agrees too", partial(agree, methods=("FR",)))
    return evidence.outcome()
