import math
import random
from fractions import Fraction

import numpy as np
import pytest
import z3

import cgcore
from cgcore import InputError, Status, Step
from cgcore.finding import Verdict
from cgcore.numbers.arithmetic import EXACT, rational
from theory_checks import certify, descent_matrix
from theory_checks.certifier.bounds import simplest_between
from theory_checks.certifier.conditions import NAMES
from theory_checks.certifier.decision import Decision
from theory_checks.certifier.lemma import read_lemma
from theory_checks.prover.solving import Budget

THETA = "dot(g, y)/dot(d, y) - {} * norm(y)^2 * dot(g, d) / dot(d, y)^2"
FR, DY, PRP = "norm(g)^2 / norm(g0)^2", "dot(g, g) / dot(d, y)", "dot(g, y) / dot(g0, g0)"


def decide(text, name, budget=None, **parameters):
    """`certify` without the traits."""
    rule = cgcore.formula(text) if isinstance(text, str) else cgcore.method(text)
    return Decision(read_lemma(rule, name, parameters), budget or Budget(300), 0).decide()


@pytest.mark.parametrize(
    ("text", "name", "parameters", "constant"),
    [
        (THETA.format(2), "none", {}, "7/8"),
        (THETA.format(1), "none", {}, "3/4"),
        (THETA.format(0.37), "none", {}, "12/37"),  # 1 − 1/(4θ)
        (DY, "strong-wolfe", {"sigma": 0.1}, "10/11"),
        (DY, "strong-wolfe", {"sigma": 0.1237}, "10000/11237"),  # 1/(1 + σ)
        (DY, "approximate-wolfe", {"delta": 0.2}, "5/8"),
        (FR, "strong-wolfe", {"sigma": 0.1}, "8/9"),
        (FR, "strong-wolfe", {"sigma": 0.4}, "1/3"),  # (1 − 2σ)/(1 − σ)
        (FR, "generalized-wolfe", {"sigma": 0.8, "sigma2": 0.1}, "1/2"),
        ("CD", "strong-wolfe", {"sigma": 0.9}, "1/10"),
        (PRP, "exact", {}, "1"),
        ("-g + PRP*d - dot(g, d)/norm(g0)^2 * y", "none", {}, "1"),
        ("-3*g", "none", {}, "3"),
    ],
)
def test_sharp_constants(text, name, parameters, constant):
    certificate = decide(text, name, **parameters)
    assert (certificate.verdict, certificate.constant) == (Verdict.PROVED, Fraction(constant))
    assert (certificate.invariant is not None) == (text == FR)


@pytest.mark.parametrize(("text", "name", "sigma"), [(DY, "wolfe", 0.9), (FR, "strong-wolfe", 0.5)])
def test_descent_with_no_uniform_constant(text, name, sigma):
    certificate = decide(text, name, sigma=sigma)
    assert (certificate.verdict, certificate.constant, certificate.uniform) == (Verdict.PROVED, None, False)


def test_an_irrational_constant_gets_a_bracket():
    certificate = decide("dot(g, d) / norm(d)^2 / sqrt(2)", "none")
    low, high = certificate.bracket
    assert certificate.constant is None and low < 1 - math.sqrt(0.5) < high < low + 1e-8


@pytest.mark.parametrize(("text", "sigma"), [(PRP, 0.1), (f"max(0, {PRP})", 0.1), (FR, 0.6), (FR, 0.501), ("HS", 0.1)])
def test_a_refutation_can_be_checked_without_the_prover(text, sigma):
    certificate, sigma = decide(text, "strong-wolfe", sigma=sigma), rational(sigma)
    problem, search = certificate.run.problem, cgcore.line_search("prescribed", steps=certificate.run.steps)
    options = {"method": cgcore.formula(text), "restart": "never", "precision": "exact", "gtol": 0, "trace": "full"}
    run = cgcore.minimize(problem.fun, problem.exact_x0, jac=problem.jac, line_search=search, **options)
    assert run.status is Status.NON_DESCENT and run.trace[-1].slope == certificate.witness.slope > 0
    for a, b in zip(run.trace.rows, run.trace.rows[1:], strict=False):
        assert abs(b.g @ a.d) <= -sigma * a.slope and b.f - a.f <= a.alpha * a.slope / 10**4
    assert tuple(run.trace[-1].g) == certificate.witness.g
    assert cgcore.check_gradient(problem.fun, problem.exact_x0 * 2, jac=problem.jac, precision=40)


