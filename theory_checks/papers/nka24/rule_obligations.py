"""What Lemmas G, H and J ask of the directions of NCG, decided on the solver's own rules and restart tests."""

from __future__ import annotations

from types import SimpleNamespace
from typing import Any

import cgcore
from cgcore.numbers.protocols import Scalar, Vector
from cgcore.restarts import restart_rules
from cgcore.solver import Solver
from cgcore.step import Step
from theory_checks.convergence.lemmas import positive
from theory_checks.sampling import Comparisons, SymbolicBackend, at_most, direction, equal

KAPPA1, KAPPA2 = 1, 10  # §4
TEST_35, TEST_36 = "small-gradient-change", "large-slope-change"
BOTH_TESTS = f"{TEST_35} + {TEST_36}"


def least_cosine_squared(ratio: Scalar, kappa1: Scalar = KAPPA1, kappa2: Scalar = KAPPA2) -> Scalar:
    """The bound 1/(c + 1) on the angle, where ratio is L/μ: Neumaier–Kimiaei–Azmi 2024, (40)."""
    return 1 / (kappa1 * (ratio * kappa2) ** 2 + 1)


def _new_direction(backend: SymbolicBackend, method: str, step: Step, rho: str = "[-1, 1]") -> Vector:
    unknowns = {"rho": backend.parameter("rho", rho)} if "rho" in cgcore.method(method).parameters else {}
    return direction(backend.rule(method, **unknowns), step)


def no_restart(backend: SymbolicBackend, restart: str, step: Step, p: Vector) -> list[Any]:
    """Assume that no test with a κ fires, and return κ₁ and κ₂. To ignore the other tests only assumes less."""
    kappas = dict(zip(("kappa1", "kappa2"), positive(backend, "kappa1", "kappa2"), strict=True))
    for test in restart_rules(restart):
        if unknowns := {name: kappas[name] for name in test.parameters if name in kappas}:
            backend.given(not test.bind(backend.number)(step, p, step.g @ p, **unknowns))
    return list(kappas.values())


def grows_slowly(backend: SymbolicBackend, method: str, rho: str = "[-1, 1]") -> Comparisons:
    """The slope stays −ν, and (30) holds."""
    (step,) = backend.steps(None)
    p = _new_direction(backend, method, step, rho)
    yield equal(step.g @ p, step.g0d)
    yield at_most(p @ p, step.dd + step.g0d**2 / step.gg)


def restarts_along_the_gradient(backend: SymbolicBackend) -> Comparisons:
    g: Any = backend.space.vector("g")
    solver: Any = SimpleNamespace(g=g, numbers=SimpleNamespace(number=backend.number, dot=lambda u, v: u @ v))
    p = Solver.steepest_descent(solver, "a restart")[0].d
    yield equal(g @ p, -(g @ g))
    yield equal(p @ p, g @ g)


def secant_angle(backend: SymbolicBackend) -> Comparisons:
    """The angle between s and y under strong convexity: Neumaier–Kimiaei–Azmi 2024, from (3) and (39)."""
    f = backend.function()
    (step,) = backend.steps(None, on=f)
    backend.given(f.mu > 0, step.sy >= f.mu * step.ss)
    yield at_most(0, step.dy)
    yield at_most(step.yy * step.dd, (f.L / f.mu * step.dy) ** 2)


def angle_is_bounded(backend: SymbolicBackend, method: str, restart: str | None = None) -> Comparisons:
    """(40), from what `secant_angle` proves. The restart tests are the method's own, unless others are named."""
    (step,), (ratio,) = backend.steps(None), positive(backend, "L/mu")
    backend.given(step.dy >= 0, step.yy * step.dd <= (ratio * step.dy) ** 2)
    p = _new_direction(backend, method, step)
    kappa1, kappa2 = no_restart(backend, restart or cgcore.method(method).restart, step, p)
    yield at_most(least_cosine_squared(ratio, kappa1, kappa2) * step.gg * (p @ p), (step.g @ p) ** 2)


def last_step_pays(
    backend: SymbolicBackend, method: str, restart: str | None = None, capped: bool = True
) -> Comparisons:
    """A step that no restart follows has lowered f by β‖g‖²/(λκ₁L²). The search gives what is assumed of it."""
    f, (beta, lam) = backend.function(), positive(backend, "beta", "lambda")
    (step,) = backend.steps(None, on=f)
    backend.given(step.f0 - step.f >= beta * step.alpha * -step.g0d)
    backend.given(not capped or step.alpha * step.dd <= lam * -step.g0d)
    p = _new_direction(backend, method, step)
    kappa1, _ = no_restart(backend, restart or cgcore.method(method).restart, step, p)
    yield at_most(beta * step.gg / (lam * kappa1 * f.L**2), step.f0 - step.f)
