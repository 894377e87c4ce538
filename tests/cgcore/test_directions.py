"""Each rule against a second statement of its formula: plain vectors and dense matrices, at inexact steps."""

from fractions import Fraction
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.linalg import norm

import cgcore
from cgcore import minimize
from cgcore.rule import RULES
from cgcore.step import RUN_ONLY

N = 5


def instance(seed):
    """A convex function that is far from quadratic."""
    random = np.random.default_rng(seed)
    A, x0 = random.normal(size=(8, N)), random.normal(size=N)
    return SimpleNamespace(
        fun=lambda x: np.sum(np.cosh(A @ x / 2)) + x @ x / 2,
        jac=lambda x: A.T @ np.sinh(A @ x / 2) / 2 + x,
        hessian=lambda x: A.T @ np.diag(np.cosh(A @ x / 2)) @ A / 4 + np.eye(N),
        x0=x0,
        random=random,
    )


def steps_of(name, seed, count=4):
    """The steps of a run in which each is 40% to 160% of a Newton step along the line; fewer if descent is lost."""
    problem = instance(seed)
    spread = [0.6, 0.05][seed % 2]

    def inexact(k, line):
        alpha = cgcore.line_search("exact").start(line.objective.numbers).step(line)
        return alpha * problem.random.uniform(1 - spread, 1 + spread)

    rows = minimize(
        problem.fun,
        problem.x0,
        jac=problem.jac,
        hessp=lambda x, v: problem.hessian(x) @ v,
        method=name,
        line_search=cgcore.line_search("prescribed", steps=inexact),
        restart="never",
        maxiter=count,
        gtol=0,
        trace="full",
    ).trace.rows
    return [
        SimpleNamespace(
            g0=a.g, g=b.g, d=a.d, s=b.x - a.x, y=b.g - a.g, a=a.alpha, f0=a.f, f=b.f, H=problem.hessian(a.x), new=b.d
        )
        for a, b in pairwise(rows)
    ]


def classical(v):
    g, g0, d, y = v.g, v.g0, v.d, v.y
    return SimpleNamespace(
        HS=g @ y / (d @ y),
        FR=g @ g / (g0 @ g0),
        PRP=g @ y / (g0 @ g0),
        CD=-(g @ g) / (d @ g0),
        LS=-(g @ y) / (d @ g0),
        DY=g @ g / (d @ y),
    )


def hz(v, theta):
    return (v.y - theta * v.d * (v.y @ v.y) / (v.d @ v.y)) @ v.g / (v.d @ v.y)


def eta(v):
    return -1 / (norm(v.d) * min(0.01, norm(v.g0)))


def defect(v):
    return 6 * (v.f0 - v.f) + 3 * (v.g0 + v.g) @ v.s


def z_takano(v):
    return v.y + 0.1 * defect(v) / (v.s @ v.d) * v.d


def z_convex(v, c, power):
    return v.y + (c * norm(v.g0) ** power + max(0, -(v.s @ v.y) / (v.s @ v.s))) * v.s


def z_zhou(v):
    return z_convex(v, 1e-6, 1 if norm(v.g0) >= 1 else 3)


def afp(v, b):
    theta = 1 - (v.g @ v.d) ** 2 / (norm(v.g) * norm(v.d)) ** 2
    return max(theta * b.HS - 2 * (theta * norm(v.y) / (v.d @ v.y)) ** 2 * (v.g @ v.d), eta(v))


