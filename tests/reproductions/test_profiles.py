from math import inf

import numpy as np
import pytest
from scipy import integrate, stats

from cgcore.finding import Verdict
from reproductions.profiles.conclusions import Assessment, Conclusion, Support, assess, resampled_means, verdict
from reproductions.profiles.costs import Costs

COSTS = Costs("nf", ["A", "B"], list("pqrst"), np.array([[1, 2], [8, 2], [3, 3], [5, inf], [inf, inf]]))
A_BEATS_B = Conclusion("", ["A"], ["B"])


def test_a_profile_worked_by_hand():
    tau = np.array([1, 1.99, 2, 4, 1e9])
    assert COSTS.profile("A", tau).tolist() == [0.6, 0.6, 0.6, 0.8, 0.8]
    assert COSTS.profile("B", tau).tolist() == [0.4, 0.4, 0.6, 0.6, 0.6]
    assert COSTS.wins.sum(axis=0).tolist() == [3, 2]
    assert COSTS.efficiencies().tolist() == [100 * 3.25 / 4, 100 * 2.5 / 4]
    curve = COSTS.panel().series[1]
    assert (curve.x, curve.y) == ([1, 2, 4.4], [0.4, 0.6, 0.6])
    cut = COSTS.panel(up_to=1.5).series[1]
    assert (cut.x, cut.y) == ([1, 1.5], [0.4, 0.4])


def test_the_area_is_the_integral_of_the_profile():
    for column, method in enumerate(COSTS.methods):
        area, _ = integrate.quad(lambda t, s=method: COSTS.profile(s, 2**t), 0, 4, points=[1, 2])
        assert COSTS.areas[:, column].mean() == pytest.approx(area / 4)


def test_zero_costs_and_total_failure():
    zeros = Costs("nit", ["A", "B"], ["p", "q"], np.array([[0.0, 0], [0, 1]]))
    assert zeros.ratios.tolist() == [[1, 1], [1, inf]] and zeros.solved.all()
    failures = Costs("nit", ["A"], ["p"], np.array([[inf]]))
    assert failures.efficiencies().tolist() == [0] and failures.panel().series[0].y == [0, 0]


def assessed(scores, functions=None, conclusion=A_BEATS_B):
    scores = np.array(scores, dtype=float)
    names = functions or [f"f{row}" for row in range(len(scores))]
    return assess(conclusion, Costs("", list("ABC")[: scores.shape[1]], names, scores), scores)


def test_the_interval_is_scipys():
    values = np.random.default_rng(1).uniform(size=(60, 2))
    ours = assessed(values)
    theirs = stats.bootstrap([100 * (values[:, 0] - values[:, 1])], np.mean, method="percentile", random_state=2)
    assert (ours.low, ours.high) == pytest.approx(theirs.confidence_interval, abs=0.7)


def test_ten_sizes_of_a_function_are_not_ten_observations():
    scores = np.repeat([[1, 0]] * 12 + [[0, 1]] * 8, 10, axis=0)
    assert assessed(scores).support is Support.CONFIRMED
    assert assessed(scores, [f"f{row // 10}" for row in range(200)]).support is Support.UNSETTLED
    assert assessed([[1, 0]] * 10, ["f"] * 10).support is Support.UNSETTLED
    assert set(resampled_means(np.array([[1.0], [1], [1], [0]]), list("fffg")).ravel()) == {0, 0.75, 1}


def test_the_best_must_beat_every_other():
    scores = [[0.5, 0.1, 0.52]] * 20
    best = assessed(scores, conclusion=Conclusion("", ["A"], ["B", "C"]))
    assert (best.support, best.pair, best.margin) == (Support.CONTRADICTED, "A − C", pytest.approx(-2))
    for weaker in ({"on_average": True}, {"allowance": 3}):
        assert assessed(scores, conclusion=Conclusion("", ["A"], ["B", "C"], **weaker)).support is Support.CONFIRMED


@pytest.mark.parametrize(
    ("supports", "expected"),
    [
        ("confirmed confirmed", Verdict.REPRODUCED),
        ("confirmed unsettled", Verdict.PARTLY_REPRODUCED),
        ("confirmed contradicted", Verdict.PARTLY_REPRODUCED),
        ("unsettled contradicted", Verdict.DIFFERS),
        ("unsettled", Verdict.UNDECIDED),
    ],
)
def test_the_verdict_of_a_figure(supports, expected):
    assert verdict(Assessment(Support(each), "", 0, 0, 0) for each in supports.split()) is expected
