"""Bring a `findings.json` of an earlier format up to the present one."""

from __future__ import annotations

from typing import Any

from cgcore.finding import Role

_SECTIONS_OF_FORMAT_1 = ("hz06", "dai01", "ys05", "andrei07", "nka24", "certify")


def from_format_1(document: dict[str, Any]) -> dict[str, Any]:
    """Format 1 spelled in a finding's ID what format 2 has keys for. Nothing else may read a meaning into an ID."""
    findings = [finding | _spelled_in_id(finding) for finding in document["findings"]]
    return document | {"format": 2, "findings": findings}


def _spelled_in_id(finding: dict[str, Any]) -> dict[str, Any]:
    first = finding["id"].partition("/")[0]
    parent, _, last = finding["id"].rpartition("/")
    corrected = finding.get("evidence", {}).get("corrected")
    if isinstance(corrected, dict) and isinstance(corrected.get("id"), str):  # it need not be the parent
        parent = corrected["id"]
    return {
        "section": first if first in _SECTIONS_OF_FORMAT_1 else "",
        "corrected_by": parent if parent and "as-printed" in last else None,
        "measurement": finding["kind"] == "dossier" and finding["id"] != "dossier/descent",
        "role": Role.UNDECLARED.value,
        "about": None,
    }
