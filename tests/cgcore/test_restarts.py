from itertools import pairwise

import numpy as np
import pytest
from numpy.linalg import norm

import cgcore
from cgcore import Status, Step, minimize, problems
from cgcore.restarts import large_slope_change

P = problems.get("andrei/fletchcr", n=6)

# The old and new gradients, the old direction, and the direction that FR proposes.
TESTS = {
    "powell": lambda g0, g, d, new: abs(g @ g0) > 0.2 * g @ g,
    "one-sided-powell(zeta=0.3)": lambda g0, g, d, new: g @ g0 <= -0.3 * norm(g) * norm(g0),
    "angle(cosine=0.6)": lambda g0, g, d, new: g @ new > -0.6 * norm(g) * norm(new),
    "gradient-related(c1=0.9, c2=2)": lambda g0, g, d, new: g @ new >= -0.9 * g @ g or norm(new) >= 2 * norm(g),
    "small-gradient-change": lambda g0, g, d, new: norm(g) > norm(g - g0),
    "large-slope-change(kappa2=1)": lambda g0, g, d, new: abs((g - g0) @ d) > -g0 @ d,
}


def run(restart, p=P, **options):
    return minimize(p.fun, p.x0, jac=p.jac, restart=restart, maxiter=40, trace="full", **options)


@pytest.mark.parametrize("name", TESTS)
def test_a_restart_fires_exactly_when_its_test_says_and_shows_in_the_trace(name):
    fired = set()
    overshooting = problems.quadratic([1, 2], [0, 0], [1, 1]), "constant(alpha=0.7)"
    runs = [
        run(name, p, method="FR", line_search=search) for p, search in ((P, "strong-wolfe(sigma=0.4)"), overshooting)
    ]
    for a, b in (pair for each in runs for pair in pairwise(each.trace.rows[:-1])):
        expected = TESTS[name](a.g, b.g, a.d, -b.g + b.gg / a.gg * a.d)
        assert b.restart == (name.partition("(")[0] if expected else None)
        assert np.array_equal(b.d, -b.g) == expected
        fired.add(bool(expected))
    assert fired == {True, False}


def test_every_n():
    frame = run("every-n + non-descent", method="FR").trace.to_frame()
    assert list(frame.k[frame.restart.notna()])[:3] == [6, 12, 18]
    assert list(frame.columns[:3]) == ["k", "f", "gnorm"] and {"alpha", "beta", "slope", "x", "g", "d"} < set(frame)


@pytest.mark.parametrize(("g", "fires"), [(20, True), (11, False), (-9, False), (-10, True)])
def test_a_large_slope_change_counts_in_either_direction(g, fires):
    # g0 = 1 and d = −1, so d·y = 1 − g, against κ₂|g0·d| = 10.
    step = Step(np.array([1.0]), np.array([float(g)]), np.array([-1.0]), 1.0)
    assert large_slope_change(step, -step.g, -step.gg, kappa2=10) == fires


def test_ncg_takes_2n_plus_10_directions_between_restarts():
    # On so ill-conditioned a quadratic, steps that are 10% too long neither finish nor fire the other two tests.
    A = np.diag([1.0, 30.0, 1000.0])
    search = cgcore.line_search("prescribed", steps=lambda k, line: -1.1 * line.slope0 / (line.d @ A @ line.d))
    p = problems.quadratic([1, 30, 1000], [0, 0, 0], [1000, 30, 1])
    rows = run(None, p, method="NCG", line_search=search, gtol=0).trace.rows
    m = 2 * 3 + 10
    assert next((row.k, row.restart) for row in rows[1:] if row.restart) == (m + 1, "every-n")


def test_a_formula_that_breaks_down_is_repaired_only_by_a_named_rule():
    def broken(step):
        return 1 / (step.gg - step.gg)

    assert run("never", method=broken).status is Status.BREAKDOWN
    assert {row.restart for row in run(None, method=broken).trace.rows[1:]} == {"non-descent"}


def test_search_failure_falls_back_on_steepest_descent():
    def hopeless(step):
        return -step.g * 1e30

    options = {"method": hopeless, "line_search": "strong-wolfe(first_step=0.001, max_trials=8)"}
    assert run("never", **options).nit == 1
    assert run("search-failure", **options).trace[1].restart == "search-failure"
