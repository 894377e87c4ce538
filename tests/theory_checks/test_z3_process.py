"""Whatever happens to Z3 costs one question. Signals go only to processes that these tests started."""

import signal
import subprocess
import sys

import pytest

from theory_checks.prover import z3_process

pytestmark = pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="needs POSIX signals")

QUESTION = {
    "script": "(declare-const x Real) (assert (< (* x x) 0.0))",
    "quantified": False,
    "options": {},
    "effort": 10**6,
    "seconds": 60,
}


@pytest.fixture
def worker():
    """The one that gets the next question. It is stopped, as if deep in a computation."""
    assert z3_process.ask(QUESTION) == {"status": "unsat"}
    z3 = z3_process._idle[-1]
    z3.process.send_signal(signal.SIGSTOP)
    yield z3
    z3.kill()


def test_a_worker_that_overruns_is_killed(worker):
    assert z3_process.ask(QUESTION | {"seconds": 0}) is None and worker.process.returncode == -signal.SIGKILL
    assert z3_process.ask(QUESTION) == {"status": "unsat"}


def test_a_worker_that_dies_costs_one_question(worker, monkeypatch):
    wait = worker._reply
    monkeypatch.setattr(worker, "_reply", lambda seconds: worker.process.kill() or wait(seconds))
    assert z3_process.ask(QUESTION) is None and worker.process.returncode is not None
    assert z3_process.ask(QUESTION) == {"status": "unsat"}


def test_a_worker_ends_with_its_parent():
    z3 = z3_process.Z3Process()
    assert z3.ask(QUESTION) == {"status": "unsat"}
    z3.process.stdin.close()
    assert z3.process.wait(timeout=60) == 0


CTRL_C = """
import os, signal, sys, threading
from theory_checks import certify
from theory_checks.prover.z3_process import Z3Process

signal.signal(signal.SIGINT, signal.default_int_handler)
wait, workers = Z3Process._reply, []

def stuck(self, seconds):
    if not self.ready:
        return wait(self, seconds)
    workers.append(self.process)
    threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT)).start()
    wait(self, 3600)
    wait(self, 3600)  # for a second answer, which never comes

Z3Process._reply = stuck
try:
    certify("HZ")
except KeyboardInterrupt:
    sys.exit(len(workers) != 1 or workers[0].returncode is None)
sys.exit("the interrupt was lost")
"""


def test_ctrl_c_raises_at_once_and_leaves_no_worker():
    done = subprocess.run([sys.executable, "-c", CTRL_C], capture_output=True, timeout=120)
    assert done.returncode == 0, done.stderr