ON_D = {
    **{name: lambda v, b, name=name: getattr(b, name) for name in ("HS", "FR", "PRP", "CD", "LS", "DY")},
    **dict.fromkeys(
        ("HZ+", "HZ-theta+", "CG_DESCENT", "CG_DESCENT(w)", "CG_DESCENT(aw)"), lambda v, b: max(hz(v, 2), eta(v))
    ),
    "Daniel": lambda v, b: v.g @ v.H @ v.d / (v.d @ v.H @ v.d),
    "PRP+": lambda v, b: max(b.PRP, 0),
    "HS+": lambda v, b: max(b.HS, 0),
    "PRP-eps": lambda v, b: max(b.PRP, -0.01),
    "HZ": lambda v, b: hz(v, 2),
    "HZ-theta(theta=0.7)": lambda v, b: hz(v, 0.7),
    "HZ-theta+(theta=0.7, eta=1000)": lambda v, b: max(hz(v, 0.7), -1 / (norm(v.d) * min(1000, norm(v.g0)))),
    "DK": lambda v, b: hz(v, 1),
    "DK+": lambda v, b: max(hz(v, 1), 0.5 * (v.g @ v.d) / (v.d @ v.d)),
    "TaS": lambda v, b: b.PRP if 0 <= b.PRP <= b.FR else b.FR,
    "HuS": lambda v, b: max(0, min(b.PRP, b.FR)),
    "GN": lambda v, b: max(-b.FR, min(b.PRP, b.FR)),
    "hDY(sigma=0.9)": lambda v, b: max(-b.DY / 19, min(b.HS, b.DY)),
    "hDYz": lambda v, b: max(0, min(b.HS, b.DY)),
    "DY-CD": lambda v, b: min(b.DY, b.CD),
    "LS-CD": lambda v, b: max(0, min(b.LS, b.CD)),
    "one-parameter(lam=0.3)": lambda v, b: 1 / (0.3 / b.FR + 0.7 / b.DY),
    "two-parameter(lam=0.3, mu=0.2)": lambda v, b: (0.2 * b.FR + 0.8 * b.PRP) / (0.3 + 0.7 * b.FR / b.DY),
    "three-parameter(lam=0.3, mu=0.2, omega=0.1)": lambda v, b: (
        (0.2 * v.g @ v.g + 0.8 * v.g @ v.y) / (0.6 * v.g0 @ v.g0 + 0.3 * v.d @ v.y - 0.1 * v.d @ v.g0)
    ),
    "DL": lambda v, b: v.g @ (v.y - 0.1 * v.s) / (v.d @ v.y),
    "DL+(t=1)": lambda v, b: max(b.HS, 0) - v.g @ v.s / (v.d @ v.y),
    "YT": lambda v, b: v.g @ (z_takano(v) - 0.1 * v.s) / (v.d @ z_takano(v)),
    "YT+": lambda v, b: max(v.g @ z_takano(v) / (v.d @ z_takano(v)), 0) - 0.1 * v.g @ v.s / (v.d @ z_takano(v)),
    "YS(t=17)": lambda v, b: v.g @ v.g / (v.d @ v.y + 17 / v.a * max(defect(v), 0)),
    "AFP": afp,
    "BG": lambda v, b: v.g @ (z_zhou(v) - 0.1 * v.s) / (v.d @ z_zhou(v)),
}


def convex(v, first, condition):
    """The β on s between `first` and DY that comes nearest to meeting a condition that is linear in β."""
    second = v.g @ v.g / (v.y @ v.s)
    return float(np.clip(condition / (v.y @ v.s), min(first, second), max(first, second)))


def fa(v):
    z = z_convex(v, 0.001, 1)
    beta = v.g @ z / (v.d @ z) - (z @ z) * (v.g @ v.d) / (v.d @ z) ** 2
    theta = 1 - ((z @ z) * (v.g @ v.d) / (v.d @ z) - v.g @ v.s) / (v.g @ z)
    return -(theta if 0.251 <= theta <= 10 else 1) * v.g + beta * v.d


def zigzag(v, rho):
    return rho * v.d - (-v.g0 @ v.d + rho * v.g @ v.d) / (v.g @ v.g) * v.g


def spectral(v):
    return v.s @ v.s / (v.y @ v.s)


