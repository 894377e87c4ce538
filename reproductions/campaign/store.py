"""A campaign's SQLite file. Each run is committed as it arrives."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from cgcore.errors import InputError
from reproductions.campaign import format_1
from reproductions.campaign.method import Definition, same_method
from reproductions.campaign.origin import Origin, digest
from reproductions.campaign.results import Results
from reproductions.campaign.run import Run

FORMAT = 2
APPLICATION = int.from_bytes(b"cglb")
MAGIC = b"SQLite format 3\0"

_OUTDATED = "outdated INTEGER NOT NULL DEFAULT 0"
_SCHEMA = f"""
BEGIN;
PRAGMA application_id = {APPLICATION};
PRAGMA user_version = {FORMAT};
CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE solvers (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE origins (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE runs (
    solver TEXT NOT NULL REFERENCES solvers, problem TEXT NOT NULL, n INTEGER NOT NULL, status TEXT NOT NULL,
    nit INTEGER, nf INTEGER, ng INTEGER, seconds REAL, f REAL, gnorm REAL, message TEXT NOT NULL,
    origin TEXT NOT NULL REFERENCES origins, {_OUTDATED}, PRIMARY KEY (solver, problem, n)
);
COMMIT;
"""


class Busy(InputError):
    """Another process is running this campaign."""


class Store:
    def __init__(self, connection: sqlite3.Connection, path: Path) -> None:
        self.connection, self.path = connection, path

    def check(self, settings: Mapping[str, object], methods: Mapping[str, Definition]) -> None:
        """Refuse these if the file has runs that were made with other values under the same names."""
        stored = self.results().without_idle_methods()
        if not stored.runs:
            return
        for name, value in settings.items():
            if stored.settings.get(name, value) != value:
                raise self._clash(name, stored.settings[name], value)
        for name, definition in methods.items():
            if not same_method(stored.methods.get(name, definition), definition):
                raise self._clash(name, stored.methods[name], definition)

    def begin(self, settings: Mapping[str, object], methods: Mapping[str, Definition], outdated: Iterable[Run]) -> None:
        """A campaign's first write, all or nothing: migrate the file, record what was checked, and mark these runs."""
        with self.connection:
            self.connection.execute("BEGIN IMMEDIATE")  # Python would begin only after the change to the schema
            if self._format() == 1:
                self._migrate_format_1()
            self.connection.execute("DELETE FROM solvers WHERE name NOT IN (SELECT solver FROM runs)")
            self.connection.execute("DELETE FROM settings WHERE NOT EXISTS (SELECT * FROM runs)")
            self._put("settings", settings)
            self._put("solvers", methods)
            self.connection.executemany(
                "UPDATE runs SET outdated = 1 WHERE solver = ? AND problem = ? AND n = ?",
                [(run.method, *run.instance) for run in outdated],
            )

    def add(self, run: Run, origin: Origin) -> None:
        """Store a run, in place of the outdated one if there is one."""
        run = run._replace(origin=digest(origin))
        with self.connection:
            self._put("origins", {run.origin: origin})
            self.connection.execute(f"INSERT OR REPLACE INTO runs VALUES ({', '.join('?' * len(run))})", run)

    def results(self) -> Results:
        """Reading never migrates the file."""
        stored = [Run(*row) for row in self.connection.execute("SELECT * FROM runs ORDER BY rowid")]
        runs = [run._replace(outdated=bool(run.outdated)) for run in stored]  # SQLite has only 0 and 1
        results = Results(self._table("settings"), self._table("solvers"), self._table("origins"), runs)
        return format_1.migrated(results) if self._format() == 1 else results

    def _format(self) -> int:
        return self.connection.execute("PRAGMA user_version").fetchone()[0]

    def _migrate_format_1(self) -> None:
        self._put("solvers", self.results().methods)
        self.connection.execute("DELETE FROM settings WHERE name = ?", [format_1.SOURCE_DIGEST])
        self.connection.execute(f"ALTER TABLE runs ADD COLUMN {_OUTDATED}")
        self.connection.execute(f"PRAGMA user_version = {FORMAT}")

    def _clash(self, name: str, then: object, now: object) -> InputError:
        return InputError(
            f"{self.path} holds runs with other settings: {name} was {_show(then)} and is now {_show(now)}; "
            "use another --db"
        )

    def _put(self, table: str, values: Mapping[str, object]) -> None:
        self.connection.executemany(
            f"INSERT INTO {table} VALUES (?, ?) ON CONFLICT (name) DO UPDATE SET value = excluded.value",
            [(name, json.dumps(value)) for name, value in values.items()],
        )

    def _table(self, table: str) -> dict[str, Any]:
        rows = self.connection.execute(f"SELECT name, value FROM {table} ORDER BY rowid")
        return {name: json.loads(value) for name, value in rows}


def _show(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


@contextmanager
def _opened(path: Path, create: bool) -> Iterator[Store]:
    try:
        address = f"{path.absolute().as_uri()}?mode={'rwc' if create else 'rw'}"
        with closing(sqlite3.connect(address, uri=True, timeout=60)) as connection:
            application, version, pages = (
                connection.execute(f"PRAGMA {name}").fetchone()[0]
                for name in ("application_id", "user_version", "page_count")
            )
            if create and pages == 0 and path.stat().st_size == 0:
                connection.executescript(_SCHEMA)
            elif application != APPLICATION:
                raise InputError(f"{path} is not a cglab campaign database")
            elif version not in (1, FORMAT):
                raise InputError(f"{path} has format {version}; this version of cglab reads formats up to {FORMAT}")
            yield Store(connection, path)
    except (sqlite3.DatabaseError, json.JSONDecodeError) as error:
        raise InputError(f"{path} cannot be used as a campaign database: {error}") from None


def read(path: Path) -> Results:
    with _opened(path, create=False) as store:
        return store.results()


@contextmanager
def writing(path: Path) -> Iterator[Store]:
    """The file, made if need be, for one campaign at a time. Others may read it meanwhile."""
    # SQLite's own lock on a second file: it is portable, and goes when its process is killed.
    lock_path = path.with_name(path.name + "-lock")
    try:
        lock = sqlite3.connect(lock_path, timeout=0)
    except sqlite3.OperationalError:
        raise InputError(f"cannot write in the folder of {path}") from None
    with closing(lock):
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError:
            raise Busy(f"another campaign is writing to {path}") from None
        try:
            with _opened(path, create=True) as store:
                yield store
        finally:
            with suppress(OSError):
                lock_path.unlink()
