import os
import signal
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from dataclasses import replace

import pytest

from cgcore import InputError
from reproductions.campaign import executors, origin, runner, store
from reproductions.campaign.method import Method
from reproductions.campaign.progress import silent
from reproductions.campaign.run import Instance
from reproductions.papers.andrei07.protocol import ANDREI07
from reproductions.papers.nka24.protocol import NKA24

INSTANCES = [Instance("mgh/extended-rosenbrock", n) for n in (2, 4, 6)]
HS, FR = Method("HS", "HS"), Method("FR", "FR")

BAD_RULES = """
import os, time

def raises(step):
    raise RuntimeError("no\\nluck")

def hangs(step):
    time.sleep(1000)

def dies(step):
    os._exit(7)

def chatters(step):
    print('{"run": "not one"}')
    return step.gy / step.dy
"""

# It logs each run that it starts, and waits in the fourth for as long as the gate file exists.
GATED_SOLVER = """
import os, pathlib, time
import cgcore

folder = pathlib.Path(__file__).parent

def solve(fun, jac, x0, gtol, maxiter):
    with open(folder / "log", "a") as log:
        print(os.getpid(), repr(fun(x0)), file=log)
    while (folder / "gate").exists() and len((folder / "log").read_text().splitlines()) == 4:
        time.sleep(0.05)
    return cgcore.minimize(fun, x0, jac=jac, method="HS", gtol=gtol, maxiter=20).x
"""


def campaign(path, protocol, pairs, watcher=silent, **execution):
    return runner.campaign(path, protocol, pairs, runner.Execution(**execution), watcher).results


def grid(*methods):
    return [(method, instance) for instance in INSTANCES for method in methods]


def counts(results):
    return sorted((run.method, run.instance, run.status, run.nit, run.nf, run.ng, run.f) for run in results.runs)


def bad_rules(folder, *names):
    (folder / "bad.py").write_text(BAD_RULES)
    return [Method(name, f"{folder}/bad.py:{name}") for name in names]


def wait_until(condition):
    for _ in range(2400):
        if condition():
            return
        time.sleep(0.05)
    pytest.fail("waited in vain")


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True).stdout.strip()
    return bool(state) and not state.startswith("Z")


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    path = tmp_path_factory.mktemp("campaign") / "runs.sqlite"
    return path, campaign(path, NKA24, grid(HS, FR), jobs=2)


@pytest.fixture
def copy(finished, tmp_path):
    path = tmp_path / "copy of? #1.sqlite"
    path.write_bytes(finished[0].read_bytes())
    return path


def test_the_file_has_the_runs_and_how_they_were_made(finished):
    results = store.read(finished[0])
    assert len(results.runs) == 6 and all(run.solved for run in results.runs)
    assert results.settings["budget"] == 10_000
    assert results.methods["HS"] == {"method": "HS", "line_search": "strong-wolfe", "restart": "non-descent"}
    source = results.origins[results.runs[0].origin]
    assert source["machine"] == origin.machine() and "numpy" in source["versions"]


def test_only_what_is_missing_is_run(copy, finished):
    to_do, hostile = [], Method("x'); DROP TABLE runs; --", "DY")
    results = campaign(copy, NKA24, grid(HS, hostile), jobs=1, watcher=lambda left: to_do.extend(left) or str)
    assert to_do == [instance for _, instance in grid(hostile)]
    assert results.runs[:6] == finished[1].runs and len(results.by_method[hostile.name]) == 3


@pytest.mark.parametrize(
    ("protocol", "method", "cause"),
    [
        (ANDREI07, HS, "protocol was"),
        (replace(NKA24, limits=replace(NKA24.limits, gtol=1e-5)), HS, "gtol was 1e-06 and is now 1e-05"),
        (NKA24, replace(HS, line_search="wolfe"), "HS was"),
        (NKA24, replace(HS, rule="PRP"), "HS was"),
    ],
)
def test_settings_are_never_mixed(copy, finished, protocol, method, cause):
    with pytest.raises(InputError, match=cause):
        campaign(copy, protocol, grid(method), jobs=1)
    assert store.read(copy) == finished[1]


def test_a_worker_with_another_cglab_is_refused(copy, finished, monkeypatch):
    here = origin.here()
    monkeypatch.setattr(origin, "here", lambda: here | {"versions": {"cglab": "0.0.1"}})
    with pytest.raises(InputError, match="a worker has cglab"):
        campaign(copy, NKA24, grid(Method("DY", "DY")), jobs=1)
    assert store.read(copy).runs == finished[1].runs


