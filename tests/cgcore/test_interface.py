import tracemalloc

import numpy as np
import pytest
import scipy.optimize
from scipy.optimize import rosen, rosen_der, rosen_hess

import cgcore
from cgcore import InputError, check_gradient, minimize
from cgcore.numbers.arithmetic import FLOAT64
from cgcore.numbers.fused import Fused

X0 = [-1.2, 1, 0.5]


def through_scipy(fun=rosen, jac=rosen_der, **keywords):
    return scipy.optimize.minimize(fun, X0, jac=jac, method=cgcore.scipy_method, **keywords)


def test_scipy_method_is_the_same_run():
    theirs, ours = through_scipy(options={"method": "hDYz"}), minimize(rosen, X0, jac=rosen_der, method="hdyz")
    assert isinstance(theirs, scipy.optimize.OptimizeResult) and theirs.success and theirs.status == 0
    assert np.array_equal(theirs.x, ours["x"]) and theirs.nfev == ours.nfev


def test_scipy_conventions_carry_over():
    seen = []
    result = through_scipy(
        lambda x, c: (c * rosen(x), c * rosen_der(x)), True, args=(2,), tol=1e-10, callback=seen.append
    )
    assert abs(result.jac).max() <= 1e-10 and len(seen) == result.nit
    assert through_scipy(hess=rosen_hess, options={"method": "Daniel"}).nhev > 0


@pytest.mark.parametrize(
    ("keywords", "message"), [({"bounds": [(0, 1)] * 3}, "bounds"), ({"options": {"maxitre": 1}}, "'maxiter'")]
)
def test_what_cannot_be_honoured_is_refused(keywords, message):
    with pytest.raises(InputError, match=message):
        through_scipy(**keywords)


@pytest.mark.parametrize("method", [None, "HZ+", "TN", "NCG"])
def test_the_counts_are_the_calls(method):
    calls = []
    result = minimize(
        lambda x: calls.append("f") or rosen(x), X0, jac=lambda x: calls.append("g") or rosen_der(x), method=method
    )
    assert (result.nfev, result.njev) == (calls.count("f"), calls.count("g"))


def test_the_slope_that_the_default_derives_is_the_inner_product():
    rows = minimize(rosen, X0, jac=rosen_der, trace="full").trace.rows[:-1]
    assert [row.slope for row in rows] == pytest.approx([row.g @ row.d for row in rows], rel=1e-8)


@pytest.mark.parametrize("n", [3, 10_000, 25_001])
def test_fused_operations_are_the_plain_ones(n):
    u, v, w = before = np.random.default_rng(n).normal(size=(3, n))
    before = before.copy()
    for name, arguments in (("combine", (0.3, u, (2.0, v), (-0.7, w))), ("moved", (u, 0.3, v)), ("dot", (u, v))):
        assert np.allclose(getattr(Fused(n), name)(*arguments), getattr(FLOAT64, name)(*arguments), rtol=1e-12)
    assert np.array_equal([u, v, w], before)


def test_memory_is_a_dozen_vectors_however_long_the_run():
    n = 50_000
    weights, x0 = np.geomspace(1, 1e4, n), np.ones(n)
    minimize(rosen, X0, jac=rosen_der)  # the imports

    def peak(maxiter):
        tracemalloc.start()
        minimize(lambda x: weights @ np.cosh(x), x0, jac=lambda x: weights * np.sinh(x), maxiter=maxiter)
        vectors = tracemalloc.get_traced_memory()[1] / x0.nbytes
        tracemalloc.stop()
        return vectors

    assert peak(30) <= 12 and peak(200) <= 12


@pytest.mark.parametrize("n", [3, 500])
@pytest.mark.parametrize("offset", [0, 1e6])
def test_the_gradient_checker_passes_a_right_gradient_and_finds_a_wrong_entry(n, offset):
    x = np.linspace(-1, 2, n)
    assert check_gradient(lambda x: rosen(x) + offset, x, jac=rosen_der)
    wrong = check_gradient(lambda x: rosen(x) + offset, x, jac=lambda x: rosen_der(x) + 5 * (np.arange(n) == 1))
    assert not wrong and "wrong" in wrong.message and (n > 100 or wrong.component == 1)


def test_the_gradient_checker_at_a_minimiser_near_an_edge_and_in_high_precision():
    assert check_gradient(rosen, [1, 1, 1], jac=rosen_der)
    assert check_gradient(lambda x: np.log(x).sum(), [0.01], jac=lambda x: 1 / x)
    assert check_gradient(lambda x: sum(x**3), [1, 2], jac=lambda x: x * x * 3, precision=40).error < 1e-20
    with pytest.raises(InputError, match="not finite"):
        check_gradient(lambda x: np.log(x).sum(), [-1], jac=lambda x: 1 / x)
