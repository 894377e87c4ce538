"""HZ beside the memoryless quasi-Newton direction (Hager–Zhang 2006, §7)."""

from __future__ import annotations

from functools import partial

from cgcore.claims import Settings
from cgcore.directions.quasi_newton import bfgs_direction, latest_pair
from cgcore.finding import Outcome, Verdict
from theory_checks.catalogue import claim
from theory_checks.papers.hz06.helpers.hypotheses import strong_wolfe
from theory_checks.papers.hz06.helpers.references import place
from theory_checks.sampling import (
    Backend,
    Comparisons,
    Evidence,
    at_most,
    direction,
    same,
)


@claim(
    "hz06/perry-shanno", title="HZ and the memoryless quasi-Newton direction", place=place("§7"), expect=Verdict.PROVED
)
def perry_shanno(settings: Settings) -> Outcome:
    r"""Let $p = -Hg_{k+1}$ be the Perry–Shanno direction, where $H$ is the BFGS update of $\gamma I$ with
    $\gamma = \frac{s_k^T y_k}{\|y_k\|^2}$. The HZ direction is
    $d_{k+1} = \frac{p}{\gamma} - \frac{g_{k+1}^T d_k}{d_k^T y_k}y_k$. Under the strong Wolfe conditions, therefore,
    $\|d_{k+1} - p/\gamma\| \le \frac{\sigma}{1-\sigma}\|y_k\|$, which vanishes as the search gets exact."""

    def close(backend: Backend, method: str = "HZ") -> Comparisons:
        rule, wolfe = backend.rule(method), strong_wolfe(backend)
        for step in backend.steps(rule, wolfe):
            gamma, gap = step.sy / step.yy, step.y * (step.gd / step.dy)
            yield same(direction(rule, step), bfgs_direction(step, gamma, [latest_pair(step)]) / gamma - gap)
            yield at_most(gap @ gap, (wolfe.sigma1 / (1 - wolfe.sigma1)) ** 2 * step.yy)

    evidence = Evidence(settings)
    evidence.establish("the identity, and the bound on the difference", close)
    evidence.sampled_control("with θ = 1 for 2", partial(close, method="HZ-theta(theta=1)"))
    return evidence.outcome()
