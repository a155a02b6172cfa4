import threading
import time

import pytest

from analytics.core import resampling
from analytics.core.resampling import on_threads


@pytest.fixture(autouse=True)
def three_cores(monkeypatch):
    monkeypatch.setattr(resampling, "cores", lambda: 3)


def test_results_keep_their_order_and_only_the_caller_reports():
    def square(item):
        time.sleep(0.001 * (item % 3))
        return item**2

    reports = []
    found = on_threads(square, range(30), lambda share: reports.append((share, threading.get_ident())))
    shares, threads = zip(*reports, strict=True)
    assert found == [item**2 for item in range(30)]
    assert list(shares) == sorted(set(shares)) and shares[-1] == 1
    assert set(threads) == {threading.get_ident()}
    assert on_threads(square, []) == []


@pytest.mark.parametrize("failing", ["a helper", "the caller", "the progress"])
def test_a_failure_is_raised_and_stops_the_rest(failing):
    caller, started = threading.get_ident(), []

    def fail_in(place):
        if place == failing:
            raise IndexError(place)

    def task(item):
        started.append(item)
        time.sleep(0.002)
        fail_in("the caller" if threading.get_ident() == caller else "a helper")

    with pytest.raises(IndexError, match=failing):
        on_threads(task, range(5000), lambda _share: fail_in("the progress"))
    assert len(started) < 5000
