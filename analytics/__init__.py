"""How a return series behaves across horizons. __init__.pyi lists the names, and docs/reference.md explains them."""

import lazy_loader

from analytics.core.kernel_sources import watch_imports

watch_imports()
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
