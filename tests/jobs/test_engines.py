"""One suite for both engines, each with two real worker processes."""

import sys
from contextlib import ExitStack, closing
from dataclasses import replace
from types import SimpleNamespace

import psutil
import pytest

from components.jobs import Job, Jobs, local
from components.jobs.board import _SCHEDULE
from components.jobs.schedule import BUSY, LOST, MOST_JOBS_A_USER
from components.runtime.config import Config
from tests.support import server, tasks
from tests.support.server import redis_server, worker


def wait_for(condition, seconds=40):
    return server.wait_for(condition, seconds)


@pytest.fixture(scope="module", params=["local", "celery"])
def servers(request, tmp_path_factory):
    """The job interfaces of two web processes."""
    folder = tmp_path_factory.mktemp(request.param)
    config = replace(Config.from_environment(), home=folder / "home", scratch=folder, jobs=2)
    with ExitStack() as stack:
        if request.param == "celery":
            config = replace(config, redis_url=stack.enter_context(redis_server(folder / "redis")).url)
            command = (sys.executable, "-m", "tests.support.tasks")
            stack.enter_context(worker(folder / "worker", config.redis_url, command, jobs=2))
        pair = [Jobs(config, tasks.TIMING, ["tests.support.tasks", "components.jobs.local"]) for _ in range(2)]
        for jobs in pair:
            stack.callback(jobs.engine.close)
        yield pair


class Bench:
    def __init__(self, servers, folder):
        self.jobs, self.other, self.folder, self.asking = *servers, folder, {}

    def job(self, *names, gate=False, **options):
        gated = {"gate": str(self.folder / "gate")} if gate else {}
        return Job(tasks.note, [{"name": name, "log": str(self.folder / "log")} | gated | options for name in names])

    def ask(self, job, user="ann", asker=None, jobs=None, **options):
        """Also asks again about every earlier job that has not ended, as their pages would."""
        asker = f"{self.folder.name}-{asker or job.key}"
        for earlier, (other, who) in list(self.asking.items()):
            if earlier != asker and self.jobs.board.schedule().entries.get(other.key, None) is not None:
                self.jobs._enter(other, who, earlier, ())
        status = (jobs or self.jobs).ask(job, user=user, asker=asker, **options)
        self.asking[asker] = job, user
        if status.state in ("done", "stopped"):
            del self.asking[asker]
        return status

    def until(self, job, state="done", **options):
        return wait_for(lambda: (status := self.ask(job, **options)).state == state and status, 30)

    def cancel(self, asker):
        self.asking.pop(asker := f"{self.folder.name}-{asker}", None)
        self.other.cancel(asker)

    def wait_for_a_beat(self, job):
        """Leaves a mark in place of the worker's progress, which its next beat overwrites."""
        board = self.jobs.board
        entry = board.schedule().entries[job.key]
        (attempt,) = entry.running
        board.beat(SimpleNamespace(job=job.key, attempt=attempt), "A mark", 0)
        wait_for(lambda: board.progress(entry) == [("Waiting at the gate", 0.5)])

    def open_gate(self):
        (self.folder / "gate").touch()

    @property
    def starts(self):
        """Each start's name and process."""
        log = self.folder / "log"
        return [(name, int(pid)) for name, pid in map(str.split, log.read_text().splitlines())] if log.exists() else []


@pytest.fixture
def bench(servers, tmp_path):
    yield (bench := Bench(servers, tmp_path))
    bench.open_gate()
    for asker in bench.asking:
        bench.jobs.cancel(asker)


def test_identical_requests_share_one_job_which_any_server_answers_for(bench):
    job = bench.job("a", gate=True)
    status = wait_for(lambda: (s := bench.ask(job, asker="first")).done and s)
    assert (status.state, status.label, status.done) == ("running", "Waiting at the gate", 0.5)
    assert bench.ask(bench.job("a", gate=True), "bob", "second", bench.other).state == "running"
    bench.cancel("first")
    # A worker that learns from one beat that it is unwanted sends no other.
    for _ in range(3):
        bench.wait_for_a_beat(job)
    bench.open_gate()
    assert bench.until(job, user="bob", asker="second", jobs=bench.other).results == {0: "A"}
    assert len(bench.starts) == 1


def test_celery_workers_find_work_when_no_message_reaches_them(bench, monkeypatch, request):
    if "celery" not in request.node.name.partition("[")[2]:
        pytest.skip("Only Celery has messages to lose.")
    monkeypatch.setattr(bench.jobs.engine, "wake", lambda workers: None)
    assert bench.until(bench.job("a")).results == {0: "A"}


def test_a_job_keeps_the_label_that_it_was_started_with(bench):
    job = bench.job("a", gate=True, deaf=True)
    bench.ask(replace(job, label="Reading"))
    assert bench.until(job, "running").label == "Reading"
    bench.open_gate()
    assert bench.until(job).results == {0: "A"}


