"""The database and the archive that release 60768ba wrote, both of format 1."""

import json
import lzma
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from cglab.cli import run
from reproductions.campaign import archive, store

RELEASE = Path(__file__).parent / "60768ba"
BENCH = ["bench", "andrei07", "--beta", "max(0, dot(g, y - t*s) / dot(d, y))", "--set", "t=0.1", "--name", "Mine"]
BENCH += ["--max-n", "1000", "--jobs", "1", "--json"]
FIELDS = ["solver", "problem", "n", "status", "nit", "nf", "ng", "seconds", "f", "gnorm", "message", "origin"]


@pytest.fixture(autouse=True)
def copies(tmp_path, monkeypatch):
    shutil.copytree(RELEASE, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def sql(statement, *values):
    with closing(sqlite3.connect("campaign.sqlite")) as connection, connection:
        return connection.execute(statement, values).fetchall()


def stored_rows():
    return sql(f"SELECT {', '.join(FIELDS)} FROM runs ORDER BY rowid")


def archived():
    return json.loads(lzma.decompress(Path("runs.json.xz").read_bytes()))


def archived_rows():
    columns = archived()["runs"]
    return list(zip(*(columns[name] for name in FIELDS), strict=True))


def rewrite_archive(content):
    Path("runs.json.xz").write_bytes(lzma.compress(json.dumps(content).encode()))


def test_the_database_opens_whole_and_is_left_as_it_was():
    results = store.read(Path("campaign.sqlite"))
    assert len(results.runs) == 8 and results.runs == [(*row, False) for row in stored_rows()]
    tables = {
        table: {name: json.loads(value) for name, value in sql(f"SELECT * FROM {table}")}
        for table in ("settings", "solvers", "origins")
    }
    del tables["settings"]["the code of cgcore"]
    assert [results.settings, results.methods, results.origins] == list(tables.values())
    assert Path("campaign.sqlite").read_bytes() == (RELEASE / "campaign.sqlite").read_bytes()


def test_the_archive_opens_whole():
    results, content = archive.read(Path("runs.json.xz")), archived()
    assert len(results.runs) == 8 and results.runs == [(*row, False) for row in archived_rows()]
    assert [results.settings, results.methods, results.origins] == [
        content[name] for name in ("settings", "solvers", "origins")
    ]


def test_the_campaign_resumes_and_keeps_its_runs(capsys):
    before = stored_rows()
    assert run([*BENCH, "--db", "campaign.sqlite", "--problem", "diagonal-*", "--problem", "dixmaana"]) == 0
    output = capsys.readouterr()
    done = json.loads(output.out)
    assert "1 runs to do" in output.err and done["runs"] == 9 and list(done["solvers"]) == ["Mine"]
    assert done["probe"]["runs"] == 8 and done["probe"]["changed_methods"] == []
    assert stored_rows()[:8] == before and sql("SELECT DISTINCT outdated FROM runs") == [(0,)]
    assert sql("PRAGMA user_version") == [(2,)] and not sql("SELECT * FROM settings WHERE name LIKE '%code%'")


def test_runs_that_do_not_hold_are_refused_before_the_file_is_migrated(capsys):
    sql("UPDATE runs SET nf = 3 * nf")
    before = Path("campaign.sqlite").read_bytes()
    assert run([*BENCH, "--db", "campaign.sqlite", "--problem", "dixmaana"]) == 2
    assert "Changed methods: Mine." in capsys.readouterr().err
    assert Path("campaign.sqlite").read_bytes() == before


def test_the_archive_takes_new_runs_beside_its_own():
    before = archived_rows()
    assert run([*BENCH, "--problem", "dixmaana", "--archive", "runs.json.xz"]) == 0
    assert archived()["format"] == 2 and archived_rows()[:8] == before and archived()["runs"]["outdated"] == [False] * 9


def test_an_archive_whose_runs_do_not_hold_takes_new_ones_only_with_its_own_marked(capsys):
    content = archived()
    content["runs"]["nf"] = [3 * nf for nf in content["runs"]["nf"]]
    rewrite_archive(content)
    command = [*BENCH, "--problem", "dixmaana", "--archive", "runs.json.xz"]
    assert run(command) == 2 and "runs.json.xz holds runs that would now" in capsys.readouterr().err
    assert archived() == content and not Path("andrei07.sqlite").exists()
    assert run([*command, "--changed", "keep"]) == 0
    assert archived()["runs"]["outdated"] == [True] * 8 + [False]


def test_the_flag_of_an_unconfirmed_formula_is_migrated():
    old = {"method": "FA (unconfirmed)", "line_search": "andrei", "restart": "angle"}
    new = {**old, "method": "FA", "unconfirmed": True}
    sql("UPDATE solvers SET value = ?", json.dumps(old))
    rewrite_archive(archived() | {"solvers": {"Mine": old}})
    for results in (store.read(Path("campaign.sqlite")), archive.read(Path("runs.json.xz"))):
        assert results.methods["Mine"] == new and results.title("Mine") == "Mine (unconfirmed)"
    with store.writing(Path("campaign.sqlite")) as file:
        file.begin({}, {}, outdated=[])
    assert json.loads(sql("SELECT value FROM solvers")[0][0]) == new


def test_a_migration_that_fails_midway_leaves_format_1():
    def interrupted():
        raise KeyboardInterrupt
        yield

    before = stored_rows()
    with pytest.raises(KeyboardInterrupt), store.writing(Path("campaign.sqlite")) as file:
        file.begin({}, {}, outdated=interrupted())
    assert sql("PRAGMA user_version") == [(1,)] and sql("SELECT * FROM runs ORDER BY rowid") == before
