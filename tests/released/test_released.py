"""What is promised: the released manual's examples and links work, and the stored formats open.

Each folder beside this file was made by the commit that names it. Never regenerate them. A line leaves them only with
an upgrade step in CHANGELOG.md.
"""

import json
import shlex
import shutil
from pathlib import Path

import pytest

import momentscope as ms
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

FORMATS = Path(__file__).parent / "1449945"
MANUAL = Path(__file__).parent / "164e758"
UPLOAD, TOKEN = "edc8a01ccbb363a48077dee1bd16f5ab", "8ab96e0b0b89f52348f9ff565f46a44f"


@pytest.fixture
def services(tmp_path):
    store = UploadStore(shutil.copytree(FORMATS / "uploads", tmp_path / "uploads"), 10**6)
    return Services(Config.from_environment(), MemoryCache(), store)


def test_the_documented_examples_run(tmp_path, monkeypatch, services):
    monkeypatch.chdir(tmp_path)
    names = run(MANUAL / "examples.md")
    assert names["mine"].observations.size == 5031
    assert compute(Workbench(services), names["PANEL"].views[0], {})[1].lead[0].headline.startswith("The curve ends")
    for line in "".join(blocks(MANUAL / "examples.md", "console")).splitlines():
        assert main(shlex.split(line)[1:]) == 0
    assert "5-day 99% VaR" in (tmp_path / "report.html").read_text()


def test_every_link_opens():
    for query in (MANUAL / "links.txt").read_text().split():
        link = read_link(query, strict=True)
        assert link.values and not link.problems, query


def test_a_stored_upload_gives_a_report_of_the_released_format_and_can_be_deleted(services):
    then = json.loads((FORMATS / "report.json").read_text(encoding="utf-8"))
    document = report.build(services, {"src": f"upload:{UPLOAD}", "sections": "overview moments skew autocorr"})
    now = json.loads(report.FORMATS["json"](document))
    assert then.keys() <= now.keys() and then["settings"].keys() <= now["settings"].keys()
    assert (now["format"], now["data"]) == (1, now["data"] | then["data"])
    assert now["returns"]["index"] == then["returns"]["index"]
    assert now["returns"]["values"] == pytest.approx(then["returns"]["values"])
    for key, view in then["views"].items():
        assert view.keys() <= now["views"][key].keys()
        tables = {table["title"]: table for table in now["views"][key]["tables"]}
        for old in view["tables"]:
            new = tables[old["title"]]
            assert set(old["columns"]) <= set(new["columns"])
            for old_row, row in zip(old["rows"], new["rows"], strict=False):
                assert all(pytest.approx(cell) in row for cell in old_row if isinstance(cell, float))
    services.store.delete(UPLOAD, TOKEN)
    with pytest.raises(ms.InputError):
        services.store.read(UPLOAD)
