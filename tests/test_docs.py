"""The manual's examples run, and its links lead somewhere."""

import doctest
import inspect
import re
import shlex

import nbformat
import pytest
from jupyter_client import KernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient

import momentscope as ms
from components.cli import main
from components.panels.views import compute
from components.runtime.cache import MemoryCache
from components.runtime.config import Config
from components.runtime.services import Services
from components.runtime.workbench import Workbench
from tests.support.manual import blocks, run
from tests.support.server import ROOT


def test_readme_example(capsys):
    run(ROOT / "README.md")
    assert "Tails are fat" in capsys.readouterr().out


def test_reference_examples_and_commands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run(ROOT / "docs/reference.md")["mine"].observations.size == 5031
    for line in "".join(blocks(ROOT / "docs/reference.md", "console")).splitlines():
        assert main(shlex.split(line)[1:]) == 0
    assert "5-day 99% VaR" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize("name", [name for name in ms.__all__ if inspect.isfunction(getattr(ms, name))])
def test_a_docstring_has_its_parts_and_its_example_holds(name):
    text = inspect.getdoc(getattr(ms, name))
    assert "Returns\n---" in text and "Examples\n---" in text
    words = set(re.findall(r"\w+", text)) | {"rng", "progress"}  # which the reference explains once for all
    assert set(inspect.signature(getattr(ms, name)).parameters) <= words
    assert not doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, name, None, 0)).failed


def test_the_notebook_is_stored_without_output_and_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    notebook = nbformat.read(ROOT / "examples" / "tour.ipynb", 4)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    kernel = KernelManager(
        kernel_name="python3", transport="ipc", kernel_spec_manager=KernelSpecManager(kernel_dirs=[])
    )
    NotebookClient(notebook, km=kernel, timeout=300).execute(cleanup_kc=True)
    kinds = {kind for cell in notebook.cells for output in cell.get("outputs", ()) for kind in output.get("data", ())}
    assert {"text/html", "application/vnd.plotly.v1+json"} <= kinds


def test_the_example_panel_works():
    (view,) = run(ROOT / "docs/architecture.md")["PANEL"].views
    content = compute(Workbench(Services(Config.from_environment(), MemoryCache())), view, {"demo_power": 1})[1]
    assert content.lead[0].headline == "The curve ends at -0.06."


def test_every_public_name_is_in_the_reference():
    page = (ROOT / "docs" / "reference.md").read_text()
    assert [name for name in ms.__all__ if name not in page] == ["__version__"]


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name)
def test_links_resolve(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_setting_is_documented_and_passed_on_by_compose():
    source = "".join(path.read_text() for path in (ROOT / "components").rglob("*.py"))
    names = set(re.findall(r"MOMENTSCOPE_([A-Z_]+)", source)) | set(re.findall(r'_number\("([A-Z_]+)"', source))
    manual, compose = ((ROOT / name).read_text() for name in ("docs/deployment.md", "compose.yaml"))
    assert len(names) > 10
    assert [name for name in names if f"`{name}`" not in manual or f"MOMENTSCOPE_{name}:" not in compose] == []
