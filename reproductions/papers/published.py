"""The small tables of published or recorded figures in `data/`."""

from __future__ import annotations

import csv
from importlib.resources import files

from cgcore.errors import InputError

FORMAT = "# Format 1."


def read_table(name: str) -> list[dict[str, str]]:
    """The rows of a CSV file whose leading comment gives its format and its source."""
    lines = (files("reproductions") / "data" / name).read_text(encoding="utf-8").splitlines()
    if not lines or not lines[0].startswith(FORMAT):
        raise InputError(f"{name} must begin with {FORMAT!r}, the only format that this version reads")
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))
