import gc

import numpy as np
import pytest
from hypothesis import settings

from tests.support import yahoo

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


def pytest_collection_finish():
    gc.freeze()  # or each full collection walks every library and every test


@pytest.fixture(autouse=True)
def fake_yahoo(tmp_path, monkeypatch):
    """Every test has its own home folder, and a transport that cannot reach the real service."""
    monkeypatch.setenv("MOMENTSCOPE_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("MOMENTSCOPE_SCRATCH", str(tmp_path))
    return yahoo.install()


@pytest.fixture(scope="session")
def sp500():
    """The 5,030 log returns of the reference figures, straight from arch."""
    from arch.data import sp500

    return np.diff(np.log(sp500.load()["Adj Close"].to_numpy()))


@pytest.fixture
def rng():
    return np.random.default_rng(2024)