WHOLE = {
    "CCOMB": lambda v, b: -v.g + convex(v, b.PRP, v.g @ v.y) * v.s,
    "NDOMB": lambda v, b: -v.g + convex(v, b.PRP, v.g @ (v.y - v.s)) * v.s,
    "NDHSDY": lambda v, b: -v.g + convex(v, v.g @ v.y / (v.y @ v.s), v.g @ (v.y - v.s)) * v.s,
    "BM": lambda v, b: -spectral(v) * v.g + v.g @ (spectral(v) * v.y - v.s) / (v.y @ v.s) * v.s,
    "BM+": lambda v, b: -spectral(v) * v.g + (max(0, spectral(v) * v.g @ v.y) - v.g @ v.s) / (v.y @ v.s) * v.s,
    "sHS": lambda v, b: spectral(v) * (-v.g + b.HS * v.d),
    "ACGA": lambda v, b: -v.g + (v.y - v.g @ v.y / (v.y @ v.s) * v.s) @ v.g / (v.y @ v.s) * v.s,
    "ACGA+": lambda v, b: -v.g + max(0, v.y @ v.g / (v.y @ v.s)) * (1 - v.s @ v.g / (v.y @ v.s)) * v.s,
    "CGSD": lambda v, b: (
        -(v.g @ v.g) / (v.y @ v.g) * v.g + (v.g - v.g @ v.y / (v.y @ v.s) * v.s) @ v.g / (v.y @ v.s) * v.s
    ),
    "APRP": lambda v, b: -v.g + (v.y - (v.y @ v.y) / (v.g0 @ v.g0) * v.s) @ v.g / (v.y @ v.s) * v.s,
    "NYF": lambda v, b: -v.g + max(0, b.HS) * (v.d - (v.g @ v.d) / (v.g @ v.y) * v.y),
    "FA": lambda v, b: fa(v),
    "BG+": lambda v, b: -v.g + ON_D["BG"](v, b) * v.d - (v.g @ v.d) / (v.d @ z_zhou(v)) * z_zhou(v),
    "NCG": lambda v, b: zigzag(v, 1),
    "NCG-": lambda v, b: zigzag(v, 1),
    "NCG-basic(rho=0.5)": lambda v, b: zigzag(v, 0.5),
    **{name: lambda v, b, beta=beta: -v.g + beta(v, b) * v.d for name, beta in ON_D.items()},
}


def bfgs(H, v):
    V = np.eye(N) - np.outer(v.s, v.y) / (v.s @ v.y)
    return V @ H @ V.T + np.outer(v.s, v.s) / (v.s @ v.y)


def powell(v):
    return abs(v.g @ v.g0) > 0.2 * v.g @ v.g


def nazareth(steps):
    for before, v in zip([None, *steps], steps, strict=False):
        older = before.y @ v.y / (before.d @ before.y) * before.d if before else 0
        yield -v.y + v.y @ v.y / (v.d @ v.y) * v.d + older


def scaled(name):
    def directions(steps):
        previous = 1
        for v in steps:
            yield -spectral(v) * v.g + spectral(v) * getattr(classical(v), name) / (v.a * previous) * v.s
            previous = spectral(v)

    return directions


def conmin(steps):
    age = N
    for v in steps:
        if age == N or powell(v):
            kept, age = bfgs(np.eye(N) * (v.s @ v.y) / (v.y @ v.y), v), 1
            yield -kept @ v.g
        else:
            age += 1
            yield -bfgs(kept, v) @ v.g


def scalcg(steps):
    theta = kept = None
    for v in steps:
        if theta is None or powell(v):
            theta, kept = spectral(v), None
            yield -bfgs(theta * np.eye(N), v) @ v.g
        else:
            kept = bfgs(theta * np.eye(N), v) if kept is None else kept
            yield -bfgs(kept, v) @ v.g


def lbfgs(steps):
    for k, v in enumerate(steps):
        H = np.eye(N) * (v.s @ v.y) / (v.y @ v.y)
        for pair in steps[max(0, k - 2) : k + 1]:
            H = bfgs(H, pair)
        yield -H @ v.g


def beale_powell(steps):
    t = 0
    for k, v in enumerate(steps):
        two = -v.g + classical(v).HS * v.d
        three = two + v.g @ steps[t].y / (steps[t].d @ steps[t].y) * steps[t].d
        if k + 1 - t >= N or powell(v) or not 0.8 <= -v.g @ three / (v.g @ v.g) <= 1.2:
            t = k
        yield two if t == k else three


