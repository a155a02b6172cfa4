"""The ablation replaces names in the product, so a refactoring could leave it measuring nothing."""

import numpy as np
import pytest

from benchmarks.risk import ablation, cases
from benchmarks.risk.devices import INTERVAL_DEVICES, POINT_DEVICES

DEVICES = POINT_DEVICES | INTERVAL_DEVICES


@pytest.fixture(scope="module")
def histories():
    rng = np.random.default_rng(0)
    names = ["crash", "stale", "reverting", "rebounds", "crashes, 120", "cash", "rounded cash", "surge", "short memory"]
    drawn = [cases.CASES[name](rng) for _ in range(4) for name in names]
    return [(history, ablation.intervals([history])) for history in drawn]


@pytest.mark.parametrize("name", DEVICES)
def test_taking_a_device_out_changes_some_forecast(name, histories):
    with ablation.replaced(DEVICES[name]):
        assert any(not np.array_equal(ablation.intervals([history]), whole) for history, whole in histories)
