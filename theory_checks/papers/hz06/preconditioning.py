"""Preconditioning (Hager–Zhang 2006, §8)."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
import sympy

import cgcore
from cgcore.claims import Settings
from cgcore.finding import Outcome, Role, Verdict
from cgcore.numbers.arithmetic import EXACT
from cgcore.numbers.protocols import Array, Scalar
from cgcore.parts import Parameter
from cgcore.preconditioners import Broyden, Change, inverse
from cgcore.step import Step, coordinates, gradient_coordinates
from theory_checks.catalogue import claim
from theory_checks.papers.hz06.helpers.hypotheses import strong_wolfe
from theory_checks.papers.hz06.helpers.references import TABLE_1_1, place
from theory_checks.sampling import (
    CONVEX,
    EXACT_STEP,
    QUADRATIC,
    Comparisons,
    Evidence,
    RandomBackend,
    Remark,
    at_most,
    equal,
    note,
    same,
)
from theory_checks.sampling.functions import reflection, with_spectrum
from theory_checks.sampling.sampler import WITH_EXACT
from theory_checks.sampling.statements import given_steps


def whole_numbers(backend: RandomBackend, *shape: int) -> Array:
    return EXACT.vector([backend.random.randint(-3, 3) for _ in range(np.prod(shape))]).reshape(shape)


@claim(
    "hz06/preconditioning",
    title="Preconditioning is a change of variables",
    place=place("§8, (8.1)"),
    expect=Verdict.TESTED,
)
def preconditioning(settings: Settings) -> Outcome:
    r"""Let $P = SS^T$. For each formula of Table 1.1, the iteration $d_0 = -Pg_0$,
    $d_{k+1} = -Pg_{k+1} + \bar\beta_k d_k$ has the iterates $x_k = Sy_k$, where $y_k$ are those of the plain method on
    $f(Sy)$ with the same steps. In particular $\bar\beta_k^{FR} = \frac{g_{k+1}^T Pg_{k+1}}{g_k^T Pg_k}$ and
    $\bar\beta_k^{CD} = \frac{g_{k+1}^T Pg_{k+1}}{-d_k^T g_k}$."""

    def changed_variables(backend: RandomBackend, transposed: bool = False) -> Comparisons:
        f, method = backend.function(), backend.choice(TABLE_1_1)
        S = np.tril(whole_numbers(backend, f.n, f.n), -1) / 2 + np.diag(abs(whole_numbers(backend, f.n)) + 1) / 2
        y0, P = whole_numbers(backend, f.n), S.T @ S if transposed else S @ S.T
        f, backend.record["S"], backend.record["y0"] = replace(f, start=S @ y0), S.tolist(), y0.tolist()
        steps = backend.run(f, method, strong_wolfe(backend), 4, preconditioner=P).steps
        S, P = f.numbers.vector(S), f.numbers.vector(P)
        plain = cgcore.minimize(
            lambda y: f.fun(S @ y),
            y0,
            jac=lambda y: f.jac(S @ y) @ S,
            hessp=lambda y, v: f.hessp(S @ y, S @ v) @ S,
            method=method,
            line_search=given_steps([step.alpha for step in steps]),
            restart="never",
            precision=f.numbers,
            gtol=0,
            trace="full",
        ).trace
        assert plain is not None
        for step, row in zip(steps, plain.rows[1:], strict=False):
            g0, g, d = gradient_coordinates(step.g0), gradient_coordinates(step.g), coordinates(step.d)
            yield same(step.x, S @ row.x)
            yield same(d, S @ plain[step.k - 1].d)
            yield equal(backend.rule("FR")(step), g @ P @ g / (g0 @ P @ g0))
            yield equal(backend.rule("CD")(step), g @ P @ g / -(d @ g0))
        yield equal(len(plain) - 1, len(steps))

    evidence = Evidence(settings)
    evidence.test("the solver's preconditioned run is the plain run on f(Sy)", changed_variables)
    evidence.sampled_control("with P = SᵀS", partial(changed_variables, transposed=True))
    return evidence.outcome()


@claim(
    "hz06/preconditioning/as-printed",
    title="The signs in the preconditioned iteration",
    place=place("§8, (8.1)"),
    expect=Verdict.TESTED,
    role=Role.NOTE,
    about="hz06/preconditioning",
)
def preconditioning_as_printed(settings: Settings) -> Outcome:
    r"""The method in the variables $x = Sy$ has the directions $d_0 = -Pg_0$ and $d_{k+1} = -Pg_{k+1} + \bar\beta_k
    d_k$, with $P = SS^T$. The copy used lacks both minus signs."""
    S, g0 = EXACT.vector([[1, 0], [1, 2]]), EXACT.vector([1, 1])
    printed, converted = S @ S.T @ g0, S @ -(S.T @ g0)
    return note(
        settings,
        equal(g0 @ printed, g0 @ converted),
        f"The first direction has the slope {g0 @ printed}, uphill; that of the method in y has {g0 @ converted}.",
        {"f": "‖x‖²/2", "x0": list(g0), "S": S.tolist(), "printed d0": list(printed), "S·(−Sᵀg0)": list(converted)},
        remark=Remark.MISPRINT,
        meant="hz06/preconditioning",
        reading="d₀ = −Pg₀ and d⁺ = −Pg + βd",
    )


@claim(
    "hz06/eigenvalue-bound",
    title="The error in terms of the eigenvalues",
    place=place("§8, (8.3)"),
    expect=Verdict.TESTED,
)
def eigenvalue_bound(settings: Settings) -> Outcome:
    r"""On a quadratic whose Hessian $Q$ has the eigenvalues $\lambda_1 \ge \cdots \ge \lambda_n > 0$, with an exact
    line search, the error $E_k = (x_k - x^*)^T Q(x_k - x^*)$ satisfies
    $E_k \le \left(\frac{\lambda_l - \lambda_n}{\lambda_l + \lambda_n}\right)^{2(k-l+1)}E_0$ for $1 \le l \le k$."""

    def bounded(backend: RandomBackend, method: Any = "FR", extra: int = 0) -> Comparisons:
        width, outliers = backend.choice((2, 8, 64, 512)), backend.integer(0, 2)
        cluster = [1 + Fraction(backend.random.randint(0, width), 16) for _ in range(backend.integer(2, 4))]
        f = backend.function(
            QUADRATIC, spectrum=cluster + [max(cluster) * backend.random.randint(2, 30) for _ in range(outliers)]
        )
        falling, steps = (
            [backend.number(value) for value in reversed(f.spectrum)],
            backend.steps(method, EXACT_STEP, f, f.n - 1),
        )
        for step in steps:
            initial = steps[0].f0  # f is half the error
            for skipped, eigenvalue in enumerate(falling[: step.k]):  # l − 1 and λ_l
                rate = (eigenvalue - falling[-1]) / (eigenvalue + falling[-1])
                bound = rate ** (2 * (step.k - skipped) + extra) * initial
                yield at_most(
                    step.f, bound, scale=initial * f.numbers.eps ** backend.number("1/2") if f.numbers.eps else 0
                )

    evidence = Evidence(settings)
    evidence.test("(8.3), for every k and l", bounded, WITH_EXACT)
    evidence.sampled_control("with the exponent one higher", partial(bounded, extra=1))
    evidence.sampled_control("with steepest descent", partial(bounded, method=lambda step: 0))
    return evidence.outcome()


def determinant(matrix: Array) -> Scalar:
    """By cofactors, which needs no pivots and serves every number system."""
    if len(matrix) == 1:
        return matrix[0, 0]
    return sum((-1) ** j * entry * determinant(np.delete(matrix[1:], j, 1)) for j, entry in enumerate(matrix[0]))


def penalty_limit(A: Array, B: Array, C: Array) -> Array:
    """The limit D of the preconditioned Hessian as the penalty grows: Hager–Zhang 2006, Theorem 8.1."""
    C_inverse = inverse("C", C)
    ratio = A @ C_inverse
    return ratio + (B.T - ratio @ B.T) @ inverse("BC⁻¹Bᵀ", B @ C_inverse @ B.T) @ B @ C_inverse


@claim(
    "hz06/theorem-8.1",
    title="The limit of the penalty preconditioner",
    place=place("Theorem 8.1"),
    expect=Verdict.TESTED,
)
def theorem_8_1(settings: Settings) -> Outcome:
    r"""Let $C$ be symmetric and positive definite, let $B$ have independent rows, and put $M = BC^{-1}B^T$ and
    $D = AC^{-1} + (I - AC^{-1})B^T M^{-1}BC^{-1}$. For any $A$, in the Frobenius norm,
    $\|(A + \pi B^T B)(C + \pi B^T B)^{-1} - D\| \le \frac{1}{\pi}\|(A - C)C^{-1}B^T M^{-1}\|\|M^{-1}BC^{-1}\|$, so $D$
    is the limit. If the columns of $Z$ are a basis of the null space of $B$, then
    $\det D = \frac{\det Z^T AZ}{\det Z^T CZ}$. For orthonormal $Z$ the min-max of the theorem is the least singular
    value of $Z^T AZ$, so it is positive exactly when $D$ is nonsingular."""

    def matrices(backend: RandomBackend) -> list[Array]:
        n = backend.integer(2, 4)
        m, (axes, divisor) = backend.integer(1, n - 1), reflection(backend.random, n)
        B = (np.tril(whole_numbers(backend, m, m), -1) + np.identity(m, dtype=object)) @ axes[:m] * Fraction(1, divisor)
        A, Z = whole_numbers(backend, n, n), axes[m:].T * Fraction(1, divisor)
        if backend.choice((False, True)):  # make ZᵀAZ singular, though A need not be
            A = A - np.outer(Z @ Z.T @ A @ Z[:, 0], Z[:, 0])
        C = with_spectrum(backend.random, [Fraction(backend.random.randint(1, 16), 4) for _ in range(n)])
        backend.record |= {"A": A.tolist(), "B": B.tolist(), "C": C.tolist()}
        return [backend.numbers.vector(matrix) for matrix in (A, B, C, Z)]

    def converges(backend: RandomBackend, power: int = 2) -> Comparisons:
        A, B, C, Z = matrices(backend)
        D, pi = penalty_limit(A, B, C), backend.number(10 ** backend.integer(0, 4))
        error = (A + pi * B.T @ B) @ inverse("C + πBᵀB", C + pi * B.T @ B) - D
        right = inverse("M", B @ inverse("C", C) @ B.T) @ B @ inverse("C", C)
        yield at_most(pi**power * (error**2).sum(), (((A - C) @ right.T) ** 2).sum() * (right**2).sum())
        yield equal(determinant(D), determinant(Z.T @ A @ Z) / determinant(Z.T @ C @ Z), scale=1)

    def in_the_solver(backend: RandomBackend) -> Comparisons:
        _, B, C, _ = matrices(backend)
        pi, v = backend.number(10 ** backend.integer(0, 4)), C[0]
        P = cgcore.preconditioner("penalty", jacobian=lambda x: B, pi=pi).start(backend.numbers)
        P.begin(v)
        yield same(P.apply(v + pi * B.T @ (B @ v)), v)

    evidence = Evidence(settings)
    evidence.test("the distance to D, and its determinant", converges, WITH_EXACT)
    evidence.test("the solver's penalty preconditioner is (I + π∇hᵀ∇h)⁻¹", in_the_solver)
    evidence.sampled_control("with the distance falling like 1/π²", partial(converges, power=4))
    return evidence.outcome()


@claim(
    "hz06/theorem-8.1/as-printed",
    title="The transpose in the penalty preconditioner",
    place=place("§8, after Theorem 8.1"),
    expect=Verdict.TESTED,
    role=Role.NOTE,
    about="hz06/theorem-8.1",
)
def theorem_8_1_as_printed(settings: Settings) -> Outcome:
    r"""The preconditioner of Theorem 8.1 with $C = I$ and $B = \nabla h$ is $P = (I + \pi\nabla h^T\nabla h)^{-1}$,
    and $(A + \pi B^T B)P$ tends to $D$. The copy used prints $\nabla h\nabla h^T$ here, and has the right order in
    the Hessian before."""
    pi, identity, B = sympy.Symbol("pi", positive=True), sympy.eye(2), sympy.Matrix([[1, 1], [0, 1]])
    product = (identity + pi * B.T * B) * (identity + pi * B * B.T).inv()
    limit = EXACT.vector(product.applyfunc(lambda entry: sympy.limit(entry, pi, sympy.oo)).tolist())
    D = penalty_limit(*(EXACT.vector(matrix.tolist()) for matrix in (identity, B, identity)))
    return note(
        settings,
        equal(limit.trace(), D.trace()),
        "∇h∇hᵀ is m × m, so for m < n it cannot multiply a gradient. For a square ∇h the product tends to a matrix "
        f"of trace {limit.trace()}, and D has trace {D.trace()}.",
        {"A": "I", "B": EXACT.vector(B.tolist()).tolist(), "limit": limit.tolist(), "D": D.tolist()},
        remark=Remark.MISPRINT,
        meant="hz06/theorem-8.1",
        reading="P = (I + π∇hᵀ∇h)⁻¹",
    )


class _SometimesUpdated(Broyden):
    """BFGS updates after the chosen steps only."""

    after: Any = Parameter(())

    def update(self, step: Step) -> Change:
        return super().update(step) if step.k in self.after else Change.NONE


@claim(
    "hz06/bfgs-preconditioner",
    title="BFGS updates of the preconditioner change nothing on a quadratic",
    place=place("§8, (8.5)"),
    expect=Verdict.TESTED,
)
def bfgs_preconditioner(settings: Settings) -> Outcome:
    r"""On a strongly convex quadratic with an exact line search, the method whose preconditioner starts at $D_0 = I$
    and gets a BFGS update after every step (Nazareth), or after any chosen steps (Buckley), has the same iterates as
    the method with the fixed preconditioner $D_0$."""

    def unchanged(backend: RandomBackend, kind: str = QUADRATIC) -> Comparisons:
        f, method = backend.function(kind, n=backend.integer(3, 4)), backend.choice(("HS", "FR", "PRP"))
        after = backend.record["updates after"] = [k for k in range(1, f.n) if backend.choice((True, False))]
        backend.require(min(after, default=f.n) < f.n - 1)  # a later update could not show
        fixed = backend.run(f, method, EXACT_STEP, f.n).steps
        updated = backend.run(
            f, method, EXACT_STEP, f.n, preconditioner=_SometimesUpdated().configure(after=after)
        ).steps
        for step, other in zip(fixed, updated, strict=False):
            yield same(step.x, other.x, scale=step.ss)
        yield equal(len(fixed), len(updated))

    evidence = Evidence(settings)
    evidence.test("the iterates are the same", unchanged, WITH_EXACT)
    evidence.sampled_control("on a function that is not quadratic", partial(unchanged, kind=CONVEX))
    return evidence.outcome(notes=["Any other D₀ becomes the identity by the change of variables of (8.1)."])
