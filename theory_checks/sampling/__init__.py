"""State a fact once; prove it for all dimensions, and test it along real runs.

A statement is a generator that takes a backend and yields comparisons. With the prover's (`SymbolicBackend`) a
parameter is an unknown and `steps` is one arbitrary step. With the sampler's (`RandomBackend`) Hypothesis picks the
parameter, the function and the step lengths, and `steps` are those of a run of `cgcore.minimize`.

    @claim("paper/dy-descent", title="DY descends", place="§4", expect=Verdict.PROVED)
    def dy_descent(settings: Settings) -> Outcome:
        '''The statement, with its hypotheses.'''

        def descends(backend: Backend, curvature: bool = True) -> Comparisons:
            sigma = backend.parameter("sigma", "(0, 1)")
            rule = backend.rule("DY")
            for step in backend.steps(rule, WolfeConditions(backend.delta(sigma), sigma if curvature else None)):
                yield below(step.g @ direction(rule, step), 0, scale=step.gg)

        evidence = Evidence(settings)
        evidence.establish("every direction descends", descends)  # proves it, and tests it
        evidence.control("without (2.5)", partial(descends, curvature=False))  # Z3 must refute it
        return evidence.outcome()

A statement that only the sampler can run takes a `RandomBackend`, which also has `run` (any line search, any option of
`minimize`), `integer`, `choice`, `random` and `require`. It goes to `evidence.test`, and its control to
`evidence.sampled_control`. `Backend` lists what else a statement may ask for. A statement that is false names its
corrected form in `@claim(corrected_by=…)` and ends in `refutation`. A harmless typo has `role=Role.NOTE` and ends in
`note`. The inequalities behind a statement about a limit end in `evidence.finite_form`.
"""

from theory_checks.sampling.backends import (
    Backend,
    RandomBackend,
    RuleFunction,
    SampledRun,
    SymbolicBackend,
    direction,
    fires,
    run,
)
from theory_checks.sampling.comparisons import Comparison, Comparisons, at_most, below, equal, same
from theory_checks.sampling.evidence import Evidence
from theory_checks.sampling.faults import Fault, Remark, note, refutation
from theory_checks.sampling.functions import CONVEX, KINDS, NONCONVEX, QUADRATIC, KnownFunction
from theory_checks.sampling.sampler import Sample, sample
from theory_checks.sampling.steps import ANY_STEP, EXACT_STEP, WolfeConditions

__all__ = [
    "ANY_STEP",
    "CONVEX",
    "EXACT_STEP",
    "KINDS",
    "NONCONVEX",
    "QUADRATIC",
    "Backend",
    "Comparison",
    "Comparisons",
    "Evidence",
    "Fault",
    "KnownFunction",
    "RandomBackend",
    "Remark",
    "RuleFunction",
    "Sample",
    "SampledRun",
    "SymbolicBackend",
    "WolfeConditions",
    "at_most",
    "below",
    "direction",
    "equal",
    "fires",
    "note",
    "refutation",
    "run",
    "same",
    "sample",
]
