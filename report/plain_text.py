"""Values as plain text, for the terminal and for files alike."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any


def cell_text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)


def parameter_text(entry: Mapping[str, Any]) -> str:
    return ", ".join(name if value is None else f"{name}={value}" for name, value in entry["parameters"].items())
