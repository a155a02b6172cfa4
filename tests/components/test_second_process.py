import multiprocessing
import os
import select
import signal
import sys
import time

import pytest

from components.exports import report, second_process
from components.runtime.cache import MemoryCache
from components.runtime.config import Config
from components.runtime.services import Services

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="forks are used on Linux only")


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(second_process, "cores", lambda: 2)


def test_what_the_fork_cached_comes_back():
    cache = MemoryCache()
    with second_process.filling(cache, lambda _check: cache.set("", "pid", os.getpid())) as collect:
        collect()
        collect()
    assert cache.get("", "pid") not in (None, os.getpid())


@pytest.mark.parametrize("work", [lambda _: 1 / 0, lambda _: os.kill(os.getpid(), signal.SIGKILL)])
def test_a_fork_that_fails_leaves_the_work_to_the_parent(work, capfd):
    with second_process.filling(cache := MemoryCache(), work) as collect:
        collect()
    assert not cache.entries and not capfd.readouterr().err


def test_an_interruption_ends_the_fork():
    before = set(multiprocessing.active_children())
    with pytest.raises(KeyboardInterrupt), second_process.filling(MemoryCache(), lambda _check: time.sleep(600)):
        raise KeyboardInterrupt
    assert set(multiprocessing.active_children()) <= before


@pytest.mark.parametrize(
    ("sections", "later"), [("", "risk,time"), ("skew,time", "time"), ("risk,screen", None), ("gjr", None)]
)
def test_only_a_report_with_both_halves_is_shared(sections, later):
    assert report.second_half({"sections": sections}) == (later and {"sections": later})


def test_a_report_is_the_same_from_one_process_as_from_two(monkeypatch):
    values, files = {"src": "sample:market", "start": "2000-01-01", "sections": "autocorr,time"}, []
    for count in (1, 2):
        monkeypatch.setattr(second_process, "cores", lambda count=count: count)
        files.append(report.FORMATS["json"](report.build(Services(Config.from_environment(), MemoryCache()), values)))
    assert files[0] == files[1] and b'"trends"' in files[0]


def test_a_fork_with_results_to_send_does_not_outlive_a_killed_parent():
    alive, held = os.pipe()  # it reads as ended once the parent and its fork have both gone

    def parent():
        cache, done = MemoryCache(), multiprocessing.get_context("fork").Event()
        with second_process.filling(cache, lambda _check: (cache.set("", "large", bytes(10**6)), done.set())):
            done.wait(30)
            os.kill(os.getpid(), signal.SIGKILL)

    (process := multiprocessing.get_context("fork").Process(target=parent)).start()
    os.close(held)
    ended = select.select([alive], [], [], 30)[0]
    os.close(alive)
    process.join(1)
    assert ended and process.exitcode == -signal.SIGKILL
