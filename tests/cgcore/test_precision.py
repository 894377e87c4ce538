import subprocess
import sys
from fractions import Fraction

import gmpy2
import mpmath
import numpy as np
import pytest

import cgcore
from cgcore import InputError, minimize, problems
from cgcore.elementary import maximum, minimum, sqrt
from cgcore.line_searches.search import LINE_SEARCHES
from cgcore.numbers.arithmetic import arithmetic, exact_value, rational
from cgcore.rule import RULES

ROSENBROCK = problems.get("mgh/extended-rosenbrock", n=4)
TYPES = {"float32": np.float32, 40: mpmath.mpf, "mpfr:40": gmpy2.mpfr}


def solve(precision, problem=ROSENBROCK, **options):
    return minimize(problem.fun, problem.exact_x0, jac=problem.jac, precision=precision, **options)


@pytest.mark.parametrize("precision", [60, "mpfr:60"])
@pytest.mark.parametrize("method", ["HZ+", None, "PRP+", "CONMIN", "L-BFGS", "TN"])
def test_sixty_digits_reach_1e_minus_45(method, precision):
    result = solve(precision, method=method, gtol=1e-45)
    assert result.success and all(abs(exact_value(entry) - 1) < Fraction(1, 10**43) for entry in result.x)


def parted(options):
    """How far four steps at 50 digits are from the same at 80. Only a float on the way could make that 1e-17."""
    low, high = (solve(f"mpfr:{digits}", maxiter=4, trace="full", **options).trace[-1].x for digits in (50, 80))
    return max(abs(exact_value(a) - exact_value(b)) for a, b in zip(low, high, strict=True))


def test_no_value_passes_through_a_float(monkeypatch):
    """mpmath converts each float that it meets in one place; only 0 and the infinities may get there."""
    seen = []
    convert = mpmath.ctx_mp_python.from_float
    monkeypatch.setattr(mpmath.ctx_mp_python, "from_float", lambda x, *args: seen.append(x) or convert(x, *args))
    monkeypatch.setitem(mpmath.mpf.__mul__.__globals__, "from_float", mpmath.ctx_mp_python.from_float)
    monkeypatch.setattr(mpmath.mpf, "__float__", lambda self: pytest.fail("an mpf was made a float"))
    assert mpmath.mpf(1) * 0.1 and mpmath.mpf(1) < 1.5 and seen == [0.1, 1.5]
    seen.clear()
    for rule in RULES:
        solve(30, method=rule, maxiter=5, hessp=lambda x, v: v)
    for search in LINE_SEARCHES:
        solve(30, method="PRP+", line_search=search, maxiter=5)
    assert not [x for x in seen if np.isfinite(x) and x]


@pytest.mark.parametrize("method", ["HZ+", "NCG", "SCALCG", "YS", None])
def test_runs_agree_to_the_lower_precision(method):
    assert parted({"method": method}) < Fraction(1, 10**35)


@pytest.mark.parametrize("precision", TYPES)
def test_user_code_and_results_stay_in_the_number_system(precision):
    seen = set()

    def fun(x):
        seen.update(map(type, x))
        return ROSENBROCK.fun(x)

    for rule in RULES:
        options = {"method": rule, "precision": precision, "maxiter": 3, "hessp": lambda x, v: v}
        result = minimize(fun, ROSENBROCK.x0, jac=ROSENBROCK.jac, trace=True, **options)
        seen.update(map(type, [*result.x, *result.jac, result.fun, result.trace[0].alpha, result.trace[1].slope]))
    assert seen == {TYPES[precision]}


def test_mpfr_agrees_with_mpmath():
    first, second = solve(50, method="HZ+", gtol=1e-30), solve("mpfr:50", method="HZ+", gtol=1e-30)
    assert (first.nit, first.nfev) == (second.nit, second.nfev)
    assert list(map(exact_value, first.x)) == list(map(exact_value, second.x))


