"""The least r over all admissible steps, by local search in floats. It only suggests a constant to prove."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from cgcore.rule import Direction
from theory_checks.certifier.bounds import simplest_between
from theory_checks.certifier.exact_steps import ExactStep
from theory_checks.certifier.float_runs import Choice, FloatSearch, Reached
from theory_checks.certifier.lemma import Lemma, Turn

DRAWS, STARTS, EVALUATIONS = 300, 2, 900
TOLERANCE = Fraction(1, 10**7)
MAX_DENOMINATOR = 2000  # of a fraction that is not within the tolerance by mere chance


def least_ratio(lemma: Lemma, seed: int = 0) -> float:
    from scipy.optimize import minimize

    search = FloatSearch(lemma, seed, inside=1)

    def ratio(values: Sequence[float]) -> float:
        size, r0, tangent = (10 ** min(max(value, -3), 3) for value in values[:3])
        g0, d = np.array([size, 0, 0]), np.array([-1, tangent, 0]) * (r0 * size)
        before = ExactStep(g0, g0, d, 1, 0, 0)
        before.k = 1
        reached = search.advance(
            Reached((), size, before, Turn(Direction(d), r0, False)), Choice(*values[3:]).clipped()
        )
        return reached.turn.ratio if reached and reached.turn else math.inf

    with np.errstate(all="ignore"):
        drawn = sorted(
            ([*(search.random.gauss(0, 1) for _ in range(3)), *search.draw()] for _ in range(DRAWS)), key=ratio
        )
        options = {"maxfev": EVALUATIONS, "adaptive": True, "xatol": math.inf, "fatol": 1e-11}
        simplices = (
            np.vstack([start, start + 0.3 * np.identity(len(start))]) for start in map(np.array, drawn[:STARTS])
        )
        return min(
            minimize(ratio, s[0], method="Nelder-Mead", options=options | {"initial_simplex": s}).fun for s in simplices
        )


def likely_constant(ratio: float) -> Fraction | None:
    """The simple fraction that it seems to be."""
    if not 1e-4 < ratio < math.inf:
        return None
    nearest = simplest_between(Fraction(ratio) - TOLERANCE, Fraction(ratio) + TOLERANCE)
    return nearest if nearest.denominator <= MAX_DENOMINATOR else None
