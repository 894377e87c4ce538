import json
import shlex

import pytest

import counterexamples
from cglab import runner
from cglab.cli import run

OWN_PROBLEM = """
import numpy as np
print("loading")
problem = {"x0": [1, 2], "fun": lambda x: 1 + (x**4 - x).sum(), "jac": lambda x: 4 * x**3 - 1}
"""


def findings(capsys, *arguments):
    status = run([*arguments, "--json"])
    return status, json.loads(capsys.readouterr().out)["findings"]


@pytest.mark.parametrize(("arguments", "ids"), [([], counterexamples.names()), (["--matrix"], ["escape-matrix"])])
def test_the_matrix_is_not_among_the_nine(monkeypatch, arguments, ids):
    asked = []
    monkeypatch.setattr(runner, "settle", lambda claims, *_: asked.extend(claim.id for claim in claims) or [])
    assert run(["replay", *arguments]) == 0
    assert sorted(asked) == sorted(ids)
    assert "escape-matrix" in [claim.id for claim in runner.catalogue("replay").select()]


@pytest.mark.parametrize(
    ("beta", "status", "verdict", "fate"),
    [("dot(g, y) / dot(d, y)", 0, "replayed", "trapped"), ("max(0, HS)", 1, "differs", "escapes")],
)
def test_does_my_method_escape(capsys, beta, status, verdict, fate):
    arguments = ["replay", "powell-cycle", "--beta", beta, "--iterations", "20"]
    code, (finding,) = findings(capsys, *arguments)
    assert (code, finding["verdict"], finding["evidence"]["fate"]) == (status, verdict, fate)
    assert shlex.split(finding["command"]) == ["cglab", *arguments]


def test_an_escape_is_not_printed_as_a_fault(capsys):
    assert run(["replay", "dai-prp-ascent", "--method", "DY"]) == 1
    out = capsys.readouterr().out
    assert "DY still descends" in out and "NOT AS EXPECTED" not in out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("replay powell-cycle --sigma 0.3", "powell-cycle has no parameter sigma"),
        ("replay dai-yuan-fr --sigma 0.5", "must lie in (1/2, 1)"),
        ("replay powell-fr --tau nan", "tau"),
        ("replay dai-prp --iterations 9", "takes no iterations"),
        ("replay crowder --iterations 2", "iterations must lie in"),
        ("replay crowder --control --method FR", "takes the place of the method"),
        ("replay dai-yuan-unbounded --precision exact", "irrational"),
        ("replay --matrix --method FR", "takes no changes"),
        ("replay powel-cycle", "did you mean 'powell-cycle'"),
        ("precision mgh/penalty-1 --precisions 30", "at least two"),
        ("precision mgh/penalty-1 --precisions 30,double", "unknown precision"),
    ],
)
def test_bad_input(capsys, arguments, cause):
    assert run(arguments.split()) == 2
    out, err = capsys.readouterr()
    assert cause in err and err.count("\n") == 1 and not out


def test_precision_of_a_users_problem(capsys, tmp_path):
    (tmp_path / "own.py").write_text(OWN_PROBLEM)
    arguments = ["precision", f"{tmp_path}/own.py:problem", "--method", "HZ+", "--precisions", "40,float32,float64"]
    status, (finding,) = findings(capsys, *arguments)
    runs = finding["evidence"]["runs"]
    assert status == 0 and [each["precision"] for each in runs] == ["float32", "float64", "40"]
    assert all(float(each["least_gradient"]) < 100 * 10 ** -each["digits"] for each in runs)