def test_the_callers_context_comes_back_even_after_an_error():
    def fun(x):
        assert mpmath.mp.dps == 50
        raise KeyError

    with mpmath.workdps(21):
        with pytest.raises(KeyError):
            minimize(fun, [1], jac=lambda x: x, precision=50)
        assert mpmath.mp.dps == 21
    before = gmpy2.get_context().precision
    solve("mpfr:70", maxiter=1)
    assert gmpy2.get_context().precision == before


def test_a_parameter_means_its_decimal():
    search = cgcore.line_search("constant", alpha=0.1)
    result = minimize(lambda x: x @ x / 2, [0.3], jac=lambda x: x, line_search=search, precision="exact", maxiter=1)
    assert result.x[0] == Fraction(27, 100)
    with arithmetic(50).context():
        assert arithmetic(50).number(0.1) == mpmath.mpf("0.1") != mpmath.mpf(0.1)


@pytest.mark.parametrize("precision", [50, "mpfr:50", "exact"])
def test_a_float_from_user_code_is_refused(precision):
    with pytest.raises(InputError, match="fun: it returned the float"):
        minimize(lambda x: float(x[0]) / 3, [1], jac=lambda x: [1], precision=precision)
    with pytest.raises(InputError, match="jac: it returned the float"):
        minimize(lambda x: x[0] / 3, [1], jac=lambda x: np.array([1 / 3]), precision=precision)


def test_roots_are_compared_exactly_and_never_rounded():
    root = sqrt(Fraction(2))
    close = Fraction(665857, 470832)  # above √2 by 1.6e-12
    assert Fraction(1) < root < close and -close < -root and 1 / root > 1 / close
    assert root * root == 2 and root**2 == 2 and (-root) ** 3 < -2 and sqrt(Fraction(9, 4)) == Fraction(3, 2)
    for needs_the_value in (lambda: root + 1, lambda: 1 - root, lambda: float(root), lambda: root * 0.5):
        with pytest.raises(InputError, match="irrational"):
            needs_the_value()


def test_an_irrational_beta_is_a_clear_error():
    with pytest.raises(InputError, match="irrational"):
        solve("exact", method=cgcore.formula("norm(g) / norm(g0)"), line_search="armijo")
    with pytest.raises(InputError, match="float"):
        solve("exact", method=lambda step: 0.3 * step.gg / step.g0g0, line_search="armijo")


@pytest.mark.parametrize("search", [None, "armijo", "strong-wolfe", "approximate-wolfe", "exact", "cls2"])
def test_exact_numbers_that_explode_are_refused(search):
    with pytest.raises(InputError, match=r"grown past|irrational|no rational"):
        solve("exact", line_search=search)


def test_max_and_min_do_not_hide_nan():
    assert all(np.isnan(choose(*pair)) for choose in (maximum, minimum) for pair in ((np.nan, 0), (0, np.nan)))


def test_a_huge_exponent_is_refused_before_it_is_expanded():
    with pytest.raises(InputError, match="exponent"):
        rational("1e999999999")


def test_importing_cgcore_stays_light():
    code = "import sys, cgcore; print(*{'sympy', 'z3', 'pandas', 'matplotlib', 'numba', 'scipy'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.strip() == ""


def test_a_function_written_for_mpmath_is_never_run_at_15_digits():
    fun, jac = lambda x: mpmath.exp(x[0]) - 2 * x[0], lambda x: [mpmath.exp(x[0]) - 2]
    result = minimize(fun, [1], jac=jac, precision="mpfr:50", gtol=1e-40)
    with mpmath.workdps(60):
        assert result.success and abs(exact_value(result.x[0]) - exact_value(mpmath.log(2))) < 1e-40
    with pytest.raises(InputError, match="an mpf"):
        minimize(fun, [1], jac=jac, precision="exact")


def test_numpy_functions_and_float_rules_are_named_in_high_precision():
    with pytest.raises(InputError, match=r"cgcore\.elementary"):
        minimize(lambda x: np.exp(x).sum(), [1], jac=np.exp, precision=50)
    with pytest.raises(InputError, match="the rule: it returned the float"):
        solve(50, method=lambda step: float(step.gg / step.g0g0))
