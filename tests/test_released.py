"""What programs and deployments were written against still works."""

import importlib
import re
import runpy

import pytest

from tests.support.server import ROOT


@pytest.mark.parametrize(
    "name",
    [
        "analytics.diagnosis:Finding",
        "analytics.screening:whitened",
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
