"""The convergence theorems of Dai and of Neumaier et al. are about the solver's own code, and fall with it."""

import inspect
import textwrap
from functools import partial
from pathlib import Path

import pytest

import cgcore
from cgcore import restarts
from cgcore.claims import Settings
from cgcore.directions import classical, zigzagging
from cgcore.line_searches import backtracking, cls
from theory_checks.catalogue import CATALOGUE
from theory_checks.convergence.lemmas import SequenceLemma
from theory_checks.papers.dai01 import sequences as dai_lemmas
from theory_checks.papers.dai01.obligations import backtracks
from theory_checks.papers.nka24 import convergence
from theory_checks.papers.nka24 import sequences as ncg_lemmas
from theory_checks.papers.nka24.search_obligations import one_pass
from theory_checks.sampling import Evidence
from theory_checks.sampling.evidence import decide

MANUAL = Path(__file__).parents[2] / "docs/dai-and-ncg-proofs.md"
LEMMAS = [each for home in (dai_lemmas, ncg_lemmas) for each in vars(home).values() if isinstance(each, SequenceLemma)]


@pytest.fixture
def settle(monkeypatch):
    """A claim without its runs, so that only a proof can notice a change."""
    monkeypatch.setattr(Evidence, "corroborate", lambda *arguments: None)
    monkeypatch.setattr(convergence, "_decades", lambda seed: None)
    return lambda id: CATALOGUE.select([id])[0].settle(Settings(examples=1)).outcome


@pytest.fixture
def without_the_search(monkeypatch):
    monkeypatch.setattr(convergence, "search_ends_soon", lambda evidence, name: None)


def assert_falls(outcome):
    assert outcome.verdict == "refuted", outcome.summary
    assert outcome.evidence.get("conclusion") is None


def rewrite(monkeypatch, owner, old, new):
    """Change one expression in the `step` of a search."""
    source, names = textwrap.dedent(inspect.getsource(owner.step)), dict(vars(inspect.getmodule(owner)))
    assert source.count(old) == 1
    exec(source.replace(old, new), names)
    monkeypatch.setattr(owner, "step", names["step"])


@pytest.mark.usefixtures("without_the_search")
@pytest.mark.parametrize(
    ("id", "method", "mutant"),
    [
        ("dai01/theorem-3.3", "FR", classical.cd),
        ("dai01/theorem-3.4", "PRP", lambda step: 2 * classical.fr(step)),
        ("dai01/theorem-3.5", "PRP", classical.hs),
        ("nka24/corollary-1", "NCG-basic", lambda step, rho: zigzagging.ncg_basic(step, 2 * rho)),
        ("nka24/theorem-5", "NCG-basic", lambda step, rho: zigzagging.ncg_basic(step, 2 * rho)),
        ("nka24/theorem-6", "NCG", lambda step: zigzagging.ncg_basic(step, 2)),
        ("nka24/theorem-8", "NCG", classical.fr),
    ],
)
def test_a_theorem_falls_with_its_rule(id, method, mutant, settle, monkeypatch):
    monkeypatch.setattr(cgcore.method(method), "function", mutant)
    assert_falls(settle(id))


@pytest.mark.usefixtures("without_the_search")
@pytest.mark.parametrize(
    ("id", "restart"),
    [
        ("nka24/theorem-6", "non-descent + small-gradient-change"),
        ("nka24/theorem-8", "non-descent"),
        ("nka24/no-jamming", "large-slope-change"),
    ],
)
def test_ncg_needs_its_restarts(id, restart, settle, monkeypatch):
    monkeypatch.setattr(cgcore.method("NCG"), "restart", restart)
    assert_falls(settle(id))


@pytest.mark.usefixtures("without_the_search")
def test_theorem_5_falls_with_a_laxer_restart_test(settle, monkeypatch):
    (test,) = restarts.restart_rules("small-gradient-change")
    monkeypatch.setattr(test, "function", lambda step, d, slope, kappa1: step.gg > 2 * kappa1 * step.yy)
    assert_falls(settle("nka24/theorem-5"))


@pytest.mark.parametrize("id", ["nka24/theorem-1", "nka24/theorem-8"])
def test_a_search_that_only_asks_for_a_decrease_is_not_efficient(id, settle, monkeypatch):
    monkeypatch.setattr(cls, "efficient", lambda mu, beta: mu >= beta)
    assert_falls(settle(id))


@pytest.mark.parametrize(
    ("state", "old", "new"),
    [
        (("low", "high"), "sqrt(low) * sqrt(high)", "(low + high) / 2"),
        (("low",), "alpha = alpha * self.Q", "alpha = alpha"),
        (("high",), "(2 * (1 - mu))", "(1 - mu)"),
        (("low",), "elif alpha == self.alpha_max", "elif False"),
        (("held",), "return held", "return alpha"),
    ],
)
def test_the_bound_on_trials_reads_the_solvers_loop(state, old, new, monkeypatch):
    rewrite(monkeypatch, cls.Cls, old, new)
    assert decide(partial(one_pass, name="cls2", state=state)).refuted


@pytest.mark.parametrize(
    ("old", "new"),
    [("a * self.lam", "a * self.lam**2"), ("- int(line.slope0 > 0)", "+ int(line.slope0 > 0)")],
    ids=["it shortens too fast", "it steps uphill"],
)
def test_dais_obligation_reads_the_solvers_search(old, new, monkeypatch):
    rewrite(monkeypatch, backtracking.DaiA, old, new)
    assert decide(partial(backtracks, search="dai-a")).refuted


@pytest.mark.parametrize("lemma", LEMMAS, ids=lambda lemma: lemma.name)
def test_each_lemma_is_in_the_manual_and_has_a_control(lemma):
    assert f"### {lemma.name}\n" in MANUAL.read_text(encoding="utf-8")
    assert lemma.steps and lemma.controls and lemma.facts
