"""One rule, run live under the papers' protocols and set against their recorded methods."""

from __future__ import annotations

from dataclasses import replace

from cgcore.finding import Outcome
from cgcore.rule import Rule
from reproductions.campaign import sources
from reproductions.campaign.comparison import against_recorded
from reproductions.campaign.method import describe_rule, solve_by_rule
from reproductions.campaign.protocol import Protocol
from reproductions.papers.andrei07.protocol import ANDREI07
from reproductions.papers.nka24.protocol import NKA24


def _run_and_compare(protocol: Protocol, rule: Rule, largest_n: int) -> Outcome:
    name = f"{rule.label} (new)"
    definition = describe_rule(rule, protocol.line_search, protocol.restart)
    solve = solve_by_rule(rule, protocol.line_search, protocol.restart)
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
    if reason := sources.why_unavailable(NKA24):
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
