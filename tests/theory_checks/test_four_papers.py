"""The claims of Dai, Yabe–Sakaiwa, Andrei and Neumaier et al."""

import json
from fractions import Fraction
from functools import cache

import pytest

import cgcore
from cgcore.claims import Settings
from cgcore.directions import classical, parametric, quasi_newton, scaled, zigzagging
from cgcore.line_searches.backtracking import DaiB
from cgcore.line_searches.cls import Cls2
from theory_checks.catalogue import CATALOGUE
from theory_checks.papers.andrei07 import modified

QUICK = Settings(examples=2)
CLAIMS = {claim.id: claim for claim in CATALOGUE.select(["dai01/", "ys05/", "andrei07/", "nka24/"])}
PROVED = [
    "dai01/lemma-3.1",
    "ys05/theorem-3.3",
    "ys05/theorem-3.4",
    "ys05/lemma-4.1",
    "andrei07/hybrid-weights",
    "andrei07/scalcg",
    "nka24/zigzag-example",
    "nka24/theorem-3",
]
CONCLUSIONS = {
    "dai01/theorem-3.3": "liminf",
    "dai01/theorem-3.4": "liminf",
    "dai01/theorem-3.5": "lim",
    "nka24/theorem-1": "liminf",
    "nka24/theorem-2": "linear",
    "nka24/corollary-1": "liminf",
    "nka24/theorem-5": "linear",
    "nka24/theorem-6": "linear",
    "nka24/theorem-8": "O(ε⁻²) values of f",
}
MISPRINTED = [
    "dai01/lemma-2.3",
    "andrei07/modified-descent",
    "andrei07/direction-scaling",
    "nka24/theorem-3",
    "nka24/theorem-4",
    "nka24/cls2",
    "nka24/theorem-7",
]


@cache
def settle(id):
    return CLAIMS[id].settle(QUICK)


@pytest.mark.parametrize("id", CLAIMS)
def test_claim_is_settled(id):
    finding = settle(id)
    assert finding.as_expected, finding.outcome.summary
    assert finding.statement.count("$") % 2 == 0
    evidence = json.loads(json.dumps(finding.to_json(), allow_nan=False))["evidence"]
    if finding.corrected_by:
        assert finding.verdict == "refuted"
        assert f"labelled by a language model: {evidence['fault']}." in finding.outcome.summary
        assert evidence["corrected"]["verdict"] in ("proved", "tested")
        assert evidence["corrected"]["id"] == finding.corrected_by
    elif finding.role == "note":
        assert evidence["witness"] and finding.verdict in ("proved", "tested")
        assert evidence["as_meant"].get("id", finding.about) == finding.about
    else:
        assert evidence.get("conclusion") or evidence["examples"] > 0
        if "converge" in finding.title.lower() or "conclusion" in evidence:
            assert evidence.get("conclusion") or finding.verdict == "tested"
        assert finding.verdict == "proved" or id not in PROVED
        assert f"{id}/as-printed" in CLAIMS or id not in MISPRINTED


@pytest.mark.parametrize(("id", "conclusion"), CONCLUSIONS.items())
def test_theorem_is_proved_to_its_conclusion(id, conclusion):
    assert settle(id).verdict == "proved"
    assert settle(id).outcome.evidence["conclusion"].partition(";")[0] == conclusion


def test_witnesses_agree_with_arithmetic_by_hand():
    # 10 − 10(1 − 1.9)² = 1.9, against δλ(1 − δ)/L · 20² = 2.5
    printed = settle("dai01/lemma-2.3/as-printed").outcome.evidence["printed"]
    assert (printed["left"], printed["right"]) == (Fraction(5, 2), Fraction(19, 10))
    # g = (2, 2)/3, d = −(1, 2), y = −(1, 4)/3: β = (−10/27)(5/3) and g·d⁺ = −8/9 + 100/81
    witness = settle("andrei07/modified-descent/as-printed").outcome.evidence["witness"]
    assert witness["ACGA"]["g·d⁺/‖g‖²"] == Fraction(28, 81) / Fraction(8, 9)


def test_one_large_beta_breaks_dais_bound_for_good():
    # Doubling β^FR adds (2² − 1)t₁ to t₂, and t₁ = 1/‖(1, 3)‖².
    witness = settle("dai01/theorem-3.4/as-printed").outcome.evidence["witness"]
    assert witness["t less the sum"] == [Fraction(3, 10)] * 4


def test_the_witnesses_against_ncg_use_the_papers_parameters():
    # α = 1/100 along −300 takes x from 1 to −2.
    printed = settle("nka24/cls2/as-printed-rise").outcome.evidence["printed"]
    assert (printed["left"], printed["right"]) == (600, 150)
    assert settle("nka24/theorem-7/as-printed-indefinite").outcome.evidence["witness"]["alpha"][0] == Fraction(1, 400)
    assert settle("nka24/theorem-4/as-printed").outcome.evidence["printed"]["left"] == 4


def test_what_is_partly_sampled_is_not_proved():
    assert {settle(id).verdict for id in ("nka24/cls2", "nka24/theorem-7")} == {"tested"}


def forgetful_ys(step, t):
    return step.gg / (step.dy + t / step.alpha * parametric.secant_defect(step))


@pytest.mark.parametrize(
    ("id", "method", "mutant"),
    [
        ("dai01/lemma-3.1", "FR", classical.cd),
        ("dai01/theorem-3.3", "FR", lambda step: 2 * classical.fr(step)),
        ("ys05/theorem-4.2", "YS", forgetful_ys),
        ("andrei07/modified-descent", "ACGA+", scaled.acga),
        ("andrei07/direction-scaling", "LS", lambda step: classical.ls(step) * step.alpha),
        ("nka24/theorem-3", "NCG", lambda step: zigzagging.ncg_basic(step, -1)),
    ],
)
def test_a_wrong_rule_is_refuted(id, method, mutant, monkeypatch):
    monkeypatch.setattr(cgcore.method(method), "function", mutant)
    assert CLAIMS[id].settle(QUICK).verdict == "refuted"


@pytest.mark.parametrize(
    ("id", "owner", "name", "mutant"),
    [
        ("dai01/lemma-2.3", DaiB, "accepts", lambda self, line, alpha: line.value(alpha) <= line.f0),
        ("ys05/lemma-4.1", parametric, "secant_defect", lambda step: 0 * step.alpha),
        ("andrei07/scalcg", quasi_newton, "spectral", lambda step: step.sy / step.yy),
        ("nka24/cls2", Cls2, "least_trials", 1),
    ],
)
def test_a_wrong_part_is_refuted(id, owner, name, mutant, monkeypatch):
    monkeypatch.setattr(owner, name, mutant)
    assert CLAIMS[id].settle(QUICK).verdict == "refuted"


@pytest.mark.parametrize("length", ["5/9", "1/100"], ids=["exact, so it descends", "uphill, but not a Wolfe step"])
def test_a_false_witness_refutes_nothing(length, monkeypatch):
    monkeypatch.setitem(modified.UPHILL, "ACGA", ([1, 2], [1, 1], [length]))
    assert CLAIMS["andrei07/modified-descent/as-printed"].settle(QUICK).verdict == "undecided"
