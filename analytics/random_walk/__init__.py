"""Tests of the random walk, each joint over horizons and with a resampled p-value."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
