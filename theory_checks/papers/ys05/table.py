"""A count of evaluations that no run can produce (Yabe–Sakaiwa 2005, Table 5.1)."""

from functools import partial

from cgcore.claims import Settings
from cgcore.finding import Outcome, Verdict
from theory_checks.catalogue import claim
from theory_checks.sampling import Comparisons, Evidence, Fault, RandomBackend, at_most, refutation

PRINTED_CELL = "126/37/71"  # Table 5.1: Penalty II, n = 50, method (4.9) with t = 1


@claim("ys05/evaluation-count", title="No fewer evaluations than iterations", place="§5", expect=Verdict.TESTED)
def evaluation_count(settings: Settings) -> Outcome:
    r"""Each iteration evaluates $f$ at least once, to test the Armijo rule (1.9). So every entry $I/F$ of Table 5.1
    must have $F \ge I$."""

    def counts(backend: RandomBackend, per_iteration: int = 1) -> Comparisons:
        result = backend.run(backend.function(), "YS", "armijo(delta=0.01)").result
        yield at_most(per_iteration * result.nit, result.nfev)

    evidence = Evidence(settings)
    evidence.test("F ≥ I with the paper's search", counts)
    evidence.sampled_control("F ≥ 2I", partial(counts, per_iteration=2))
    return evidence.outcome()


@claim(
    "ys05/evaluation-count/as-printed",
    title="Misprint: the entry 126/37/71",
    place="Table 5.1",
    expect=Verdict.REFUTED,
    corrected_by="ys05/evaluation-count",
)
def evaluation_count_as_printed(settings: Settings) -> Outcome:
    r"""As printed in the copy used: on Penalty II with $n = 50$, method (4.9) with $t = 1$ took 126 iterations and 37
    evaluations of $f$."""
    iterations, evaluations, _ = map(int, PRINTED_CELL.split("/"))
    return refutation(
        settings,
        at_most(iterations, evaluations),
        f"Each of {iterations} iterations tests (1.9) at a new point, which {evaluations} evaluations cannot do.",
        {"printed": PRINTED_CELL, "I": iterations, "F": evaluations},
        fault=Fault.MISPRINT,
        corrected="ys05/evaluation-count",
        correction="F is at least I",
        notes=["The paper does not allow the true count to be recovered."],
    )
