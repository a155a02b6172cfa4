"""What programs, links and deployments were written against still works.

Each folder beside this file was made by the released commit that names it. Never regenerate them. A name leaves them
only if the manual never showed it, or with an upgrade step in CHANGELOG.md.

Both have the manual's examples, the public signatures, a link for every view and for each choice and limit of every
setting, and part of a JSON report. 1449945 has an upload that its store saved. 70c1e68 has the results' fields, the
columns of their frames, the title and columns at each table's address, and part of a screen's report. Its reports keep
only figures that no random draw or optimiser decides.
"""

import csv
import importlib
import inspect
import io
import json
import re
import runpy
import shlex
import shutil
from collections import defaultdict
from dataclasses import fields, is_dataclass
from functools import reduce
from pathlib import Path
from urllib.parse import parse_qsl

import pytest
from flask import Flask

import analytics
import momentscope
from components.cli import main
from components.exports import report
from components.panels import VIEWS
from components.panels.links import read_link
from components.panels.views import compute
from components.runtime.cache import MemoryCache
from components.runtime.config import Config
from components.runtime.services import Services
from components.runtime.store import UploadStore
from components.runtime.workbench import Workbench
from components.server import routes
from components.server.addresses import add_routes
from tests.support.manual import blocks, run
from tests.support.server import ROOT
from tests.support.views import own_var_file

FIRST, SECOND = (Path(__file__).parent / commit for commit in ("1449945", "70c1e68"))
UPLOAD, TOKEN = "edc8a01ccbb363a48077dee1bd16f5ab", "8ab96e0b0b89f52348f9ff565f46a44f"
SAMPLE = dict(parse_qsl("src=sample:sp500&start=2015-01-01&paths=10000&bt_refit=400&mr_draws=200"))

for_each_release = pytest.mark.parametrize("release", [FIRST, SECOND], ids=lambda folder: folder.name)


# Released results that were wrong: a mean log return times 252 is not what the price grew by in a year.
CORRECTED = {"4.94% a year": "Return a year: 5.06%, compounded", "−33.5% a year": "Return a year: −29.8%, compounded"}


def recorded(path):
    text = json.dumps(json.loads(path.read_text(encoding="utf-8")), ensure_ascii=False)
    for wrong, right in CORRECTED.items():
        text = text.replace(f'"{wrong}"', f'"{right}"')
    return json.loads(text)


@pytest.fixture(scope="module")
def cache():
    """The second release's tables, results and report are all of one sample."""
    return MemoryCache()


@pytest.fixture
def services(tmp_path, cache):
    store = UploadStore(shutil.copytree(FIRST / "uploads", tmp_path / "uploads"), 10**6)
    return Services(Config.from_environment(), cache, store)


@for_each_release
def test_the_documented_examples_run(release, tmp_path, monkeypatch, services):
    monkeypatch.chdir(tmp_path)
    names = run(release / "examples.md")
    assert names["mine"].observations.size == 5031
    assert compute(Workbench(services), names["PANEL"].views[0], {})[1].lead[0].headline.startswith("The curve ends")
    for line in "".join(blocks(release / "examples.md", "console")).splitlines():
        assert main(shlex.split(line)[1:]) == 0
    assert "5-day 99% VaR" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    ("release", "package"), [(FIRST, analytics), (SECOND, momentscope)], ids=["1449945", "70c1e68"]
)
def test_public_names_take_their_released_arguments(release, package):
    for line in (release / "signatures.txt").read_text().splitlines():
        path, positional, named = (re.findall(r"\w+", part) for part in re.split(r"[:*]", line))
        found = reduce(getattr, path, package)
        if positional or named:
            parameters = [name for name in inspect.signature(found).parameters if name != "self"]
            assert parameters[: len(positional)] == positional and set(named) <= set(parameters), line


def test_results_keep_their_fields():
    for line in (SECOND / "fields.txt").read_text().splitlines():
        name, *released = re.findall(r"\w+", line)
        kind = getattr(momentscope, name)
        present = {*dir(kind), *(field.name for field in (fields(kind) if is_dataclass(kind) else ()))}
        assert set(released) <= present, name


def test_the_results_frames_keep_their_columns(services):
    results = defaultdict(list)
    for view in (view for view in VIEWS.values() if not view.of_list):
        compute(bench := Workbench(services), view, SAMPLE)
        for result in bench.results.values():
            results[type(result).__name__].append(result)
    for place, columns in recorded(SECOND / "columns.json").items():
        kind, name = place.split(".")
        frames = [getattr(result, name) for result in results[kind]]
        assert any(set(columns) <= set(frame.columns) for frame in frames if frame is not None), place


@for_each_release
def test_every_link_opens(release):
    for query in (release / "links.txt").read_text().split():
        link = read_link(query, strict=True)
        assert link.values and not link.problems, query


@pytest.mark.parametrize("address", recorded(SECOND / "tables.json"), ids=lambda address: address.partition("?")[0])
def test_a_table_keeps_its_address_and_its_columns(address, services, tmp_path, monkeypatch):
    title, *columns = recorded(SECOND / "tables.json")[address]
    monkeypatch.setattr(routes, "services", lambda: services)
    add_routes(server := Flask(__name__))
    own, _ = services.store.save("own.csv", own_var_file(tmp_path).read_bytes())
    reply = server.test_client().get(address.format(own=own))
    assert reply.status_code == 200, reply.text
    rows = list(csv.reader(io.StringIO(reply.data.decode("utf-8-sig"))))
    head = next(row for row in rows if not row[0].startswith("#"))
    assert (rows[0], head[: len(columns)]) == (["# Table", title], columns)


def test_a_link_follows_its_view_to_another_tab():
    assert read_link("tab=gjr&view=backtest").values == {"tab": "risk", "view": "backtest"}


def test_a_stored_upload_gives_the_released_report_and_can_be_deleted(services):
    then = recorded(FIRST / "report.json")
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


def assert_extends(now, then):
    """New keys may come anywhere, and new tables and columns after the old."""
    assert now["format"] == 1 and then.keys() <= now.keys()
    assert all(then[part].keys() <= now[part].keys() for part in ("settings", "provenance", "views"))
    for key, view in then["views"].items():
        assert view.keys() <= now["views"][key].keys() and now["views"][key]["error"] is None, key
        for number, old in enumerate(view["tables"]):
            new, width = now["views"][key]["tables"][number], len(old["columns"])
            assert (new["title"], new["columns"][:width]) == (old["title"], old["columns"])
            rows = [row[:width] for row in new["rows"][: len(old["rows"])]]
            assert rows == [pytest.approx(row) for row in old["rows"]], old["title"]


def test_the_report_on_a_sample_holds_what_it_held(services):
    then = recorded(SECOND / "report.json")
    now = json.loads(report.FORMATS["json"](report.build(services, SAMPLE)))
    assert_extends(now, then)
    assert now["provenance"]["Data SHA-256"] == then["provenance"]["Data SHA-256"]
    preview = then["data"].pop("preview")
    assert now["data"] == now["data"] | then["data"]
    assert now["data"]["preview"] == [pytest.approx(row) for row in preview]
    assert now["returns"]["index"][:5] == then["returns"]["index"]
    assert now["returns"]["values"][:5] == pytest.approx(then["returns"]["values"])


def test_the_screens_report_holds_what_it_held(tmp_path):
    out = tmp_path / "screen.json"
    assert main(["screen", "sp500", "nasdaq", "-o", str(out), "--start", "2015-01-01", "--backtest"]) == 0
    assert_extends(recorded(out), recorded(SECOND / "screen.json"))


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