def test_an_edited_file_is_another_method(copy, tmp_path):
    pairs = grid(*bad_rules(tmp_path, "chatters"))[:1]
    campaign(copy, NKA24, pairs, jobs=1)
    (tmp_path / "bad.py").write_text(BAD_RULES.replace("step.dy", "step.g0g0"))
    with pytest.raises(InputError, match="chatters was"):
        campaign(copy, NKA24, pairs, jobs=1)


def test_other_files_are_refused_and_left_alone(copy, tmp_path):
    text, foreign = tmp_path / "notes.txt", tmp_path / "foreign.sqlite"
    text.write_text("solver,problem\n" * 100)
    for path, statement in ((foreign, "CREATE TABLE runs (a)"), (copy, "PRAGMA user_version = 3")):
        with closing(sqlite3.connect(path)) as connection:
            connection.execute(statement)
    for path, cause in ((text, "not a database"), (foreign, "not a cglab campaign"), (copy, "has format 3")):
        before = path.read_bytes()
        with pytest.raises(InputError, match=cause):
            campaign(path, NKA24, grid(HS), jobs=1)
        assert path.read_bytes() == before


def test_one_writer_at_a_time(copy):
    with store.writing(copy):
        with pytest.raises(InputError, match="another campaign"):
            campaign(copy, NKA24, grid(HS), jobs=1)
        assert len(store.read(copy).runs) == 6


def test_bad_runs_are_recorded_and_the_rest_go_on(tmp_path):
    methods = [*bad_rules(tmp_path, "raises", "hangs", "dies", "chatters"), HS]
    results = campaign(tmp_path / "runs.sqlite", NKA24, grid(*methods)[:5], jobs=1, hang_seconds=2)
    assert [run.status for run in results.runs] == ["raised", "hung", "killed", "solved", "solved"]
    assert results.runs[0].message == "RuntimeError: no luck" and "status 7" in results.runs[2].message
    assert results.runs[3].nf == results.runs[4].nf


def test_a_killed_campaign_resumes_with_nothing_lost_or_run_twice(tmp_path):
    (tmp_path / "gated.py").write_text(GATED_SOLVER)
    (tmp_path / "gate").touch()
    log, path = tmp_path / "log", tmp_path / "andrei07.sqlite"
    command = [sys.executable, "-m", "report", "bench", "andrei07", "--outside", "gated.py:solve", "--jobs", "1"]
    command += ["--problem", "diagonal-*", "--max-n", "1000"]

    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as first:
        try:
            wait_until(lambda: log.exists() and log.read_text().count("\n") == 4)
        finally:
            first.kill()
    worker = log.read_text().split()[0]
    wait_until(lambda: not is_running(worker))
    before = store.read(path).runs
    assert len(before) == 3

    os.remove(tmp_path / "gate")
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    after = store.read(path).runs
    started = [line.split()[1] for line in log.read_text().splitlines()]
    assert after[:3] == before and len(after) == len({run.instance for run in after}) == 8
    first, probed, resumed = started[:4], started[4:7], started[7:]
    assert sorted(probed) == sorted(first[:3]) and len(resumed) == 5 and resumed[0] == first[3]


def test_a_suspended_campaign_has_not_hung(tmp_path):
    (tmp_path / "gated.py").write_text(GATED_SOLVER)
    (tmp_path / "gate").touch()
    log = tmp_path / "log"
    log.write_text("\n" * 3)
    command = [sys.executable, "-m", "report", "bench", "andrei07", "--outside", "gated.py:solve", "--patience", "4"]
    command += ["--problem", "diagonal-4", "--max-n", "1000"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL, start_new_session=True) as process:
        wait_until(lambda: log.read_text().count("\n") == 4)
        os.killpg(process.pid, signal.SIGSTOP)
        try:
            time.sleep(6)
            os.remove(tmp_path / "gate")
        finally:
            os.killpg(process.pid, signal.SIGCONT)
    assert [run.status for run in store.read(tmp_path / "andrei07.sqlite").runs] == ["solved"]


def test_dask_gives_the_same_counts_and_survives_a_dying_run(finished, tmp_path):
    distributed = pytest.importorskip("distributed")
    pairs = grid(*bad_rules(tmp_path, "dies"))[:1] + grid(HS, FR)
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, local_directory=tmp_path, **loopback) as cluster:
        results = campaign(tmp_path / "runs.sqlite", NKA24, pairs, scheduler=cluster.scheduler_address)
    assert counts(results.where(lambda run: run.method != "dies")) == counts(finished[1])
    assert results.by_method["dies"][INSTANCES[0]].status == "killed"


def test_a_scheduler_that_does_not_answer(tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(executors, "CONNECT_SECONDS", 0.2)
    with socket.socket() as silent, pytest.raises(InputError, match="no Dask scheduler answers"):
        silent.bind(("127.0.0.1", 0))
        campaign(tmp_path / "runs.sqlite", NKA24, grid(HS), scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")
