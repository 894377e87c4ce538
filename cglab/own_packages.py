"""Keep a user's `report.py` from standing in for our package of that name.

`python -m cglab` and PYTHONPATH put the user's folder first on the path, and our packages have common names.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType

NAMES = ("cgcore", "counterexamples", "report", "reproductions", "theory_checks")


class _BesideThisPackage(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [str(Path(__file__).parents[1])]) if name in NAMES else None


_FINDER = _BesideThisPackage()


def prefer() -> None:
    """For the command's own processes only: a program that imports cglab keeps its own modules."""
    if _FINDER not in sys.meta_path:
        sys.meta_path.insert(0, _FINDER)
