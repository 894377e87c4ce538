"""Which vector each quotient multiplies: s, as (3) of Andrei 2007 has it, or d."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import cgcore
from cgcore.claims import Settings
from cgcore.directions.scaled import cgsd, scaled_direction, spectral
from cgcore.finding import Outcome, Table, Verdict
from cgcore.numbers.arithmetic import EXACT
from cgcore.numbers.protocols import Scalar, Vector
from cgcore.rule import Direction
from cgcore.step import Step
from theory_checks.catalogue import claim
from theory_checks.sampling import (
    EXACT_STEP,
    QUADRATIC,
    Comparisons,
    Evidence,
    Fault,
    RandomBackend,
    SymbolicBackend,
    direction,
    equal,
    refutation,
    run,
)
from theory_checks.sampling.small_quadratics import diagonal, exact_step_on_quadratic, n_steps, terminated

ON_D = ("FR", "PRP", "CD", "LS", "YT")
ON_S = ("HS", "DY", "DL", "ACGA", "APRP", "CGSD", "BM")

Formula = Callable[[Step], Any]


def _moved_to_s(rule: Formula) -> Formula:
    return lambda step: rule(step) * step.alpha


def _cgsd_on_d(step: Step) -> Vector:
    on_s = cgsd(step)
    return on_s.d + step.d * (on_s.beta / step.alpha - on_s.beta)


def _bm_with_old_theta(step: Step) -> Direction:
    """Table 3 to the letter. It has no θ₀, so the first step takes θ₁."""
    theta = spectral(step)
    old: Scalar = theta if step.memory is None else step.memory
    return scaled_direction(step, theta, (old * step.gy - step.gs) / step.sy, memory=theta)


def _linear_cg_step(backend: SymbolicBackend) -> Step:
    (step,) = backend.steps(None, EXACT_STEP)
    backend.inductively(*exact_step_on_quadratic(step), equal(step.g0d, -step.g0g0))
    return step


@claim(
    "andrei07/direction-scaling", title="The quotients on s and on d", place="(3), Tables 1 to 5", expect=Verdict.PROVED
)
def direction_scaling(settings: Settings) -> Outcome:
    r"""The quotients of HS, DY, DL, ACGA, APRP, CGSD and BM, whose denominator is $y \cdot s$, multiply $s$; that of BM
    takes the same $\theta_{k+1}$ as its gradient term. The quotients of FR, PRP, CD, LS and YT multiply $d$.

    Read so, each gives a conjugate direction, $y \cdot d^+ = 0$, after a step of linear conjugate gradients: one with
    $g \cdot d = g \cdot g_0 = 0$ and $g_0 \cdot d = -\|g_0\|^2$ on a quadratic. On $s$, the last five give
    $y \cdot d^+ = (\alpha - 1)\|g\|^2$ instead."""

    def conjugate(backend: SymbolicBackend, rules: Any = None) -> Comparisons:
        step = _linear_cg_step(backend)
        for rule in rules or map(backend.rule, (*ON_S, *ON_D)):
            yield equal(step.y @ direction(rule, step), 0)

    def defect(backend: SymbolicBackend) -> Comparisons:
        step = _linear_cg_step(backend)
        for name in ON_D:
            yield equal(step.y @ direction(_moved_to_s(backend.rule(name)), step), (step.alpha - 1) * step.gg)

    def finite(backend: RandomBackend) -> Comparisons:
        f = backend.function(QUADRATIC)
        for name in (backend.choice(ON_S), backend.choice(ON_D)):
            yield terminated(n_steps(backend, f, name, "exact").steps)

    evidence = Evidence(settings)
    evidence.prove("each of the solver's twelve directions is conjugate", conjugate)
    evidence.prove("on s, five of them are so only if α = 1", defect)
    evidence.corroborate("n exact steps end the run on a quadratic", finite)
    evidence.control("FR on s", lambda backend: conjugate(backend, [_moved_to_s(backend.rule("FR"))]))
    evidence.control("CGSD on d", partial(conjugate, rules=[_cgsd_on_d]))
    return evidence.outcome()


def _loses_termination(settings: Settings, printed: Mapping[str, Formula], reading: str, correction: str) -> Outcome:
    f = diagonal([1, 2, 3], [1, 1, 1])
    runs = {name: run(f, rule, "exact", f.n).steps for name, rule in printed.items()}
    left = {name: steps[-1].gg for name, steps in runs.items()}
    corrected = {name: run(f, name, "exact", f.n).steps[-1].gg for name in printed}
    rows = [[name, f"{float(left[name]):.4g}", corrected[name]] for name in printed]
    return refutation(
        settings,
        equal(min(left.values()), 0),
        f"On f = ½(x₁² + 2x₂² + 3x₃²) from (1, 1, 1), three exact steps of {', '.join(printed)} {reading} do not reach "
        "the minimiser.",
        {**f.describe(), "‖g‖² after n steps": left},
        hypotheses=[len(steps) == f.n for steps in runs.values()] + [gg == 0 for gg in corrected.values()],
        fault=Fault.MISPRINT,
        corrected="andrei07/direction-scaling",
        correction=correction,
        tables=[
            Table("‖g‖² after three exact steps, in exact arithmetic", ["Method", "As printed", "Corrected"], rows)
        ],
    )


@claim(
    "andrei07/direction-scaling/as-printed",
    title="Misprint: s for d in FR, PRP, CD, LS and YT",
    place="(3) with Tables 1 and 5",
    expect=Verdict.REFUTED,
    corrected_by="andrei07/direction-scaling",
)
def on_s_as_printed(settings: Settings) -> Outcome:
    r"""As printed in the copy used: $d^+ = -g + \beta s$ with the quotients of FR, PRP, CD, LS and YT gives those
    conjugate gradient methods. The test, which is ours, is that they minimise a convex quadratic in $n$ exact steps."""
    printed = {name: _moved_to_s(cgcore.method(name).bind(EXACT.number)) for name in ON_D}
    return _loses_termination(settings, printed, "on s", "these quotients multiply d")


@claim(
    "andrei07/direction-scaling/as-printed-cgsd",
    title="Misprint: d for s in CGSD",
    place="Table 4",
    expect=Verdict.REFUTED,
    corrected_by="andrei07/direction-scaling",
)
def cgsd_as_printed(settings: Settings) -> Outcome:
    r"""As printed in the copy used: $d^+ = -\theta g + \beta^{CGSD}d$ is a conjugate gradient method. The test, which
    is ours, is that it minimises a convex quadratic in $n$ exact steps."""
    return _loses_termination(settings, {"CGSD": _cgsd_on_d}, "on d", "the quotient multiplies s")


@claim(
    "andrei07/direction-scaling/as-printed-theta",
    title="Misprint: the index of θ in Table 3",
    place="Table 3",
    expect=Verdict.REFUTED,
    corrected_by="andrei07/direction-scaling",
)
def theta_as_printed(settings: Settings) -> Outcome:
    r"""As printed in the copy used: $d_{k+1} = -\theta_{k+1}g_{k+1} + \beta_k^{BM}s_k$, with $\theta_k$ in
    $\beta_k^{BM}$, is a conjugate gradient method. The test, which is ours, is that it minimises a convex quadratic in
    $n$ exact steps."""
    printed = {"BM": _bm_with_old_theta}
    return _loses_termination(settings, printed, "with the previous θ", "β takes the new θ, as in the paper's (9)")
