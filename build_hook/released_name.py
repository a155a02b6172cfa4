"""Keeps this name for its folder inside ``momentscope``, unless someone else has it.

The wheel installs this file as analytics.py and as components.py. A package of either name in the same folder wins
over a file by itself. One elsewhere on the path, or a folder without an __init__.py, is given way to here.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import module_from_spec
from pathlib import Path

from momentscope.analytics.core.moved import forward_package


def _someone_elses() -> ModuleSpec | None:
    """A folder with no code is nobody's: an earlier release leaves one behind, with its compiled kernels."""
    for place in sys.path:
        spec = PathFinder.find_spec(__name__, [place])
        if spec and spec.submodule_search_locations is not None and any(Path(place, __name__).rglob("*.py")):
            return spec
    return None


if spec := _someone_elses():
    sys.modules[__name__] = module = module_from_spec(spec)
    spec.loader.exec_module(module)
else:
    forward_package(__name__, f"momentscope.{__name__}")
    sys.modules[__name__] = import_module(f"momentscope.{__name__}")
