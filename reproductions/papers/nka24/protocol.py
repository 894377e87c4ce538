"""The problems, limits and methods of Neumaier, Kimiaei and Azmi, §4, and the choices that the paper leaves open."""

from __future__ import annotations

from reproductions.campaign.method import Method
from reproductions.campaign.protocol import Protocol, named_methods, with_restart, with_search
from reproductions.campaign.run import Instance, Limits

# Each problem costs a second or two to compile, so live runs keep to a few that come in several small sizes.
LIVE_PROBLEMS = [f"cutest/{name}" for name in ("ARWHEAD", "DIXMAANE", "EXTROSNB", "LIARWHD", "POWELLSG", "TRIDIA")]


def _instances() -> list[Instance]:
    from cgcore.problems import cutest

    return sorted((Instance(*each) for each in cutest.instances()), key=lambda each: (each.n, each.problem))


_NCG = named_methods("NCG NCG-")
_RIVALS = [
    *named_methods("DL+ FA NYF HS DK+ HZ HZ+ DL DK", "cvsrch", "non-descent"),
    Method("PR", "PRP", "cvsrch", "non-descent"),
    *named_methods("BG BG+ LS AFP DY FR", "cvsrch", "non-descent"),
]

NKA24 = Protocol(
    "nka24",
    Limits(gtol=1e-6, budget=10_000, budget_per_variable=20, seconds=300),
    _instances,
    [*_NCG, *_RIVALS],
    line_search="cvsrch",
    restart="non-descent",
    variants={
        "cvsrch with σ = 0.1": with_search(_RIVALS, "cvsrch(sigma=0.1)"),
        "cvsrch with σ = 0.9": with_search(_RIVALS, "cvsrch(sigma=0.9)"),
        "first trial from the last step": with_search(_RIVALS, "cvsrch(first_step=same-slope)"),
        "no restart when uphill": with_restart(_RIVALS, "never"),
        "t = 1 in DL and DL+": [Method(name, f"{name}(t=1)", "cvsrch", "non-descent") for name in ("DL", "DL+")],
        "Q = 4 in CLS2": with_search(_NCG, "cls2(Q=4)"),
        "λ = 1000 in CLS2": with_search(_NCG, "cls2(lam=1000)"),
    },
    variant_n=100,
    is_quick=lambda instance: instance.problem in LIVE_PROBLEMS and instance.n <= 1000,
    caveat=(
        "The test set is a reconstruction: the paper's 507 instances could not be identified, and these are the 517 "
        "of their likely parent set that S2MPJ has. The paper gives no constants for cvsrch, no first trial step, no "
        "restart and no parameters for the rivals: here they are Poblano's (δ = 1e-4, σ = 0.01, 20 trials, first "
        "trial 1), steepest descent in place of an uphill direction, and t = 0.1. Q = 25 in CLS2 is LMBOPT's."
    ),
    extras=named_methods("default"),
)
