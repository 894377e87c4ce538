import json
from dataclasses import asdict, replace
from itertools import product

import numpy as np
import pytest
from scipy.stats import spearmanr

import cgcore
from cgcore.finding import Verdict
from reproductions.campaign import archive, origin, rivals, sources
from reproductions.campaign.protocols import ANDREI07, NKA24
from reproductions.campaign.run import ACCIDENTS
from reproductions.catalogue import CATALOGUE
from reproductions.papers import live_checks as campaign_checks
from reproductions.papers.nka24 import default_solver as nka24_default
from reproductions.papers.nka24 import table as nka24_table


def settle(id):
    (claim,) = CATALOGUE.select([id])
    return claim.settle()


def with_record(monkeypatch, protocol, change):
    record = archive.recorded(protocol.name)
    changed = replace(record, runs=[change(run) for run in record.runs])
    monkeypatch.setattr(archive, "recorded", lambda name: changed)


@pytest.mark.parametrize("protocol", [ANDREI07, NKA24], ids=lambda protocol: protocol.name)
def test_the_record_is_of_the_campaign_as_it_is_defined_today(protocol):
    record, plan = archive.recorded(protocol.name), protocol.plan(protocol.instances()[:1])
    assert record.settings == {"protocol": protocol.name, **asdict(protocol.limits)}
    for name, entrant in {entrant.name: entrant for entrant, _ in plan}.items():
        assert record.solvers[name] == entrant.definition()
    for run in record.runs:
        assert run.origin in record.origins and run.nf2g <= protocol.limits.evaluations(run.n)
        assert not run.solved or run.gnorm <= 1e-6


@pytest.mark.parametrize(
    ("protocol", "problems", "peers"),
    [(ANDREI07, 750, []), (NKA24, 517, nka24_default.PEERS)],
    ids=["andrei07", "nka24"],
)
def test_the_record_is_complete_and_from_one_solver_on_one_machine(protocol, problems, peers):
    record, instances = archive.recorded(protocol.name), protocol.instances()
    planned = [(entrant.name, instance) for entrant, instance in protocol.plan(instances)]
    assert len(instances) == problems
    assert sorted((run.solver, run.instance) for run in record.runs) == sorted([*planned, *product(peers, instances)])
    assert len({origin.digest([each["code"], each["machine"]]) for each in record.origins.values()}) == 1
    assert not {run.status for run in record.runs} & {*ACCIDENTS, "wrong-gradient"}  # these gradients are right


@pytest.mark.parametrize("id", [*(f"andrei07/figure-{number}" for number in range(1, 13)), "nka24/figure-1"])
def test_a_figure_is_drawn_from_the_record_and_says_so(id):
    finding = settle(id)
    assert finding.as_expected and finding.outcome.summary.startswith("From recorded runs")
    assert any("reconstruction" in note for note in finding.outcome.notes)
    for curve in finding.outcome.figures[0].panels[0].series:
        assert curve.x[0] == 1 and curve.y == sorted(curve.y) and 0 < curve.y[-1] <= 1
    json.dumps(finding.to_json(), allow_nan=False)


@pytest.mark.parametrize(("seconds", "expected"), [(1e-9, Verdict.REPRODUCED), (1e9, Verdict.DIFFERS)])
def test_a_verdict_follows_the_runs(monkeypatch, seconds, expected):
    with_record(monkeypatch, ANDREI07, lambda run: run._replace(seconds=seconds) if run.solver == "SCALCG" else run)
    assert settle("andrei07/figure-4").verdict is expected


def test_robustness_is_not_counted_again_under_each_cost():
    outcome = settle("andrei07/figure-7").outcome
    speed, robustness = (each["readings"] for each in outcome.evidence["conclusions"])
    assert {"CPU time", "nf + 2ng", "iterations"} < set(speed) and len(robustness) == len(speed) - 2
    runs = archive.recorded("andrei07").by_solver
    better, worse = (
        sum(run.solved for run in runs[name].values()) for name in robustness["problems solved"].pair.split(" − ")
    )
    assert robustness["problems solved"].margin == pytest.approx(100 * (better - worse) / 750)


def test_table_1_keeps_every_published_row():
    outcome = settle("nka24/table-1").outcome
    cells = {(cell["solver"], cell["column"]): cell for cell in outcome.cells}
    assert len(cells) == 23 * 5
    assert [cells["NCG", column]["published"] for column in nka24_table.COLUMNS] == [393, 59, 64, 51, 39]
    assert {name for (name, _), cell in cells.items() if cell["obtained"] == "not-run"} == {
        "MBA",
        "BA",
        "LH",
        "YYZ",
        "IKKA",
    }
    assert {name.split()[0] for name, _ in cells if "unconfirmed" in name} == {"FA", "NYF", "AFP", "BG", "BG+"}

    record = archive.recorded("nka24")
    shared = record.shared(NKA24.names)
    solved = [sum(record.by_solver[name][instance].solved for instance in shared) for name in NKA24.names]
    assert [cells[record.title(name), "solved"]["obtained"] for name in NKA24.names] == solved
    published = [nka24_table.published()[name]["solved"] for name in NKA24.names]
    assert outcome.evidence["rank_correlation"]["solved"] == pytest.approx(spearmanr(solved, published).statistic)


