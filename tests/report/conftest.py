import math

import pytest

from cgcore.claims import Settings
from cgcore.finding import Control, Figure, Finding, Outcome, Panel, Role, Series, Table, Verdict
from cglab import inventory
from report import stored

MARKUP = '<img src="https://example.invalid/x"> & $5 \\input{x}'


def _finding(
    id,
    verdict,
    kind="theorem",
    statement=r"$g \cdot d^+ \le -\frac{7}{8}\|g\|^2$.",
    section="",
    corrected_by=None,
    role=Role.STATEMENT,
    about=None,
    **outcome,
):
    outcome = {"summary": f"The summary of {id}.", "evidence": {"smallest_slack": 1.5e-9}} | outcome
    expected = verdict is not Verdict.ERROR
    return Finding(
        id,
        f"Title of {id}",
        statement,
        "§1",
        kind,
        f"cglab check {id}",
        expected,
        0.1,
        Outcome(verdict, **outcome),
        section,
        corrected_by,
        role=role,
        about=about,
    )


@pytest.fixture(scope="session")
def made_up_finding():
    return _finding


@pytest.fixture(scope="session")
def made_up_document():
    """One finding for each section of the page, with all that a finding can carry."""
    curves = [Series("A", [1, 2, 4], [0.2, 0.5, 0.9], style="steps"), Series(MARKUP, [1, 4], [0.1, math.inf])]
    figure = Figure("Profiles", [Panel("τ", "share", curves, xscale="log2")] * 2, "A caption.")
    wide = Table("Wide", [f"condition {k}" for k in range(14)], [[MARKUP, *["refuted"] * 13]], "", [["bad"] * 14])
    long_formula = "$" + " + ".join(rf"\frac{{\|g_{k}\|^2}}{{d \cdot y}}" for k in range(9)) + "$"
    findings = [
        _finding("precision/digits", Verdict.REPRODUCED, "precision"),
        _finding(
            "hz06/descent", Verdict.PROVED, section="hz06", controls=[Control("with c = 1", True, {"d": ["1/2", "3"]})]
        ),
        _finding(
            "hz06/descent/as-printed",
            Verdict.REFUTED,
            section="hz06",
            corrected_by="hz06/descent",
            evidence={"fault": "slip", "alpha": "7" * 400 + "/" + "3" * 400},
        ),
        _finding(
            "dai01/lemma", Verdict.TESTED, section="dai01", statement=long_formula, notes=["Moré–Thuente " + "x" * 200]
        ),
        _finding(
            "ys05/table",
            Verdict.DIFFERS,
            "reproduction",
            section="ys05",
            figures=[figure],
            cells=[{"published": 3, "obtained": 3, "match": True}, {"published": 4, "obtained": None, "match": False}],
        ),
        _finding("certify/matrix", Verdict.TESTED, section="certify", tables=[wide]),
        _finding("powell-cycle", Verdict.REPLAYED, "counterexample"),
        _finding("newcomer/claim", Verdict.UNDECIDED, "new kind", summary=MARKUP, evidence={MARKUP: [{MARKUP: 1}] * 2}),
    ]
    return stored.compose(findings, Settings(), methods=inventory.methods())
