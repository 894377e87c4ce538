import os
import subprocess
import sys
from fractions import Fraction

import pytest

from cgcore.claims import Claim, Settings
from cgcore.finding import Verdict
from theory_checks.sampling import Evidence, Fault, at_most, below, equal, refutation, sample
from theory_checks.sampling.evidence import decide


def true(backend):
    x = backend.parameter("x", "[0, 1]")
    yield at_most(x * x, x)


def false(backend):
    x = backend.parameter("x", "[0, 2]")
    yield at_most(x * x, x)


def vacuous(backend):
    x = backend.parameter("x", "[0, 1]")
    if backend.given(x > 2):
        yield at_most(x, 0)


def test_rounding_is_not_a_counterexample():
    def cancels(backend):
        x = backend.parameter("x", "(0, 1)")
        yield equal((x + 10**15) - 10**15, x)

    found = sample(cancels, 0, 10)
    assert found.violation is None and found.put_down_to_rounding > 0


def test_a_violation_is_confirmed_in_high_precision():
    violation = sample(false, 0, 100).violation
    assert violation["precision"] == "120" and violation["x"] > 1


def test_a_violation_too_small_for_float64_shows_in_mpmath():
    def barely(backend):
        yield at_most(1 + backend.number("1e-15"), 1)

    assert [sample(barely, 0, 1, precision).violation is None for precision in ("float64", 40)] == [True, False]


def test_discarded_examples_are_counted_apart():
    def even(backend):
        backend.require(backend.integer(0, 99) % 2 == 0)
        yield at_most(0, 1)

    found = sample(even, 0, 20)
    assert found.examples == found.comparisons == 20 and found.discarded > 0


def test_it_steers_to_the_smallest_slack():
    def corner(backend):  # a random draw hits 3 × 77 once in a million
        yield at_most(0, sum(abs(backend.integer(0, 99) - 77) for _ in range(3)), scale=300)

    assert sample(corner, 0, 300).smallest_slack == 0


def test_a_seed_fixes_the_result_whatever_is_imported_and_no_file_is_left(tmp_path):
    script = (
        "{}\nfrom theory_checks.sampling import *\n"
        "def t(backend):\n"
        "    for step in backend.steps('DY', WolfeConditions(0.01, 0.5)): yield below(step.g0d, 0, scale=step.dd)\n"
        "print(sample(t, 5, 30))"
    )
    (tmp_path / "constants.py").write_text("NUMBERS = 17, 42, 101, 4096, 0.37\n")
    outputs = [
        subprocess.run(
            [sys.executable, "-B", "-c", script.format(first)],
            cwd=tmp_path,
            env={**os.environ, "PYTHONHASHSEED": hash_seed},
            capture_output=True,
            text=True,
            check=True,
        ).stdout
        for first, hash_seed in (("", "1"), ("import constants", "2"))
    ]
    assert outputs[0] == outputs[1] and "examples=30" in outputs[0]
    assert os.listdir(tmp_path) == ["constants.py"]


def test_a_later_assumption_does_not_help_an_earlier_comparison():
    def early(backend):
        x = backend.parameter("x", "[0, 1]")
        yield below(0, x)
        yield at_most(1, 1 / x)

    assert decide(early).refuted


def test_every_comparison_is_proved_not_only_the_first():
    def late(backend):
        yield from true(backend)
        yield at_most(1, 0)

    assert decide(late).refuted


@pytest.mark.parametrize(("interval", "left_out"), [("[0, 1]", ("x = 0",)), ("(0, 1]", ())])
def test_only_denominators_that_can_vanish_are_left_out(interval, left_out):
    def divides(backend):
        yield at_most(1, 1 / backend.parameter("x", interval))

    assert decide(divides).assumed_defined == left_out


@pytest.mark.parametrize(
    ("parts", "verdict"),
    [
        ([("establish", true)], Verdict.PROVED),
        ([("corroborate", true)], Verdict.TESTED),
        ([("prove", true), ("test", true)], Verdict.TESTED),
        ([("prove", true), ("prove", false)], Verdict.REFUTED),
        ([("prove", true), ("corroborate", false)], Verdict.REFUTED),
        ([("prove", vacuous)], Verdict.UNDECIDED),
        ([("test", vacuous)], Verdict.UNDECIDED),
        ([("prove", true), ("show_by_example", [equal(1, 2)])], Verdict.UNDECIDED),
        ([], Verdict.UNDECIDED),
    ],
)
def test_the_verdict_follows_from_the_parts(parts, verdict):
    evidence = Evidence(Settings())
    for kind, statement in parts:
        getattr(evidence, kind)("part", statement)
    assert evidence.outcome().verdict is verdict


@pytest.mark.parametrize(
    ("printed", "hypotheses", "verdict"),
    [
        (equal(Fraction(1, 2), 1), [True], Verdict.REFUTED),
        (equal(Fraction(1, 2), 1), [False], Verdict.UNDECIDED),
        (equal(1, 1), [], Verdict.UNDECIDED),
        (equal(0.5, 1), [], Verdict.UNDECIDED),
    ],
)
def test_a_refutation_needs_an_exact_witness_that_meets_the_hypotheses(printed, hypotheses, verdict):
    outcome = refutation(
        Settings(), printed, "", {}, fault=Fault.SLIP, corrected="hz06/dy-ratio", correction="", hypotheses=hypotheses
    )
    assert outcome.verdict is verdict and outcome.evidence["corrected"]["verdict"] is Verdict.PROVED


def test_refutations_share_one_settling_of_their_corrected_claim(monkeypatch):
    seeds, settle = [], Claim.settle
    monkeypatch.setattr(Claim, "settle", lambda claim, settings: seeds.append(settings.seed) or settle(claim, settings))
    for seed in (71, 71, 72):
        outcome = refutation(
            Settings(seed), equal(0, 1), "", {}, fault=Fault.SLIP, corrected="hz06/dy-ratio", correction=""
        )
        assert outcome.summary.endswith("labelled by a language model: slip.")
    assert seeds == [71, 72]
