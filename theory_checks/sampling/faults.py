"""The findings for a statement that is false, and for a passage that only fails when it is taken to the letter."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from enum import StrEnum
from functools import cache
from typing import Any

from cgcore.claims import Settings
from cgcore.finding import Control, Outcome, Verdict
from theory_checks.catalogue import CATALOGUE
from theory_checks.sampling.comparisons import Comparison
from theory_checks.sampling.evidence import Evidence

CORRECTED_EXAMPLES = 3
LABELLER = "a language model"


class Fault(StrEnum):
    """How a refuted statement fails. This is a judgement; the verdict is computed."""

    SLIP = "slip"
    MISSING_HYPOTHESIS = "missing hypothesis"
    FALSE_AS_STATED = "false as stated"


class Remark(StrEnum):
    """Why a passage gets a note and no refutation. This is a judgement too."""

    MISPRINT = "misprint"
    LOOSE_WORDING = "loose wording"
    DESIGN_AIM = "design aim"


@cache
def _verdict_of(id: str, settings: Settings) -> Verdict:
    """Several findings share one corrected claim, and its verdict depends on the settings alone."""
    (claim,) = CATALOGUE.select([id])
    return claim.settle(settings).verdict


def _on_a_few_examples(id: str, settings: Settings) -> Verdict:
    return _verdict_of(id, replace(settings, examples=min(settings.examples, CORRECTED_EXAMPLES)))


def _fails_exactly(printed: Comparison, hypotheses: Iterable[Any]) -> bool:
    exact = all(hasattr(side, "denominator") for side in (printed.left, printed.right))
    return exact and all(hypotheses) and not printed.holds


def _record(printed: Comparison, witness: Mapping[str, Any]) -> dict[str, Any]:
    return {"witness": witness, "printed": {"left": printed.left, "relation": printed.relation, "right": printed.right}}


def refutation(
    settings: Settings,
    printed: Comparison,
    summary: str,
    witness: Mapping[str, Any],
    *,
    fault: Fault,
    corrected: str,
    correction: str,
    hypotheses: Iterable[Any] = (),
    **extras: Any,
) -> Outcome:
    """The finding for a statement that is false as its authors most plausibly meant it, from an exact witness.

    It is `refuted` only if the hypotheses hold there and the comparison does not. `corrected` is the ID of the claim
    that carries the `correction`; it is settled here too, on a few examples.
    """
    verdict = _on_a_few_examples(corrected, settings)
    evidence = {
        "fault": fault,
        "labelled_by": LABELLER,
        **_record(printed, witness),
        "corrected": {"id": corrected, "statement": correction, "verdict": verdict},
    }
    if not _fails_exactly(printed, hypotheses):
        return Outcome(Verdict.UNDECIDED, "The witness does not refute the statement exactly.", evidence, **extras)
    summary = f"{summary} Corrected: {correction} ({corrected}: {verdict}). Kind, labelled by {LABELLER}: {fault}."
    return Outcome(Verdict.REFUTED, summary, evidence, **extras)


def note(
    settings: Settings,
    printed: Comparison,
    summary: str,
    witness: Mapping[str, Any],
    *,
    remark: Remark,
    meant: str | Evidence,
    reading: str,
    hypotheses: Iterable[Any] = (),
    **extras: Any,
) -> Outcome:
    """The finding for a typo or an unlucky reading that harms nothing. Its verdict is that of the passage as meant.

    `meant` is the evidence for that `reading`, or the ID of a claim whose statement includes it. The passage taken to
    the letter is the control: `printed` must fail at the exact witness, or there is nothing to note.
    """
    as_meant: dict[str, Any] = {"statement": reading}
    misreading = "read as a guarantee" if remark is Remark.DESIGN_AIM else "taken to the letter"
    controls = [Control(f"the passage {misreading}", _fails_exactly(printed, hypotheses))]
    if isinstance(meant, str):
        verdict, where = _on_a_few_examples(meant, settings), f"{meant}: "
        as_meant |= {"id": meant, "verdict": verdict}
    else:
        outcome = meant.outcome()
        verdict, where = outcome.verdict, ""
        as_meant |= {"verdict": verdict, **outcome.evidence}
        controls += outcome.controls
    evidence = {"remark": remark, "labelled_by": LABELLER, **_record(printed, witness), "as_meant": as_meant}
    summary = (
        f"As meant: {reading} ({where}{verdict}). {misreading.capitalize()}: {summary} "
        f"Kind, labelled by {LABELLER}: {remark}."
    )
    return Outcome(verdict, summary, evidence, controls, **extras)
