"""On a quadratic, the eight classical rules agree (Hager–Zhang 2006, §1)."""

from __future__ import annotations

from functools import partial

from cgcore.claims import Settings
from cgcore.finding import Outcome, Verdict
from cgcore.step import gradient_coordinates
from theory_checks.catalogue import claim
from theory_checks.papers.hz06.helpers.descent_ratio import new_ratio
from theory_checks.papers.hz06.helpers.references import TABLE_1_1, place
from theory_checks.sampling import (
    ANY_STEP,
    EXACT_STEP,
    QUADRATIC,
    Comparisons,
    Evidence,
    RandomBackend,
    SymbolicBackend,
    WolfeConditions,
    equal,
)
from theory_checks.sampling.sampler import WITH_EXACT


@claim(
    "hz06/quadratic-equivalence",
    title="The eight formulas agree on a quadratic",
    place=place("§1, Table 1.1"),
    expect=Verdict.TESTED,
)
def quadratic_equivalence(settings: Settings) -> Outcome:
    r"""On a strongly convex quadratic in $n$ variables, with $d_0 = -g_0$ and an exact line search, the eight
    formulas of Table 1.1 give the same $\beta_k$ at every step, hence the same iterates, and $g_n = 0$."""

    def one_step(backend: SymbolicBackend) -> Comparisons:
        (step,) = backend.steps(None, EXACT_STEP)
        step.Hd = step.y / step.alpha
        backend.given(step.gg0 == 0, step.g0d == -step.g0g0)
        for name in TABLE_1_1:
            yield equal(backend.rule(name)(step), backend.rule("FR")(step))
        yield equal(new_ratio(backend.rule("FR"), step), 1)

    def along_runs(backend: RandomBackend, wolfe: WolfeConditions = EXACT_STEP, fewer: int = 0) -> Comparisons:
        f = backend.function(QUADRATIC)
        steps = backend.run(f, backend.choice(TABLE_1_1), wolfe, f.n - fewer, gtol=0).steps
        for step in steps[:-1]:
            first, *others = (backend.rule(name)(step) for name in TABLE_1_1)
            yield from (equal(first, other, scale=1) for other in others)
        yield equal(abs(gradient_coordinates(steps[-1].g)).max(), 0, scale=abs(gradient_coordinates(steps[0].g0)).max())

    evidence = Evidence(settings)
    evidence.prove("the eight β agree at an exact step with g·g0 = 0 and g0·d = −‖g0‖²", one_step)
    evidence.test("they agree along whole runs, which end in n steps", along_runs, WITH_EXACT)
    evidence.sampled_control("with inexact steps", partial(along_runs, wolfe=ANY_STEP))
    evidence.sampled_control("ending in n − 1 steps", partial(along_runs, fewer=1))
    return evidence.outcome()
