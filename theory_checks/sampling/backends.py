"""The two backends that a statement runs on: the prover's symbols, and a random run of the solver."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from random import Random
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

import cgcore
from cgcore.catalogue import MethodLike
from cgcore.numbers.arithmetic import EXACT, Arithmetic
from cgcore.numbers.protocols import Scalar, Vector
from cgcore.result import Result
from cgcore.rule import next_direction
from cgcore.step import Step
from theory_checks.sampling.comparisons import Comparison, Comparisons
from theory_checks.sampling.functions import KINDS, KnownFunction
from theory_checks.sampling.steps import ANY_STEP, EXACT_STEP, WolfeConditions, allowed_step

if TYPE_CHECKING:
    from theory_checks.prover import Space

T = TypeVar("T")
RuleFunction: TypeAlias = Callable[[Step], Any]  # a rule with its parameters filled in

STEPS = 6
UNBOUNDED_RANGE = 8  # how far a parameter with no bound is drawn
OPEN_END = Fraction(1, 100)  # the share of its range by which a parameter keeps clear of an open end


def direction(rule: RuleFunction, step: Step) -> Vector:
    """The direction that the solver takes after this step."""
    return next_direction(rule, step).d


def fires(restart: Callable[[Step, Vector, Scalar, Scalar], T], step: Step, constant: Scalar) -> T:
    """The solver's own restart test, for one that reads the step alone: −g stands in for the new direction."""
    return restart(step, -step.g, -step.gg, constant)


class SampledRun(NamedTuple):
    steps: list[Step]
    result: Result


def run(function: KnownFunction, method: MethodLike, search: Any, length: int = STEPS, **options: Any) -> SampledRun:
    """At most `length` steps of the ordinary solver, with no restart unless the options name one."""
    steps: list[Step] = []
    options = {"restart": "never", "gtol": 0 if function.numbers is EXACT else "1e-6", **options}
    result = cgcore.minimize(
        function.value_and_gradient,
        function.start,
        jac=True,
        hessp=function.hessp,
        method=method,
        line_search=search,
        precision=function.numbers,
        maxiter=length,
        stop=steps.append,
        **options,
    )
    return SampledRun(steps, result)


def _ends(interval: str) -> list[Fraction | None]:
    return [None if "inf" in end else Fraction(end) for end in interval[1:-1].split(", ")]


class Backend:
    """What a statement may ask of either backend."""

    def number(self, value: Any) -> Scalar:
        raise NotImplementedError

    def parameter(self, name: str, interval: str) -> Scalar:
        """Any number in an interval such as "(0, 1/2]" or "[0, inf)"."""
        raise NotImplementedError

    def function(self, *kinds: str) -> Any:
        """Any function of these kinds, or of any kind. It has `L` and `mu`."""
        raise NotImplementedError

    def steps(
        self, rule: Any, wolfe: Any = ANY_STEP, on: Any = None, length: int = STEPS, **options: Any
    ) -> list[Step]:
        """Steps along descent directions that meet the conditions and do not end at a stationary point.

        In place of the conditions, a function may make a line search of the solver, of which the prover knows nothing.
        """
        raise NotImplementedError

    def given(self, *conditions: Any) -> bool:
        """A hypothesis on one step, for an `if`: the prover assumes it, and the sampler skips a step without it."""
        raise NotImplementedError

    def inductively(self, *comparisons: Comparison) -> None:
        """What the step before has established. The prover assumes it; a run gets no such help."""

    def fact(self, *comparisons: Comparison) -> Comparisons:
        """What calculus or a definition says, for `yield from`. The prover assumes it; the sampler checks it."""
        yield from comparisons

    def lemma(self, *comparisons: Comparison) -> Comparisons:
        """For `yield from`: comparisons that are proved, and then help with the later ones."""
        yield from comparisons
        self.inductively(*comparisons)

    def example(self, *options: T) -> T:
        """A choice that only a run needs, such as the method in a statement about any method."""
        return options[0]

    def per_step(self, name: str, interval: str) -> Callable[[Step], Scalar]:
        """A parameter that may change at every step."""
        value = self.parameter(name, interval)
        return lambda step: value

    def least(self, name: str, values: Sequence[Scalar]) -> Scalar:
        """A positive lower bound on these positive values: any one for the prover, the best one for a run."""
        bound = self.parameter(name, "(0, inf)")
        self.given(*(bound <= value for value in values))
        return bound

    def greatest(self, name: str, values: Sequence[Scalar]) -> Scalar:
        """Likewise, an upper bound."""
        bound = self.parameter(name, "(0, inf)")
        self.given(*(bound >= value for value in values))
        return bound

    def delta(self, sigma: Scalar) -> Scalar:
        """Any δ of (2.4) below σ."""
        return sigma * self.parameter("delta/sigma", "(0, 1)")

    def rule(self, method: MethodLike, **parameters: Scalar) -> RuleFunction:
        """The solver's own function for a method, with parameters that may be this backend's unknowns."""
        return partial(cgcore.method(method).bind(self.number), **parameters)


