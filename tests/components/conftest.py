import pytest

from components.runtime.cache import MemoryCache
from components.runtime.config import Config
from components.runtime.services import Services


@pytest.fixture
def services():
    return Services(Config.from_environment(), MemoryCache())


@pytest.fixture(scope="session")
def shared_services():
    """One cache for the tests that run over every view, so that each pays only for what is new in it."""
    return Services(Config.from_environment(), MemoryCache())
