import json
from fractions import Fraction
from functools import cache

import pytest

import cgcore
from cgcore.claims import Settings
from cgcore.directions import hager_zhang
from cgcore.finding import Verdict
from theory_checks.catalogue import CATALOGUE
from theory_checks.papers.hz06.parametric import WHERE_DEFINED

CLAIMS = {claim.id.removeprefix("hz06/"): claim for claim in CATALOGUE.select(["hz06/"])}
FEW = Settings(seed=1, examples=3)

ONE_STEP_FACTS = """approximate-wolfe al-baali fr-alternate-descent fr-generalized-wolfe cd-descent cd-below-fr
dy-descent dy-ratio hs-conjugacy theorem-6.1 hybrid-dy dy-cd-hybrid dai-liao scale-invariance
descent-theta descent-7-8"""
CONVERGENCE = """theorem-2.2 theorem-4.2 theorem-5.1 theorem-6.1 theorem-7.1 fr-generalized-wolfe prp-strongly-convex
grippo-lucidi fixed-steps hybrid-dy one-parameter-family dai-liao"""
# These promise a direction at every step, so no zero denominator may be left out of their proofs.
ALWAYS_DEFINED = """al-baali fr-generalized-wolfe cd-descent dy-descent theorem-6.1 hybrid-dy dy-cd-hybrid
one-parameter-family three-parameter-family"""


@cache
def settled(name):
    return CLAIMS[name].settle(FEW)


@pytest.mark.parametrize("name", CLAIMS)
def test_every_claim_is_settled_as_expected(name):
    finding = settled(name)
    assert finding.as_expected, finding.outcome.summary
    evidence = json.loads(json.dumps(finding.to_json(), allow_nan=False))["evidence"]
    if finding.corrected_by:
        assert evidence["witness"] and evidence["corrected"]["verdict"] in ("proved", "tested")
        assert evidence["corrected"]["id"] == finding.corrected_by
    elif finding.role == "note":
        assert evidence["witness"] and finding.verdict in ("proved", "tested")
        assert evidence["as_meant"].get("id", finding.about) == finding.about
    else:
        assert "converge" not in finding.title.lower() or evidence["conclusion"]
        assert finding.role != "part" or (finding.verdict, evidence["conclusion"]) == ("tested", None)
        assert evidence["seed"] == FEW.seed and {"float64", "40"} <= set(evidence["precisions"])


def test_one_step_facts_are_proved():
    assert {settled(name).verdict for name in ONE_STEP_FACTS.split()} == {Verdict.PROVED}


@pytest.mark.parametrize("name", CONVERGENCE.split())
def test_convergence_is_proved_to_its_conclusion(name):
    finding = settled(name)
    assert finding.verdict is Verdict.PROVED and finding.role != "part"
    assert finding.outcome.evidence["conclusion"] and finding.outcome.evidence["lemmas"]


def test_descent_theorems_leave_no_denominator_out():
    proofs = [proof for name in ALWAYS_DEFINED.split() for proof in settled(name).outcome.evidence["proofs"]]
    assert [proof for proof in proofs if proof["left out"] and proof["statement"] != WHERE_DEFINED] == []


def test_al_baali_bounds_by_hand():
    # σ = 1/4: r₁ = 1 ∓ 1/4, and r₂ = 1 ∓ (1/4)(5/4).
    rows = settled("al-baali").outcome.tables[0].rows
    assert [(row[2], row[4]) for row in rows[:2]] == [
        (Fraction(3, 4), Fraction(5, 4)),
        (Fraction(11, 16), Fraction(21, 16)),
    ]


def test_the_result_does_not_depend_on_what_ran_before():
    first = settled("dy-descent").outcome
    CLAIMS["cd-descent"].settle(FEW)
    assert CLAIMS["dy-descent"].settle(FEW).outcome == first
    assert CLAIMS["dy-descent"].settle(Settings(seed=2, examples=3)).outcome != first


def test_hz_with_1_for_2_fails_the_seven_eighths_claim(monkeypatch):
    beta_theta = hager_zhang.beta_theta
    monkeypatch.setattr(hager_zhang, "beta_theta", lambda step, theta: beta_theta(step, 1))
    finding = CLAIMS["descent-7-8"].settle(Settings(examples=40))
    assert finding.verdict is Verdict.REFUTED and not finding.as_expected
    evidence = finding.outcome.evidence
    assert evidence["proofs"][0]["verdict"] is Verdict.REFUTED
    assert any(found["violation"] for found in evidence["samples"])


@pytest.mark.parametrize(
    ("name", "method", "mutant"),
    [
        ("al-baali", "FR", lambda step: step.gg / step.g0g0 * 101 / 100),
        ("theorem-7.1/as-printed", "HZ-theta+", lambda step, theta, eta: hager_zhang.beta_theta(step, 2)),
        ("cd-descent", "CD", lambda step: step.gg / step.g0g0),
        ("dy-descent", "DY", lambda step: step.gg / -step.g0d),
        ("hs-conjugacy", "HS", lambda step: step.gy / -step.g0d),
        ("theorem-6.1", "GN", lambda step: min(step.gy, step.gg) / step.g0g0),
        ("quadratic-equivalence", "LS", lambda step: step.gy / step.g0d),
        ("nazareth-conjugacy", "Nazareth", lambda step: step.d * (step.yy / step.dy) - step.y),
    ],
)
def test_a_mutated_rule_fails_its_claim(monkeypatch, name, method, mutant):
    monkeypatch.setattr(cgcore.method(method), "function", mutant)
    assert CLAIMS[name].settle(FEW).verdict is Verdict.REFUTED
