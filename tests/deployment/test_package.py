"""The wheel, installed outside the checkout."""

import re
import subprocess
import sys

import requests

from tests.support.client import Client, plotted
from tests.support.server import ROOT, server

PIP = [sys.executable, "-m", "pip", "--quiet"]
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation"]


def test_the_wheel_serves_the_page_with_its_assets(tmp_path):
    subprocess.run([sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT], check=True)
    site = tmp_path / "site"
    subprocess.run([*PIP, "install", *OFFLINE, "--target", site, *tmp_path.glob("*.whl")], check=True)
    assert {path.name for path in site.iterdir() if "dist-info" not in path.name} == {
        "analytics",
        "components",
        "momentscope",
        "bin",
    }
    options = {"cwd": tmp_path, "extra": {"PYTHONPATH": str(site)}, "offline": 1, "workers": 1}
    with server(tmp_path / "home", [site / "bin" / "momentscope"], **options) as web:
        linked = set(re.findall(r"((?:assets|scripts/\w+)/([\w.-]+))", requests.get(web.url).text))
        files = {path.name: path for path in (ROOT / "assets").rglob("*.*")}
        assert {name for _, name in linked} == set(files)
        for address, name in linked:
            assert requests.get(f"{web.url}/{address}").content == files[name].read_bytes()
        assert len(plotted(Client(web.url).view("curves")["lead"])) == 3
    assert list(site.rglob("*.nbi")), "The kernels were not compiled from the installed copy."
    assert (site / "components" / "exports" / "report.html").exists()
