"""The lemmas behind SCALCG and CONMIN. docs/survey-proofs.md proves each; here their finite steps are decided."""

from __future__ import annotations

from functools import partial

from theory_checks.convergence.lemmas import BOUNDED_ANGLE, SHORT_STEPS, SequenceLemma, positive
from theory_checks.sampling import Comparisons, SymbolicBackend, at_most

TRIANGLE = "the triangle inequality"


def _projection_is_mild(backend: SymbolicBackend, curvature: bool = True) -> Comparisons:
    step, sigma = backend.space.step(), backend.parameter("sigma", "(0, 1)")
    backend.given(step.g0d < 0, step.dy > 0, step.gd >= sigma * step.g0d if curvature else True)
    yield at_most((1 - sigma) * -step.g0d, step.dy)
    yield at_most((1 - sigma) * abs(step.gd / step.dy), 1)


def _flatness_is_halved(backend: SymbolicBackend, share: int = 4) -> Comparisons:
    """e is ‖y‖/(1 − σ), and h is ‖d‖/|g0·d|."""
    g, q, h = positive(backend, "g", "q", "h")
    e = backend.parameter("e", "[0, inf)")
    backend.given(share * e <= g, q >= g - e)
    yield from backend.lemma(at_most(g, 2 * q))
    yield at_most((q + g) / q**2, 6 / g)
    yield at_most(q * e * h / q**2, h / 2)


NO_FALSE_LIMIT = SequenceLemma(
    "Lemma S8 (memoryless BFGS with vanishing steps)",
    {
        "a Wolfe step has d·y ≥ (1 − σ)|g0·d| and |g·d| ≤ d·y/(1 − σ)": _projection_is_mild,
        "once ‖y‖ ≤ (1 − σ)‖g‖/4, ‖d‖/|g·d| is halved and then raised by at most 6/‖g‖": _flatness_is_halved,
    },
    {
        "a step without the curvature condition": partial(_projection_is_mild, curvature=False),
        "‖y‖ up to (1 − σ)‖g‖": partial(_flatness_is_halved, share=1),
    },
    (TRIANGLE,),
    (SHORT_STEPS,),
)


def _pair_is_bounded(backend: SymbolicBackend, convex: bool = True) -> Comparisons:
    M, ss, yy, sy = positive(backend, "M", "ss", "yy", "sy")
    backend.given(M >= 1, yy <= M * ss, ss <= M * sy if convex else True, sy * sy <= ss * yy)
    yield at_most(yy, M * M * sy)
    yield at_most(sy, M * yy)


def _update_is_bounded(backend: SymbolicBackend) -> Comparisons:
    """v = q + wy, and the update has the form q·Hq + w² s·y."""
    M, sy, yy = positive(backend, "M", "sy", "yy")
    vv, qq, ww, form = (backend.parameter(name, "[0, inf)") for name in ("vv", "qq", "w^2", "q.Hq"))
    backend.given(M >= 1, yy <= M * sy, ww * sy <= M * vv, qq <= M * form, form <= M * qq)
    backend.given(vv <= 2 * qq + 2 * ww * yy, qq <= 2 * vv + 2 * ww * yy)
    yield at_most(vv, 2 * M * (form + ww * sy))
    yield from backend.lemma(at_most(ww * yy, M * M * vv))
    yield at_most(form + ww * sy, 5 * M**3 * vv)


BOUNDED_UPDATES = SequenceLemma(
    "Lemma S9 (a few BFGS updates on a strongly convex function)",
    {
        "s·y/‖y‖² is bounded above and away from 0": _pair_is_bounded,
        "an update takes eigenvalues in [1/M, M] into [1/(2M), 5M³]": _update_is_bounded,
    },
    {"a pair without strong convexity": partial(_pair_is_bounded, convex=False)},
    ("a symmetric H with eigenvalues in [1/M, M] has g·Hg ≥ ‖g‖²/M and ‖Hg‖ ≤ M‖g‖",),
    (BOUNDED_ANGLE,),
)
