"""What any efficient search gives, and two slips in the review of earlier work (Neumaier–Kimiaei–Azmi 2024, §1)."""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from typing import Any

import cgcore
from cgcore.claims import Settings
from cgcore.directions.classical import cd
from cgcore.elementary import maximum, minimum
from cgcore.finding import Outcome, Role, Verdict
from cgcore.numbers.protocols import Scalar
from cgcore.step import Step
from theory_checks.catalogue import claim
from theory_checks.papers.nka24.efficiency import (
    any_efficient_step,
    contraction,
    converges_linearly,
    cosine_squared,
    efficient_run,
)
from theory_checks.sampling import (
    CONVEX,
    QUADRATIC,
    Backend,
    Comparisons,
    Evidence,
    RandomBackend,
    Remark,
    SymbolicBackend,
    at_most,
    equal,
    note,
    run,
)
from theory_checks.sampling.small_quadratics import diagonal

METHODS = ("FR", "PRP", "HS", "NCG-basic")


@claim(
    "nka24/theorem-1",
    title="The inequality behind convergence with efficient searches",
    place="Theorem 1",
    expect=Verdict.PROVED,
)
def theorem_1(settings: Settings) -> Outcome:
    r"""Let $f \ge \underline f$, let the directions descend at angles $\phi_\ell$ to $-g^\ell$, and let every step be
    efficient: $(f_\ell - f_{\ell+1})\|p^\ell\|^2 \ge \zeta(g^\ell \cdot p^\ell)^2$. Then for every $k$,
    $\zeta\min_{\ell<k}\|g^\ell\|^2 \sum_{\ell<k}\cos^2\phi_\ell \le f_0 - f_k \le f_0 - \underline f$.

    This is the theorem in finite form: if $\sum\cos^2\phi_\ell$ diverges, then $\inf\|g^\ell\| = 0$."""

    def induction(backend: SymbolicBackend, factor: Any = 1) -> Comparisons:
        step, zeta = any_efficient_step(backend)
        least, cosines = backend.parameter("least g.g", "(0, inf)"), backend.parameter("sum of cos²", "[0, inf)")
        start = backend.space.real("first f")
        backend.inductively(at_most(factor * zeta * least * cosines, start - step.f0))
        least, cosines = minimum(least, step.g0g0), cosines + cosine_squared(step.g0, step.d)
        yield at_most(factor * zeta * least * cosines, start - step.f)

    def along_runs(backend: RandomBackend) -> Comparisons:
        _, steps, zeta = efficient_run(backend, backend.function(), backend.choice(METHODS), restart="non-descent")
        least, cosines = steps[0].g0g0, 0
        for step in steps:
            least, cosines = min(least, step.g0g0), cosines + cosine_squared(step.g0, step.d)
            yield at_most(zeta * step.g0d**2 / step.dd, step.f0 - step.f, scale=step.f0)
            yield at_most(zeta * least * cosines, steps[0].f0 - step.f)

    evidence = Evidence(settings)
    evidence.prove("the step from k to k + 1", induction)
    evidence.corroborate("(4) and the bound, for Wolfe steps and for CLS2", along_runs)
    evidence.control("ζ larger by 1% in the bound", partial(induction, factor=Fraction(101, 100)))
    constants = "Wolfe steps have ζ = δ(1 − σ)/L, and CLS2 has ζ = 2β/L."
    return evidence.finite_form(notes=[constants, "The paper allows any norm; those here come from an inner product."])


@claim("nka24/theorem-2", title="The linear rate under a bounded angle", place="Theorem 2", expect=Verdict.TESTED)
def theorem_2(settings: Settings) -> Outcome:
    r"""Let the steps be efficient with $\zeta$, and let $\cos\phi_\ell \ge \delta$. If $f$ is strongly convex with
    modulus $\mu$, as it is near a strong local minimiser $\hat x$, each step shrinks $f - f(\hat x)$ by the factor
    $q^2 = 1 - 2\mu\zeta\delta^2$. Hence (10): $\|x^\ell - \hat x\| \le cq^\ell$ and $\|g^\ell\| \le Lcq^\ell$, with
    $c^2 = 2(f_0 - f(\hat x))/\mu$."""

    def one_step(backend: SymbolicBackend, bounded_angle: bool = True) -> Comparisons:
        step, zeta = any_efficient_step(backend)
        mu, cosine2 = backend.parameter("mu", "(0, inf)"), backend.parameter("delta²", "(0, 1]")
        least = backend.space.real("min f")
        backend.given(least <= step.f, 2 * mu * (step.f0 - least) <= step.g0g0)  # by strong convexity
        backend.given(not bounded_angle or cosine_squared(step.g0, step.d) >= cosine2)
        yield at_most(step.f - least, contraction(mu, zeta, cosine2) * (step.f0 - least))

    def along_runs(backend: RandomBackend, ideal: bool = False) -> Comparisons:
        cosine, f = backend.fraction("delta", "(0, 1)"), backend.function(QUADRATIC, CONVEX)
        _, steps, zeta = efficient_run(backend, f, backend.choice(METHODS), restart=f"angle(cosine={cosine})")
        q2 = contraction(f.L, zeta, 1) if ideal else contraction(f.mu, zeta, backend.number(cosine**2))
        yield from converges_linearly(f, steps, q2)

    evidence = Evidence(settings)
    evidence.prove("the factor q² at one step", one_step)
    evidence.test("(10), on strongly convex functions", along_runs)
    evidence.control("without the bounded angle", partial(one_step, bounded_angle=False))
    evidence.sampled_control("q for μ = L and δ = 1", partial(along_runs, ideal=True))
    return evidence.outcome(
        notes=[
            "The paper gives no c and q; these are derived here.",
            "The theorem is local. The runs are on functions that are strongly convex everywhere, a special case.",
        ]
    )


