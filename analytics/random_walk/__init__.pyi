from .battery import TESTS as TESTS