class SymbolicBackend(Backend):
    """Everything is arbitrary at once. `space` is the prover's, for further unknowns."""

    def __init__(self, space: Space) -> None:
        self.space = space

    def number(self, value: Any) -> Scalar:
        return self.space.number(value)

    def parameter(self, name: str, interval: str) -> Scalar:
        value, (low, high) = self.space.real(name), _ends(interval)
        if low is not None:
            self.space.assume(value >= low if interval[0] == "[" else value > low)
        if high is not None:
            self.space.assume(value <= high if interval[-1] == "]" else value < high)
        return value

    def function(self, *kinds: str) -> Any:
        """Known only by ‖y‖ ≤ L‖s‖. What its kind implies is for the statement to say, with `given`."""
        return SimpleNamespace(L=self.parameter("L", "(0, inf)"), mu=self.space.real("mu"))

    def steps(
        self, rule: Any, wolfe: Any = ANY_STEP, on: Any = None, length: int = STEPS, **options: Any
    ) -> list[Step]:
        step = self.space.step()
        self.space.assume(step.g0d < 0)
        if isinstance(wolfe, WolfeConditions):
            self.space.assume(*wolfe.conditions(step.f0, step.g0d, step.alpha, step.f, step.gd))
        if on is not None:
            self.space.assume(step.yy <= on.L**2 * step.ss)
        return [step]

    def given(self, *conditions: Any) -> bool:
        self.space.assume(*conditions)
        return True

    def inductively(self, *comparisons: Comparison) -> None:
        self.space.assume(*(comparison.holds for comparison in comparisons))

    def fact(self, *comparisons: Comparison) -> Comparisons:
        self.inductively(*comparisons)
        yield from ()


class Discard(Exception):
    """The example does not meet the hypotheses, so it is no evidence."""


class RandomBackend(Backend):
    """One example. All of it follows from the seed and `choices`, so it can be run again in another precision."""

    def __init__(self, choose: Callable[[int, int], int], numbers: Arithmetic, seed: str) -> None:
        self._choose, self.numbers = choose, numbers
        self.choices: list[int] = []
        self.record: dict[str, Any] = {}  # what was drawn, for the reader of a failure
        self.random = Random(f"{seed} {self.integer(0, 99)} {self.integer(0, 99)}")  # for what needs no steering

    def integer(self, low: int, high: int) -> int:
        """One of at most 100 values. Hypothesis steers these."""
        # From 100 on, Hypothesis mixes in constants of whatever modules are loaded, and a seed would not fix the run.
        if high - low > 99:
            raise ValueError("draw at most 100 values at a time")
        self.choices.append(self._choose(0, high - low))
        return low + self.choices[-1]

    def choice(self, options: Sequence[T]) -> T:
        return options[self.integer(0, len(options) - 1)]

    def require(self, condition: Any) -> None:
        """A hypothesis on the whole example."""
        if not condition:
            raise Discard

    def number(self, value: Any) -> Scalar:
        return self.numbers.number(value)

    def position(self) -> Fraction:
        """A number from 0 to 1, which is one of these two ends about half the time."""
        inside = Fraction(self.random.randint(1, 499), 1000)
        return self.choice((inside, Fraction(0), Fraction(1), 1 - inside))

    def fraction(self, name: str, interval: str) -> Fraction:
        """A parameter before rounding."""
        low, high = _ends(interval)
        low = (high or Fraction(0)) - UNBOUNDED_RANGE if low is None else low
        high = max(low, Fraction(0)) + UNBOUNDED_RANGE if high is None else high
        first, last = OPEN_END if interval[0] == "(" else 0, 1 - OPEN_END if interval[-1] == ")" else 1
        self.record[name] = low + (high - low) * (first + (last - first) * self.position())
        return self.record[name]

    def parameter(self, name: str, interval: str) -> Scalar:
        return self.number(self.fraction(name, interval))

    def example(self, *options: T) -> T:
        return self.random.choice(options)

    def per_step(self, name: str, interval: str) -> Callable[[Step], Scalar]:
        values = [self.fraction(name, interval) for _ in range(STEPS)]
        self.record[name] = values
        return lambda step: self.number(values[(step.k - 1) % STEPS])

    def least(self, name: str, values: Sequence[Scalar]) -> Scalar:
        self.require(values)
        return min(values)

    def greatest(self, name: str, values: Sequence[Scalar]) -> Scalar:
        self.require(values)
        return max(values)

    def function(self, *kinds: str, n: int | None = None, spectrum: Sequence[Any] | None = None) -> KnownFunction:
        kind = self.random.choice(kinds or KINDS)
        if spectrum is None:
            unit, spread = Fraction(4) ** self.random.randint(-2, 1), self.random.choice((1, 8, 64, 512))
            n = n or self.random.randint(2, 5)
            spectrum = [unit * (1 + Fraction(k, 8)) for k in self.random.sample(range(n + 8 * spread), n)]
        distance = self.random.choice((Fraction(1, 2), 1, 4))
        function = KnownFunction.random(self.random, kind, spectrum, self.numbers, distance)
        self.record["function"] = function.describe()
        return function

    def search(self, function: KnownFunction, wolfe: WolfeConditions, length: int = STEPS) -> Any:
        """A line search that takes any step that the conditions allow."""
        if wolfe is EXACT_STEP:
            return "exact"
        # Hypothesis climbs from the last choice backward, and the first step matters most.
        places = [(Fraction(self.random.randrange(60), 60), self.position()) for _ in range(length)][::-1]
        return cgcore.line_search("prescribed", steps=lambda k, line: allowed_step(function, wolfe, line, *places[k]))

    def run(
        self, function: KnownFunction, method: MethodLike, search: Any, length: int = STEPS, **options: Any
    ) -> SampledRun:
        """`search` is `WolfeConditions` to draw steps from, or any line search of the solver."""
        search = self.search(function, search, length) if isinstance(search, WolfeConditions) else search
        found = run(function, method, search, length, **options)
        self.record["step lengths"] = [float(step.alpha) for step in found.steps]
        return found

    def steps(
        self, rule: Any, wolfe: Any = ANY_STEP, on: Any = None, length: int = STEPS, **options: Any
    ) -> list[Step]:
        search = wolfe() if callable(wolfe) else wolfe
        steps, result = self.run(on or self.function(), rule, search, length, **options)
        return steps[:-1] if result.success else steps  # at the solution, g is zero or mere rounding

    def given(self, *conditions: Any) -> bool:
        return all(conditions)
