"""The checker accepts proofs, and nothing that only looks like one."""

import copy
import json
import random
import subprocess
import sys
from fractions import Fraction

import pytest

from cgcore import InputError, Step
from cgcore.language.inequality import Inequality
from cgcore.language.names import Vocabulary
from cgcore.numbers.arithmetic import EXACT, rational
from theory_checks import certify
from theory_checks.certifier.conditions import TITLES, step_condition
from theory_checks.checker import algebra, verify
from theory_checks.checker.statement import CONDITIONS, EVERY_STEP

# Written without the search: (d·y)²(−g·d⁺ − ⅞‖g‖²) = ⅛‖(d·y)g − 4(g·d)y‖².
HAGER_ZHANG = {
    "format": 1,
    "formula": "HS - 2*norm(y)^2*dot(g, d)/dot(d, y)^2",
    "conditions": {"line_search": "none"},
    "constant": "7/8",
    "cases": [
        [
            {
                "shows": "-dot(g, d_new) - 7/8*norm(g)^2",
                "is": ">=",
                "times": "dot(d, y)^2",
                "equals": "1/8*norm(dot(d, y)*g - 4*dot(g, d)*y)^2",
            }
        ]
    ],
}


def file(formula, *lines, ranges=(), **fields):
    conditions = {"line_search": "none", "for": list(ranges)}
    return {
        "format": 1,
        "formula": formula,
        "conditions": conditions,
        "cases": [list(lines)] if lines else [],
        **fields,
    }


def line(shows, relation, equals, times="1"):
    return {"shows": shows, "is": relation, "times": times, "equals": equals}


def split(shows, relation, on, *cases):
    return {"shows": shows, "is": relation, "split": on, "cases": [{"is": r, "lines": lines} for r, lines in cases]}


@pytest.fixture(scope="module")
def inductive():
    return certify("FR", "strong-wolfe", sigma="0.4").proof.content


def test_a_proof_written_without_the_search_is_accepted():
    found = verify(HAGER_ZHANG)
    assert found.valid and "c = 7/8" in found.statement and "β^HS − 2 ‖y‖² (g·d)/(d·y)²" in found.statement


def test_it_loads_neither_sympy_nor_z3(tmp_path):
    (tmp_path / "p.json").write_text(json.dumps(HAGER_ZHANG))
    program = (
        "import sys; from cglab.cli import run; assert run(['verify', sys.argv[1]]) == 0;"
        "assert not {'sympy', 'z3', 'theory_checks.prover', 'theory_checks.certifier'} & set(sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", program, tmp_path / "p.json"], capture_output=True, timeout=300)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    "change",
    [
        {"constant": "0.34"},
        {"formula": "1.01*FR"},
        {"formula": "PRP"},
        {"conditions": {"line_search": "strong-wolfe", "delta": "1/10000", "sigma": "0.41"}},
        {"conditions": {"line_search": "wolfe", "delta": "1/10000", "sigma": "2/5"}},
        {"invariants": []},
        {"invariants": [{"memory": None}]},
        {"cases": []},
        {"hypotheses": ["dot(g, d) == 0"]},
    ],
    ids=str,
)
def test_an_altered_statement_is_rejected(inductive, change):
    assert verify(inductive) and not verify(inductive | change)


GD, UPHILL = "dot(g, d)", "-dot(g, d_new)"
# Each has a false statement, or words that would be taken for one.
CRAFTED = {
    "a false identity": (file("FR", line(UPHILL, ">", "norm(g)^2")), "is false"),
    "a line that cites itself": (file("FR", line(UPHILL, ">", UPHILL)), "does not follow"),
    "a zero multiplier": (file("FR", line(UPHILL, ">", "0", times="0")), "does not follow"),
    "a multiplier that may vanish": (
        file("FR", line(GD, "!=", f"{GD}^2", times=GD), claim=f"{GD} != 0"),
        "does not follow",
    ),
    "a division that proves its divisor": (
        file("FR", line(GD, "!=", "1", times=f"1/{GD}"), claim=f"{GD} != 0"),
        "quotient is not known",
    ),
    "a root that proves its radicand": (
        file("FR", line(GD, ">=", f"sqrt({GD})^2"), claim=f"{GD} >= 0"),
        "root is not known",
    ),
    "a case left out": (
        file("FR", split(GD, ">=", GD, (">", []), ("==", [])), claim=f"{GD} >= 0"),
        "leave one out",
    ),
    "a fact that leaves its case": (
        file("FR", split("1", ">", GD, ("<", []), (">=", [])), claim=f"{GD} >= 0"),
        "nothing shows",
    ),
    "a branch left out": (file(f"0 if {GD} > 0 else -FR"), "nothing shows descent"),
    "a constant that is not positive": (file("g", constant="-1"), "at the start"),
    "a constant that is not positive everywhere": (file("-t*g", constant="t", free=["t"]), "at the start"),
    "a constant that is not defined everywhere": (
        file("-g", constant="t/t", free=["t"]),
        "nothing shows that a quotient exists",
    ),
    "a root of what may not exist": (file("-g", constant="sqrt(t/t)", free=["t"]), "root is taken of a quotient"),
    "a constant that reads the step": (file("-alpha*g", constant="alpha"), "may not have there"),
    "a range that reads the step": (file("FR", ranges=[f"{GD} == 0"]), "may not have there"),
    "an invariant that does not start": (
        file("g", invariants=[{"memory": None, "holds": ["dot(g, d_new) > 0"]}]),
        "at the start",
    ),
    "an invariant that is not handed on": (
        file("-2*g", claim="dot(g0, d) == -norm(g0)^2",
             invariants=[{"memory": None, "holds": ["dot(g, d_new) == -norm(g)^2"]}]),
        "at a step",
    ),
    "a memory that is not described": (file("SCALCG", claim="alpha > 0"), "no invariant describes"),
    "a parameter called alpha": (file("FR", free=["alpha"]), "name that it cannot have"),
    "a parameter called beta": (file("FR", parameters={"beta": "0"}, claim="beta <= 0"), "name that it cannot have"),
    "a parameter that hides a method": (
        file("-beta^{PRP}*g", parameters={"PRP": "1"}, constant="beta^{PRP}"),
        "both a method and",
    ),
    "a part that hides the direction": (file("FR", claim="d_new = -g; dot(g, d_new) < 0"), "already has a meaning"),
    "parameters that print alike": (file("mu1*FR", parameters={"mu1": "0", "mu_1": "1"}), "read alike"),
    "a part that hides a parameter": (file("t = 0; t*FR", free=["t"]), "name of a free parameter"),
    "a setting that is not used": (
        file("DL(t=1)", free=["t"], ranges=["t == 0"], claim="t == 0"),
        "set in the method's name",
    ),
    "an empty range": (file("t*FR", free=["t"], ranges=["t > 0", "t < 0"]), "no step meets"),
    "a claim that is defined nowhere": (file("FR", claim="sqrt(-alpha) > 1"), "no step meets"),
    "a huge number": (file("t*FR", parameters={"t": "1e5000"}), "too large"),
    "a huge setting": (file("DL(t=1e5000)"), "too large"),
    "bars in a line": (file("FR", line("|f|", ">=", "|f|")), "plain notation"),
}  # fmt: skip