WITH_MEMORY = {
    "Nazareth": nazareth,
    "sPRP": scaled("PRP"),
    "sFR": scaled("FR"),
    "CONMIN": conmin,
    "default": conmin,
    "SCALCG": scalcg,
    "L-BFGS": lbfgs,
    "Beale-Powell": beale_powell,
}


@pytest.mark.parametrize("name", [*WHOLE, *WITH_MEMORY])
def test_the_direction_is_the_formula(name):
    compared = 0
    for seed in range(8):
        steps = steps_of(name, seed, 6 if name in WITH_MEMORY else 3)
        expected = WITH_MEMORY[name](steps) if name in WITH_MEMORY else (WHOLE[name](v, classical(v)) for v in steps)
        for step, direction in zip(steps, expected, strict=True):
            assert norm(step.new - direction) <= 1e-7 * norm(direction)
            compared += 1
    assert compared >= 12


def test_truncated_newton_solves_the_newton_equation_on_its_krylov_space():
    """Its first direction has two inner steps here: the minimiser of the model on the span of g and Hg."""
    problem = instance(0)
    first = minimize(problem.fun, problem.x0, jac=problem.jac, method="TN", maxiter=0, trace="full").trace[0]
    H = problem.hessian(first.x)
    K = np.column_stack([first.g, H @ first.g])
    assert first.d == pytest.approx(-K @ np.linalg.solve(K.T @ H @ K, K.T @ first.g), rel=1e-4)


@pytest.mark.parametrize("rule", list(RULES), ids=lambda rule: rule.name)
def test_a_rule_declares_whether_it_gives_a_direction(rule):
    problem, steps = instance(0), []

    def hessp(x, v):
        return problem.hessian(x) @ v

    minimize(problem.fun, problem.x0, jac=problem.jac, hessp=hessp, method=rule, maxiter=3, stop=steps.append)
    results = [rule.bind(float)(step) for step in steps]
    assert {isinstance(result, cgcore.Direction | np.ndarray) for result in results} == {rule.gives_direction}


def test_run_only_lists_what_a_run_adds_to_a_step():
    problem, steps = instance(0), []
    minimize(problem.fun, problem.x0, jac=problem.jac, maxiter=1, stop=steps.append)
    bare = cgcore.Step(steps[0].g0, steps[0].g, steps[0].d, steps[0].alpha)
    assert set(dir(steps[0])) - set(dir(bare)) == set(RUN_ONLY)


def test_no_method_is_left_out():
    assert {cgcore.method(name).name for name in [*WHOLE, *WITH_MEMORY, "TN"]} == set(RULES.names())


QUADRATIC = cgcore.problems.quadratic(
    [[4, 1, 0, 0], [1, 3, 1, 0], [0, 1, 2, Fraction(1, 2)], [0, 0, Fraction(1, 2), 7]], [1, 2, 3, 4], [0, 0, 0, 0]
)
# TN is no conjugate direction method, and the others change y on a quadratic too.
NOT_FINITE = {"TN", "FA", "BG", "BG+"}


@pytest.mark.parametrize("name", [name for name in RULES.names() if name not in NOT_FINITE])
def test_finite_termination_in_exact_arithmetic(name):
    p = QUADRATIC
    result = minimize(
        p.fun, p.exact_x0, jac=p.jac, hessp=p.hessp, method=name, line_search="exact", precision="exact", gtol=0
    )
    assert result.nit == 4 and list(result.jac) == [0] * 4
    assert all(type(entry) is Fraction for entry in [*result.x, result.fun])


def test_unconfirmed_formulas_say_so_everywhere():
    assert {rule.name for rule in RULES if rule.unconfirmed} == {"NYF", "AFP", "FA", "BG", "BG+"}
    for method in ("nyf", cgcore.formula("max(0, AFP)")):
        result = minimize(QUADRATIC.fun, QUADRATIC.x0, jac=QUADRATIC.jac, method=method)
        assert "unconfirmed" in result.method and "unconfirmed" in result.message
