import itertools
import json
import pickle
import random
import shutil
import subprocess
from fractions import Fraction

import numpy as np
import pytest

import cglab
from cgcore.claims import Settings
from cgcore.finding import Verdict
from cglab import convergence_matrix
from cglab.cli import run
from report.proof_latex import article
from theory_checks.certifier.lemma import read_lemma
from theory_checks.convergence import lemmas, route_claims
from theory_checks.convergence.answering import routes_for
from theory_checks.convergence.orders import ONE, Bound, Monomial, premises
from theory_checks.prover.solving import Budget

DESCENT, CONVEX, BOUNDED = "sufficient-descent", "strongly-convex", "bounded-level-set"
HS, DY, PRP = "dot(g, y)/dot(d, y)", "norm(g)^2/dot(d, y)", "dot(g, y)/norm(g0)^2"
FR, CD = "norm(g)^2/norm(g0)^2", "norm(g)^2/-dot(g0, d)"
HZ = f"{HS} - 2*norm(y)^2*dot(g, d)/dot(d, y)^2"
WYL = "(norm(g)^2 - norm(g)/norm(g0)*dot(g, g0))/norm(g0)^2"


def decide(text, search, *assumed, **more):
    """`certify --convergence` without the explanations."""
    lemma = read_lemma(text, search, **more)
    lemma = lemma.on_strongly_convex_functions() if CONVEX in assumed else lemma
    return routes_for(lemma, Budget(300)).decide(DESCENT in assumed)


@pytest.mark.parametrize(
    ("text", "search", "assumed", "route", "conclusion", "uses"),
    [
        (FR, "strong-wolfe(sigma=0.5)", (), "B", "liminf", ()),  # the survey's Theorem 4.2 includes σ = ½
        (DY, "wolfe", (), "B", "liminf", ()),
        (f"max(0, min({HS}, {DY}))", "wolfe", (), "B", "liminf", ()),
        (CD, "generalized-wolfe(sigma2=0)", (), "B", "liminf", ()),
        (f"max({HZ}, -1/(norm(d)*min(0.01, norm(g0))))", "wolfe", (), "C", "liminf", (BOUNDED,)),
        (f"max({HS} - norm(y)^2*dot(g, d)/dot(d, y)^2, dot(g, d)/norm(d)^2/2)", "wolfe", (), "C", "liminf", (BOUNDED,)),
        (f"max(0, {PRP})", "wolfe", (DESCENT,), "C", "liminf", (BOUNDED, DESCENT)),
        (f"max(0, {HS}) - 0.1*dot(g, s)/dot(d, y)", "strong-wolfe", (DESCENT,), "C", "liminf", (BOUNDED, DESCENT)),
        (WYL, "strong-wolfe(sigma=0.2)", (), "C", "liminf", (BOUNDED,)),
        (HZ, "wolfe", (CONVEX,), "A", "linear", (CONVEX,)),
        (f"-g + {PRP}*d - dot(g, d)/norm(g0)^2*y", "armijo-type", (), "D", "liminf", (BOUNDED,)),
        ("dot(g, y)/norm(d)^2", "exact", (), "C", "liminf", (BOUNDED,)),
        ("-g", "armijo", (), "A", "lim", ()),
        ("-g", "goldstein", (DESCENT,), "A", "lim", ()),  # an assumption that is not needed is not listed
    ],
)
def test_published_theorems(text, search, assumed, route, conclusion, uses):
    found = decide(text, search, *assumed)
    assert (found.verdict, found.route, found.conclusion) == (Verdict.PROVED, route, conclusion)
    assert found.assumptions == ("lipschitz", *uses)


def test_a_whole_range_of_sigma():
    assert decide(FR, "strong-wolfe", ranges=["0 < sigma < 1/2"]).route == "B"
    assert decide(f"max(0, {HS})", "wolfe", DESCENT, ranges=["sigma < 1"]).route == "C"  # K grows as σ nears 1


