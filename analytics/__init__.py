"""How a return series behaves across horizons. __init__.pyi lists the names, and docs/reference.md explains them."""

from typing import Any

import lazy_loader

from analytics.moved import forward

forward({"analytics.screening": "analytics.diagnosis.tests", "analytics.gjr.backtest": "analytics.risk.coverage"})
_public, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> Any:
    if name in __all__:
        globals()[name] = _public(name)
    elif not name.startswith("_"):  # perhaps a submodule, which importing everything binds
        for public in __all__:
            _public(public)
    if name not in globals():
        raise AttributeError(f"module 'analytics' has no attribute {name!r}")
    return globals()[name]
