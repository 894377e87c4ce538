"""The twelve figures of Andrei's comparison, and the conclusions that he draws from them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from cgcore.claims import Settings
from cgcore.finding import Figure, Outcome, Table
from reproductions.campaign import sources
from reproductions.campaign.results import MEASURES, Results
from reproductions.catalogue import claim
from reproductions.papers.andrei07.protocol import ANDREI07
from reproductions.profiles.conclusions import (
    ASSESSMENT_COLUMNS,
    BOOTSTRAP_NOTE,
    EXPECTED,
    VERDICT_NOTE,
    Assessment,
    Conclusion,
    assess,
    verdict,
)
from reproductions.profiles.costs import AREA_UP_TO, Costs

CRITERION = (
    f"A method's score is the area under its CPU-time profile over log τ from 1 to {AREA_UP_TO}, or, for robustness, "
    f"its share solved. {VERDICT_NOTE}"
)
NOTES = (
    "The published curves were not available as numbers, so only the paper's words are compared.",
    "Andrei's search carries on when rounding in f keeps it from its conditions, whereas those of CONMIN, "
    "CG_DESCENT(w), L-BFGS and TN stop, and the run fails. The paper does not say how it counted such runs. The "
    "reading by final value counts them as solved.",
    "Times here are of NumPy code, and the paper's are of Fortran. Each run is timed once, and the intervals do not "
    "cover the noise in that. The reading by nf + 2ng depends on none of this.",
)


@dataclass(frozen=True)
class OnRobustness(Conclusion):
    """Scored by the share solved."""


@dataclass(frozen=True)
class PublishedFigure:
    title: str
    methods: Sequence[str]  # the first is set against each other one by the pairwise rule
    conclusions: Sequence[Conclusion]

    @property
    def statement(self) -> str:
        said = "; ".join(conclusion.words for conclusion in self.conclusions)
        return (
            f"Performance profiles in CPU time of {', '.join(self.methods)} on 75 functions at n = 1000, 2000, …, "
            f"10000. The paper concludes: {said}.\n\n{CRITERION}"
        )


def _ahead(words: str, better: Sequence[str], among: Sequence[str]) -> Conclusion:
    return Conclusion(words, better, [name for name in among if name not in better])


def _led(title: str, methods: str, words: str, leaders: int = 1, also: Sequence[Conclusion] = ()) -> PublishedFigure:
    """A figure whose first methods are said to lead the others."""
    names = methods.split()
    return PublishedFigure(title, names, [_ahead(words, names[:leaders], names), *also])


DESCENT = "CG_DESCENT(w)"
CLASSICAL = ["HS", "FR", "PRP", "PRP+", "CD", "LS", "DY"]
HYBRIDS = ["NDHSDY", "hDY", "hDYz", "GN", "HuS", "TaS", "LS-CD", "CCOMB", "NDOMB"]
BEST = ["CONMIN", DESCENT, "SCALCG"]
# The figures show CG_DESCENT(w), so its other variant is left out of "all the others".
EVERY_CG = [name for name in ANDREI07.names if name not in ("L-BFGS", "TN", "CG_DESCENT(aw)")]
_REST = [name for name in EVERY_CG if name not in BEST]

FIGURES = [
    PublishedFigure(
        "Classical methods",
        CLASSICAL,
        [Conclusion("HS, PRP and LS do better than FR, CD and DY (§7)", ["HS", "PRP", "LS"], ["FR", "CD", "DY"])],
    ),
    PublishedFigure(
        "Hybrid methods",
        HYBRIDS,
        [
            Conclusion(
                "in general, hybrids do better than classical methods (§3)", HYBRIDS, CLASSICAL, on_average=True
            ),
            _ahead("NDHSDY is the best hybrid (§7, §8)", ["NDHSDY"], HYBRIDS),
        ],
    ),
    _led("NDHSDY against classical methods", "NDHSDY PRP PRP+ LS CD", "NDHSDY is the best of these (§7)"),
    _led("Scaled methods", "SCALCG BM BM+ sPRP sFR", "SCALCG is the best of the scaled methods (§7)"),
    _led(
        "SCALCG against classical and hybrid methods",
        "SCALCG PRP PRP+ CCOMB NDHSDY",
        "SCALCG, one of the three most effective, leads these (§8)",
    ),
    _led(
        "Modified methods",
        f"{DESCENT} ACGA ACGA+ CGSD APRP",
        "CG_DESCENT, one of the three most effective, leads these (§8)",
    ),
    _led(
        "CG_DESCENT(w) against PRP, PRP+, NDHSDY and SCALCG",
        f"{DESCENT} SCALCG PRP PRP+ NDHSDY",
        "CG_DESCENT and SCALCG lead PRP, PRP+ and NDHSDY (§8)",
        leaders=2,
        also=[
            OnRobustness("CG_DESCENT is the most robust of these (§8)", [DESCENT], ["SCALCG", "PRP", "PRP+", "NDHSDY"])
        ],
    ),
    _led("CONMIN against modified methods", "CONMIN ACGA ACGA+ CGSD APRP", "CONMIN is the best of these (§7)"),
    PublishedFigure(
        "CONMIN against the best",
        [*BEST, "NDHSDY", "PRP"],
        [
            _ahead("CONMIN, CG_DESCENT and SCALCG are the most effective of all the CG methods (§8)", BEST, EVERY_CG),
            _ahead("NDHSDY comes next (§8)", ["NDHSDY"], _REST),
            OnRobustness(
                "CG_DESCENT(w) is the most robust of all (§8)",
                [DESCENT],
                [name for name in EVERY_CG if name != DESCENT],
            ),
            OnRobustness(
                "or, if that variant is meant, CG_DESCENT(aw) is (§8)",
                ["CG_DESCENT(aw)"],
                [name for name in EVERY_CG if name != DESCENT],
            ),
        ],
    ),
    _led(
        "DL and DL+ with t = 1",
        "CONMIN SCALCG DL DL+ PRP",
        "CONMIN and SCALCG, two of the three most effective, lead DL, DL+ and PRP (§8)",
        leaders=2,
    ),
    PublishedFigure(
        "L-BFGS with m = 3",
        ["L-BFGS", *BEST, "NDHSDY"],
        [
            Conclusion("L-BFGS beats every CG method (§8)", ["L-BFGS"], EVERY_CG),
            _ahead("CONMIN is closest to it (§8)", ["CONMIN"], [*BEST, "NDHSDY"]),
        ],
    ),
    PublishedFigure(
        "Truncated Newton",
        ["TN", *BEST, "NDHSDY"],
        [Conclusion("CONMIN, CG_DESCENT and SCALCG lead NDHSDY (§8; of TN the paper says nothing)", BEST, ["NDHSDY"])],
    ),
]


def assessed(conclusion: Conclusion, costs: Costs) -> Assessment:
    return assess(conclusion, costs, costs.solved if isinstance(conclusion, OnRobustness) else costs.areas)


def _analyses(results: Results, methods: list[str], conclusion: Conclusion) -> dict[str, Costs]:
    """The first decides the verdict. The others show what it owes to the measure and to our choices."""
    robustness = isinstance(conclusion, OnRobustness)  # every cost gives the same share solved
    deciding, counted = ("problems solved",) * 2 if robustness else ("CPU time", "nf + 2ng")
    small = results.where(lambda run: run.n <= ANDREI07.variant_n)
    size = f"{counted} at n = {ANDREI07.variant_n}"
    analyses = {
        deciding: results.costs("seconds", methods),
        f"{deciding}; solved if f is within 0.001 of the lowest": results.costs("seconds", methods, by_value=True),
        **{MEASURES[count]: results.costs(count, methods) for count in ("nf2g", "nit") if not robustness},
        size: small.costs("nf2g", methods),
    }
    for choice in ANDREI07.variants:
        analyses[f"{size}; {choice}"] = replace(small.costs("nf2g", ANDREI07.under(choice, methods)), methods=methods)
    return {name: costs for name, costs in analyses.items() if costs.functions}


def _in_words(conclusion: Conclusion, by_analysis: dict[str, Assessment]) -> str:
    """The result of the analysis that decides, and how far the others bear it out."""
    (analysis, first), *others = by_analysis.items()
    supports = Counter(assessment.support for _, assessment in others)
    rest = ", ".join(f"{count} {support}" for support, count in sorted(supports.items()))
    return f"{first.support.capitalize()} in {analysis}: {conclusion.words}; other readings: {rest}."


def _outcome(number: int, figure: PublishedFigure, settings: Settings) -> Outcome:
    source = sources.source(ANDREI07, settings.full)
    results, methods = source.results, figure.methods
    involved = list(methods)
    rows, tones, deciding, evidence, said = [], [], [], [], []
    for conclusion in figure.conclusions:
        compared = list(dict.fromkeys([*methods, *conclusion.better, *conclusion.worse]))
        involved += [name for name in compared if name not in involved]
        analyses = _analyses(results, compared, conclusion)
        by_analysis = {name: assessed(conclusion, costs) for name, costs in analyses.items()}
        deciding.append(next(iter(by_analysis.values())))
        said.append(_in_words(conclusion, by_analysis))
        evidence.append(
            {"conclusion": conclusion.words, "readings": {name: each.to_json() for name, each in by_analysis.items()}}
        )
        for place, (analysis, assessment) in enumerate(by_analysis.items()):
            rows.append(["" if place else conclusion.words, analysis, *assessment.cells])
            tones.append([None] * 5 + [assessment.support.tone])

    leader = methods[int(results.costs("seconds", methods).areas.mean(axis=0).argmax())]
    opening = source.opening(involved)
    note = f"The first reading of each conclusion decides the verdict. {BOOTSTRAP_NOTE}"
    caption = f"{opening} The curves end at τ = {AREA_UP_TO}, as the score does; the table has the problems solved."
    others = [measure for measure in MEASURES if measure != "seconds"]
    return Outcome(
        verdict(deciding),
        f"{opening} {' '.join(said)} The highest profile in the figure is {leader}'s.",
        {**source.provenance(involved), "conclusions": evidence},
        tables=[
            Table("The paper's conclusions", ["conclusion", "reading", *ASSESSMENT_COLUMNS], rows, note, tones),
            results.summary(f"The methods of Figure {number} ({source.label})", methods, MEASURES),
            results.pairwise_table([(methods[0], other) for other in methods[1:]], ["nit", "nf2g", "seconds"]),
        ],
        figures=[
            Figure(f"Figure {number}: {figure.title}", [results.panel("seconds", methods, AREA_UP_TO)], caption),
            Figure("The same methods by counts", [results.panel(measure, methods) for measure in others], opening),
        ],
        notes=[*source.notes(involved), *NOTES],
    )


@dataclass(unsafe_hash=True)
class _FigureClaim:
    """The function of one figure's claim. Unlike a closure, it can be sent to a worker process."""

    number: int

    def __post_init__(self) -> None:
        self.__doc__ = FIGURES[self.number - 1].statement  # a claim's statement is its function's docstring

    def __call__(self, settings: Settings) -> Outcome:
        return _outcome(self.number, FIGURES[self.number - 1], settings)


for _number, _figure in enumerate(FIGURES, 1):
    _place = f"Andrei 2007, Figure {_number}"
    claim(f"andrei07/figure-{_number}", title=_figure.title, place=_place, expect=EXPECTED)(_FigureClaim(_number))