@pytest.mark.parametrize(
    ("text", "search", "assumed"),
    [
        (PRP, "exact", ()),
        (PRP, "wolfe", (DESCENT,)),
        (HZ, "wolfe", ()),
        (f"max({PRP}, -1e-9)", "exact", (DESCENT,)),
        (CD, "strong-wolfe", (DESCENT,)),
        (CD, "strong-wolfe", (DESCENT, CONVEX)),
        (FR, "strong-wolfe(sigma=0.501)", ()),
        (f"1.01*{FR}", "exact", ()),
        (f"2*{FR}", "wolfe", (DESCENT,)),
        (f"max(0, {PRP})", "approximate-wolfe", (DESCENT,)),
        ("-g/(1 + norm(g)^2*1e9)*norm(g)^2", "armijo", ()),  # backtracking cannot lengthen its tiny directions
        (f"{DY}*dot(g, y)/dot(g, y)", "wolfe", ()),  # it is DY, but not at every step
    ],
)
def test_what_must_never_be_proved(text, search, assumed):
    found = decide(text, search, *assumed)
    assert found.verdict is Verdict.UNDECIDED and found.obstacles


@pytest.mark.parametrize(
    ("text", "search", "example"),
    [
        (HS, "strong-wolfe", "powell-cycle"),
        (f"max({PRP}, -0.01)", "exact", "dai-yuan-truncation"),
        (CD, "strong-wolfe(sigma=0.5)", "dai-yuan-cd-stall"),
    ],
)
def test_a_refutation_is_a_counterexample_that_the_rule_itself_stays_in(text, search, example):
    found = cglab.certify(text, search, convergence=True).convergence
    assert (found.verdict, found.trap.example) == (Verdict.REFUTED, example)
    assert cglab.counterexample(example).replay(cglab.formula(text)).verdict is Verdict.REPLAYED


def test_a_rule_that_only_looks_trapped_is_not_refuted():
    """It is PRP until ‖d‖ is beyond any float, so no run can tell them apart. It converges."""
    text = f"max({PRP}, -1e200/norm(d))"
    assert cglab.counterexample("powell-cycle").replay(cglab.formula(text)).verdict is Verdict.REPLAYED
    assert cglab.certify(text, "exact", convergence=True).convergence.verdict is Verdict.PROVED


def test_a_cycle_refutes_nothing_about_convex_functions_or_backtracking():
    assert cglab.certify(PRP, "exact", convergence=True, assume=CONVEX).convergence.conclusion == "linear"
    assert cglab.certify(HZ, "armijo", convergence=True).convergence.verdict is Verdict.UNDECIDED


def test_a_failure_names_its_obligation_a_step_and_what_would_do():
    found = cglab.certify(PRP, "exact", convergence=True).convergence
    (turning,) = (each for each in found.obstacles if each.route == "C")
    step = turning.witness
    beta = (step["‖g‖²"] - step["g·g0"]) / step["‖g0‖²"]
    assert "b ≥ 0" in turning.obligation and step["g·d"] == 0 and beta < 0 and beta**2 * step["‖d‖²"] > 700**2
    assert [change.split()[0] for change in found.would_do] == ["truncating", "assuming"]
    assert pickle.loads(pickle.dumps(found)) == found


def test_convexity_is_listed_only_where_it_is_used():
    assert cglab.certify(DY, "wolfe", convergence=True, assume=CONVEX).convergence.assumptions == ("lipschitz",)


def test_an_assumption_applies_to_a_claim():
    assert cglab.certify(DY, claim="beta > 0").verdict is Verdict.REFUTED
    certificate = cglab.certify(DY, claim="beta > 0", assume=CONVEX)
    assert "d·y > 0" in cglab.verify(certificate.proof.content).statement
    assert cglab.certify(DY, claim="beta > 1", assume=CONVEX).run.function["kind"] == "strictly convex quadratic"


def test_the_bounds_of_a_proof_hold_at_steps_of_every_scale():
    """Route C's inequalities for DK+, evaluated where f's constants are 2 and ½ and ‖d‖ is anything."""
    rule, rng, worst = cglab.method("DK+").bind(float), np.random.default_rng(0), []
    for _ in range(4000):
        g0, y = rng.normal(size=3), rng.normal(size=3) * 10 ** rng.uniform(-6, 0)
        across = np.cross(g0, rng.normal(size=3)) * 10 ** rng.uniform(-2, 6)
        d = across - g0
        step = cglab.Step(g0, g0 + y, d, np.linalg.norm(y) / np.linalg.norm(d) * rng.uniform(0.5, 2))
        if 0.25 < min(step.gg, step.g0g0) <= max(step.gg, step.g0g0) < 4 and step.gd >= 0.9 * step.g0d:
            length = rule(step) * step.dd**0.5
            worst.append(max(-length, length / (1 + (step.ss * step.dd) ** 0.5)))
    assert len(worst) > 300 and max(worst) < 1000