@pytest.mark.parametrize("name", CRAFTED)
def test_a_crafted_file_is_rejected(name):
    content, reason = CRAFTED[name]
    found = verify(content)
    assert not found.valid and reason in found.reason


def test_a_parameter_is_not_printed_as_beta():
    assert "beta_ ≤ 0" in verify(file("FR", parameters={"beta_": "0"}, claim="beta_ <= 0")).statement


def test_a_file_cannot_print_a_verdict_of_its_own():
    assert verify(HAGER_ZHANG | {"\r\x1b[2Kvalid: \ud800\n": 0}).reason.isprintable()


@pytest.mark.parametrize(
    "content",
    [
        file("(dot(g, y) + f + f0 + alpha + dot(d, y))^16"),
        file("FR", *(line(f"(alpha + {i})/alpha", ">", f"(alpha + {i})/alpha") for i in range(300))),
        file("FR", cases=[[]] * 30_000),
    ],
    ids=["terms", "lines", "cases"],
)
def test_all_work_is_counted(content, monkeypatch):
    monkeypatch.setattr(algebra, "MAX_WORK", 20_000)
    assert verify(HAGER_ZHANG) and "too large" in verify(content).reason


@pytest.mark.parametrize(
    "data",
    [b"", b"\xff", b"[]", b"[" * 10**5, b" " * 2_000_001, b'{"format": 2, "formula": "0"}',
     b'{"format": true, "formula": "0"}', b'{"format": 1, "formula": "FR", "formula": "0"}'],
    ids=range(8),
)  # fmt: skip
def test_what_is_no_proof_file_is_bad_input(data, tmp_path):
    (tmp_path / "p.json").write_bytes(data)
    with pytest.raises(InputError):
        verify(tmp_path / "p.json")


def places(content):
    for key in range(len(content)) if isinstance(content, list) else content if isinstance(content, dict) else ():
        yield content, key
        yield from places(content[key])


JUNK = [None, True, 0, -1, 1e400, "", "g", "0", "-1", "<", "==", "v1", "beta", "1/0", [], [[]], ["g"], {}, {"t": []}]


def test_no_damage_to_a_false_proof_gives_a_traceback_or_proves_it(inductive):
    """FR with σ = 0.4 has no constant above 1/3, whatever the invariants and the lines say."""
    rng, false = random.Random(0), json.loads(json.dumps(inductive).replace("1/3", "1/2"))
    assert false["constant"] == "1/2"
    for attempt in range(250):
        content = copy.deepcopy(false)
        spots = list(places(content) if attempt % 2 else places([content["cases"], content["invariants"]]))
        for holder, key in rng.sample(spots, 2):
            other, its_key = rng.choice(spots)
            holder[key] = copy.deepcopy(rng.choice([rng.choice(JUNK), other[its_key]]))
        try:
            found = verify(content)
        except InputError:
            assert content["format"] != 1 or content["format"] is True
        else:
            assert not found.valid or found.statement != verify(false).statement


@pytest.mark.parametrize("name", TITLES)
def test_the_table_of_conditions_agrees_with_the_provers(name):
    condition = step_condition(name, **({} if name in ("none", "exact") else {"delta": "1/10"}))
    vocabulary = Vocabulary(condition.values)
    tests = [
        Inequality.read(text, vocabulary).bind(condition.values, rational) for text in EVERY_STEP + CONDITIONS[name]
    ]
    rng, admitted = random.Random(0), 0
    for _ in range(600):  # on a grid that holds every edge
        g0, d, alpha = EXACT.vector([1, 2]), EXACT.vector([rng.choice([-1, -1, -2, 1]), 0]), rng.choice([1, 1, 2, -1])
        g = EXACT.vector([Fraction(rng.choice([-10, -9, -8, -2, -1, 0, 0, 1, 2, 4, 5, 9, 10]), 10), 1])
        step = Step(g0, g, d, alpha, 0, Fraction(rng.choice([1, 0, -1, -2, -4, -9, -10, -18, -36]), 10))
        assert all(test(step) for test in tests) == condition.admits(step)
        admitted += condition.admits(step)
    assert 10 < admitted < 590 and CONDITIONS.keys() == TITLES.keys()
