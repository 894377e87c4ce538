from dataclasses import replace

import numpy as np
import pytest

import cgcore
from reproductions.campaign.method import Method
from reproductions.campaign.run import Limits, measure
from reproductions.papers.andrei07.protocol import ANDREI07
from reproductions.papers.nka24.protocol import NKA24
from reproductions.papers.protocols import PROTOCOLS

ROSENBROCK = cgcore.problems.get("mgh/extended-rosenbrock", n=4)
LIMITS = Limits(gtol=1e-6, budget=10_000, budget_per_variable=20, seconds=300)
PRP = Method("PRP+", "PRP+")


def run(solve, **limits):
    return measure("tested", solve, ROSENBROCK, replace(LIMITS, **limits))


def test_counts_are_those_of_a_direct_call():
    direct = cgcore.minimize(ROSENBROCK.fun, ROSENBROCK.x0, jac=ROSENBROCK.jac, method="PRP+")
    measured = run(PRP.load())
    assert measured.solved
    assert (measured.nit, measured.nf, measured.ng, measured.f) == (direct.nit, direct.nfev, direct.njev, direct.fun)


def test_the_budget_is_exact():
    needed = run(PRP.load()).nf2g
    assert run(PRP.load(), budget=needed - 20 * 4).solved
    cut = run(PRP.load(), budget=needed - 20 * 4 - 1)
    assert (cut.status, cut.solved) == ("budget", False)
    assert cut.nf2g < needed and cut.f < 1e-6


def test_the_other_limits():
    short = run(PRP.load(), iterations=3)
    assert (short.status, short.nit) == ("iteration-limit", 3)
    assert run(PRP.load(), seconds=-1).status == "time-limit"


def test_success_is_checked_and_not_taken_on_trust():
    assert not run(lambda meter: (meter.problem.x0, "converged")).solved
    assert not run(lambda meter: (np.full(4, np.nan), "converged")).solved
    assert run(lambda meter: (np.ones(4), "gave-up")).solved


def test_a_solver_cannot_swallow_the_budget():
    def stubborn(meter):
        while True:
            try:
                meter.jac(meter.problem.x0)
            except Exception:
                continue

    cut = run(stubborn, budget=20, budget_per_variable=0)
    assert (cut.status, cut.ng) == ("budget", 10)


def test_the_protocols_have_the_published_sizes_and_limits():
    andrei, cutest = ANDREI07.instances(), NKA24.instances()
    assert len(set(andrei)) == 750 and {each.n for each in andrei} == set(range(1000, 10_001, 1000))
    assert len(set(cutest)) == 517 and (cutest[0].n, cutest[-1].n) == (2, 9000)
    assert NKA24.limits == LIMITS
    assert LIMITS.evaluations(9000) == 20 * 9000 + 10**4


@pytest.mark.parametrize("protocol", PROTOCOLS.values(), ids=lambda protocol: protocol.name)
def test_every_variant_differs_from_the_method_that_it_varies(protocol):
    planned = {method.name: method.definition() for method, _ in protocol.plan(protocol.instances()[:1])}
    for choice, methods in protocol.variants.items():
        for method in methods:
            assert planned[protocol.under(choice, [method.name])[0]] != planned[method.name]