def test_the_published_table_would_match_itself_and_its_reverse_would_not():
    own = {column: nka24_table.published_column(column, NKA24.names) for column in nka24_table.COLUMNS}
    for columns, expected in ((own, Verdict.REPRODUCED), ({k: 100 - v for k, v in own.items()}, Verdict.DIFFERS)):
        cells = nka24_table._cells(archive.recorded("nka24"), columns)
        all_match = all(cell["match"] for cell in cells if cell["obtained"] != "not-run")
        assert nka24_table.table_verdict(all_match, nka24_table.correlations(columns, NKA24.names)) is expected


def test_the_default_is_judged_on_the_held_out_half_too(monkeypatch):
    counts = settle("nka24/default-against-peers").outcome.evidence["solved"]
    for name, total in counts["all"].items():
        assert total == counts["tuning half"][name] + counts["held-out half"][name]

    def overfitted(run):
        if run.solver != "default":
            return run
        return run._replace(status="budget" if nka24_default.held_out(run.problem) and run.n > 10 else "solved")

    with_record(monkeypatch, NKA24, overfitted)
    assert settle("nka24/default-against-peers").verdict is Verdict.DIFFERS


def test_the_recorded_runs_still_hold():
    finding = settle("andrei07/recorded-runs")
    assert finding.verdict is Verdict.REPRODUCED, finding.outcome.summary


@pytest.mark.parametrize(
    ("changed", "expected"), [(["FR"], Verdict.PARTLY_REPRODUCED), (ANDREI07.names, Verdict.DIFFERS)]
)
def test_a_changed_solver_is_noticed(changed, expected):
    record = archive.recorded("andrei07").where(lambda run: run.n == 2000)
    again = replace(record, runs=[run._replace(nf=2 * run.nf) if run.solver in changed else run for run in record.runs])
    outcome = campaign_checks.still_hold(record, again, "")
    assert outcome.verdict is expected and "FR" in outcome.evidence["stale"]


def test_a_slight_change_is_noticed_where_all_else_is_identical():
    record = archive.recorded("andrei07").where(lambda run: run.n == 2000 and run.solved and run.nf > 20)
    for changed, stale in ((["HS"], ["HS"]), (ANDREI07.names, [])):  # the second is another processor's rounding
        runs = [run._replace(nf=run.nf + 1) if run.solver in changed else run for run in record.runs]
        assert campaign_checks.still_hold(record, replace(record, runs=runs), "").evidence["stale"] == stale


def test_without_cutest_the_record_still_serves(monkeypatch):
    def missing(name, n=None):
        raise cgcore.InputError("install the extra")

    monkeypatch.setattr(cgcore.problems, "get", missing)
    for id in ("nka24/live", "nka24/recorded-runs"):
        finding = settle(id)
        assert finding.verdict is Verdict.NOT_RUN and finding.as_expected and "install" in finding.outcome.summary
    assert sources.source(NKA24, full=True).label == "recorded runs"


@pytest.mark.parametrize(("protocol", "id"), [("ANDREI07", "andrei07/live"), ("NKA24", "nka24/live")])
def test_a_live_campaign_says_that_it_is_live(monkeypatch, protocol, id):
    whole = getattr(campaign_checks, protocol)
    few = (
        whole.instances()[:7] if whole is ANDREI07 else [each for each in whole.instances() if "TRIDIA" in each.problem]
    )
    if sources.obstacle(small := replace(whole, instances=lambda: few)):
        pytest.skip("needs the cutest extra")
    monkeypatch.setattr(campaign_checks, protocol, small)
    finding = settle(id)
    assert finding.as_expected and finding.outcome.summary.startswith("From live runs on a reduced set")


def test_a_typed_formula_meets_its_recorded_namesake_on_equal_terms(monkeypatch):
    easy = [each for each in ANDREI07.instances() if each.n == 1000 and "dixmaan" in each.problem][:3]
    monkeypatch.setattr(rivals, "ANDREI07", replace(ANDREI07, instances=lambda: easy))
    outcome = rivals.compare_with_published(cgcore.formula("dot(g, y) / dot(d, y)"))
    rows = {row[0]: row[1:] for row in outcome.tables[0].rows}
    assert np.allclose(rows["dot(g, y) / dot(d, y) (new)"], rows["HS"], rtol=0.1)
    assert "CPU time" not in [*outcome.tables[0].columns, *(panel.title for panel in outcome.figures[0].panels)]
    assert "(unconfirmed)" in rivals.compare_with_published(cgcore.formula("max(0, AFP)")).summary