def _printed_cd(step: Step) -> Scalar:
    return step.gg / (step.y @ step.d)


@claim(
    "nka24/conjugate-descent",
    title="The quotient listed as CD is DY",
    place="§1.1.2",
    expect=Verdict.PROVED,
    role=Role.OWN,
)
def conjugate_descent(settings: Settings) -> Outcome:
    r"""The quotient $\|g\|^2/(y \cdot d)$ is that of Dai and Yuan. Fletcher's conjugate descent has
    $\|g\|^2/(-g_0 \cdot d)$, and the reciprocals of the two differ by $g \cdot d/\|g\|^2$, so they agree only after an
    exact step."""

    def compare(backend: Backend, name: str = "DY") -> Comparisons:
        for step in backend.steps("CD", restart="non-descent"):
            yield equal(_printed_cd(step), backend.rule(name)(step))
            beta = backend.rule("CD")(step)
            yield equal(1 / _printed_cd(step) - 1 / beta, step.gd / step.gg, scale=1 / beta)

    evidence = Evidence(settings)
    evidence.establish("both identities", compare)
    evidence.control("the quotient is that of CD", partial(compare, name="CD"))
    return evidence.outcome()


@claim(
    "nka24/conjugate-descent/as-printed",
    title="The formula for CD",
    place="§1.1.2",
    expect=Verdict.PROVED,
    role=Role.NOTE,
    about="nka24/conjugate-descent",
)
def conjugate_descent_as_printed(settings: Settings) -> Outcome:
    r"""Fletcher's $\beta^{CD}$ is $\|g\|^2/(-g_0 \cdot d)$. The quotient listed for it in the copy used, $\|g\|^2/(y
    \cdot d)$, is that of Dai and Yuan."""
    f = diagonal([1], [1])
    (step,) = run(f, "CD", cgcore.line_search("prescribed", steps=["1/2"]), 1).steps
    return note(
        settings,
        equal(_printed_cd(step), cd(step)),
        f"On f = x²/2 from x = 1, after α = {step.alpha}, the quotient is {_printed_cd(step)} and β^CD is {cd(step)}.",
        {**f.describe(), "alpha": step.alpha},
        remark=Remark.MISPRINT,
        meant="nka24/conjugate-descent",
        reading="β^CD = ‖g‖²/(−g0·d)",
    )


def _exponent(p: Scalar, q: Scalar) -> Scalar:
    """The exponent of 1/ε in the bound N on the iterations: Neumaier–Kimiaei–Azmi 2024, §1.1.5."""
    return maximum(2, maximum(1 + p, 2 * (1 + p - q)))


@claim(
    "nka24/restart-exponent",
    title="When the restarts (21) and (22) cost nothing",
    place="§1.1.5",
    expect=Verdict.PROVED,
    role=Role.OWN,
)
def restart_exponent(settings: Settings) -> Outcome:
    r"""For $p, q \ge 0$, the quoted bound $O(\varepsilon^{-2}) + O(\varepsilon^{-\max\{1 + p,\, 2(1 + p - q)\}})$ is
    $O(\varepsilon^{-2})$ exactly when $p \le \min\{q, 1\}$."""

    def exactly_when(backend: Backend, limit: Any = minimum) -> Comparisons:
        p, q = backend.parameter("p", "[0, inf)"), backend.parameter("q", "[0, inf)")
        yield equal(int(bool(_exponent(p, q) == 2)), int(bool(p <= limit(q, 1))))

    evidence = Evidence(settings)
    evidence.establish("the exponent is 2 exactly then", exactly_when, ["exact"])
    evidence.control("max in place of min", partial(exactly_when, limit=maximum))
    return evidence.outcome(notes=["This is arithmetic on the quoted exponent. The bound itself is not checked."])


@claim(
    "nka24/restart-exponent/as-printed",
    title="The best exponent needs min, not max",
    place="§1.1.5",
    expect=Verdict.PROVED,
    role=Role.NOTE,
    about="nka24/restart-exponent",
)
def restart_exponent_as_printed(settings: Settings) -> Outcome:
    r"""The bound $O(\varepsilon^{-2}) + O(\varepsilon^{-\max\{1 + p,\, 2(1 + p - q)\}})$ is $O(\varepsilon^{-2})$
    when $p \le \min\{q, 1\}$. The copy used prints $\max\{q, 1\}$."""
    p, q = 1, 0
    return note(
        settings,
        equal(_exponent(p, q), 2),
        f"At p = {p} and q = {q} the exponent is {_exponent(p, q)}.",
        {"p": p, "q": q},
        hypotheses=[p <= max(q, 1)],
        remark=Remark.MISPRINT,
        meant="nka24/restart-exponent",
        reading="the condition is p ≤ min{q, 1}",
    )
