import pytest

from cgcore.claims import Settings
from reproductions.papers.more_thuente import tables


def test_all_24_runs_match():
    outcome = tables.more_thuente_tables(Settings())
    assert outcome.verdict == "reproduced"
    assert len(outcome.cells) == 24 and sum(cell["obtained"] for cell in outcome.cells) == 179


def test_another_search_would_not_match(monkeypatch):
    phi, delta, _, end = tables.TABLES[1]
    monkeypatch.setitem(tables.TABLES, 1, (phi, delta, 0.9, end))
    assert tables.more_thuente_tables(Settings()).verdict == "partly-reproduced"


@pytest.mark.parametrize("table", tables.TABLES)
def test_slopes_agree_with_differences(table):
    phi = tables.TABLES[table][0]
    for a in (0.05, 0.5, 0.995, 1.7):
        assert phi(a)[1] == pytest.approx((phi(a + 1e-7)[0] - phi(a - 1e-7)[0]) / 2e-7, abs=1e-6)
