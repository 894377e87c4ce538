"""The programs in the manual of a release still run, and the findings that it stored still open."""

import json
import re
import runpy
from pathlib import Path

import pytest

from cglab.cli import run

RELEASE = Path(__file__).parent / "60768ba"
PROGRAMS = [
    "architecture",
    "certify",
    "counterexamples",
    "precision",
    "problems",
    "readme",
    "report",
    "solver",
    "theorems",
]


@pytest.mark.parametrize("page", PROGRAMS)
def test_a_program_runs_and_prints_what_it_promises(page, tmp_path, monkeypatch, capsys):
    program = RELEASE / "manual" / f"{page}_examples.py"
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(program), run_name="__main__")
    printed = capsys.readouterr().out.splitlines()
    promised = re.findall(r"# prints: (.*)", program.read_text(encoding="utf-8"))
    assert [line for line in printed if line in promised] == promised


def restricted(new, old):
    """`new` without the keys that `old` lacks, at any depth."""
    if isinstance(new, dict) and isinstance(old, dict):
        return {key: restricted(value, old[key]) for key, value in new.items() if key in old}
    if isinstance(new, list) and isinstance(old, list) and len(new) == len(old):
        return list(map(restricted, new, old))
    return new


def test_stored_findings_open_whole(tmp_path):
    source = RELEASE / "findings.json"
    assert run(["report", "--from", str(source), "--out", str(tmp_path)]) == 0
    old, new = (json.loads(path.read_bytes()) for path in (source, tmp_path / "findings.json"))
    assert restricted(new["findings"], old["findings"]) == old["findings"]
    assert restricted(new["settings"], old["settings"]) == old["settings"]
    page = (tmp_path / "index.html").read_text(encoding="utf-8")
    assert [finding["id"] for finding in old["findings"] if finding["id"] not in page] == []
