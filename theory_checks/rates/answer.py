"""What `rate` answers."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from pathlib import Path
from typing import Any

from cgcore.errors import InputError
from cgcore.finding import plain
from cgcore.problems import Problem
from theory_checks.rates.factor import factor_for, rounded_up
from theory_checks.rates.question import RateQuestion, kantorovich
from theory_checks.rates.upper import UpperBound
from theory_checks.rates.witness import SlowRun

_FILE = """\
# A worst case from `cglab rate`, for {subject}
# f is least at 0, where it is 0. Run it as `cglab solve FILE:problem`, or import `problem` for its fun, jac and x0.

from cglab import problems

# The slow run starts along d0, and takes these steps.
d0 = {d0}
steps = {steps}

problem = problems.interpolant(
    points={points},
    values={values},
    gradients={gradients},
    mu={mu},
    L={L},
    name="worst case",
)
"""


def decimal(value: Fraction, outwards: int) -> str:
    """Rounded away from what is known, with four digits of it; and if it is just below 1, of 1 − it."""
    digits = 3 + len(str(math.floor(1 / (1 - value)))) if 0 < value < 1 else 4
    context = Context(prec=digits, rounding=ROUND_CEILING if outwards > 0 else ROUND_FLOOR)
    return f"{context.divide(value.numerator, value.denominator):g}"


def _exactly(value: Fraction, outwards: int = 1) -> str:
    """A short decimal as it is, and a short fraction beside its decimals."""
    if len(short := f"{float(value):.15g}") <= 12 and Fraction(short) == value:
        return short
    is_short = max(value.numerator, value.denominator) < 10**12
    return f"{value} ≈ {decimal(value, outwards)}" if is_short else decimal(value, outwards)


def _steps(count: int) -> str:
    return "1 step" if count == 1 else f"{count} steps"


@dataclass(frozen=True)
class Rate:
    """How slowly f − f* can fall, on L-smooth, μ-strongly convex functions of any dimension, with restarts off."""

    question: RateQuestion = field(repr=False)
    bound: UpperBound = field(repr=False)
    run: SlowRun | None = field(repr=False)
    uphill: SlowRun | None = field(default=None, repr=False)  # a run that ends with a direction that does not descend

    def __repr__(self) -> str:
        return f"Rate({self.question.subject!r}, upper={self.upper!r}, lower={self.lower!r})"

    @property
    def upper(self) -> Fraction | None:
        """Proved: every step multiplies f − f* by at most this."""
        return self.bound.factor.value if self.bound.factor else None

    @property
    def upper_after_steps(self) -> Fraction | None:
        """Proved: (f_N − f*)/(f_0 − f*) is at most this. It may exist where no factor holds for every step."""
        factors = [factor_for(angle, self.question.functions.q, self.question.condition) for angle in self.bound.angles]
        if not factors or None in factors:
            return None
        return rounded_up(math.prod((factor.value for factor in factors if factor), start=Fraction(1)))

    @property
    def lower(self) -> Fraction | None:
        """Attained: the worst (f_N − f*)/(f_0 − f*) is at least this."""
        return self.run.ratio if self.run else None

    @property
    def problem(self) -> Problem:
        """The function on which `lower` is attained, with its start."""
        return self._found(self.run).problem

    def _found(self, run: SlowRun | None) -> SlowRun:
        if run is None:
            raise InputError("no such function was found for this rule")
        return run

    def save(self, path: str | os.PathLike[str], uphill: bool = False) -> None:
        """Write the function as a Python file of exact numbers; with `uphill`, that of the uphill run."""
        data = self._found(self.uphill if uphill else self.run).to_json()
        fields = {name: repr(value) for name, value in data.items()}
        for name in ("points", "gradients"):
            fields[name] = "".join(["[\n", *(f"        {row!r},\n" for row in data[name]), "    ]"])
        Path(path).write_text(_FILE.format(subject=repr(self.question.subject), **fields), encoding="utf-8")

    @property
    def headline(self) -> str:
        return f"{'rate proved' if self.upper is not None else 'no rate proved'}: {self.question.subject}"

    @property
    def reason(self) -> str:
        """Why no factor holds for every step, or why none is proved."""
        bound = self.bound
        if self.upper is not None:
            return ""
        if self.uphill:
            return (
                "The rule can go uphill: on a function of the class it does so after "
                f"{_steps(len(self.uphill.steps))} from {self._start}, {self._how(self.uphill)}."
            )
        if bound.kept:
            return (
                "The angle between d and −g is bounded, but this search has no decrease condition, and its slopes "
                "alone make sure of a fall only if (1 − 2δ)² < μ/L."
            )
        if bound.grows_as_fletcher_reeves:
            return (
                "The angle θ between d and −g may keep widening, as FR's does: all that is proved is that tan θ grows "
                f"by at most (1 − q)/(2√q) = {math.sqrt(kantorovich(self.question.functions.q) - 1):.4g} a step, with "
                "q = μ/L. A restart every so many steps would give a linear rate."
            )
        if bound.keeps_widening:
            return (
                "The angle between d and −g may keep widening, as FR's does: a numerical search found no bound on it "
                "that one step hands on to the next."
            )
        if bound.may_go_uphill:
            return (
                "A numerical search met a step after which the rule does not descend. No run was found to reach that "
                "step, so it refutes nothing."
            )
        if bound.obstacle:
            return f"No bound on the angle between d and −g is proved: {bound.obstacle}."
        return (
            "A numerical search suggests a bound on the angle between d and −g, but Z3 did not prove it in the time "
            "allowed."
        )

    @property
    def _start(self) -> str:
        return "d = −g" if self.question.start == "restart" else "a free first direction"

    def _how(self, run: SlowRun) -> str:
        if run.precision == "exact":
            return "replayed exactly"
        return f"replayed in {run.precision} digits and confirmed in interval arithmetic"

    def _sentences(self) -> Iterator[str]:
        question, count, start = self.question, _steps(self.question.steps), self._start
        if self.upper is not None:
            yield f"Every step multiplies f − f* by at most {_exactly(self.upper)}, wherever the formula is defined."
        else:
            yield self.reason
        if (total := self.upper_after_steps) is not None:
            yield (
                f"Over {count} from {start}, the worst (f − f*)/(f0 − f*) is at most {decimal(total, 1)}, which is "
                f"proved{' wherever the formula is defined' if self.upper is None else ''}."
            )
        subject = "It" if total is not None else f"Over {count} from {start}, the worst (f − f*)/(f0 − f*)"
        if self.run:
            yield (
                f"{subject} is at least {decimal(self.run.ratio, -1)}, which the solver attains with admissible steps "
                f"on a function of the class in {self.problem.n} variables, {self._how(self.run)}."
            )
        elif question.functions.q == 1:
            yield "With L = μ the class holds only one function, a sphere, so no worst one is sought."
        else:
            yield "No slow run was confirmed, so there is no lower bound."

    @property
    def summary(self) -> str:
        return " ".join(self._sentences())

    @property
    def proof(self) -> list[str]:
        """Of `upper`. The lemmas are proved in the manual."""
        kept, factor = self.bound.kept, self.bound.factor
        if not (kept and factor):
            return []
        ratio = (
            f"r = {kept.low}"
            if kept.low == kept.high
            else " ≤ ".join(
                [*([_exactly(kept.low, -1)] if kept.low else []), "r", *([_exactly(kept.high)] if kept.high else [])]
            )
        )
        carried = f", and {ratio} for r = −g·d/‖g‖²" if kept.low or kept.high else ""
        lines = [
            f"Every direction descends, and its angle θ to −g has 1/cos²θ ≤ {_exactly(kept.angle)}{carried}. That "
            "holds at the start, and Z3 proves that every step on a function of the class hands it on, in every "
            "dimension."
        ]
        if factor.share is None:
            return [*lines, f"By Lemma R3, such a step leaves at most {_exactly(factor.value)} of f − f*."]
        exact = rounded_up(factor.of_an_exact_step)
        lines += [
            f"So sin θ ≤ ε = {_exactly(factor.sine)}. With p = (μ/L)(1 − ε)/(1 + ε), an exact step leaves at most "
            f"((1 − p)/(1 + p))² = {_exactly(exact)} of f − f*, by Lemma R1."
        ]
        if self.question.condition.name != "exact":
            lines += [
                f"By Lemma R2, an admissible step gains at least {_exactly(factor.share, -1)} of what the exact step "
                f"gains. So it leaves at most {_exactly(factor.value)}."
            ]
        return lines

    def to_json(self) -> dict[str, Any]:
        question = self.question
        asked = {
            "method": question.rule.title,
            "line_search": question.condition.label,
            "condition": 1 / question.functions.q,
            "smoothness": question.functions.L,
            "steps": question.steps,
            "start": question.start,
        }
        found = {
            name: getattr(self, name) for name in ("upper", "lower", "upper_after_steps", "reason", "summary", "proof")
        }
        runs = {"run": self.run and self.run.to_json(), "uphill": self.uphill and self.uphill.to_json()}
        return plain({"format": 1, **asked, **found, "angle": self.bound.kept and self.bound.kept.angle, **runs})
