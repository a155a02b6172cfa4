"""The board on its own, with no worker but the test."""

import errno
import time
from dataclasses import replace

import diskcache
import pytest

from components.jobs import Job, Jobs, UnavailableError, runner
from components.jobs.schedule import BUSY, NO_WORKER, TOO_LONG
from components.page import requests
from components.runtime.config import Config
from tests.support import tasks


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
    time.sleep(0.1)
    jobs.ask(job, user="ann", asker="1")
    current = jobs.board.claim()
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
    time.sleep(0.25)
    jobs.board.beat(claim, "", 0)
    assert jobs.ask(job, user="ann", asker="3").errors == {0: TOO_LONG}


def test_a_helper_runs_only_in_a_slot_that_nobody_wants(job):
    jobs = lone_jobs()
    helped = replace(job, helper=job.payloads[0] | {"name": "helper"})
    others = [Job(tasks.note, [job.payloads[0] | {"name": name}]) for name in "bc"]
    jobs.ask(helped, user="ann", asker="1")
    jobs.ask(others[0], user="bob", asker="2")
    own, bobs = jobs.board.claim(), jobs.board.claim()
    assert [own.payload["name"], bobs.payload["name"], jobs.board.claim()] == ["a", "b", None]

    jobs.board.finish(bobs)
    helper = jobs.board.claim()
    assert helper.payload["name"] == "helper" and jobs.board.claim() is None
    assert jobs.board.beat(helper, "Helping", 0.9) and jobs.board.beat(own, "Working", 0.2)
    status = jobs.ask(helped, user="ann", asker="1")
    assert (status.label, status.done) == ("Working", 0.2)

    jobs.ask(others[1], user="cat", asker="3")
    assert not jobs.board.beat(helper, "", 0) and jobs.board.beat(own, "", 0)
    jobs.board.finish(helper, "Failed.")
    jobs.board.store(own, "A", 5)
    jobs.board.finish(own)
    status = jobs.ask(helped, user="ann", asker="1")
    assert (status.state, status.results, status.errors) == ("done", {0: "A"}, {})


def test_a_report_keeps_its_helper_when_the_page_renews_it(monkeypatch):
    jobs = lone_jobs()
    monkeypatch.setattr(requests, "jobs", lambda: jobs)
    wanted = {"kind": "report", "format": "json", "values": {"start": "2003-02-03"}}
    requests.answer(requests.Request(wanted, "ann", "1"))
    requests.answer(requests.Request(wanted, "ann", "2", waiting=True))
    own, helper = jobs.board.claim(), jobs.board.claim()
    assert own.payload == wanted and helper.payload["values"]["sections"] == "risk,time"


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
