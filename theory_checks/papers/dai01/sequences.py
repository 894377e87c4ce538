"""The lemmas about sequences behind Dai's theorems. docs/dai-and-ncg-proofs.md proves them."""

from __future__ import annotations

from functools import partial

from theory_checks.convergence.lemmas import (
    ABEL_DINI,
    CONVEXITY,
    DESCENT_LEMMA,
    TELESCOPING,
    SequenceLemma,
    positive,
)
from theory_checks.sampling import Comparisons, SymbolicBackend, at_most, below

HARMONIC = "the harmonic series diverges"


def _short_trials_stay_inside(backend: SymbolicBackend, reach: int = 2) -> Comparisons:
    L, t, p, dd = positive(backend, "L", "t", "p", "dd")
    backend.given(L * t * dd < reach * p)
    yield below(-t * p + L * t * t * dd / 2, 0)


def _quotient_grows(backend: SymbolicBackend, excess: int = 0) -> Comparisons:
    g, d = backend.space.vector("g"), backend.space.vector("d")
    old_t, gg = backend.parameter("old t", "[0, inf)"), g @ g
    backend.given(gg > 0, 100 * ((d + g) @ (d + g)) <= (100 + excess) * gg**2 * old_t)
    yield at_most(d @ d / gg**2, old_t + (-2 * (g @ d) / gg - 1) / gg)


def _sums_keep_pace(backend: SymbolicBackend, weight: int = 4) -> Comparisons:
    first, t, next_t, A, H, r = map(backend.space.real, ("first t", "t", "next t", "A", "H", "r"))
    (gg,) = positive(backend, "gg")
    backend.given(t <= first + A, 2 * t + H <= 2 * first + weight * A, next_t <= t + (2 * r - 1) / gg)
    yield at_most(next_t, first + A + r * r / gg)
    yield at_most(2 * next_t + H + 1 / gg, 2 * first + weight * (A + r * r / gg))


def _path_is_short(backend: SymbolicBackend, counted: int = 1) -> Comparisons:
    k, path, squares, s = (backend.parameter(name, "[0, inf)") for name in ("k", "path", "squares", "s"))
    backend.given(path**2 <= k * squares)
    yield at_most((path + s) ** 2, (k + counted) * (squares + s * s))


def _gradients_grow_slowly(backend: SymbolicBackend) -> Comparisons:
    L, k, M, first, norm = positive(backend, "L", "k", "M", "first norm", "norm")
    path = backend.parameter("path", "[0, inf)")
    backend.given(path**2 <= k * M, norm <= first + L * path)
    yield at_most(norm**2, 2 * first**2 + 2 * L * L * M * k)


def _every_step_pays(backend: SymbolicBackend, least_step: bool = True) -> Comparisons:
    c, gamma2, gg, dd = positive(backend, "c", "gamma²", "gg", "dd")
    alpha2, slope2 = backend.parameter("alpha²", "[0, inf)"), backend.parameter("slope²", "[0, inf)")
    backend.given(gg >= gamma2, slope2 <= gg * dd)
    if alpha2 != 1 and least_step:
        backend.given(alpha2 * dd * dd >= c * c * slope2)
    yield at_most(slope2 / gg**3, alpha2 * dd * (1 / gamma2**2 + dd / gg**2 / (c * c * gamma2)))


SERIES = SequenceLemma(
    "Lemma E (Dai's series)",
    {
        "a downhill trial shorter than 2|g·d|/(L‖d‖²) lowers f": _short_trials_stay_inside,
        "t grows by at most (2r − 1)/‖g‖²": _quotient_grows,
        "t ≤ t_j + A and 2t + H ≤ 2t_j + 4A pass from one step to the next": _sums_keep_pace,
        "the squared length of the path is at most kΣ‖s‖²": _path_is_short,
        "so ‖g‖² grows at most linearly": _gradients_grow_slowly,
        "a ≤ ‖s‖²(1/γ⁴ + t/(cγ)²), at a full step and at a shortened one": _every_step_pays,
    },
    {
        "trials half as long again": partial(_short_trials_stay_inside, reach=3),
        "β² above that of FR by one per cent": partial(_quotient_grows, excess=1),
        "3A in place of 4A": partial(_sums_keep_pace, weight=3),
        "a path with a step that is not counted": partial(_path_is_short, counted=0),
        "shortened steps of any length": partial(_every_step_pays, least_step=False),
    },
    (DESCENT_LEMMA, TELESCOPING, HARMONIC, ABEL_DINI),
)


def _no_way_back(backend: SymbolicBackend, modulus: str = "(0, inf)") -> Comparisons:
    eta, (ss,) = backend.parameter("eta", modulus), positive(backend, "ss")
    leaving, returning = backend.parameter("slope on leaving", "[0, inf)"), backend.space.real("slope on returning")
    backend.given(returning - leaving >= eta * ss)
    yield below(0, returning)


def _gradient_bounds_the_gap(backend: SymbolicBackend) -> Comparisons:
    g, s, (eta,) = backend.space.vector("g"), backend.space.vector("s"), positive(backend, "eta")
    yield at_most(-(g @ g) / (2 * eta), g @ s + eta * (s @ s) / 2)


def _later_gradients_are_small(backend: SymbolicBackend, falls: bool = True) -> Comparisons:
    L, eta, gg, later_gg = positive(backend, "L", "eta", "gg", "later gg")
    gap, later_gap = backend.space.real("gap"), backend.space.real("later gap")
    backend.given(2 * eta * gap <= gg, later_gap <= gap if falls else True)
    backend.given(later_gap - later_gg / L + L * (later_gg / L**2) / 2 >= 0)  # the descent lemma, for the step −g/L
    yield at_most(later_gg, L / eta * gg)


UNIFORM_CONVEXITY = SequenceLemma(
    "Lemma F (uniform convexity on the level set)",
    {
        "a segment that leaves the level set cannot return to it": _no_way_back,
        "f − f* ≤ ‖g‖²/(2η)": _gradient_bounds_the_gap,
        "no later ‖g‖² exceeds L/η times the present one": _later_gradients_are_small,
    },
    {
        "the modulus η = 0": partial(_no_way_back, modulus="[0, inf)"),
        "values of f that may rise": partial(_later_gradients_are_small, falls=False),
    },
    (DESCENT_LEMMA, CONVEXITY),
)
