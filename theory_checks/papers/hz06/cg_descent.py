"""The rule of CG_DESCENT: its descent, and its θ term (Hager–Zhang 2006, §7)."""

from __future__ import annotations

from fractions import Fraction
from functools import partial

from cgcore.claims import Settings
from cgcore.elementary import maximum
from cgcore.finding import Outcome, Role, Table, Verdict
from cgcore.numbers.protocols import Scalar
from cgcore.problems.quadratics import quadratic
from cgcore.step import Step
from theory_checks.catalogue import claim
from theory_checks.papers.hz06.helpers.descent_ratio import new_ratio, old_ratio
from theory_checks.papers.hz06.helpers.exact_runs import SHORT, edge_steps, exact_rule, exact_steps, meets, witness
from theory_checks.papers.hz06.helpers.references import place
from theory_checks.sampling import (
    Backend,
    Comparison,
    Comparisons,
    Evidence,
    Remark,
    RuleFunction,
    SymbolicBackend,
    WolfeConditions,
    at_most,
    below,
    direction,
    equal,
    note,
)

SEVEN_EIGHTHS = Fraction(7, 8)
APPROXIMATE = WolfeConditions(None, Fraction(1, 2), Fraction(1, 2))  # (2.8) with σ = 1/2 and δ = 1/4
VALLEY = "½x·Ax − b·x with A = [[4/3, −m], [−m, m²]] and b = (−1, 0)"


def descent_constant(theta: Scalar) -> Scalar:
    """The constant of sufficient descent for β^θ: Hager–Zhang 2006, (7.3)."""
    return 1 - 1 / (4 * theta)


def raised(backend: Backend, rule: RuleFunction) -> RuleFunction:
    """Any β from that of the rule up to max{β, 0}: all that the proofs need to know of the truncation (7.4)."""
    share = backend.per_step("share of the way to 0", "[0, 1]")
    return lambda step: rule(step) if rule(step) >= 0 else rule(step) * (1 - share(step))


def only_raises(backend: Backend, plain: RuleFunction, truncated: RuleFunction) -> Comparisons:
    for step in backend.steps(truncated):
        yield at_most(plain(step), truncated(step))
        yield at_most(truncated(step), maximum(plain(step), 0))


def valley_step(m: int) -> Step:
    """A first step from g0 = (1, 0) to g = (−1/3, m), on a convex quadratic. As m grows, HZ's ratio tends to 7/8."""
    (step,) = exact_steps(quadratic([[Fraction(4, 3), -m], [-m, m * m]], [-1, 0], [0, 0]), "HZ", [1])
    return step


@claim("hz06/descent-theta", title="Descent of β^θ for any step", place=place("§7, (7.3)"), expect=Verdict.PROVED)
def descent_theta(settings: Settings) -> Outcome:
    r"""For every $\theta_k > 0$ and any step with $d_k^T y_k \ne 0$, the direction from $\beta_k^\theta$ satisfies
    $g_{k+1}^T d_{k+1} \le -\left(1 - \frac{1}{4\theta_k}\right)\|g_{k+1}\|^2$."""

    def descends(backend: Backend, factor: str = "1") -> Comparisons:
        def rule(step: Step) -> Scalar:
            return backend.rule("HZ-theta", theta=theta(step))(step)

        theta = backend.per_step("theta", "(0, inf)")
        for step in backend.steps(rule):
            yield at_most(descent_constant(backend.number(factor) * theta(step)), new_ratio(rule, step), scale=1)

    evidence = Evidence(settings)
    evidence.establish("(7.3)", descends)
    evidence.control("with 4.04θ for 4θ", partial(descends, factor="1.01"))
    return evidence.outcome()


@claim(
    "hz06/descent-theta/as-printed",
    title="Sufficient descent with < or with ≤",
    place=place("(2.3), and §7 after (7.3)"),
    expect=Verdict.PROVED,
    role=Role.NOTE,
    about="hz06/descent-theta",
)
def descent_theta_as_printed(settings: Settings) -> Outcome:
    r"""For $\theta > \frac{1}{4}$, $\beta^\theta$ gives $g_k^T d_k \le -c\|g_k\|^2$ with $c = 1 -
    \frac{1}{4\theta}$. (2.3) has $<$, but asks only for some $c > 0$, so the two define the same condition."""
    theta = Fraction(1, 2)
    rule, c = exact_rule("HZ-theta", theta=theta), descent_constant(theta)
    (step,) = edge_steps(rule, APPROXIMATE, [SHORT])
    return note(
        settings,
        below(step.g @ direction(rule, step), -c * step.gg),
        f"For θ = {theta}, a step on x²/2 gives the ratio {new_ratio(rule, step)}, and c = {c}. Any smaller c would "
        "do, so no theorem is affected.",
        witness("x²/2", [step], theta=theta),
        hypotheses=[step.dy != 0],
        remark=Remark.LOOSE_WORDING,
        meant="hz06/descent-theta",
        reading="sufficient descent holds with ≤, as in (7.3)",
    )