def test_a_witness_that_no_run_reaches_says_so():
    """The rule fails only where g0·d = −2‖g0‖², and otherwise leaves g0·d at −‖g0‖² or −3‖g0‖²."""

    def rule(step):
        if step.g0d == -2 * step.g0g0:
            return step.g
        return -step.g if step.gg > 1 else -3 * step.g

    certificate = decide(rule, "none")
    assert certificate.verdict is Verdict.UNDECIDED and certificate.run is None and certificate.witness.slope > 0
    assert "No run is known" in certificate.summary


def test_a_failure_too_narrow_for_sampling_is_found_by_z3_and_replayed():
    certificate = decide("-g * (abs(norm(g)^2 / norm(g0)^2 - 7.77) - 0.0001)", "wolfe")
    assert certificate.verdict is Verdict.REFUTED and certificate.run.slope > 0


@pytest.mark.parametrize("method", ["L-BFGS", lambda step: float(step.gg) * 0, lambda step: 1 / (step.gg - step.gg)])
def test_what_cannot_be_decided_is_undecided(method):
    certificate = certify(method, "wolfe", time_limit=2)
    assert certificate.verdict is Verdict.UNDECIDED and certificate.reason and certificate.constant is None


def test_without_effort_nothing_is_proved():
    certificate = decide(THETA.format(2), "none", Budget(60, waste=0))
    assert certificate.verdict is Verdict.UNDECIDED and certificate.search["least_ratio"] >= 7 / 8


@pytest.mark.parametrize(
    ("method", "name", "traits"),
    [
        ("HS", "none", (True, True, True, "PRP = HS = LS")),
        ("DL", "wolfe", (False, False, False, "PRP = HS = LS")),
        ("DY", "wolfe", (False, True, False, "FR = CD = DY")),
        ("sHS", "wolfe", (False, True, True, "a positive multiple of HS")),
        ("FR / 2", "wolfe", (False, True, False, "none")),
    ],
)
def test_traits(method, name, traits):
    found = certify(method, name, time_limit=200).traits
    assert (found.denominator_can_vanish, found.scale_invariant, found.conjugate, found.under_exact_search) == traits


def test_the_obligations_stand_alone():
    scripts = decide(FR, "strong-wolfe").smtlib().split("(reset)\n")
    assert len(scripts) == 3
    for script in scripts:
        solver = z3.SolverFor("QF_NRA")
        solver.from_string(script)
        assert solver.check() == z3.unsat
        solver = z3.SolverFor("QF_NRA")
        solver.from_string(script.replace("(set-info :status unsat)", "").replace("(/ 10.0 9.0)", "100.0"))
        if "r > " not in script:  # without the invariant, descent fails
            assert solver.check() == z3.sat


def random_formula(rng):
    top = ["dot(g, g)", "dot(g, y)", "dot(g, d)", "dot(g, s)", "abs(dot(g, g0))", "dot(g, g) - abs(dot(g, g0))"]
    bottom = ["dot(g0, g0)", "dot(d, y)", "-dot(g0, d)", "dot(d, d)", "3*abs(dot(g, d)) + dot(g0, g0)"]
    a, b = (f"{rng.choice([1, 1, 0.5, 2])} * ({rng.choice(top)}) / ({rng.choice(bottom)})" for _ in range(2))
    return rng.choice([a, a, f"max(0, min({a}, {b}))", f"min({a}, DY)", THETA.format(rng.choice([0.1, 0.3, 3]))])


def admissible(name, g0d, gd):
    upper = {"none": math.inf, "wolfe": math.inf, "exact": 0, "approximate-wolfe": Fraction(8, 10)}
    lower = {"none": math.inf, "exact": 0, "strong-wolfe": Fraction(1, 10), "generalized-wolfe": Fraction(4, 10)}
    return g0d < 0 and -lower.get(name, Fraction(9, 10)) <= gd / -g0d <= upper.get(name, Fraction(1, 10))


