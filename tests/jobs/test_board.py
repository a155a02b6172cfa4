"""The board on its own, with no worker but the test."""

import errno
from dataclasses import replace

import diskcache
import pytest

from components.jobs import Job, Jobs, UnavailableError, runner
from components.jobs.schedule import BUSY, NO_WORKER, TOO_LONG
from components.runtime.config import Config
from tests.support import tasks
from tests.support.server import wait_for


class NoEngine:
    def wake(self, workers):
        pass

    def has_workers(self):
        return True


def lone_jobs(**timing):
    jobs = Jobs(Config.from_environment(), replace(tasks.TIMING, **timing))
    jobs.engine = NoEngine()
    return jobs


@pytest.fixture
def job(tmp_path):
    return Job(tasks.note, [{"name": "a", "log": str(tmp_path / "log")}])


def test_a_late_worker_cannot_end_its_successors_attempt(job):
    """As after a restart, when a process of the same number holds another job."""
    jobs = lone_jobs(silence=0.05)
    jobs.ask(job, user="ann", asker="1")
    stale = jobs.board.claim()
    current = wait_for(lambda: jobs.ask(job, user="ann", asker="1") and jobs.board.claim(), 30)
    jobs.board.finish(stale, "Too late.")
    assert not jobs.board.beat(stale, "", 0) and jobs.board.beat(current, "", 0)
    assert jobs.ask(job, user="ann", asker="1").errors == {}


def test_no_wait_is_endless(job):
    jobs = lone_jobs(no_worker=0, longest_wait=0)
    assert jobs.ask(job, user="ann", asker="1").reason == BUSY
    jobs.engine.has_workers = lambda: False
    assert jobs.ask(job, user="ann", asker="2").reason == NO_WORKER

    jobs = lone_jobs(silence=0.2, longest_run=0.2)
    jobs.ask(job, user="ann", asker="3")
    claim = jobs.board.claim()
    # One beat that outlasts the test, so that the worker never counts as dead.
    replace(jobs.board, timing=replace(jobs.timing, silence=600)).beat(claim, "", 0)
    assert wait_for(lambda: jobs.ask(job, user="ann", asker="3").errors, 30) == {0: TOO_LONG}


def test_a_full_disk_ends_a_job_with_its_cause(job, monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    jobs, real = lone_jobs(), diskcache.Cache.set
    jobs.ask(job, user="ann", asker="1")
    monkeypatch.setattr(
        diskcache.Cache, "set", lambda c, key, *a, **k: (full if "result" in key else real)(c, key, *a, **k)
    )
    runner.work(jobs.board)
    assert "check its disk" in jobs.ask(job, user="ann", asker="1").errors[0]
    monkeypatch.setattr(diskcache.Cache, "set", full)
    with pytest.raises(UnavailableError, match="check its disk"):
        jobs.ask(job, user="ann", asker="2")
