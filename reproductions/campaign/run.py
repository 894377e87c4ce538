"""One run: a method on a problem, with its evaluations counted and limited from outside."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cgcore.numbers.protocols import Array, Scalar
from cgcore.problems import Problem
from cgcore.step import Step

SOLVED, TIME_LIMIT = "solved", "time-limit"
CRASHES = RAISED, HUNG, KILLED = "raised", "hung", "killed"


class Instance(NamedTuple):
    problem: str
    n: int


class Run(NamedTuple):
    method: str
    problem: str
    n: int
    status: str
    nit: int | None = None  # an outside solver does not tell
    nf: int | None = None
    ng: int | None = None
    seconds: float | None = None  # CPU time, without building the problem
    f: float | None = None  # at the returned point; the lowest value seen if the run was cut off
    gnorm: float | None = None
    message: str = ""
    origin: str = ""  # the key of the machine and versions that made it
    outdated: bool = False  # a probe has found that its method or its problem now gives other results

    @property
    def instance(self) -> Instance:
        return Instance(self.problem, self.n)

    @property
    def key(self) -> tuple[str, Instance]:
        """A campaign has one run under each."""
        return self.method, self.instance

    @property
    def counts(self) -> tuple[str, int | None, int | None, int | None]:
        return self.status, self.nit, self.nf, self.ng

    @property
    def nf2g(self) -> int | None:
        return None if self.nf is None or self.ng is None else self.nf + 2 * self.ng

    @property
    def solved(self) -> bool:
        return self.status == SOLVED


# A run's fields as every file and JSON document names them.
COLUMNS = ("solver", *Run._fields[1:])


@dataclass(frozen=True)
class Limits:
    """A run is solved if it returns a point with ‖g‖∞ ≤ gtol within all of these."""

    gtol: float
    budget: int  # nf + 2ng ≤ budget + budget_per_variable·n
    budget_per_variable: int
    seconds: float
    iterations: int | None = None

    def evaluations(self, n: int) -> int:
        return self.budget + self.budget_per_variable * n

    def describe(self) -> str:
        budget = f"{self.budget_per_variable}n + {self.budget:,}" if self.budget_per_variable else f"{self.budget:,}"
        iterations = f"{self.iterations:,} iterations, " if self.iterations else ""
        return f"‖g‖∞ ≤ {self.gtol:g} within {iterations}nf + 2ng ≤ {budget} and {self.seconds:g} s"


class CutOff(BaseException):
    """Ends a run at a limit. It is not an Exception, which an outside solver might swallow."""


class Meter:
    """The problem as a method sees it. It calls `alive` about once a second while evaluations go on."""

    def __init__(self, problem: Problem, limits: Limits, alive: Callable[[], None]) -> None:
        self.problem, self.limits, self.alive = problem, limits, alive
        self.left = limits.evaluations(problem.n)
        self.maxiter = limits.iterations or self.left
        self.nf = self.ng = 0
        self.nit: int | None = None
        self.lowest: Scalar = math.inf
        self.started, self.next_look = time.process_time(), time.monotonic() + 1

    @property
    def seconds(self) -> float:
        return time.process_time() - self.started

    def fun(self, x: Array) -> Scalar:
        self._charge(1)
        self.nf += 1
        f = self.problem.fun(x)
        if -math.inf < f < self.lowest:
            self.lowest = f
        return f

    def jac(self, x: Array) -> Array:
        self._charge(2)
        self.ng += 1
        return self.problem.jac(x)

    def stepped(self, step: Step) -> None:
        self.nit = step.k

    def _charge(self, cost: int) -> None:
        if cost > self.left:
            raise CutOff("budget")
        self.left -= cost
        if time.monotonic() > self.next_look:
            self.next_look = time.monotonic() + 1
            self.alive()
            if self.seconds > self.limits.seconds:
                raise CutOff(TIME_LIMIT)


# From a meter to the final point, and the method's own word for why it stopped.
Solve = Callable[[Meter], tuple[Array, str]]


def measure(name: str, solve: Solve, problem: Problem, limits: Limits, alive: Callable[[], None] = lambda: None) -> Run:
    """Run a method. Whether it succeeded is checked here, off the clock, and never taken on its word."""
    meter = None
    f = gnorm = None
    message = ""
    try:
        with np.errstate(all="ignore"):
            problem.fun(problem.x0), problem.jac(problem.x0)  # a problem makes its constants at the first call
            meter = Meter(problem, limits, alive)
            try:
                x, status = solve(meter)
            finally:
                seconds = meter.seconds
            f, gnorm = float(problem.fun(x)), float(np.max(np.abs(problem.jac(x))))
        if seconds > limits.seconds:
            status = TIME_LIMIT
        elif math.isfinite(f) and gnorm <= limits.gtol:
            status = SOLVED
    except CutOff as limit:
        assert meter is not None
        status, f = str(limit), float(meter.lowest)
    except (Exception, SystemExit) as error:
        status, message = RAISED, " ".join(f"{type(error).__name__}: {error}".split())[:500]
    if meter is None:
        return Run(name, problem.name, problem.n, status, message=message)
    return Run(name, problem.name, problem.n, status, meter.nit, meter.nf, meter.ng, seconds, f, gnorm, message)
