"""What a counterexample is: an objective, a start, a way of stepping, and a test of whether a run is trapped."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar, TypeVar

from cgcore import catalogue, minimize
from cgcore.errors import InputError
from cgcore.finding import Control, Figure, Finding, Outcome, Table, Verdict
from cgcore.line_searches.search import LineSearch
from cgcore.numbers.arithmetic import arithmetic
from cgcore.parts import Count, Parameter, Part, checked
from cgcore.problems.problem import Problem
from cgcore.registry import Registry, import_submodules
from cgcore.restarts import restart_rules
from cgcore.result import Status
from cgcore.rule import Rule
from cgcore.step import Step
from counterexamples.catalogue import CATALOGUE
from counterexamples.runs import CONVERGED, Check, Fate, Judgement, Run, Setup, first_minimisers, norm, short

ITERATIONS = Count(None, "[8, 100000]")
SHOWN = 8  # iterates in the table of a replay
REPAIRS = ("non-descent", "search-failure")  # they would hide the failure that is looked for


class Counterexample(Part):
    """`problem` is the objective and its start; `replay` runs it through the ordinary solver and checks the result."""

    order: ClassVar[int]
    after: ClassVar[str]  # whose example it is like
    trap: ClassVar[str]  # what "trapped" means
    proved: ClassVar[str]
    measured: ClassVar[str]
    declared: ClassVar[dict[str, Parameter]] = {}

    d0: Any = None  # None for −g
    adjustable_length = True  # the number of iterations is the user's to choose
    patience = 300  # further steps for which a run is followed once it has escaped

    def __init__(self) -> None:
        super().__init__(self.name, self.declared)

    # What each construction defines.

    @property
    def problem(self) -> Problem:
        raise NotImplementedError

    @property
    def rule(self) -> Rule:
        """The method that the example was built to trap."""
        raise NotImplementedError

    @property
    def iterations(self) -> int:
        raise NotImplementedError

    @property
    def search(self) -> LineSearch:
        return catalogue.line_search("exact")

    def precisions(self, iterations: int) -> Sequence[Any]:
        """The number systems to try in turn: exact arithmetic gives way when a run meets an irrational number."""
        return ("exact", 50)

    def brief(self) -> tuple[int, Any, LineSearch]:
        """The iterations, precision and search of a short run, for the matrix."""
        return self.iterations, self.precisions(self.iterations)[-1], self.search

    def controls(self, iterations: int) -> list[Setup]:
        raise NotImplementedError

    def holds(self, step: Step) -> bool:
        """Whether the run is still in the trap after this step."""
        return True

    def long_enough(self, step: Step, iterations: int) -> bool:
        return step.k >= iterations

    def admissible(self, run: Run, thorough: bool = True) -> list[Check]:
        """That the steps meet the line-search conditions of the claim."""
        return first_minimisers(run) if thorough else first_minimisers(run, samples=0)

    def phenomenon(self, run: Run) -> str:
        """What a trapped run did, to follow the name of its method."""
        raise NotImplementedError

    def verify(self, run: Run) -> list[Check]:
        """That a trapped run of the example's own method is the one constructed."""
        raise NotImplementedError

    def figure(self, run: Run, control: Run) -> Figure:
        raise NotImplementedError

    def study(self) -> tuple[list[Check], list[Table], list[Figure]]:
        """What the example shows beyond one run."""
        return [], [], []

    def judge(self, run: Run) -> Judgement:
        if run.left is not None:
            return Judgement(Fate.ESCAPES, f"escapes at k = {run.left}{run.restarts}")
        if run.result.status is Status.STOPPING_TEST:
            return Judgement(Fate.TRAPPED, self.phenomenon(run))
        return self.cut_short(run)

    def cut_short(self, run: Run) -> Judgement:
        if run.result.status is Status.ITERATION_LIMIT:
            return Judgement(Fate.NOT_APPLICABLE, f"is neither trapped nor free by k = {run.result.nit}")
        return Judgement(Fate.NOT_APPLICABLE, f"cannot go on at k = {run.result.nit} ({run.result.status.label})")

    # What all of them share.

    def run(self, setup: Setup, iterations: int, precision: Any = None, follow: bool = True) -> Run:
        """One run of the ordinary solver. With `follow`, a run that has escaped goes on until it converges."""
        *hopeful, last = self.precisions(iterations) if precision is None else [precision]
        for candidate in () if setup.rounded else hopeful:
            try:
                return self._run(setup, iterations, candidate, follow)
            except (InputError, TypeError):  # NumPy's functions refuse a Fraction with the latter
                continue
        return self._run(setup, iterations, last, follow)

    def _run(self, setup: Setup, iterations: int, precision: Any, follow: bool) -> Run:
        numbers, problem = arithmetic(precision), setup.problem or self.problem
        left: int | None = None

        def stop(step: Step) -> bool:
            nonlocal left
            if left is None and not self.holds(step):
                left = step.k
            if left is None:
                return self.long_enough(step, iterations)
            return not follow or numbers.max_norm(step.g) <= CONVERGED or step.k >= left + self.patience

        own_restarts = [entry.label for entry in restart_rules(setup.rule.restart) if entry.name not in REPAIRS]
        result = minimize(
            problem.fun,
            problem.exact_x0,
            jac=problem.jac,
            hessp=problem.hessp,
            method=setup.rule,
            line_search=setup.search or self.search,
            restart=own_restarts if setup.restart is None else setup.restart,
            d0=self.d0 if setup.d0 is None else setup.d0,
            precision=numbers,
            gtol=0,
            maxiter=iterations + self.patience,
            trace="full",
            stop=stop,
        )
        return Run(setup, problem, numbers, result, left)

    def fate(self, run: Run, thorough: bool = False) -> tuple[Judgement, list[Check]]:
        """A run is trapped or escapes only by steps that the claim allows."""
        if self.d0 is not None and run.setup.rule.makes_first_direction:
            return Judgement(Fate.NOT_APPLICABLE, "makes its own first direction, which the example prescribes"), []
        with run.numbers.context():
            judgement, checks = self.judge(run), self.admissible(run, thorough)
        if judgement.fate is not Fate.NOT_APPLICABLE and not checks[0].passed:
            reason = f"{judgement.reason}, but by steps that miss the line-search conditions ({checks[0].measured})"
            return Judgement(Fate.NOT_APPLICABLE, reason), checks
        return judgement, checks

    def control(self, setup: Setup, iterations: int) -> tuple[Control, Run]:
        run = self.run(setup, iterations)
        judgement, limit = self.fate(run)[0], setup.converges_within
        as_stated = limit is None or (run.converged_at is not None and run.converged_at <= limit)
        evidence = {"fate": judgement.fate, "converged_at": run.converged_at, "precision": run.numbers.name}
        failed = judgement.fate is Fate.ESCAPES and as_stated
        return Control(f"{setup.label} {self.story(run, judgement)}", failed, evidence), run

    def story(self, run: Run, judgement: Judgement) -> str:
        """The reason for a fate, and what became of a run that escaped."""
        followed = judgement.fate is Fate.ESCAPES and self.patience
        return f"{judgement.reason}, and {run.ending}" if followed else judgement.reason

    def outcome(self, setup: Setup | None = None, iterations: int | None = None, precision: Any = None) -> Outcome:
        setup, iterations = setup or Setup(self.rule), iterations or self.iterations
        run = self.run(setup, iterations, precision)
        judgement, checks = self.fate(run, thorough=True)
        fate = judgement.fate
        controls, control_runs = zip(
            *(self.control(each, iterations) for each in self.controls(iterations)), strict=True
        )
        own = not setup.variation and (setup.rule.function, setup.rule.label) == (self.rule.function, self.rule.label)
        tables: list[Table] = []
        figures: list[Figure] = []
        if own and fate is Fate.TRAPPED:
            with run.numbers.context():
                checks += self.verify(run)
            further, tables, figures = self.study()
            checks += further

        summary = account = f"{setup.label} {self.story(run, judgement)}."
        verdict = {Fate.TRAPPED: Verdict.REPLAYED, Fate.ESCAPES: Verdict.DIFFERS}.get(fate, Verdict.NOT_RUN)
        if verdict is Verdict.NOT_RUN:
            summary = f"Not applicable: {summary}"
        elif failed := [check.what for check in checks if not check.passed]:
            verdict, summary = Verdict.UNDECIDED, f"{summary} But this check failed: {failed[0]}."
        elif fate is Fate.TRAPPED:
            summary += f" Control: {controls[0].description}."
        if precision is not None and run.numbers.eps:
            usual = self.run(setup, iterations, follow=False)
            if (judged := self.fate(usual)[0]).fate is not fate:
                verdict = Verdict.UNDECIDED
                summary = f"{account} That depends on rounding: at precision {usual.numbers.name} it {judged.reason}."

        # The picture sets a trapped run against one that is not.
        other = control_runs[0] if fate is Fate.TRAPPED or own else self.run(Setup(self.rule), iterations)
        pair = (run, other) if fate is Fate.TRAPPED or own else (other, run)
        evidence = {
            "fate": fate,
            "method": setup.label,
            "line_search": run.result.line_search,
            "restart": run.result.restart,
            "precision": run.numbers.name,
            "parameters": self.settings,
            "iterations": run.result.nit,
            "escaped_at": run.left,
            "converged_at": run.converged_at if fate is Fate.ESCAPES else None,
            "least_gradient_norm": min(map(norm, run.rows[1:] or run.rows)),
            "checks": [check._asdict() for check in checks],
        }
        return Outcome(
            verdict,
            summary,
            evidence,
            controls,
            tables=[_check_table(checks, run), _iterate_table(run), *tables],
            figures=[self.figure(*pair), *figures],
            notes=[
                f"This is a construction of the same kind as that of {self.after}, not the published data.",
                f"Trapped means: {self.trap}",
                f"Proved, for {self.rule.title}: {self.proved}",
                f"Measured: {self.measured}",
            ],
        )

    def replay(
        self,
        method: Any = None,
        *,
        precision: Any = None,
        iterations: int | None = None,
        restart: str | None = None,
        control: bool = False,
        **parameters: Any,
    ) -> Finding:
        """Run the example and check it: `replayed` if the method is trapped, `differs` if it escapes.

        method      as for `cgcore.minimize`; None for the one that the example was built for
        restart     restart rules in place of the method's own
        control     run the example's first control in place of its method
        parameters  those of the example, such as sigma="0.75"
        """
        started = time.perf_counter()
        example = self.with_parameters(**parameters)
        if iterations is not None and not self.adjustable_length:
            raise InputError(f"{self.name} has a set number of steps, so it takes no iterations")
        length = example.iterations if iterations is None else checked("iterations", ITERATIONS, iterations)
        if control and not (method is None and restart is None):
            raise InputError("the control takes the place of the method: give no method or restart with it")
        rule = example.rule if method is None else catalogue.method(method)
        variation = "" if restart is None else f"with restart {restart}"
        setup = example.controls(length)[0] if control else Setup(rule, variation, restart=restart)
        outcome = example.outcome(setup, length, precision)

        claim = CATALOGUE.select([self.name])[0]
        finding = replace(claim, compute=lambda settings: outcome).settle()
        as_built = setup == Setup(rule) and method is precision is iterations is None
        command = finding.command if as_built and example.label == example.name else ""  # only the caller knows it
        return replace(finding, command=command, seconds=round(time.perf_counter() - started, 2))

    def with_parameters(self, **parameters: Any) -> Counterexample:
        for key in parameters.keys() - self.parameters.keys():
            own = f"its parameter is {', '.join(self.parameters)}" if self.parameters else "it has none"
            raise InputError(f"{self.name} has no parameter {key}; {own}")
        return self.configure(**parameters)


