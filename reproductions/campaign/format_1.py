"""The migration of databases and archives of format 1. Their runs have no mark, and so none is outdated."""

from __future__ import annotations

from dataclasses import replace

from reproductions.campaign.method import Definition
from reproductions.campaign.results import Results

SOURCE_DIGEST = "the code of cgcore"  # a setting that only format 1 has
_UNCONFIRMED = " (unconfirmed)"  # format 1 holds this flag nowhere but at the end of a rule's name


def migrated(results: Results) -> Results:
    return replace(
        results,
        settings={name: value for name, value in results.settings.items() if name != SOURCE_DIGEST},
        methods={name: _with_flag(definition) for name, definition in results.methods.items()},
    )


def _with_flag(definition: Definition) -> Definition:
    if not definition.get("method", "").endswith(_UNCONFIRMED):
        return definition
    return {**definition, "method": definition["method"].removesuffix(_UNCONFIRMED), "unconfirmed": True}
