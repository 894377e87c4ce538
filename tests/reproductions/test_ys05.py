import pytest

from cgcore.claims import Settings
from reproductions.papers.ys05 import conclusions
from reproductions.papers.ys05.protocol import Counts, cells, run
from reproductions.papers.ys05.table import table_5_1


@pytest.fixture(scope="module")
def outcome():
    return table_5_1(Settings())


def cell(number, n, column):
    return next(each for each in cells() if (each.number, each.n, each.column) == (number, n, column))


def test_all_cells_are_shown_and_the_known_ones_match(outcome):
    assert outcome.verdict == "partly-reproduced" and len(outcome.cells) == 84
    assert all(each["match"] == (each["published"] == each["obtained"]) for each in outcome.cells)
    matched = {
        (each["problem"], each["n"], each["published"], each["search"]) for each in outcome.cells if each["match"]
    }
    assert matched >= {
        (23, 100, "40/91", "protocol"),
        (23, 100, "37/70/17", "protocol"),
        (23, 1000, "50/95", "protocol"),
        (23, 1000, "28/124/15", "halving"),
        (23, 1000, "22/121/8", "halving"),
        (25, 1000, "16/234/0", "protocol"),
    }
    assert outcome.evidence["matched_under_protocol"] >= 12 and outcome.evidence["matched_only_by_halving"] >= 2


def test_equal_counts_with_another_ending_are_no_match(outcome):
    (record,) = (each for each in outcome.cells if (each["problem"], each["n"], each["method"]) == (30, 100, "PRP"))
    assert (record["published"], record["obtained"], record["match"]) == ("40/120", "40/120*", False)


def test_the_criteria_hold_in_the_published_table_and_are_answered_for_both_searches(outcome):
    rows = outcome.evidence["conclusions"]
    assert all(row["published"]["holds"] for row in rows if row["published"])
    for search in ("armijo", "wolfe"):
        assert {row[search]["holds"] for row in rows} == {True, False}


def test_each_criterion_can_fail():
    def spoilt(each):
        theirs = Counts("converged", 10 if each.number == 22 else 500, 1000, 1)
        return theirs if each.t else Counts("Limit", 1000, 1, None) if each.column == "FR" else each.published

    table = {each: spoilt(each) for each in cells()}
    assert not any(test(table).holds for *_, test in conclusions.FROM_THE_COUNTS)


@pytest.mark.parametrize(
    ("key", "text"), [((21, 1000, "HS"), "36/116*"), ((21, 10000, "HS"), "38/123*"), ((22, 1000, "DY"), "349/1049")]
)
def test_one_block_stands_for_all(key, text):
    assert str(run(cell(*key)).counts) == str(run(cell(*key), one_block=True).counts) == text


def test_an_overflow_is_a_failure_in_any_precision():
    assert {str(run(cell(24, 50, "DY"), precision=each).counts) for each in ("float64", "mpfr:25")} == {"Failed"}
