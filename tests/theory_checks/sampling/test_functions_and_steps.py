from fractions import Fraction
from random import Random

import numpy as np
import pytest
import sympy

from cgcore.line_searches.line import Line
from cgcore.numbers.arithmetic import EXACT, FLOAT64, arithmetic
from cgcore.objective import Objective
from theory_checks.sampling import KINDS, NONCONVEX, QUADRATIC, KnownFunction, WolfeConditions
from theory_checks.sampling.functions import BOWL, WELL
from theory_checks.sampling.steps import allowed_step

SPECTRUM = (Fraction(1, 2), 3, 7)


def function(kind, numbers=FLOAT64, seed=0):
    return KnownFunction.random(Random(seed), kind, SPECTRUM, numbers)


def steepest_line(f):
    value, g = f.value_and_gradient(f.x0)
    return Line(Objective(f.fun, f.jac, (), f.n, f.numbers), f.x0, value, g, -g, -(g @ g))


@pytest.mark.parametrize("ridge", [BOWL, WELL])
def test_ridge_derivatives_and_the_range_of_its_curvature(ridge):
    t = sympy.Symbol("t", real=True)
    assert sympy.cancel(ridge.value(t).diff(t) - ridge.slope(t)) == 0
    assert sympy.cancel(ridge.slope(t).diff(t) - ridge.curvature(t)) == 0
    curvature = ridge.curvature(t)
    extremes = [curvature.subs(t, at) for at in sympy.solve(curvature.diff(t))] + [curvature.limit(t, sympy.oo)]
    assert (min(extremes), max(extremes)) == (ridge.least, ridge.greatest)


def test_a_quadratic_has_exactly_the_chosen_spectrum():
    assert sorted(sympy.Matrix(function(QUADRATIC, EXACT).A).eigenvals()) == list(SPECTRUM)


@pytest.mark.parametrize("kind", KINDS)
def test_the_constants_bound_the_hessian_and_the_values(kind):
    f, points = function(kind), np.random.default_rng(0).normal(size=(300, 3)) * 2
    eigenvalues = np.array([np.linalg.eigvalsh([f.hessp(x, e) for e in np.eye(3)]) for x in points])
    assert f.mu - 1e-12 <= eigenvalues.min() and f.L / 2 < eigenvalues.max() <= f.L + 1e-12
    assert (eigenvalues.min() < 0) == (kind == NONCONVEX)
    assert min(map(f.fun, points)) >= f.lower_bound
    if kind == NONCONVEX:
        with pytest.raises(ValueError, match="not known"):
            _ = f.minimiser
    else:
        assert not f.jac(f.minimiser).any()


@pytest.mark.parametrize("kind", KINDS)
def test_derivatives_and_precisions_agree(kind):
    f, h, v = function(kind, EXACT), Fraction(1, 10**20), EXACT.vector([1, -2, 3])
    assert abs((f.fun(f.x0 + h * v) - f.fun(f.x0)) / h - f.jac(f.x0) @ v) < 1e-15
    assert abs((f.jac(f.x0 + h * v) - f.jac(f.x0)) / h - f.hessp(f.x0, v)).max() < 1e-15
    assert f.times(Fraction(3)).fun(f.x0) == 3 * f.fun(f.x0)
    numbers = arithmetic(40)
    with numbers.context():
        other = function(kind, numbers)
        assert abs(other.fun(other.x0) / numbers.number(f.fun(f.x0)) - 1) < 1e-38


@pytest.mark.parametrize(
    "wolfe",
    [WolfeConditions(0.01, 0.9), WolfeConditions(0.01, 0.1, 0.1), WolfeConditions(0.3), WolfeConditions(None, 0.5, 0)],
)
@pytest.mark.parametrize("kind", KINDS)
def test_the_intervals_are_the_set_that_a_scan_finds(kind, wolfe):
    for seed in range(3):
        f = function(kind, seed=seed)
        line = steepest_line(f)
        intervals = wolfe.intervals(f, line)
        for alpha in np.geomspace(intervals[0][0] * 1.01, intervals[-1][1] * 3, 150):
            assert wolfe.allows(line, alpha) == any(low <= alpha <= high for low, high in intervals)


def test_a_set_in_several_pieces_is_drawn_from_in_each():
    wolfe, found = WolfeConditions(0.0001, 0.1, 0.1), 0
    for seed in range(40):
        f = KnownFunction.random(Random(seed), NONCONVEX, (1, 1, 1), FLOAT64, distance=4)
        line = steepest_line(f)
        intervals = wolfe.intervals(f, line)
        for piece, (low, high) in enumerate(intervals):
            assert low < allowed_step(f, wolfe, line, Fraction(piece, len(intervals)), Fraction(1, 2)) < high
        found += len(intervals) > 1
    assert found


@pytest.mark.parametrize(
    ("kind", "numbers", "error"), [(QUADRATIC, EXACT, 0), *((kind, FLOAT64, 1e-9) for kind in KINDS)]
)
def test_the_edges_are_reached(kind, numbers, error):
    f, sigma = function(kind, numbers), numbers.number("0.25")
    line, wolfe = steepest_line(f), WolfeConditions(numbers.number("0.01"), sigma, sigma)
    for position in (0, 1):
        alpha = allowed_step(f, wolfe, line, Fraction(0), Fraction(position))
        assert 0 <= sigma - abs(line.slope(alpha) / line.slope0) <= error


def test_a_dropped_condition_has_no_constant_to_read():
    standard = WolfeConditions(Fraction(1, 10), Fraction(1, 2))
    assert (standard.delta, standard.sigma1) == (Fraction(1, 10), Fraction(1, 2))
    with pytest.raises(ValueError, match="no sigma2"):
        _ = standard.sigma2
