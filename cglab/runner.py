"""Settle many claims on all cores. One that crashes, or kills its process, does not take the others with it."""

from __future__ import annotations

import importlib
import multiprocessing
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait

from cgcore.claims import Catalogue, Claim, Settings, crashed
from cgcore.finding import Finding
from cgcore.machine import cores
from cglab import own_packages
from cglab.terminal import quiet_stdout

PACKAGES = {"check": "theory_checks", "replay": "counterexamples", "reproduce": "reproductions"}


def catalogue(command: str) -> Catalogue:
    if command == "check":
        importlib.import_module("cglab.convergence_matrix")  # the one claim that needs two of the packages
    return importlib.import_module(f"{PACKAGES[command]}.catalogue").CATALOGUE


def all_claims() -> list[Claim]:
    return [claim for command in PACKAGES for claim in catalogue(command).select()]


def _settle(claim: Claim, settings: Settings) -> Finding:
    from threadpoolctl import threadpool_limits

    with quiet_stdout(), threadpool_limits(1):  # BLAS threads would change sums, and fight the other workers
        return claim.settle(settings)


def settle(
    claims: Sequence[Claim], settings: Settings, jobs: int | None, done: Callable[[str], None] = lambda id: None
) -> list[Finding]:
    """The findings, in the order of the claims."""
    if not settings.full:
        return _settle_together(claims, settings, jobs, done)
    from cglab.campaign_output import in_lines
    from reproductions.campaign import sources

    # A whole campaign has its own workers, so the claims that may start one take turns.
    in_turn = [claim for claim in claims if claim.command in ("reproduce", "report")]
    findings = _settle_together([claim for claim in claims if claim not in in_turn], settings, jobs, done)
    with sources.running_with(jobs, in_lines):
        findings += _settle_together(in_turn, settings, 1, done)
    by_id = {finding.id: finding for finding in findings}
    return [by_id[claim.id] for claim in claims]


def _new_worker() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), initializer=own_packages.prefer)


def _settle_together(
    claims: Sequence[Claim], settings: Settings, jobs: int | None, done: Callable[[str], None]
) -> list[Finding]:
    if len(claims) == 1 or jobs == 1:
        findings = []
        for claim in claims:
            findings.append(_settle(claim, settings))
            done(claim.id)
        return findings

    waiting = deque(claims)
    settled: dict[str, Finding] = {}
    # A pool for each worker, so that a dead process is known to be its own claim's doing.
    running: dict[Future[Finding], tuple[Claim, ProcessPoolExecutor]] = {}
    idle: list[ProcessPoolExecutor] = []
    try:
        while waiting or running:
            while waiting and len(running) < (jobs or cores()):
                pool = idle.pop() if idle else _new_worker()
                claim = waiting.popleft()
                running[pool.submit(_settle, claim, settings)] = claim, pool
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                claim, pool = running.pop(future)
                if error := future.exception():
                    settled[claim.id] = claim.finding(crashed(error), settings, 0)
                    pool.shutdown()
                else:
                    settled[claim.id] = future.result()
                    idle.append(pool)
                done(claim.id)
    finally:
        for pool in [*idle, *(pool for _, pool in running.values())]:
            pool.shutdown(wait=not running, cancel_futures=True)
    return [settled[claim.id] for claim in claims]
