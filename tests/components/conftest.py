import pytest

from components.runtime.cache import MemoryCache
from components.runtime.config import Config
from components.runtime.services import Services


@pytest.fixture
def services():
    return Services(Config.from_environment(), MemoryCache())
