"""Claims: functions that compute an `Outcome`, with the statement in the docstring."""

from __future__ import annotations

import inspect
import re
import time
import traceback
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from cgcore.errors import InputError
from cgcore.finding import Finding, Outcome, Role, Verdict
from cgcore.registry import import_submodules, unknown_name

# A disagreement with a published table is a result, so any of these is as expected of a reproduction.
COMPARED = (Verdict.REPRODUCED, Verdict.PARTLY_REPRODUCED, Verdict.DIFFERS)


@dataclass(frozen=True)
class Settings:
    """How deep a claim should go."""

    seed: int = 0
    examples: int = 20  # random instances for each property and precision
    full: bool = False  # rerun whole campaigns in place of the recorded runs


@dataclass(frozen=True)
class Claim:
    id: str
    title: str
    statement: str
    place: str
    kind: str
    command: str
    expect: tuple[Verdict, ...]
    compute: Callable[[Settings], Outcome]
    # These pass to the `Finding`, which explains them.
    section: str = ""
    corrected_by: str | None = None
    measurement: bool = False
    role: Role = Role.STATEMENT
    about: str | None = None

    def settle(self, settings: Settings | None = None) -> Finding:
        """Run the claim. A crash becomes a finding with the verdict `error`."""
        settings = settings or Settings()
        started = time.perf_counter()
        try:
            outcome = _hold_to_controls(self.compute(settings))
        except Exception as error:
            outcome = crashed(error)
        return self.finding(outcome, settings, time.perf_counter() - started)

    def finding(self, outcome: Outcome, settings: Settings, seconds: float) -> Finding:
        command = f"cglab {self.command} {self.id}"
        if self.command == "check":
            command += f" --seed {settings.seed} --examples {settings.examples}"
        elif self.command == "reproduce" and settings.full:
            command += " --full"
        return Finding(
            self.id,
            self.title,
            self.statement,
            self.place,
            self.kind,
            command,
            as_expected=outcome.verdict in self.expect,
            seconds=round(seconds, 2),
            outcome=outcome,
            section=self.section,
            corrected_by=self.corrected_by,
            measurement=self.measurement,
            role=self.role,
            about=self.about,
        )


def crashed(error: BaseException) -> Outcome:
    # Function names and lines only: a report is sent on, and should not carry the sender's paths.
    frames = [f"{frame.name}, line {frame.lineno}" for frame in traceback.extract_tb(error.__traceback__)]
    return Outcome(Verdict.ERROR, f"The check crashed: {type(error).__name__}: {error}", {"frames": frames})


def _hold_to_controls(outcome: Outcome) -> Outcome:
    """A positive verdict stands only if it has a control and every control failed."""
    if outcome.verdict not in (Verdict.PROVED, Verdict.TESTED, Verdict.REPLAYED):
        return outcome
    passed = [control.description for control in outcome.controls if not control.failed]
    if outcome.controls and not passed:
        return outcome
    reason = f"its control did not fail ({'; '.join(passed)})" if passed else "it has no control"
    return replace(outcome, verdict=Verdict.UNDECIDED, summary=f"The check shows nothing: {reason}.")


Compute = TypeVar("Compute", bound=Callable[[Settings], Outcome])


class Catalogue:
    """The claims of one package, found by importing its modules.

    order     prefixes of module names, in the order wanted for their claims; other modules come last, by name
    sections  the section of the report for the claims of a module prefix, or for the one claim with this ID
    """

    def __init__(
        self,
        package: str,
        *,
        kind: str,
        command: str,
        order: Sequence[str] = (),
        sections: Mapping[str, str] | None = None,
    ) -> None:
        self.package, self.kind, self.command = package, kind, command
        self.order, self.sections = order, sections or {}
        self._claims: dict[str, Claim] = {}

    def claim(
        self,
        id: str,
        *,
        title: str,
        place: str,
        expect: Verdict | Sequence[Verdict],
        kind: str | None = None,
        corrected_by: str | None = None,
        role: Role = Role.STATEMENT,
        about: str | None = None,
    ) -> Callable[[Compute], Compute]:
        """Register a function. `expect` decides only the exit status, never the verdict.

        A refuted statement names its corrected form in `corrected_by`, and the report links the two. `role` says how
        the claim is counted. A note, a twin, a further defect and a further witness say whose they are in `about`.
        """
        if role.is_about_another != (about is not None):
            needs = "needs" if role.is_about_another else "takes no"
            raise InputError(f"{id!r} has the role {role.value!r}, which {needs} `about`")

        def register(compute: Compute) -> Compute:
            if id in self._claims:
                raise InputError(f"there is already a claim called {id!r}")
            verdicts = (expect,) if isinstance(expect, Verdict) else tuple(expect)
            statement = re.sub(r"(?<!\n)\n(?!\n)", " ", inspect.getdoc(compute) or title)
            self._claims[id] = Claim(
                id,
                title,
                statement,
                place,
                kind or self.kind,
                self.command,
                verdicts,
                compute,
                section=self._section(id, compute.__module__),
                corrected_by=corrected_by,
                role=role,
                about=about,
            )
            return compute

        return register

    def _section(self, id: str, module: str) -> str:
        if id in self.sections:
            return self.sections[id]
        return next((section for prefix, section in self.sections.items() if module.startswith(prefix)), "")

    def _position(self, claim: Claim) -> tuple[int, str]:
        module = claim.compute.__module__
        ranks = (rank for rank, prefix in enumerate(self.order) if module.startswith(prefix))
        return next(ranks, len(self.order)), module

    def select(self, prefixes: Iterable[str] = ()) -> list[Claim]:
        """The claims with these IDs or prefixes of IDs; all of them if none is given."""
        import_submodules(self.package)
        # By module and then as written, so that the order does not depend on what was imported first.
        claims = sorted(self._claims.values(), key=self._position)
        chosen: set[str] = set()
        for prefix in prefixes:
            matches = [claim.id for claim in claims if claim.id.startswith(prefix.lower())]
            if not matches:
                raise unknown_name("claim", prefix, self._claims)
            chosen.update([prefix.lower()] if prefix.lower() in matches else matches)
        return [claim for claim in claims if claim.id in chosen or not chosen]
