"""The finding on whether a protocol's recorded runs still hold: a random sample of them, or all, run again."""

from __future__ import annotations

import random

from cgcore.claims import Settings
from cgcore.finding import Outcome, Table, Verdict
from reproductions.campaign import archive, sources
from reproductions.campaign.method import same_method
from reproductions.campaign.protocol import Protocol
from reproductions.campaign.results import Results
from reproductions.campaign.run import CRASHES, Run

SAMPLE_PER_METHOD = 12
CLOSE = 0.1
SHARE_CLOSE = 0.8
SHARE_IDENTICAL = 0.85  # of the methods, in every run; then this machine evidently rounds as the record's did
CRITERION = (
    "Two runs agree if both fail, or both succeed with nf + 2ng within 10%. The record holds if 80% of the runs agree, "
    "and more than a quarter of each method's. If 85% of the methods have identical counts throughout, half of each "
    "other method's runs must."
)


def not_run(reason: str) -> Outcome:
    return Outcome(Verdict.NOT_RUN, f"Nothing was run: {reason}", {"reason": reason})


def _agree(then: Run, now: Run) -> bool:
    if not (then.solved and now.solved):
        return then.solved == now.solved and (then.status in CRASHES) == (now.status in CRASHES)
    assert then.nf2g is not None and now.nf2g is not None
    return abs(now.nf2g - then.nf2g) <= CLOSE * then.nf2g


def still_hold(recorded: Results, again: Results, opening: str) -> Outcome:
    """Compare runs with their records."""
    rows, everything = [], []
    for name, runs in again.by_method.items():
        earlier = recorded.by_method.get(name, {})
        pairs = [(earlier[instance], run) for instance, run in runs.items() if instance in earlier]
        same = sum(a.counts == b.counts for a, b in pairs)
        if pairs:
            rows.append((again.title(name), len(pairs), same, sum(_agree(*pair) for pair in pairs)))
        everything += pairs
    total, identical, agreeing = (sum(column) for column in list(zip(*rows, strict=True))[1:])
    redefined = [
        again.title(name)
        for name, now in again.methods.items()
        if not same_method(recorded.methods.get(name, now), now)
    ]
    rounds_alike = sum(same == count for _, count, same, _ in rows) >= SHARE_IDENTICAL * len(rows)
    drifted = []
    for title, count, same, agree in rows:
        few_agree, few_identical = agree <= count / 4, same < count / 2
        if few_agree or (rounds_alike and few_identical):
            drifted.append(title)
    stale = sorted({*redefined, *drifted})
    if agreeing < SHARE_CLOSE * total:
        result, ending = Verdict.DIFFERS, "The record no longer holds."
    elif stale:
        result, ending = Verdict.PARTLY_REPRODUCED, f"The record no longer holds for {', '.join(stale)}."
    else:
        result, ending = Verdict.REPRODUCED, "The record still holds."
    apart = [
        [again.title(a.method), a.problem, a.n, f"{a.status}, {a.nf2g}", f"{b.status}, {b.nf2g}"]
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


def check_record(protocol: Protocol, settings: Settings, most_nf2g: int) -> Outcome:
    """The sample is of runs that cost at most `most_nf2g`, since longer ones drift apart on another processor."""
    if reason := sources.why_unavailable(protocol):
        return not_run(reason)
    recorded = archive.recorded(protocol.name)
    names = [each.name for each in (*protocol.methods, *protocol.extras) if each.name in recorded.methods]
    if settings.full:
        again, opening = sources.source(protocol, full=True).results, "The whole campaign was regenerated."
    else:
        chance, sample = random.Random(settings.seed), []
        eligible = list(filter(protocol.is_quick, protocol.instances()))
        for name in names:
            runs = recorded.by_method[name]
            short = [each for each in eligible if each in runs and (runs[each].nf2g or 0) <= most_nf2g]
            sample += [(name, each) for each in chance.sample(short, min(SAMPLE_PER_METHOD, len(short)))]
        again = sources.live_methods(protocol, sample)
        opening = f"A random sample of the recorded runs with nf + 2ng ≤ {most_nf2g} was run again, live."
    outcome = still_hold(recorded, again, opening)
    record = sources.record(protocol)
    return Outcome(
        outcome.verdict,
        outcome.summary,
        {
            **outcome.evidence,
            "seed": settings.seed,
            "record": record.provenance(names),
            "this_machine": again.machines(),
        },
        tables=outcome.tables,
        notes=[
            "Another processor or BLAS rounds sums otherwise, and CG amplifies that, so counts need not be identical.",
            record.changes.describe(),
        ],
    )