def size(place, power=1):
    return Monomial({place: Fraction(power)})


def test_a_size_that_may_be_zero_cannot_be_cancelled():
    known = [Bound(size(0) * size(1), [size(1)])]
    assert premises(Bound(size(0), [ONE]), known, [1], Budget(60)) == known
    assert premises(Bound(size(0), [ONE]), known, [], Budget(60)) is None


def test_what_follows_up_to_a_constant_holds_on_a_grid():
    """With every constant 1 and the sizes powers of 2, a bound says that one exponent is at most the largest other."""
    rng, followed = random.Random(0), 0

    def monomial():
        return size(0, rng.randint(0, 2)) * size(1, rng.randint(0, 2)) * size(2, rng.randint(-1, 1))

    def holds(bound, logs):
        exponents = [
            sum(power * logs[place] for place, power in each.powers.items()) for each in (bound.small, *bound.large)
        ]
        return exponents[0] <= max(exponents[1:])

    for _ in range(60):
        goal, *known = (Bound(monomial(), [monomial() for _ in range(rng.randint(1, 2))]) for _ in range(5))
        if (used := premises(goal, known, range(3), Budget(60))) is not None:
            followed += 1
            grid = itertools.product(range(-3, 4), repeat=3)
            assert all(holds(goal, logs) for logs in grid if all(holds(each, logs) for each in used))
    assert 10 < followed < 55


@pytest.mark.parametrize("name", ["zoutendijk", "route_a", "route_b", "route_c", "route_d"])
def test_each_lemma_has_its_steps_proved_and_its_controls_refuted(name):
    outcome = getattr(route_claims, name)(Settings())
    assert outcome.verdict is Verdict.PROVED and outcome.evidence["conclusion"] and outcome.evidence["textbook facts"]
    assert outcome.controls and all(control.failed for control in outcome.controls)


def test_a_false_step_spoils_its_lemma(monkeypatch):
    monkeypatch.setitem(lemmas.SLOW_GROWTH.steps, "false", lemmas.SLOW_GROWTH.controls["b² larger by one per cent"])
    outcome = route_claims.route_b(Settings())
    assert outcome.verdict is not Verdict.PROVED and outcome.evidence["conclusion"] is None


def test_the_matrix(monkeypatch):
    monkeypatch.setattr(convergence_matrix, "RULES", [cglab.method(name) for name in ("PRP", "DY", "CONMIN")])
    outcome = convergence_matrix.convergence_matrix(Settings())
    assert outcome.verdict is Verdict.TESTED and outcome.controls[0].failed and outcome.evidence["runs"] > 0
    cycle, uphill = "fails: powell-cycle", "open, no descent"
    assert outcome.tables[0].rows == [
        ["PRP", cycle, cycle, cycle, uphill, cycle, uphill],
        ["DY", "B", "B", "B", "open, no descent", "B", "B, lim"],
        ["CONMIN", *["open"] * 6],
    ]


def test_the_command(capsys):
    question = ["certify", "--beta", "max(0, PRP)", "--line-search", "wolfe", "--convergence", "--json"]
    assert run([*question, "--assume", DESCENT]) == 0  # the exit status follows convergence, and not descent
    record = json.loads(capsys.readouterr().out)
    assert (record["verdict"], record["convergence"]["verdict"]) == ("refuted", "proved")
    assert record["convergence"]["assumptions"] == ["lipschitz", BOUNDED, DESCENT]
    assert run(question) == 1
    assert DESCENT in json.loads(capsys.readouterr().out)["convergence"]["would_do"][0]
    for wrong, cause in ((["--assume", "convex"], "strongly-convex"), (["--claim", "beta >= 0"], "not both")):
        assert run([*question, *wrong]) == 2 and cause in capsys.readouterr().err


@pytest.mark.parametrize(("method", "assumed"), [("DK+", ()), ("FR", ()), ("DK", (CONVEX,))])
def test_the_latex_has_every_sign_and_compiles(method, assumed, tmp_path):
    text = article(cglab.certify(method, "strong-wolfe", convergence=True, assume=assumed).convergence.proof)
    assert "U+" not in text
    if shutil.which("pdflatex"):
        (tmp_path / "proof.tex").write_text(text, encoding="utf-8")
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "proof.tex"]
        assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0
