"""Many series on several processes, and the count of cores."""

import os
import signal
import subprocess
import sys

import pytest

from analytics import InputError
from analytics.core import machine
from analytics.universe import each
from tests.support.server import ROOT

NUMBERS = {str(number): number for number in range(30)}

# It has no guard of __main__, and a thread that holds the lock which all results of one class share.
BESIDE_A_THREAD = """
import os, threading
before = dict(os.environ)
import pandas as pd
import analytics as ms
from analytics.universe import each

each._START_SECONDS = each._TRIAL_SECONDS = 0
series = {str(seed): 0.01 * ms.simulate_process("garch", length=600, rng=seed) for seed in range(6)}
alone = ms.screen(series, workers=1), ms.pooled_backtest(series, workers=1)
over = threading.Event()

def keep_busy():
    while not over.wait(0.01):
        ms.diagnose(series["0"])

thread = threading.Thread(target=keep_busy)
thread.start()
try:
    together = ms.screen(series, workers=2), ms.pooled_backtest(series, workers=2)
finally:
    over.set()
for one, other in zip(alone, together):
    pd.testing.assert_frame_equal(one.table, other.table, check_exact=True)
assert dict(os.environ) == before, set(os.environ) ^ set(before)
import multiprocessing
print(len(multiprocessing.active_children()))
"""


@pytest.fixture
def eager(monkeypatch):
    """Workers take over after the first two series."""
    monkeypatch.setattr(each, "_START_SECONDS", 0)
    monkeypatch.setattr(each, "_TRIAL_SECONDS", 0)


def test_a_script_gets_the_same_results_beside_a_busy_thread_and_keeps_its_environment(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(BESIDE_A_THREAD)
    environment = {"PATH": os.environ["PATH"], "PYTHONPATH": str(ROOT)}
    ran = subprocess.run([sys.executable, script], env=environment, capture_output=True, text=True, timeout=900)
    assert (ran.returncode, ran.stdout, ran.stderr) == (0, "2\n", "")


def test_a_short_list_starts_no_worker():
    results, _ = each.for_each(lambda _: os.getpid(), NUMBERS, 2, None)
    assert set(results.values()) == {os.getpid()}


def test_workers_keep_the_order_the_failures_and_the_progress_and_take_one_core_each(eager):
    def work(number):
        if number == 20:
            raise InputError("Not twenty.")
        return number, os.getpid(), machine.cores()

    shares = []
    results, failures = each.for_each(work, NUMBERS, 2, shares.append)
    assert [number for number, _, _ in results.values()] == [number for number in range(30) if number != 20]
    assert {cores for _, pid, cores in results.values() if pid != os.getpid()} == {1}
    assert failures == {"20": "Not twenty."}
    assert shares == [done / 30 for done in range(1, 31)]


def test_a_cancellation_stops_the_rest_quietly(eager, tmp_path, recwarn):
    def cancel(share):
        if share > 0.001:
            raise TimeoutError

    many = {str(number): tmp_path / f"{number}.done" for number in range(5000)}
    with pytest.raises(TimeoutError):
        each.for_each(lambda path: path.touch(), many, 2, cancel)
    assert 5 < len(list(tmp_path.glob("*.done"))) < 5000
    assert not recwarn


def test_what_a_lost_worker_leaves_is_done_by_the_caller(eager):
    caller = os.getpid()

    def work(number):
        if number == 10 and os.getpid() != caller:
            os.kill(os.getpid(), signal.SIGKILL)
        return number

    assert each.for_each(work, NUMBERS, 2, None) == (NUMBERS, {})


def test_cores_follow_the_quota_unless_they_are_set(monkeypatch):
    monkeypatch.delenv("MOMENTSCOPE_CORES", raising=False)
    machine.load_joblib()
    monkeypatch.setattr("joblib.externals.loky.backend.context._cpu_count_cgroup", lambda _count: 1)
    assert machine.cores() == 1
    monkeypatch.setenv("MOMENTSCOPE_CORES", "7")
    assert machine.cores() == 7
    monkeypatch.setenv("MOMENTSCOPE_CORES", "half")
    with pytest.raises(InputError, match=r"MOMENTSCOPE_CORES.*'half'"):
        machine.cores()
