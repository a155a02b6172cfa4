"""What programs, links and deployments were written against still works.

The files beside this one were made by the released commit, 1449945: its manual's examples, its public signatures, a
link for every view and for each choice and limit of every setting, an upload that its store saved, and part of its
JSON report on that upload. Never regenerate them.
"""

import importlib
import inspect
import json
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

import analytics
from components.cli import main
from components.exports import report
from components.panels.links import read_link
from components.panels.views import compute
from components.runtime.cache import MemoryCache
from components.runtime.config import Config
from components.runtime.services import Services
from components.runtime.store import UploadStore
from components.runtime.workbench import Workbench
from tests.support.manual import blocks, run
from tests.support.server import ROOT

HERE = Path(__file__).parent
UPLOAD, TOKEN = "edc8a01ccbb363a48077dee1bd16f5ab", "8ab96e0b0b89f52348f9ff565f46a44f"


@pytest.fixture
def services(tmp_path):
    store = UploadStore(shutil.copytree(HERE / "uploads", tmp_path / "uploads"), 10**6)
    return Services(Config.from_environment(), MemoryCache(), store)


def test_the_documented_examples_run(tmp_path, monkeypatch, services):
    monkeypatch.chdir(tmp_path)
    names = run(HERE / "examples.md")
    assert names["mine"].observations.size == 5031
    assert compute(Workbench(services), names["PANEL"].views[0], {})[1].lead[0].headline.startswith("The curve ends")
    for line in "".join(blocks(HERE / "examples.md", "console")).splitlines():
        assert main(shlex.split(line)[1:]) == 0
    assert "5-day 99% VaR" in (tmp_path / "report.html").read_text()


def test_public_names_take_their_released_arguments():
    for line in (HERE / "signatures.txt").read_text().splitlines():
        name, positional, named = (re.findall(r"\w+", part) for part in re.split(r"[:*]", line))
        found = getattr(analytics, name[0])
        if positional or named:
            parameters = list(inspect.signature(found).parameters)
            assert parameters[: len(positional)] == positional and set(named) <= set(parameters), line


def test_every_link_opens():
    for query in (HERE / "links.txt").read_text().split():
        link = read_link(query, strict=True)
        assert link.values and not link.problems, query


def test_a_link_follows_its_view_to_another_tab():
    assert read_link("tab=gjr&view=backtest").values == {"tab": "risk", "view": "backtest"}


def test_a_stored_upload_gives_the_released_report_and_can_be_deleted(services):
    then = json.loads((HERE / "report.json").read_text())
    document = report.build(services, {"src": f"upload:{UPLOAD}", "sections": "overview moments skew autocorr"})
    now = json.loads(report.FORMATS["json"](document))
    assert then.keys() <= now.keys() and then["settings"].keys() <= now["settings"].keys()
    assert (now["format"], now["data"]) == (1, now["data"] | then["data"])
    assert now["returns"]["index"] == then["returns"]["index"]
    assert now["returns"]["values"] == pytest.approx(then["returns"]["values"])
    for key, view in then["views"].items():
        assert view.keys() <= now["views"][key].keys()
        for old, new in zip(view["tables"], now["views"][key]["tables"], strict=True):
            assert (new["title"], new["columns"]) == (old["title"], old["columns"])
            assert new["rows"][: len(old["rows"])] == [pytest.approx(row) for row in old["rows"]]
    services.store.delete(UPLOAD, TOKEN)
    with pytest.raises(analytics.InputError):
        services.store.read(UPLOAD)


@pytest.mark.parametrize(
    "name",
    [
        "analytics.diagnosis:Finding",
        "analytics.screening:whitened",
        "analytics.diagnosis.tests:whitened",
        "analytics.random_walk.tests:RandomWalkTests",
        "analytics.cost:costs",
        "analytics.results:Result",
        "components.blocks:Finding",
        "components.runtime.workbench:Report",
        "analytics.gjr.backtest:backtest_var",
        "analytics.data.reading.containers:open_grid",
        "components.shell:create_app",
        "components.report:build",
        "components.runtime.views:compute",
        "components.runtime.links:read_link",
        "components.runtime.gunicorn_settings:bind",
    ],
)
def test_a_moved_name_still_imports(name):
    module, attribute = name.split(":")
    assert getattr(importlib.import_module(module), attribute)


def test_a_moved_module_still_runs():
    assert "warm_up" in runpy.run_module("components.runtime.warm")


def test_every_setting_is_documented_and_passed_on_by_compose():
    source = "".join(path.read_text() for path in (ROOT / "components").rglob("*.py"))
    names = set(re.findall(r"MOMENTSCOPE_([A-Z_]+)", source)) | set(re.findall(r'_number\("([A-Z_]+)"', source))
    manual, compose = ((ROOT / name).read_text() for name in ("docs/deployment.md", "compose.yaml"))
    assert len(names) > 10
    assert [name for name in names if f"`{name}`" not in manual or f"MOMENTSCOPE_{name}:" not in compose] == []
