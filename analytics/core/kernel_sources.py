"""Keys each compiled kernel on its own file and on every file of the library that this imports, however indirectly.

numba looks at a kernel's own file alone, but compiles in the kernels and the constants that it takes from others.
"""

import hashlib
import re
import sys
import warnings
from dataclasses import dataclass
from functools import cache
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import spec_from_file_location
from pathlib import Path
from types import CodeType
from typing import Any

_LIBRARY = __name__.removesuffix(".core.kernel_sources")
_FOLDER = Path(__file__).parents[1]
# Parsing the files would take a good part of the time to start.
_IMPORT = re.compile(r"^ *(?:from|import) ([\w.]+)(?: import (\([^)]*\)|.*))?", re.MULTILINE)


@dataclass(frozen=True)
class _Source:
    digest: bytes
    imports: set[Path]
    has_kernels: bool


# As each was when it was imported, since an update may replace the files under a running process.
_sources: dict[Path, _Source] = {}


def _file_of(module: str) -> Path | None:
    if not module.startswith(f"{_LIBRARY}."):
        return None
    place = _FOLDER.joinpath(*module.removeprefix(f"{_LIBRARY}.").split("."))
    return next((path for path in (place.with_suffix(".py"), place / "__init__.py") if path.is_file()), None)


def _read(path: Path) -> _Source:
    text = path.read_text("utf-8")
    modules = set()
    for module, names in _IMPORT.findall(text):
        modules.add(module)
        modules.update(f"{module}.{name}" for name in re.findall(r"\w+", names))  # a name may be a module
    imports = set(filter(None, map(_file_of, modules)))
    _sources[path] = _Source(hashlib.sha256(text.encode()).digest(), imports, "numba" in modules)
    return _sources[path]


def _source(path: Path) -> _Source:
    return _sources.get(path) or _read(path)


def sources_of(*files: Path) -> set[Path]:
    found = set(files)
    waiting = list(files)
    while waiting:
        new = _source(waiting.pop()).imports - found
        found |= new
        waiting += new
    return found


def stamp(*files: Path) -> str:
    digests = [_source(path).digest for path in sorted(sources_of(*files))]
    return hashlib.sha256(b"".join(digests)).hexdigest()


def kernel_files() -> list[Path]:
    return [path for path in _FOLDER.rglob("*.py") if _source(path).has_kernels]


@cache
def _teach_numba() -> None:
    """numba has no setting for this. The kernels of other packages keep their usual stamps."""
    try:
        from numba.core.caching import _SourceFileBackedLocatorMixin as Locator
    except ImportError:
        warnings.warn("With this numba, delete its cache after each update of Momentscope.", stacklevel=1)
        return
    usual = Locator.get_source_stamp

    def get_source_stamp(locator: Any) -> Any:
        path = Path(locator._py_file)
        return stamp(path) if path.is_relative_to(_FOLDER) else usual(locator)

    Locator.get_source_stamp = get_source_stamp  # type: ignore[method-assign]


class _KernelLoader(SourceFileLoader):
    """numba is slow to load, so it waits for the first kernel. Loading it in a finder, under the lock, could hang."""

    def get_code(self, fullname: str) -> CodeType | None:
        _teach_numba()
        return super().get_code(fullname)


class _Watcher(MetaPathFinder):
    def find_spec(self, fullname: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if (file := _file_of(fullname)) and _read(file).has_kernels:
            return spec_from_file_location(fullname, file, loader=_KernelLoader(fullname, str(file)))
        return None


def watch_imports() -> None:
    sys.meta_path.insert(0, _Watcher())
