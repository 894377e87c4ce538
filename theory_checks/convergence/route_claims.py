"""The lemmas about sequences as findings, so that the report shows their finite steps and their controls."""

from __future__ import annotations

from functools import partial

from cgcore.claims import Settings
from cgcore.finding import Outcome, Role, Verdict
from theory_checks.catalogue import claim
from theory_checks.convergence import lemmas
from theory_checks.convergence.evidence import ConvergenceEvidence
from theory_checks.convergence.lemmas import SequenceLemma

ours = partial(claim, place="the manual, Convergence", expect=Verdict.PROVED, role=Role.OWN)


def _outcome(lemma: SequenceLemma, conclusion: str, settings: Settings) -> Outcome:
    evidence = ConvergenceEvidence(settings)
    for label, step in lemma.steps.items():
        evidence.prove(label, step)
    evidence.rests_on(lemma)
    return evidence.to_the_conclusion(conclusion)


@ours("convergence/zoutendijk", title="Each line search gives Zoutendijk's condition")
def zoutendijk(settings: Settings) -> Outcome:
    r"""Let $f$ be bounded below, with a Lipschitz gradient, and let every direction descend. Wolfe, Goldstein and exact
    steps give $\sum (g \cdot d)^2/\|d\|^2 < \infty$. So does backtracking, given sufficient descent and
    $\|g\| \ge \gamma > 0$."""
    return _outcome(lemmas.ZOUTENDIJK, "Σ (g·d)²/‖d‖² < ∞", settings)


@ours("convergence/route-a", title="Route A: a bounded angle gives convergence")
def route_a(settings: Settings) -> Outcome:
    r"""With sufficient descent and $\|d\| \le K\|g\|$, those searches give $\lim \|g\| = 0$, at a linear rate if $f$ is
    strongly convex."""
    return _outcome(lemmas.BOUNDED_ANGLE, "lim", settings)


@ours("convergence/route-b", title="Route B: slow growth of the direction gives convergence")
def route_b(settings: Settings) -> Outcome:
    r"""Let $d^+ = -\theta g + bd$ with $|b| \le \Phi^+/\Phi$ for positive numbers $\Phi$ such that
    $\sum (g \cdot d)^2/\Phi^2 = \infty$. Then Zoutendijk's condition gives $\liminf \|g\| = 0$."""
    return _outcome(lemmas.SLOW_GROWTH, "liminf", settings)


@ours("convergence/route-c", title="Route C: slow turning of the direction gives convergence")
def route_c(settings: Settings) -> Outcome:
    r"""Let the level set be bounded, and descent sufficient. If, while $\|g\| \ge \gamma > 0$, $d^+ = bd + w$ with
    $b \ge 0$ and $\|w\| \le K$, and $\|d^+\| \le K(1 + \|s\|\|d\|)$, then Zoutendijk's condition gives
    $\liminf \|g\| = 0$."""
    return _outcome(lemmas.SLOW_TURNING, "liminf", settings)


@ours("convergence/route-d", title="Route D: steps that tend to 0 give convergence")
def route_d(settings: Settings) -> Outcome:
    r"""Let descent be sufficient, and $\|s\| \to 0$. If $\|d^+\| \le K(1 + \|s\|\|d\|)$ while $\|g\| \ge \gamma > 0$,
    then Zoutendijk's condition gives $\liminf \|g\| = 0$."""
    return _outcome(lemmas.SHORT_STEPS, "liminf", settings)
