"""What is run live beside the recorded campaigns: a reduced campaign, and a sample of the recorded runs."""

from __future__ import annotations

import random
from collections.abc import Sequence

from cgcore.claims import COMPARED, Settings
from cgcore.finding import Figure, Outcome, Table, Verdict
from reproductions.campaign import archive, sources
from reproductions.campaign.protocols import ANDREI07, NKA24, Protocol
from reproductions.campaign.results import MEASURES, Results
from reproductions.campaign.run import ACCIDENTS, Instance, Run
from reproductions.catalogue import claim
from reproductions.papers.andrei07 import figures as andrei07_figures
from reproductions.papers.nka24 import figure as nka24_figure
from reproductions.papers.nka24 import table as nka24_table
from reproductions.profiles.conclusions import (
    EXPECTED,
    JUDGEMENT_COLUMNS,
    METHOD,
    Conclusion,
    in_words,
    verdict,
)

# Each problem costs a second or two to compile, so the live runs keep to a few that come in several small sizes.
LIVE_CUTEST = [f"cutest/{name}" for name in ("ARWHEAD", "DIXMAANE", "EXTROSNB", "LIARWHD", "POWELLSG", "TRIDIA")]

SAMPLE_PER_METHOD = 12
SAMPLE_COST = {"andrei07": 150, "nka24": 1000}  # of nf + 2ng; longer runs drift apart on another processor
CLOSE = 0.1
SHARE_CLOSE = 0.8
SHARE_IDENTICAL = 0.85  # of the methods, in every run; then this machine evidently rounds as the record's did
CRITERION = (
    "Two runs agree if both fail, or both succeed with nf + 2ng within 10%. The record holds if 80% of the runs agree, "
    "and more than a quarter of each method's. If 85% of the methods have identical counts throughout, half of each "
    "other method's runs must."
)


def _live(protocol: Protocol, names: Sequence[str], instances: Sequence[Instance]) -> sources.Source:
    results = sources.live_entrants(protocol, [(name, instance) for name in names for instance in instances])
    return sources.Source(protocol, results, "live runs")


def _not_run(reason: str) -> Outcome:
    return Outcome(Verdict.NOT_RUN, f"Nothing was run: {reason}", {"reason": reason})


@claim("andrei07/live", title="Seven methods on 25 functions, run now", place="Andrei 2007, §7 and §8", expect=EXPECTED)
def andrei07_live(settings: Settings) -> Outcome:
    """Seven of the methods on every third function at n = 1000, run live. Two of the paper's conclusions are judged as
    in its figures, but on $n_f + 2n_g$, so that the verdict does not depend on the load of this machine.
    """
    names = ["L-BFGS", *andrei07_figures.BEST, "NDHSDY", "PRP", "FR"]
    source = _live(ANDREI07, names, [each for each in ANDREI07.instances() if each.n == 1000][::3])
    results = source.results
    conclusions = [
        Conclusion("PRP does better than FR", ["PRP"], ["FR"]),
        Conclusion("L-BFGS leads", names[:1], names[1:]),
    ]
    judgements = [andrei07_figures.judged(each, results.costs("nf2g", names)) for each in conclusions]
    rows = [[each.words, *judgement.cells] for each, judgement in zip(conclusions, judgements, strict=True)]
    opening = f"From live runs on a reduced set of {len(results.shared(names))} problems."
    return Outcome(
        verdict(judgements),
        f"{opening} {in_words(conclusions, judgements)}",
        source.provenance(names),
        tables=[
            results.summary("The reduced campaign (live runs)", names, MEASURES),
            Table("Two conclusions on the reduced set", ["conclusion", *JUDGEMENT_COLUMNS], rows, METHOD),
        ],
        figures=[Figure("The reduced campaign", [results.panel(cost, names) for cost in ("nf2g", "seconds")], opening)],
        notes=source.notes(names),
    )


@claim(
    "nka24/live",
    title="Eighteen solvers on six CUTEst problems, run now",
    place="Neumaier–Kimiaei–Azmi 2024, §4",
    expect=(*COMPARED, Verdict.NOT_RUN),
)
def nka24_live(settings: Settings) -> Outcome:
    """The solvers of Table 1 on six CUTEst problems at their sizes up to n = 100, run live. So small a set cannot
    reproduce the table. It is partly reproduced if the rank correlation with the published efficiencies in
    $n_f + 2n_g$ is at least 0.5.
    """
    if reason := sources.obstacle(NKA24):
        return _not_run(reason)
    names = NKA24.names
    source = _live(NKA24, names, [each for each in NKA24.instances() if each.problem in LIVE_CUTEST and each.n <= 100])
    results = source.results
    correlation = nka24_table.correlations(nka24_table.obtained_columns(results, names), names)["nf2g"]
    ranking = results.ranking(names)
    opening = f"From live runs on a reduced set of {len(results.shared(names))} problems."
    return Outcome(
        Verdict.PARTLY_REPRODUCED if correlation >= nka24_table.SAME_ORDER else Verdict.DIFFERS,
        f"{opening} In nf + 2ng, {results.title(ranking[0])} is the most efficient, and the rank correlation with the "
        f"paper is {correlation:.2f}.",
        {**source.provenance(names), "rank_correlation": correlation},
        tables=[results.summary("The reduced campaign (live runs)", ranking, MEASURES)],
        figures=[nka24_figure.profiles(results, "The six most efficient on the reduced set", ranking[:6], opening)],
        notes=source.notes(names),
    )


