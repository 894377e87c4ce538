"""The two published comparisons: their problems, limits and methods, and the choices that the papers leave open."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from cgcore import problems
from cgcore.registry import unknown_name
from reproductions.campaign.entrant import Entrant
from reproductions.campaign.run import Instance, Limits


@dataclass(frozen=True)
class Protocol:
    name: str
    limits: Limits
    instances: Callable[[], list[Instance]]  # small ones first
    entrants: Sequence[Entrant]  # the paper's methods
    line_search: str  # what the paper gives a plain formula, and so what a newcomer gets
    restart: str
    variants: Mapping[str, Sequence[Entrant]]  # for each open choice, the entrants that it changes
    variant_n: int  # the variants run on the instances up to this size
    caveat: str
    extras: Sequence[Entrant] = ()  # recorded beside the paper's methods, but in none of its tables

    @property
    def names(self) -> list[str]:
        return [entrant.name for entrant in self.entrants]

    @property
    def settings(self) -> dict[str, Any]:
        """What runs must share to be stored together."""
        return {"protocol": self.name, **asdict(self.limits)}

    def entrant(self, name: str) -> Entrant | None:
        return next((each for each in (*self.entrants, *self.extras) if each.name.casefold() == name.casefold()), None)

    def under(self, choice: str, names: Iterable[str]) -> list[str]:
        """The solvers that stand for these when one open choice is made otherwise."""
        changed = {entrant.name for entrant in self.variants[choice]}
        return [f"{name} [{choice}]" if name in changed else name for name in names]

    def plan(self, instances: Iterable[Instance]) -> list[tuple[Entrant, Instance]]:
        """Every run of the full campaign on these instances."""
        varied = [
            replace(entrant, name=self.under(choice, [entrant.name])[0])
            for choice, entrants in self.variants.items()
            for entrant in entrants
        ]
        return [
            (entrant, instance)
            for instance in instances
            for entrant in (*self.entrants, *self.extras, *(varied if instance.n <= self.variant_n else ()))
        ]


def _each(names: str, line_search: str | None = None, restart: str | None = None) -> list[Entrant]:
    return [Entrant(name, name, line_search, restart) for name in names.split()]


def _with(entrants: Iterable[Entrant], **changes: str) -> list[Entrant]:
    return [replace(entrant, **changes) for entrant in entrants]  # type: ignore[arg-type]


def _andrei_instances() -> list[Instance]:
    return [Instance(name, n) for n in range(1000, 10_001, 1000) for name in problems.names("andrei")]


def _cutest_instances() -> list[Instance]:
    from cgcore.problems import cutest

    return sorted((Instance(*each) for each in cutest.instances()), key=lambda each: (each.n, each.problem))


_ANGLE_TESTED = [
    *_each("HS FR PRP PRP+ CD LS DY", "andrei", "angle"),
    Entrant("hDY", "hDY(sigma=0.9)", "andrei", "angle"),
    *_each("hDYz GN HuS TaS LS-CD BM BM+ sPRP sFR sHS ACGA ACGA+ CGSD APRP", "andrei", "angle"),
    Entrant("DL", "DL(t=1)", "andrei", "angle"),
    Entrant("DL+", "DL+(t=1)", "andrei", "angle"),
]
_ANDREIS_CODES = [*_ANGLE_TESTED, *_each("CCOMB NDOMB NDHSDY SCALCG")]

ANDREI07 = Protocol(
    "andrei07",
    Limits(gtol=1e-6, iterations=2000, budget=30_000, budget_per_variable=0, seconds=300),
    _andrei_instances,
    [*_ANDREIS_CODES, *_each("CONMIN CG_DESCENT(w) CG_DESCENT(aw) L-BFGS TN")],
    line_search="andrei",
    restart="angle",
    variants={
        "Powell restarts for all": _with(_ANGLE_TESTED, restart="angle + powell"),
        "standard Wolfe search": _with(_ANDREIS_CODES, line_search="wolfe(sigma=0.9, first_step=same-length)"),
    },
    variant_n=1000,
    caveat=(
        "The test set is a reconstruction: the paper does not list its 75 functions. It states no limit on iterations "
        "or evaluations, so those are ours. The line search is that of Andrei's later codes. Which restart test each "
        "method had is unconfirmed: here CCOMB, NDOMB, NDHSDY and SCALCG have Powell's, and his other codes the angle "
        "test. CONMIN, CG_DESCENT, L-BFGS and TN are rewritten here, and keep their own searches and constants."
    ),
)

_NCG = _each("NCG NCG-")
_RIVALS = [
    *_each("DL+ FA NYF HS DK+ HZ HZ+ DL DK", "cvsrch", "non-descent"),
    Entrant("PR", "PRP", "cvsrch", "non-descent"),
    *_each("BG BG+ LS AFP DY FR", "cvsrch", "non-descent"),
]

NKA24 = Protocol(
    "nka24",
    Limits(gtol=1e-6, budget=10_000, budget_per_variable=20, seconds=300),
    _cutest_instances,
    [*_NCG, *_RIVALS],
    line_search="cvsrch",
    restart="non-descent",
    variants={
        "cvsrch with σ = 0.1": _with(_RIVALS, line_search="cvsrch(sigma=0.1)"),
        "cvsrch with σ = 0.9": _with(_RIVALS, line_search="cvsrch(sigma=0.9)"),
        "first trial from the last step": _with(_RIVALS, line_search="cvsrch(first_step=same-slope)"),
        "no restart when uphill": _with(_RIVALS, restart="never"),
        "t = 1 in DL and DL+": [Entrant(name, f"{name}(t=1)", "cvsrch", "non-descent") for name in ("DL", "DL+")],
        "Q = 4 in CLS2": _with(_NCG, line_search="cls2(Q=4)"),
        "λ = 1000 in CLS2": _with(_NCG, line_search="cls2(lam=1000)"),
    },
    variant_n=100,
    caveat=(
        "The test set is a reconstruction: the paper's 507 instances could not be identified, and these are the 517 "
        "of their likely parent set that S2MPJ has. The paper gives no constants for cvsrch, no first trial step, no "
        "restart and no parameters for the rivals: here they are Poblano's (δ = 1e-4, σ = 0.01, 20 trials, first "
        "trial 1), steepest descent in place of an uphill direction, and t = 0.1. Q = 25 in CLS2 is LMBOPT's."
    ),
    extras=_each("default"),
)

PROTOCOLS = {protocol.name: protocol for protocol in (ANDREI07, NKA24)}


def protocol(name: str) -> Protocol:
    if name.lower() not in PROTOCOLS:
        raise unknown_name("protocol", name, PROTOCOLS)
    return PROTOCOLS[name.lower()]
