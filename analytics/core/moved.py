"""Keeps a module importable under the name that it was released with."""

import importlib
import importlib.util
import sys
from collections.abc import Callable, Mapping
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any


class _Forwarder(MetaPathFinder, Loader):
    """``new_name`` gives None for a name that has not moved."""

    def __init__(self, new_name: Callable[[str], Any]) -> None:
        self._new_name = new_name

    def find_spec(self, fullname: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return ModuleSpec(fullname, self) if self._new_name(fullname) else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(self._new_name(module.__name__))

    def get_code(self, fullname: str) -> Any:
        """For ``python -m``."""
        spec: Any = importlib.util.find_spec(self._new_name(fullname))
        return spec.loader.get_code(spec.name)


def forward(new_names: Mapping[str, str]) -> None:
    """Make each old name import the module at its new one. A stub file would instead blur the order of the layers."""
    sys.meta_path.append(_Forwarder(new_names.get))


def forward_package(old: str, new: str) -> None:
    """Make every module within ``old`` the very same one as within ``new``."""

    def new_name(name: str) -> str | None:
        moved = new + name.removeprefix(old)
        return moved if name.startswith(f"{old}.") and importlib.util.find_spec(moved) else None

    # First, or the usual finder would load each file a second time under its old name.
    sys.meta_path.insert(0, _Forwarder(new_name))
