"""A compiled kernel is used again only while all of its sources are unchanged."""

import ast
import os
import shutil
import subprocess
import sys
from importlib.util import resolve_name

import pytest

from analytics.core import kernel_sources
from build_hook.hatch_build import nested
from components.server import warm
from tests.support.server import ROOT

FILES = {
    "constant": "STEP = 1\n",
    "unrelated": "",
    "inner": """
from numba import njit
from analytics.core import (
    constant,
)

@njit(cache=True)
def inner():
    return 10 + constant.STEP
""",
    "outer": """
from numba import njit
from analytics.core.inner import inner

@njit(cache=True)
def outer():
    return 100 + inner()
""",
}
RUN = """
import sys
import analytics
assert "numba" not in sys.modules
import analytics.core.unrelated
from analytics.core.outer import outer
print(outer(), "loaded" if outer.stats.cache_hits else "compiled")
"""


@pytest.mark.parametrize("layout", ["checkout", "wheel, with the kernels elsewhere"])
def test_an_update_to_any_source_compiles_a_kernel_again_and_no_other_does(layout, tmp_path):
    is_wheel = layout != "checkout"
    spell = nested if is_wheel else str
    library = tmp_path / ("momentscope/analytics" if is_wheel else "analytics")
    shutil.copytree(ROOT / "analytics", library, ignore=shutil.ignore_patterns("__pycache__"))
    (library.parent / "__init__.py").touch()
    (library / "__init__.py").write_text(spell((library / "__init__.py").read_text()))
    for name, text in FILES.items():
        (library / "core" / f"{name}.py").write_text(spell(text))
    kernels = str(tmp_path / "kernels") if is_wheel else ""

    def run():
        command = [sys.executable, "-B", "-c", spell(RUN)]
        return subprocess.check_output(command, cwd=tmp_path, env=os.environ | {"NUMBA_CACHE_DIR": kernels}, text=True)

    def edit(name, old, new):
        path = library / "core" / f"{name}.py"
        path.write_text(path.read_text().replace(old, new))

    assert run() == "111 compiled\n"
    edit("unrelated", "", "# changed")
    edit("outer", "", "")  # only its time stamp, as in an image's layer
    assert run() == "111 loaded\n"
    edit("inner", "10", "20")
    assert run() == "121 compiled\n"
    edit("constant", "1", "2")
    assert run() == "122 compiled\n"


def imported_by(path):
    """The modules, and the names that may be modules, by Python's own parser."""
    package = ".".join(path.parent.relative_to(ROOT).parts)
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield module
            yield from (f"{module}.{alias.name}" for alias in node.names)


def test_every_kernel_and_every_import_behind_one_is_seen():
    kernels = kernel_sources.kernel_files()
    assert set(kernels) == {path for path in (ROOT / "analytics").rglob("*.py") if "njit" in path.read_text()}
    for path in kernel_sources.sources_of(*kernels):
        modules = set(imported_by(path))
        assert "analytics" not in modules, f"{path} must import a name from the module that defines it."
        assert set(filter(None, map(kernel_sources._file_of, modules))) <= kernel_sources.sources_of(path)


def test_the_warm_up_knows_of_an_update_too(monkeypatch):
    before = warm._marker.__wrapped__()
    changed = kernel_sources._Source(b"changed", set(), False)
    monkeypatch.setitem(kernel_sources._sources, ROOT / "analytics/universe/atlas.py", changed)
    assert warm._marker.__wrapped__() == before
    monkeypatch.setitem(kernel_sources._sources, ROOT / "analytics/core/checks.py", changed)
    assert warm._marker.__wrapped__() != before
