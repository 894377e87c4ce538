"""What Lemma E asks of a search and of a rule, decided on the solver's own code."""

from __future__ import annotations

from types import SimpleNamespace
from typing import Any

import numpy as np

import cgcore
from cgcore.catalogue import MethodLike
from cgcore.result import Stop
from cgcore.step import Step
from theory_checks.convergence.lemmas import positive
from theory_checks.papers.dai01.generalized_searches import DELTA, A
from theory_checks.prover import Symbolic
from theory_checks.sampling import Comparisons, SymbolicBackend, at_most, below, direction, equal


class _Slope(Symbolic):
    """The search does arithmetic on its comparisons with 0, so they must be plain truth values."""

    def __lt__(self, other: Any) -> bool:
        return bool(super().__lt__(other))

    def __gt__(self, other: Any) -> bool:
        return bool(super().__gt__(other))


class _AnyLine:
    """Downhill, uphill or level. The descent lemma is known only as far as the line must stay in the level set."""

    x0, x = np.zeros(1), np.ones(1)  # without rounding, a refused trial has moved x

    def __init__(self, backend: SymbolicBackend, L: Symbolic) -> None:
        self.space, self.L, self.values = backend.space, L, self
        self.f0, self.dd = self.space.real("f0"), backend.parameter("d.d", "[0, inf)")
        self.slope0 = _Slope(self.space, self.space.real("g0.d").expr)
        self.space.assume((self.dd > 0) | (self.slope0 == 0))
        self.trials: list[tuple[Symbolic, Symbolic]] = []

    def value(self, alpha: Symbolic) -> Symbolic:
        f = self.space.real(f"f at trial {len(self.trials) + 1}")
        linear, curved = alpha * self.slope0, self.L * alpha * alpha * self.dd / 2
        self.space.assume((linear + curved > 0) | (f - self.f0 <= linear + curved), (alpha != 0) | (f == self.f0))
        self.trials.append((alpha, f))
        return f

    def __getitem__(self, alpha: Symbolic) -> Symbolic:
        return self.trials[-1][1]


def backtracks(backend: SymbolicBackend, search: str, convex: bool = False, factor: Any = 1) -> Comparisons:
    """Two trials of the solver's search. They start at any length, so they stand for any two that follow each other."""
    L, eta, length = positive(backend, "L", "eta", "length")
    line, solver = _AnyLine(backend, L), _started(backend, search, length)
    lam, delta, slope = solver.lam, solver.delta, line.slope0
    try:
        alpha = solver.step(line)
    except Stop:
        alpha = None
    trials = [trial for trial, _ in line.trials]
    yield equal(trials[0], length if slope < 0 else -length if slope > 0 else 0)
    yield equal(trials[-1], trials[0] * lam ** (len(trials) - 1))
    c = 2 * lam / (L + 2 * delta) if search == A else 2 * lam * (1 - delta) / L
    for refused in trials if alpha is None else trials[:-1]:
        yield below(0, slope**2)
        yield at_most((factor * c * slope) ** 2, (lam * refused * line.dd) ** 2)
    if alpha is not None:
        fall, ss = line.f0 - line.trials[-1][1], alpha * alpha * line.dd
        if convex:  # known only of a point in the level set
            backend.given((fall < 0) | (-fall >= alpha * slope + eta * ss / 2))
        yield equal(alpha, trials[-1])
        yield at_most((delta if search == A else delta * eta / 2) * ss, fall)


def _started(backend: SymbolicBackend, search: str, length: Symbolic) -> Any:
    numbers: Any = backend
    solver: Any = cgcore.line_search(search).start(numbers)
    solver.lam, solver.delta = backend.parameter("lambda", "(0, 1)"), backend.parameter("delta", DELTA[search])
    solver.max_trials, solver.numbers = 2, SimpleNamespace(number=lambda sign: length * sign)
    return solver


def within_fr(backend: SymbolicBackend, method: MethodLike, after_a_short_step: bool = True) -> Comparisons:
    """‖d⁺ + g‖ ≤ β^FR‖d‖, for a step of either sign or of length 0: Dai 2001, (3.28) and (3.29)."""
    space, (L,) = backend.space, positive(backend, "L")
    step = Step(space.vector("g0"), space.vector("g"), space.vector("d"), space.real("alpha"))
    backend.given(step.g0g0 > 0, step.gg > 0, step.yy <= L * L * step.ss)
    backend.given(L * L * step.ss <= step.gg if after_a_short_step else True)
    carried = direction(backend.rule(method), step) + step.g
    yield at_most(carried @ carried, (step.gg / step.g0g0) ** 2 * step.dd)