def _check_table(checks: Sequence[Check], run: Run) -> Table:
    return Table(
        f"Checks, at precision {run.numbers.name}",
        ["check", "result", "measured"],
        [[check.what, "holds" if check.passed else "FAILS", check.measured] for check in checks],
        tones=[[None, "good" if check.passed else "bad", None] for check in checks],
    )


def _iterate_table(run: Run) -> Table:
    rows = run.rows if len(run.rows) <= SHOWN + 1 else [*run.rows[:SHOWN], run.rows[-1]]
    return Table(
        f"Iterates of {run.setup.label}",
        ["k", "x", "f", "‖g‖", "β", "g·d", "α"],
        [
            [
                row.k,
                f"({', '.join(map(short, row.x))})",
                *map(short, (row.f, norm(row), row.beta, row.slope, row.alpha)),
            ]
            for row in rows
        ],
        "β is the coefficient of the old direction in the one that leaves this iterate.",
    )


_EXAMPLES: Registry[Counterexample] = Registry("counterexample")

Kind = TypeVar("Kind", bound=type[Counterexample])


def construction(kind: Kind) -> Kind:
    _EXAMPLES.add(kind.name, kind())
    return kind


def examples() -> list[Counterexample]:
    import_submodules("counterexamples")
    return sorted(_EXAMPLES, key=lambda example: example.order)


def names() -> list[str]:
    """The IDs of the counterexamples."""
    return [example.name for example in examples()]


def get(id: str, **parameters: Any) -> Counterexample:
    """The counterexample with this ID, as in `get("powell-fr-jamming", tau=100)`."""
    import_submodules("counterexamples")
    return _EXAMPLES[id].with_parameters(**parameters)