@pytest.mark.parametrize("deaf", [False, True])
def test_cancel_stops_that_job_and_no_other(bench, deaf):
    mine, theirs = bench.job("mine", gate=True, deaf=deaf), bench.job("theirs", gate=True)
    bench.until(mine, "running", asker="me")
    wait_for(lambda: bench.ask(theirs, "bob") and len(bench.starts) == 2)
    bench.cancel("me")
    assert bench.ask(mine, asker="me").reason == "Cancelled."  # a question that was on its way
    assert bench.until(bench.job("next"), user="cy").results == {0: "NEXT"}  # which needs the freed worker
    if deaf:
        wait_for(lambda: not psutil.pid_exists(dict(bench.starts)["mine"]) or bench.ask(theirs, "bob") is None, 10)
    bench.open_gate()
    assert bench.until(theirs, user="bob").results == {0: "THEIRS"}
    assert [name for name, _ in bench.starts].count("theirs") == 1


def test_a_job_stops_when_nobody_asks_any_more(bench):
    job = bench.job("a", gate=True, deaf=True)
    wait_for(lambda: bench.ask(job) and bench.starts)
    bench.asking.clear()
    wait_for(lambda: not psutil.pid_exists(bench.starts[0][1]), 15)
    assert len(bench.starts) == 1


def test_a_dead_workers_job_is_retried_once(bench):
    once, always = bench.job("once", die=1), bench.job("always", die=9)
    bench.ask(always, "bob")
    assert bench.until(once).results == {0: "ONCE"}
    assert bench.until(always, user="bob").errors == {0: LOST}
    assert sorted(name for name, _ in bench.starts) == ["always", "always", "once", "once"]


def test_a_failure_is_explained_and_a_new_request_tries_again(bench):
    job = bench.job("a", refuse=1)
    assert bench.until(job, asker="first").errors == {0: "Refused."}
    assert bench.until(job, asker="again").results == {0: "A"}
    assert "internal ZeroDivisionError" in bench.until(bench.job("b", crash=True)).errors[0]


def test_parts_spread_over_workers_and_arrive_one_by_one(bench):
    # The slow part comes first, so the others can only be done by a second worker, however late that starts.
    quick = bench.job("a", "b", "c", "d").payloads
    job = Job(tasks.note, [*bench.job("slow", gate=True).payloads, *quick, *bench.job("bad", refuse=9).payloads])
    status = wait_for(lambda: len((s := bench.ask(job, asker="first")).results) == 4 and s.errors and s)
    assert (status.results, status.errors) == (dict(enumerate("ABCD", 1)), {5: "Refused."})
    assert status.state != "done" and 5 / 6 <= status.done < 1
    assert len({pid for _, pid in bench.starts}) >= 2
    assert bench.ask(job, asker="first", seen=[1, 2, 3]).results == {4: "D"}

    bench.cancel("first")  # which keeps what is done
    bench.open_gate()
    assert len(bench.until(job, asker="second").results) == 5
    assert [name for name, _ in bench.starts].count("a") == 1


def test_one_users_jobs_cannot_starve_anothers(bench):
    greedy = [bench.job(f"long{i}", gate=True) for i in range(MOST_JOBS_A_USER + 1)]
    bench.until(greedy[0], "running")
    assert [bench.jobs.ask(job, user="ann", asker=job.key).reason for job in greedy[1:]][-2:] == ["", BUSY]
    assert bench.until(bench.job("quick"), user="bob").results == {0: "QUICK"}
    assert [name for name, _ in bench.starts] == ["long0", "quick"]
    for job in greedy:
        bench.jobs.cancel(job.key)


def test_a_job_of_many_parts_makes_way_for_another_users(bench):
    bench.until(bench.job(*(f"part{i}" for i in range(60)), sleep=0.2), "running")
    bench.until(bench.job("quick"), user="bob")
    assert [name for name, _ in bench.starts].index("quick") < 30


def test_a_job_is_restored_when_the_board_is_lost(bench):
    job = bench.job("a", gate=True)
    wait_for(lambda: bench.ask(job) and bench.starts)
    bench.jobs.board.ledger.update(_SCHEDULE, lambda _: b"")
    wait_for(lambda: bench.ask(job, jobs=bench.other) and len(bench.starts) == 2)
    bench.open_gate()
    assert bench.until(job).results == {0: "A"}


def test_a_busy_worker_obeys_sigterm_and_another_takes_its_part(tmp_path):
    command = (sys.executable, "-m", "tests.support.tasks")
    with redis_server(tmp_path / "redis") as redis, worker(tmp_path / "first", redis.url, command) as first:
        jobs = Jobs(replace(Config.from_environment(), redis_url=redis.url), replace(tasks.TIMING, no_worker=120))
        bench = Bench([jobs, jobs], tmp_path)
        job = bench.job("a", gate=True, deaf=True)
        wait_for(lambda: bench.ask(job) and bench.starts)
        first.terminate()
        wait_for(lambda: bench.ask(job) and first.poll() is not None)
        assert first.returncode == 0 and not psutil.pid_exists(bench.starts[0][1])
        bench.open_gate()
        with worker(tmp_path / "second", redis.url, command):
            assert bench.until(job).results == {0: "A"}


def test_jobs_are_spawned_outside_linux(tmp_path, monkeypatch):
    monkeypatch.setattr(local, "sys", SimpleNamespace(platform="darwin"))
    jobs = Jobs(Config.from_environment(), replace(tasks.TIMING, silence=30), ["tests.support.tasks"])
    with closing(jobs.engine):
        bench = Bench([jobs, jobs], tmp_path)
        assert bench.until(bench.job("a")).results == {0: "A"}
        assert "spawn_main" in " ".join(psutil.Process(bench.starts[0][1]).cmdline())