def test_verdicts_on_random_formulas_hold_against_exact_evaluation():
    rng, verdicts, evaluated = random.Random(1), [], 0
    for _ in range(36):
        text, name = random_formula(rng), rng.choice(NAMES)
        certificate = decide(text, name, Budget(60, levels=2, waste=20))
        beta = cgcore.formula(text).bind(rational)
        verdicts.append(certificate.verdict)
        if witness := certificate.witness:
            g0, g, d = map(np.array, (witness.g0, witness.g, witness.d))
            assert admissible(name, g0 @ d, g @ d) and g @ (d * beta(Step(g0, g, d, witness.alpha)) - g) >= 0, text
        for _ in range(60 * (certificate.verdict is Verdict.PROVED)):
            g0, g, d = (EXACT.vector([rng.randint(-9, 9) for _ in range(4)]) for _ in range(3))
            d = -g0 if certificate.invariant else d  # an inductive bound says nothing of other directions
            if g0 @ d >= 0:
                continue
            g = g + d * ((rng.choice([0, 1, -1, 4, -8, 9, -30]) * (g0 @ d) / 10 - g @ d) / (d @ d))
            if g.any() and admissible(name, g0 @ d, g @ d):
                ratio = 1 - beta(Step(g0, g, d, Fraction(rng.randint(1, 40), 4))) * (g @ d) / (g @ g)
                assert ratio > 0 and ratio >= (certificate.constant or (certificate.bracket or [0])[0]), text
                evaluated += 1
    assert verdicts.count(Verdict.PROVED) >= 8 and verdicts.count(Verdict.REFUTED) >= 8 and evaluated > 150


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"line_search": "armjio"}, "unknown line-search condition"),
        ({"line_search": "wolfe", "sigma": 1}, r"\(0, 1\)"),
        ({"line_search": "exact", "sigma": 0.1}, "no parameter"),
        ({"time_limit": 0}, "time limit"),
    ],
)
def test_bad_conditions(arguments, message):
    with pytest.raises(InputError, match=message):
        certify("FR", **arguments)


def test_simplest_fraction():
    assert simplest_between(Fraction(3, 10), Fraction(4, 10)) == Fraction(1, 3)
    assert simplest_between(Fraction(0), Fraction(1, 7)) == Fraction(1, 8)
    assert simplest_between(Fraction(314159, 10**5), Fraction(314160, 10**5)) == Fraction(355, 113)


def test_the_matrix(monkeypatch):
    monkeypatch.setattr(descent_matrix, "RULES", [cgcore.method(name) for name in ("DY", "HZ", "NYF")])
    outcome = descent_matrix.descent_matrix(cgcore.claims.Settings(examples=5))
    assert outcome.verdict is Verdict.TESTED and outcome.controls[0].failed
    assert outcome.tables[0].rows == [
        ["DY", "fails in 1", "1", "> 0", "10/11", "10/11", "5/9"],
        ["HZ", "7/8", "1", "7/8", "7/8", "7/8", "7/8"],
        ["NYF (unconfirmed)", *["1"] * 6],
    ]


def test_a_ratio_that_each_step_hands_on_unchanged_stays_at_one():
    """Zhang, Zhou and Li's modified FR: one step alone has no uniform constant, but every run has c = 1."""
    certificate = decide("-dot(d, y) / norm(g0)^2 * g + FR * d", "none")
    assert (certificate.constant, certificate.invariant) == (1, "1 ≤ r ≤ 1")


def test_hybrid_dai_yuan_follows_the_sigma_of_the_search():
    assert certify("hDY", "wolfe").verdict is Verdict.PROVED
    assert certify("hDY(sigma=0.1)", "wolfe").verdict is Verdict.REFUTED


def test_a_rule_with_hidden_state_or_a_swallowed_error_is_not_proved():
    seen = []

    def lagged(step):
        seen.append(step.y)
        return 0 if len(seen) < 50 else step.gy / step.g0g0

    def forgiving(step):
        try:
            return step.gy / math.sqrt(step.g0g0) ** 2
        except Exception:
            return 0

    for rule in (lagged, forgiving, lambda step: np.maximum(step.gy / step.g0g0, 0) * np.sqrt(step.gg)):
        assert certify(rule, "strong-wolfe", time_limit=5).verdict is not Verdict.PROVED


def test_a_proof_names_where_the_formula_is_undefined():
    assert "undefined" in certify("sqrt(-dot(g, d))").summary


def test_a_formula_with_the_norm_of_y_is_refuted():
    assert decide("HS - norm(y) / norm(s) * dot(g, s) / dot(d, y)", "wolfe").verdict is Verdict.REFUTED