def _agree(then: Run, now: Run) -> bool:
    if not (then.solved and now.solved):
        return then.solved == now.solved and (then.status in ACCIDENTS) == (now.status in ACCIDENTS)
    assert then.nf2g is not None and now.nf2g is not None
    return abs(now.nf2g - then.nf2g) <= CLOSE * then.nf2g


def still_hold(recorded: Results, again: Results, opening: str) -> Outcome:
    """Compare runs with their records."""
    rows, everything = [], []
    for name, runs in again.by_solver.items():
        earlier = recorded.by_solver.get(name, {})
        pairs = [(earlier[instance], run) for instance, run in runs.items() if instance in earlier]
        same = sum((a.status, a.nit, a.nf, a.ng) == (b.status, b.nit, b.nf, b.ng) for a, b in pairs)
        if pairs:
            rows.append((again.title(name), len(pairs), same, sum(_agree(*pair) for pair in pairs)))
        everything += pairs
    total, identical, agreeing = (sum(column) for column in list(zip(*rows, strict=True))[1:])
    redefined = [again.title(name) for name, now in again.solvers.items() if recorded.solvers.get(name, now) != now]
    rounds_alike = sum(same == count for _, count, same, _ in rows) >= SHARE_IDENTICAL * len(rows)
    drifted = [title for title, count, same, agree in rows if 4 * agree <= count or (rounds_alike and 2 * same < count)]
    stale = sorted({*redefined, *drifted})
    if agreeing < SHARE_CLOSE * total:
        result, ending = Verdict.DIFFERS, "The record no longer holds."
    elif stale:
        result, ending = Verdict.PARTLY_REPRODUCED, f"The record no longer holds for {', '.join(stale)}."
    else:
        result, ending = Verdict.REPRODUCED, "The record still holds."
    apart = [
        [again.title(a.solver), a.problem, a.n, f"{a.status}, {a.nf2g}", f"{b.status}, {b.nf2g}"]
        for a, b in everything
        if not _agree(a, b)
    ]
    tables = [Table("Recorded runs, run again", ["method", "runs", "identical counts", "agree"], rows, CRITERION)]
    if apart:
        note = f"Status and nf + 2ng. The first {min(len(apart), 20)} of {len(apart)} are shown."
        tables.append(Table("Runs that do not agree", ["method", "problem", "n", "recorded", "now"], apart[:20], note))
    return Outcome(
        result,
        f"{opening} Of {total} runs, {identical} have identical counts and {agreeing} agree. {ending}",
        {"runs": total, "identical": identical, "agree": agreeing, "stale": stale},
        tables=tables,
    )


def _rerun(protocol: Protocol, settings: Settings, eligible: Sequence[Instance]) -> Outcome:
    if reason := sources.obstacle(protocol):
        return _not_run(reason)
    recorded = archive.recorded(protocol.name)
    names = [each.name for each in (*protocol.entrants, *protocol.extras) if each.name in recorded.solvers]
    if settings.full:
        again, opening = sources.source(protocol, full=True).results, "The whole campaign was regenerated."
    else:
        chance, sample, limit = random.Random(settings.seed), [], SAMPLE_COST[protocol.name]
        for name in names:
            runs = recorded.by_solver[name]
            short = [each for each in eligible if each in runs and (runs[each].nf2g or 0) <= limit]
            sample += [(name, each) for each in chance.sample(short, min(SAMPLE_PER_METHOD, len(short)))]
        again = sources.live_entrants(protocol, sample)
        opening = f"A random sample of the recorded runs with nf + 2ng ≤ {limit} was run again, live."
    outcome = still_hold(recorded, again, opening)
    facts = sources.Source(protocol, recorded, "recorded runs").provenance(names)
    changed = ", ".join(facts["files_changed_since"]) or "none"
    return Outcome(
        outcome.verdict,
        outcome.summary,
        {**outcome.evidence, "seed": settings.seed, "record": facts, "this_machine": again.machines()},
        tables=outcome.tables,
        notes=[
            "Another processor or BLAS rounds sums otherwise, and CG amplifies that, so counts need not be identical.",
            f"Source files of cgcore edited since the record was made: {changed}.",
        ],
    )


@claim(
    "andrei07/recorded-runs",
    title="Do the recorded runs on Andrei's set still hold?",
    place="cglab",
    expect=Verdict.REPRODUCED,
)
def andrei07_rerun(settings: Settings) -> Outcome:
    """Twelve short recorded runs of each method in Andrei's comparison, with n ≤ 3000, give the same outcome and
    nearly the same counts when they are run again.
    """
    return _rerun(ANDREI07, settings, [each for each in ANDREI07.instances() if each.n <= 3000])


@claim(
    "nka24/recorded-runs",
    title="Do the recorded CUTEst runs still hold?",
    place="cglab",
    expect=(Verdict.REPRODUCED, Verdict.NOT_RUN),
)
def nka24_rerun(settings: Settings) -> Outcome:
    """Twelve short recorded runs of each solver on six CUTEst problems, with n ≤ 1000, give the same outcome and nearly
    the same counts when they are run again.
    """
    return _rerun(
        NKA24, settings, [each for each in NKA24.instances() if each.problem in LIVE_CUTEST and each.n <= 1000]
    )
