import json
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

import cgcore
from theory_checks import assert_conjugacy, assert_descent, assert_finite_termination, assert_scale_invariance


def my_dai_kou(step):
    return step.gy / step.dy - step.yy * step.gd / step.dy**2


def three_terms(step):
    return -step.g + step.d * (step.gy / step.dy) - step.y * (step.gd / step.dy)


@pytest.mark.parametrize(
    ("method", "c", "options"),
    [
        (my_dai_kou, "3/4", {"line_search": "none"}),
        (three_terms, 1, {"line_search": "wolfe", "precision": 30}),
        (cgcore.formula("dot(g, g) / dot(d, y)"), "10/11", {}),
        ("FR", "8/9", {"precision": "exact"}),
        ("FR", 0, {"line_search": "generalized-wolfe", "sigma": 0.9, "sigma2": 0.1}),
        ("HZ", 0.875, {"line_search": "approximate-wolfe"}),
        ("PRP", 1, {"line_search": "exact"}),
        ("SCALCG", 0, {"line_search": "wolfe"}),
    ],
)
def test_true_descent_claims_pass(method, c, options):
    assert assert_descent(method, c, examples=8, **options) is None


@pytest.mark.parametrize(
    ("method", "c", "options"),
    [
        ("DY", 0.91, {}),  # the constant is 10/11
        ("FR", 0, {"sigma": 0.6}),
        (my_dai_kou, "7/8", {"line_search": "none"}),
        (lambda step: 1 / (step.k - 1), 0, {}),
        (lambda step: step.g * 0, 0, {}),
        (lambda step: float("nan"), 0, {}),
    ],
)
@pytest.mark.filterwarnings("ignore:invalid value")
def test_false_descent_claims_fail(method, c, options):
    with pytest.raises(AssertionError, match="violates"):
        assert_descent(method, c, examples=300, **options)


@pytest.mark.parametrize(
    ("check", "has_it", "lacks_it"),
    [
        (assert_conjugacy, "HS", "PRP"),
        (assert_finite_termination, my_dai_kou, lambda step: step.gg / step.g0g0 / 2),
        (assert_scale_invariance, my_dai_kou, "DL"),
    ],
)
def test_each_property_tells_rules_apart(check, has_it, lacks_it):
    check(has_it, examples=8)
    with pytest.raises(AssertionError, match="violates"):
        check(lacks_it)


def test_the_message_is_enough_to_rebuild_the_failure():
    with pytest.raises(AssertionError) as caught:
        assert_descent("FR", sigma=0.9, precision="exact")
    fields = dict(line.strip().split(": ", 1) for line in str(caught.value).splitlines()[1:])
    function, alphas = json.loads(fields["function"]), json.loads(fields["step lengths"])
    A, centre, x0 = (np.vectorize(lambda text: float(Fraction(text)))(function[key]) for key in ("A", "centre", "x0"))
    result = cgcore.minimize(
        lambda x: (x - centre) @ A @ (x - centre) / 2,
        x0,
        jac=lambda x: A @ (x - centre),
        method="FR",
        line_search=cgcore.line_search("prescribed", steps=alphas),
        restart="never",
    )
    assert result.status is cgcore.Status.NON_DESCENT


def test_a_rule_that_never_gets_tested_does_not_pass():
    with pytest.raises(AssertionError, match="no run got far enough"):
        assert_scale_invariance(lambda step: step.g, examples=1)


def test_an_error_in_the_rule_comes_through():
    with pytest.raises(AttributeError, match="gradient"):
        assert_conjugacy(lambda step: step.gradient)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"line_search": "strong-wolf"}, "did you mean 'strong-wolfe'"),
        ({"line_search": "strong-wolfe", "sigma2": 0.1}, "has no parameter sigma2"),
        ({"sigma": 1}, "sigma of strong-wolfe must lie"),
        ({"delta": 0.2}, "delta of strong-wolfe must lie"),
        ({"c": -1}, "c must lie"),
        ({"examples": 0}, "examples must lie"),
        ({"precision": "double"}, "unknown precision"),
    ],
)
def test_bad_input(options, cause):
    with pytest.raises(cgcore.InputError, match=cause):
        assert_descent("HZ", **options)


def test_importing_the_package_is_light():
    code = "import sys, theory_checks; print({'hypothesis', 'sympy', 'z3'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
