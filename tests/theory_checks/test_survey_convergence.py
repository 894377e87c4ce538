"""The convergence theorems of Hager–Zhang, Yabe–Sakaiwa and Andrei fail when the solver's rule is wrong."""

import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import cgcore
from cgcore import restarts
from cgcore.claims import Settings
from cgcore.directions import classical, hager_zhang, parametric, quasi_newton, shanno_phua
from cgcore.line_searches import backtracking
from cgcore.line_searches.fixed import SunZhang
from theory_checks.catalogue import CATALOGUE
from theory_checks.convergence.lemmas import SequenceLemma
from theory_checks.papers.andrei07 import sequences as andreis
from theory_checks.papers.andrei07 import theorems
from theory_checks.papers.hz06 import stalls
from theory_checks.papers.hz06.helpers import sequences as surveys
from theory_checks.sampling import Evidence

CLAIMS = {claim.id: claim for claim in CATALOGUE.select(["hz06/", "ys05/", "andrei07/"])}
PAGE = (Path(__file__).parents[2] / "docs/survey-proofs.md").read_text(encoding="utf-8")


@pytest.fixture(autouse=True)
def proofs_alone(monkeypatch):
    """It is a proof that must fail, and no random run. That leaves out the slow controls too."""
    for name in ("corroborate", "control", "sampled_control"):
        monkeypatch.setattr(Evidence, name, lambda *args, **kwargs: None)


def outcome(id):
    return CLAIMS[id].compute(Settings(examples=1))


def twice(function):
    return lambda step, **parameters: 2 * function(step, **parameters)


@pytest.mark.parametrize(
    ("id", "method", "mutant"),
    [
        ("hz06/theorem-2.2", "FR", twice(classical.fr)),
        ("hz06/theorem-4.2", "FR", twice(classical.fr)),
        ("hz06/theorem-4.2", "DY", classical.cd),
        ("hz06/theorem-5.1", "PRP+", twice(classical.fr)),
        ("hz06/theorem-5.1", "HS+", classical.hs),
        ("hz06/theorem-6.1", "HuS", twice(classical.fr)),
        ("hz06/theorem-7.1", "HZ-theta+", lambda step, theta, eta: hager_zhang.beta_theta(step, theta)),
        ("hz06/fr-reversed", "FR", classical.cd),
        ("hz06/prp-wolfe", "PRP", twice(classical.fr)),
        ("hz06/hybrid-dy", "hDYz", classical.hs),
        ("hz06/dai-liao", "YT+", parametric.yabe_takano),
        ("ys05/theorem-3.3", "DY", twice(classical.dy)),
        ("ys05/theorem-4.2", "YS", twice(parametric.yabe_sakaiwa)),
        ("andrei07/acga", "ACGA", twice(classical.fr)),
    ],
)
def test_a_rule_that_should_fail_loses_the_conclusion(id, method, mutant, monkeypatch):
    monkeypatch.setattr(cgcore.method(method), "function", mutant)
    found = outcome(id)
    assert found.verdict == "refuted" and found.evidence["conclusion"] is None


@pytest.mark.parametrize(
    ("id", "owner", "name", "mutant"),
    [
        ("hz06/fixed-steps", SunZhang, "step", lambda self, line: -self.delta * line.slope0 / line.dd),
        ("hz06/grippo-lucidi", backtracking, "decrease_by_length", lambda line, alpha, delta: True),
        ("andrei07/cgsd", theorems, "angle", lambda step, d, slope, cosine: restarts.non_descent(step, d, slope)),
        ("andrei07/scalcg-limit", quasi_newton, "bfgs_direction", lambda step, scale, pairs: -step.g),
        ("andrei07/conmin", shanno_phua, "restart_operator", lambda gamma, ab, av, bv: (av / ab, 0)),
    ],
)
def test_so_does_a_wrong_part(id, owner, name, mutant, monkeypatch):
    monkeypatch.setattr(owner, name, mutant)
    assert outcome(id).verdict == "refuted"


@pytest.mark.parametrize("id", ["ys05/theorem-3.3", "ys05/theorem-4.2", "andrei07/acga", "andrei07/cgsd"])
def test_the_conclusion_is_reached(id):
    found = outcome(id)
    assert found.verdict == "proved" and found.evidence["conclusion"] in ("liminf", "lim")


def test_five_times_fr_stalls_in_plain_numpy():
    a, x = np.array([1.0, 2.0]), np.ones(2)
    g = a * x
    d = -g
    for _ in range(100):
        x = x - (g @ d) / (d @ (a * d)) * d
        g, old = a * x, g
        d = -g + 5 * (g @ g) / (old @ old) * d
    # f₁ = 1/9 and z₁ = 20/181
    floor = outcome("hz06/theorem-6.1/as-printed").evidence["printed"]["left"]
    assert g @ g > floor == 2 * (Fraction(1, 9) - Fraction(25, 48) * Fraction(20, 181)) > 0


def test_a_rule_that_does_not_stall_refutes_nothing(monkeypatch):
    monkeypatch.setattr(stalls, "_five_times_fr", lambda rules, step: rules("FR")(step))
    assert outcome("hz06/theorem-6.1/as-printed").verdict == "undecided"


def test_the_page_has_every_lemma_and_names_only_real_findings():
    lemmas = {each.name for m in (surveys, andreis) for each in vars(m).values() if isinstance(each, SequenceLemma)}
    assert {name for name in lemmas if name.startswith("Lemma S")} == set(re.findall(r"^## (Lemma .*)", PAGE, re.M))
    assert set(re.findall(r"`((?:hz06|ys05|andrei07)/[^`]+)`", PAGE)) <= CLAIMS.keys()
