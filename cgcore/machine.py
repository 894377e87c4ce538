"""What cglab may use of the machine that it runs on."""

from __future__ import annotations

import os
from pathlib import Path


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def cache_folder() -> Path:
    own, shared = os.environ.get("CGLAB_CACHE_DIR"), os.environ.get("XDG_CACHE_HOME")
    return (Path(own) if own else Path(shared or "~/.cache") / "cglab").expanduser().absolute()
