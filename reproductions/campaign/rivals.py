"""A newcomer's runs against the recorded runs of the published methods, by evaluation counts only."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from cgcore.finding import Figure, Outcome, Table, Verdict
from cgcore.rule import Rule
from reproductions.campaign import archive, sources
from reproductions.campaign.entrant import rule_solver
from reproductions.campaign.protocols import ANDREI07, NKA24, Protocol
from reproductions.campaign.results import COUNTS, UNCONFIRMED, Results
from reproductions.campaign.run import ACCIDENTS
from reproductions.profiles.conclusions import METHOD, Conclusion, Standing, judge

SHOWN = 5  # rivals in a figure
_NOT_CG = ("L-BFGS", "TN")
_STANDING = {Standing.CONFIRMED: "ahead", Standing.CONTRADICTED: "behind", Standing.UNSETTLED: "not separated"}


def against_recorded(protocol: Protocol, new: Results, rivals: Sequence[str] = ()) -> Outcome:
    """Set new runs against the record, on the problems that both have. The rivals are the best there, if not named."""
    results, newcomers = archive.recorded(protocol.name).joined(new), list(new.solvers)
    published = [name for name in protocol.names if name not in newcomers]
    everyone = list(dict.fromkeys([*newcomers, *published, *rivals]))
    shared = set(results.shared(everyone))
    if not shared:
        return Outcome(Verdict.NOT_RUN, f"The record of {protocol.name} has none of these problems.", {})
    results = results.where(lambda run: run.instance in shared)
    ranking = results.ranking(everyone)
    rivals = rivals or [name for name in ranking if name in published and name not in _NOT_CG][:SHOWN]
    costs = results.costs("nf2g", everyone)
    solved = dict(zip(everyone, costs.solved.sum(axis=0).tolist(), strict=True))

    pairs = [(name, rival) for name in newcomers for rival in rivals if rival != name]
    margins = []
    for name, rival in pairs:
        two = costs.among([name, rival]).solved_by_some()
        if two.functions:
            judgement = judge(Conclusion("", [name], [rival]), two, two.partial_efficiencies)
            margins.append([*map(results.title, (name, rival)), *judgement.cells[1:3], _STANDING[judgement.standing]])
    sentences = [
        f"{results.title(name)} solves {solved[name]} of {len(shared)} problems of {protocol.name}, and is number "
        f"{ranking.index(name) + 1} of {len(ranking)} by efficiency in nf + 2ng."
        for name in newcomers
    ]
    most = max(published or newcomers, key=solved.__getitem__)
    sentences.append(f"The most robust published method, {results.title(most)}, solves {solved[most]}.")
    if left_out := len(new.shared(newcomers)) - len(shared):
        sentences.append(f"{left_out} problems are left out, because the record does not have them.")
    drawn = list(dict.fromkeys([*newcomers, *rivals]))
    caption = f"New runs against recorded ones, on {len(shared)} problems of {protocol.name}."
    accidents = Counter(f"{run.status}: {run.message}" for run in new.runs if run.status in ACCIDENTS)
    return Outcome(
        Verdict.UNDECIDED,
        " ".join(sentences),
        {
            "problems": len(shared),
            "solved": {results.title(name): solved[name] for name in ranking},
            "rank": {results.title(name): ranking.index(name) + 1 for name in newcomers},
            "rivals": [results.title(name) for name in rivals],
            "solvers": dict(new.solvers),
        },
        tables=[
            results.summary(f"New runs against the recorded ones ({protocol.name})", ranking, COUNTS),
            Table(
                "Head to head, by efficiency in nf + 2ng",
                ["method", "rival", "margin", "interval", "the method is"],
                margins,
                METHOD.partition(", at ")[0] + ", at 95% for each pair.",
            ),
            results.pairwise_table(pairs, ["nit", "nf2g"]),
        ],
        figures=[
            Figure(
                f"Performance profiles ({protocol.name})",
                [results.panel(measure, drawn) for measure in results.reported(COUNTS, drawn)],
                caption,
            )
        ],
        notes=[
            f"Solved means {protocol.limits.describe()}. Times are left out: the record is from another machine.",
            protocol.caveat,
            *(f"{count} runs ended as {what}" for what, count in accidents.most_common(3)),
        ],
    )


def _run_and_compare(protocol: Protocol, rule: Rule, largest_n: int) -> Outcome:
    name = f"{rule.label} (new)"
    definition = {
        "method": rule.label + UNCONFIRMED * rule.unconfirmed,
        "line_search": protocol.line_search,
        "restart": protocol.restart,
    }
    solve = rule_solver(rule, protocol.line_search, protocol.restart)
    runs = [(name, instance) for instance in protocol.instances() if instance.n <= largest_n]
    watcher = sources.watcher_of(protocol)
    outcome = against_recorded(protocol, sources.live(protocol, {name: (solve, definition)}, runs, watcher))
    how = (
        f"The method ran live as the plain formulas of {protocol.name} do: with the line search {protocol.line_search} "
        f"and the restart rule {protocol.restart}. `cglab bench` runs it with others."
    )
    return replace(outcome, notes=[how, *outcome.notes])


def compare_with_published(rule: Rule, full: bool = False) -> Outcome:
    """Run a rule live on Andrei's 75 functions at n = 1000 and 2000; with `full`, on both whole test sets.

    A comparison settles no published statement, so the verdict is `undecided`; the summary has the result.
    """
    if not full:
        return _run_and_compare(ANDREI07, rule, 2000)
    first = _run_and_compare(ANDREI07, rule, 10_000)
    if reason := sources.obstacle(NKA24):
        return replace(first, notes=[*first.notes, f"CUTEst was not run: {reason}"])
    second = _run_and_compare(NKA24, rule, 10_000)
    return Outcome(
        first.verdict,
        f"{first.summary} {second.summary}",
        {**first.evidence, NKA24.name: second.evidence},
        tables=[*first.tables, *second.tables],
        figures=[*first.figures, *second.figures],
        notes=[*first.notes, *second.notes],
    )