@claim("hz06/descent-7-8", title="Hager–Zhang descends with c = 7/8", place=place("§2 and §7"), expect=Verdict.PROVED)
def descent_7_8(settings: Settings) -> Outcome:
    r"""For any step with $d_k^T y_k \ne 0$, the directions of HZ, and of HZ+ for any $\eta > 0$, satisfy
    $g_{k+1}^T d_{k+1} \le -\frac{7}{8}\|g_{k+1}\|^2$. No larger constant holds, even on convex quadratics."""

    def descends(backend: Backend, rule: RuleFunction, c: Fraction = SEVEN_EIGHTHS) -> Comparisons:
        for step in backend.steps(rule):
            yield at_most(backend.number(c), new_ratio(rule, step))

    def hz_plus(backend: Backend) -> RuleFunction:
        return backend.rule("HZ+", eta=backend.parameter("eta", "(0, inf)"))

    def sharp(backend: SymbolicBackend) -> Comparisons:
        step = backend.space.step(first=True)
        backend.given(3 * step.gd == step.g0g0, 9 * step.gg >= 10 * step.g0g0)  # `valley_step`, for every m ≥ 1
        for rule in map(backend.rule, ("HZ", "HZ+")):
            yield equal(new_ratio(rule, step), SEVEN_EIGHTHS + step.g0g0 / (8 * step.gg))

    steps = {m: valley_step(m) for m in (1, 10, 100, 1000)}
    rows = [
        (m, *(new_ratio(exact_rule(name), step) - SEVEN_EIGHTHS for name in ("HZ", "HZ+"))) for m, step in steps.items()
    ]

    evidence = Evidence(settings)
    evidence.establish("7/8 for HZ", lambda backend: descends(backend, backend.rule("HZ")))
    evidence.prove(
        "7/8 for any β from β^HZ to max{β^HZ, 0}",
        lambda backend: descends(backend, raised(backend, backend.rule("HZ"))),
    )
    evidence.prove("HZ+ lies in that range", lambda backend: only_raises(backend, backend.rule("HZ"), hz_plus(backend)))
    evidence.corroborate("7/8 for HZ+", lambda backend: descends(backend, hz_plus(backend)))
    evidence.prove("a first step with g·d = ‖g0‖²/3 has the ratio 7/8 + ‖g0‖²/(8‖g‖²), so 7/8 is sharp", sharp)
    evidence.show_by_example(
        "a run on a convex quadratic comes within 10⁻⁶ of 7/8",
        [below(abs(excess), Fraction(1, 10**6)) for excess in rows[-1][1:]],
        **witness(VALLEY, [steps[1000]], m=1000),
    )
    evidence.control("with c = 0.876", lambda backend: descends(backend, backend.rule("HZ"), Fraction("0.876")))
    evidence.sampled_control(
        "runs of HZ with θ = 1 for 2", lambda backend: descends(backend, backend.rule("HZ-theta", theta=1))
    )
    table = Table("The ratio less 7/8, after one exact-arithmetic step", ("m", "HZ", "HZ+"), rows, f"On {VALLEY}.")
    return evidence.outcome(tables=[table])


def theta_term_is_bounded(term: Scalar, step: Step, wolfe: WolfeConditions, c: Scalar, power: int) -> Comparison:
    bound = maximum(wolfe.sigma1, wolfe.sigma2) / (c * (1 - wolfe.sigma1) ** power)
    return at_most(abs(term), bound * step.yy / step.g0g0)


@claim(
    "hz06/jamming-bound", title="The θ term vanishes when the iterates jam", place=place("§7"), expect=Verdict.PROVED
)
def jamming_bound(settings: Settings) -> Outcome:
    r"""Under the approximate Wolfe conditions (2.8), if $g_k^T d_k \le -c\|g_k\|^2$, then
    $\frac{\|y_k\|^2|g_{k+1}^T d_k|}{(d_k^T y_k)^2} \le \frac{\max\{\sigma, 1-2\delta\}}{c(1-\sigma)^2}
    \frac{\|y_k\|^2}{\|g_k\|^2}$."""

    def bounded(backend: Backend, power: int = 2) -> Comparisons:
        sigma, delta = backend.parameter("sigma", "(0, 1)"), backend.parameter("delta", "(0, 1/2)")
        wolfe = WolfeConditions(None, sigma, 1 - 2 * delta)
        for step in backend.steps("HZ", wolfe):
            term = backend.rule("HS")(step) - backend.rule("HZ-theta", theta=1)(step)
            yield theta_term_is_bounded(term, step, wolfe, backend.least("c", [old_ratio(step)]), power)

    evidence = Evidence(settings)
    evidence.establish("the bound, with (1 − σ)²", bounded)
    evidence.control("with 1 − σ, as printed", partial(bounded, power=1))
    return evidence.outcome()


@claim(
    "hz06/jamming-bound/as-printed",
    title="A square in the bound on the θ term",
    place=place("§7"),
    expect=Verdict.PROVED,
    role=Role.NOTE,
    about="hz06/jamming-bound",
)
def jamming_bound_as_printed(settings: Settings) -> Outcome:
    r"""Under (2.8) and (2.3), $\frac{\|y_k\|^2|g_{k+1}^T d_k|}{(d_k^T y_k)^2} \le \frac{\max\{\sigma,
    1-2\delta\}}{c(1-\sigma)^2} \frac{\|y_k\|^2}{\|g_k\|^2}$. The copy used lacks the square on $1 - \sigma$. The
    argument needs only some constant."""
    (step,) = edge_steps("HZ", APPROXIMATE, [SHORT])
    term = exact_rule("HS")(step) - exact_rule("HZ-theta", theta=1)(step)
    printed = theta_term_is_bounded(term, step, APPROXIMATE, SEVEN_EIGHTHS, 1)
    return note(
        settings,
        printed,
        f"After the shortest allowed step on x²/2, the term is {printed.left} and its bound {printed.right}. The "
        "conclusion, that the term vanishes when the iterates jam, stands.",
        witness("x²/2", [step], sigma=APPROXIMATE.sigma1, delta=(1 - APPROXIMATE.sigma2) / 2, c=SEVEN_EIGHTHS),
        hypotheses=[meets(step, APPROXIMATE), old_ratio(step) > SEVEN_EIGHTHS],
        remark=Remark.MISPRINT,
        meant="hz06/jamming-bound",
        reading="the denominator is c(1 − σ)²",
    )
