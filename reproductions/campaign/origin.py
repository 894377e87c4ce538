"""Where runs come from: the machine, the versions and the code."""

from __future__ import annotations

import datetime
import hashlib
import json
import platform
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import cgcore

PACKAGES = ("cglab", "numpy", "scipy", "numba", "optiprofiler", "pycgdescent")


def digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:12]


@cache
def code() -> dict[str, str]:
    """A digest of each source file of the solver and the problems."""
    root = Path(cgcore.__file__).parent
    return {path.relative_to(root).as_posix(): digest(path.read_text("utf-8")) for path in sorted(root.rglob("*.py"))}


def changed_files(then: Mapping[str, str]) -> list[str]:
    return [name for name, value in then.items() if code().get(name) != value]


def machine() -> str:
    processor = platform.processor()
    with suppress(OSError, StopIteration), open("/proc/cpuinfo", encoding="utf-8") as lines:
        processor = next(line for line in lines if line.startswith("model name")).partition(":")[2].strip()
    return f"{processor or 'unknown processor'}, {platform.system()} {platform.machine()}"


def origin() -> dict[str, Any]:
    versions = {"python": platform.python_version()}
    for package in PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return {"date": datetime.date.today().isoformat(), "machine": machine(), "versions": versions, "code": code()}
