"""What Lemma I asks of CLS and CLS2 under (14), decided on the solver's own loop."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from types import SimpleNamespace
from typing import Any, NamedTuple

import cgcore
from cgcore.errors import InputError
from cgcore.line_searches import cls
from cgcore.result import Stop
from theory_checks.convergence.evidence import ConvergenceEvidence
from theory_checks.convergence.lemmas import positive
from theory_checks.papers.nka24.sequences import FEW_TRIALS
from theory_checks.prover import Symbolic
from theory_checks.sampling import Comparisons, SymbolicBackend, at_most, below

# All that the loop remembers of its earlier trials, and for each a Goldstein quotient that makes it remember that.
QUOTIENTS = {"low": Fraction(1), "high": Fraction(0), "held": Fraction(1, 2)}
STATES = ((), ("low",), ("high",), ("low", "high"))


class _All(NamedTuple):
    """Several conditions as one obligation, so that the cases of the loop are listed once."""

    holds: Any


class _Forced(Symbolic):
    """An α_max that is below the search's own proposal, whatever that is, and so becomes its next trial."""

    taken = False

    def __lt__(self, other: Any) -> Any:
        first, self.taken = not self.taken, True
        return first or super().__lt__(other)


class _Tries(Exception):
    """The search asks for f at a further trial."""


def _search(backend: SymbolicBackend, name: str, **settings: Any) -> Any:
    numbers: Any = backend
    search = cgcore.line_search(name).start(numbers)
    vars(search).update(settings)
    return search


def _line(nu: Symbolic, dd: Symbolic, value: Callable[[Symbolic], Any]) -> Any:
    return SimpleNamespace(f0=0, slope0=-nu, dd=dd, value=value, values={}, previous=None)


def _outcome(search: Any, line: Any) -> tuple[Any, Any]:
    """The step that is returned, or else the next trial. Neither, if the search gives up."""
    try:
        return search.step(line), None
    except _Tries as tries:
        return None, tries.args[0]
    except (Stop, InputError):  # the prover must show that these cases cannot arise
        return None, None


def first_trial(backend: SymbolicBackend, name: str, limited: bool = True) -> Iterator[Any]:
    nu, dd, kappa, lam, cap, guess = positive(backend, "nu", "dd", "kappa", "lambda", "alpha_max", "guess")
    backend.given(kappa * nu <= cap * dd if limited else True, cap * dd <= lam * nu)

    def value(alpha: Symbolic) -> None:
        raise _Tries(alpha)

    search = _search(backend, name, kappa=kappa, lam=lam, alpha_max=cap, guess=lambda line: guess)
    _, trial = _outcome(search, _line(nu, dd, value))
    yield _All(trial is not None and (kappa * nu <= trial * dd) & (trial <= cap))


def one_pass(backend: SymbolicBackend, name: str, state: Sequence[str], growth: int = 1) -> Iterator[Any]:
    """The loop is led into this state, and then given any trial inside the bracket, with any quotient."""
    nu, dd, cap, alpha = positive(backend, "nu", "dd", "alpha_max", "alpha")
    beta, Q, mu = backend.parameter("beta", "(0, 1/4)"), backend.parameter("Q", "(1, inf)"), backend.space.real("mu")
    kept = dict(zip(state, positive(backend, *state), strict=True))
    backend.given(alpha <= cap, *(each <= cap for each in kept.values()))
    backend.given("low" not in kept or kept["low"] < alpha, "high" not in kept or alpha < kept["high"])
    # The earlier trials only set the state, so any β will do for them.
    script: list[Any] = [*((QUOTIENTS[each], Fraction(1, 8)) for each in state), (mu, beta)]
    limits = [*(_Forced(backend.space, each.expr) for each in (*kept.values(), alpha)), cap]
    search = _search(backend, name, kappa=1, lam=1, Q=Q, guess=lambda line: nu / dd, alpha_max=limits.pop(0))

    def value(trial: Symbolic) -> Any:
        if not script:
            raise _Tries(trial)
        (quotient, search.beta), search.alpha_max = script.pop(0), limits.pop(0)
        return -quotient * trial * nu

    step, trial = _outcome(search, _line(nu, dd, value))
    if script or (step is None and trial is None):
        yield _All(False)
    elif step is not None:
        acceptable = cls.efficient(mu, beta) | ((2 * mu > 1) & (alpha == cap))
        yield _All(((step - alpha == 0) & acceptable) | ("held" in kept and step - kept["held"] == 0))
    elif "held" in kept:
        yield _All(False)
    elif cls.efficient(mu, beta):  # only CLS2 goes on, once, and holds this trial
        yield _All(not state and search.least_trials == 2 and (trial > 0) & (trial <= cap))
    else:
        kept["low" if 2 * mu > 1 else "high"] = alpha
        if "high" not in kept:
            longer = trial >= growth * Q * alpha if state else trial > alpha
            placed = (alpha < cap) & (longer | (trial == cap))
        elif "low" not in kept:
            placed = 2 * (1 - mu) * trial == alpha
        else:
            placed = trial * trial == kept["low"] * kept["high"]
        yield _All(placed & (trial > 0) & (trial <= cap))


def refusals_avoid_one_half(backend: SymbolicBackend, factor: Any = 1) -> Comparisons:
    beta, mu = backend.parameter("beta", "(0, 1/4)"), backend.space.real("mu")
    if not cls.efficient(mu, beta):
        yield below(factor * (1 - 4 * beta), (2 * mu - 1) ** 2)


def returned_steps_are_efficient(backend: SymbolicBackend, limited: bool = True) -> Comparisons:
    L, kappa, nu, dd, alpha = positive(backend, "L", "kappa", "nu", "dd", "alpha")
    beta, fall = backend.parameter("beta", "(0, 1/4)"), backend.space.real("fall")
    mu = cls.goldstein_quotient(0, -nu, alpha, -fall)
    backend.given(abs(fall - alpha * nu) <= L * alpha**2 * dd / 2)
    if cls.efficient(mu, beta):
        yield at_most(2 * beta / L * nu**2, fall * dd)
    else:  # the stop at α_max
        backend.given(2 * mu > 1, alpha * dd >= kappa * nu if limited else True)
        yield at_most(kappa / 2 * nu**2, fall * dd)
    yield at_most(beta * alpha * nu, fall)


def search_ends_soon(evidence: ConvergenceEvidence, name: str) -> None:
    """Under (14) the search returns an efficient step, after a number of trials that has a fixed bound."""
    title = name.upper()
    holds_a_trial = getattr(cgcore.line_search(name), "least_trials", 1) > 1
    evidence.prove(f"the first trial of {title} meets (14)", partial(first_trial, name=name))
    for state in (*STATES, *([("held",)] if holds_a_trial else [])):
        label = f"one pass of its loop, with {' and '.join(state) or 'nothing'} stored"
        evidence.prove(label, partial(one_pass, name=name, state=state))
    evidence.prove("a refused trial has |μ − 1/2| > √(1/4 − β)", refusals_avoid_one_half)
    evidence.prove("a returned step is efficient, with ζ = min{2β/L, κ/2}", returned_steps_are_efficient)
    evidence.control("a first trial under any α_max", partial(first_trial, name=name, limited=False))
    evidence.control("extrapolation by 2Q", partial(one_pass, name=name, state=("low",), growth=2))
    evidence.control("refusals further from 1/2 by 1%", partial(refusals_avoid_one_half, factor=Fraction(101, 100)))
    evidence.control("efficiency under any α_max", partial(returned_steps_are_efficient, limited=False))
    evidence.rests_on(FEW_TRIALS)
