"""A campaign is begun by this cglab, and resumed by an edited copy of it."""

import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import cgcore
from reproductions.campaign import archive, store

ROOT = Path(cgcore.__file__).parents[1]
FIRST = ["--problem", "dixmaan[abc]", "--problem", "extended-rosenbrock"]
MORE = [*FIRST, "--problem", "dixmaand"]
FR = "return step.gg / step.g0g0\n"


def cglab(root, folder, *arguments):
    environment = os.environ | {"PYTHONPATH": str(root)}
    command = [sys.executable, "-m", "cglab", *arguments, "--json"]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def bench(root, folder, *arguments):
    methods = ["--method", "HS", "--method", "FR", "--method", "DY"]
    return cglab(root, folder, "bench", "andrei07", *methods, "--max-n", "1000", "--jobs", "1", *arguments)


def runs(folder):
    return {(run.method, run.problem): run for run in store.read(folder / "andrei07.sqlite").runs}


def edited_copy(folder, file, old, new):
    for package in ("cgcore", "cglab", "report", "reproductions"):
        shutil.copytree(ROOT / package, folder / package)
    path = folder / "cgcore" / file
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")
    return folder


@pytest.fixture(scope="module")
def begun(tmp_path_factory):
    folder = tmp_path_factory.mktemp("begun")
    assert bench(ROOT, folder, *FIRST).returncode == 0
    return folder


@pytest.fixture
def folder(begun, tmp_path):
    return shutil.copytree(begun, tmp_path / "campaign")


@pytest.fixture(scope="module")
def other_fr(tmp_path_factory):
    damped = "return step.gg / step.g0g0 * 9 / 10\n"
    return edited_copy(tmp_path_factory.mktemp("other_fr"), "directions/classical.py", FR, damped)


def test_a_comment_does_not_stop_a_resume(begun, folder, tmp_path):
    commented = edited_copy(tmp_path / "copy", "directions/classical.py", FR, f"{FR}# a comment\n")
    done = bench(commented, folder, *MORE)
    assert done.returncode == 0 and "3 runs to do" in done.stderr
    probe = json.loads(done.stdout)["probe"]
    assert probe["runs"] == probe["identical"] == 12
    assert runs(begun).items() < runs(folder).items()


def test_a_changed_rule_is_named_alone_and_nothing_is_touched(begun, folder, other_fr):
    done = bench(other_fr, folder, *MORE)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert "Changed methods: FR." in done.stderr and "--changed rerun" in done.stderr
    assert "--changed keep" in done.stderr
    assert not any(word in done.stderr for word in ("HS", "DY", "Changed problems", "rounding"))
    assert (folder / "andrei07.sqlite").read_bytes() == (begun / "andrei07.sqlite").read_bytes()


def test_rerun_gives_what_a_new_campaign_would_and_leaves_the_other_methods(begun, folder, other_fr, tmp_path):
    done = bench(other_fr, folder, *MORE, "--changed", "rerun")
    assert done.returncode == 0 and "7 runs to do" in done.stderr
    assert bench(other_fr, tmp_path, *MORE).returncode == 0
    resumed, afresh = ({key: (run.counts, run.f) for key, run in runs(each).items()} for each in (folder, tmp_path))
    assert resumed == afresh and not any(run.outdated for run in runs(folder).values())
    assert {name for name, _ in dict(runs(begun).items() - runs(folder).items())} == {"FR"}


def test_kept_runs_are_marked_wherever_they_are_shown(begun, folder, other_fr):
    exports = ["--csv", "runs.csv", "--archive", "runs.json.xz", "--out", "out"]
    done = json.loads(bench(other_fr, folder, *MORE, *exports, "--changed", "keep").stdout)
    old, title = {key for key in runs(begun) if key[0] == "FR"}, "FR (partly outdated)"
    assert all(runs(folder)[key] == run._replace(outdated=key in old) for key, run in runs(begun).items())

    assert {(run.method, run.problem) for run in archive.read(folder / "runs.json.xz").runs if run.outdated} == old
    with open(folder / "runs.csv", encoding="utf-8-sig") as file:
        marked = [row for row in csv.DictReader(file) if row["outdated"] == "yes"]
    assert {(row["solver"], row["problem"]) for row in marked} == {(title, problem) for _, problem in old}
    assert {name: each["outdated"] for name, each in done["solvers"].items()} == {"HS": 0, title: 4, "DY": 0}
    assert {row[0] for row in done["tables"][0]["rows"]} == {"HS", title, "DY"}
    for name in ("table-1.tex", "table-1.csv", "profile.svg"):
        assert title in (folder / "out" / name).read_text(encoding="utf-8")
    for name in ("andrei07.sqlite", "runs.json.xz", "runs.csv"):
        assert title in json.loads(cglab(other_fr, folder, "profile", name).stdout)["solvers"]

    against_record = bench(other_fr, folder, *FIRST, "--against", "PRP")  # the choice is not asked for twice
    cells = {cell for table in json.loads(against_record.stdout)["tables"] for row in table["rows"] for cell in row}
    assert "FR (outdated)" in cells and "FR" not in cells


def test_a_changed_problem_is_named_and_no_method(folder, tmp_path):
    shift = '    problem = _get(name, n)\n    if name != "andrei/dixmaanb":\n        return problem\n'
    shift += "    return Problem(name, problem.fun, problem.jac, problem.exact_x0 + 1)\n\n\n"
    moved = edited_copy(
        tmp_path / "copy", "problems/__init__.py", "def get(", f"def get(name, n=None):\n{shift}def _get("
    )
    refusal = bench(moved, folder, *FIRST).stderr
    assert "differs: andrei/dixmaanb." in refusal and "Changed methods" not in refusal
    assert bench(moved, folder, *FIRST, "--changed", "keep").returncode == 0
    assert [problem for (_, problem), run in runs(folder).items() if run.outdated] == ["andrei/dixmaanb"] * 3


def test_a_recorded_finding_says_what_the_probe_found(other_fr, tmp_path):
    (finding,) = json.loads(cglab(other_fr, tmp_path, "reproduce", "andrei07/figure-1").stdout)["findings"]
    probe = finding["evidence"]["probe"]
    changed = {name.split()[0] for name in probe["changed_methods"]}
    assert changed == {"FR", "GN", "HuS", "TaS", "sFR"}  # the rules that are written in terms of FR
    assert probe["changed_problems"] == [] and ", ".join(probe["changed_methods"]) in finding["notes"][0]
    assert [curve["label"] for curve in finding["figures"][0]["panels"][0]["series"]][:2] == ["HS", "FR (outdated)"]
