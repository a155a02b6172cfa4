"""Keeps a module importable under the name that it was released with."""

import importlib
import importlib.util
import sys
from collections.abc import Mapping
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any


class _Forwarder(MetaPathFinder, Loader):
    def __init__(self, new_names: Mapping[str, str]) -> None:
        self._new_names = new_names

    def find_spec(self, fullname: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return ModuleSpec(fullname, self) if fullname in self._new_names else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(self._new_names[module.__name__])

    def get_code(self, fullname: str) -> Any:
        """For ``python -m``."""
        spec: Any = importlib.util.find_spec(self._new_names[fullname])
        return spec.loader.get_code(spec.name)


def forward(new_names: Mapping[str, str]) -> None:
    """Make each old name import the module at its new one. A stub file would instead blur the order of the layers."""
    sys.meta_path.append(_Forwarder(new_names))
