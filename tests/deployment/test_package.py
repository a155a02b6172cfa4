"""The wheel, installed outside the checkout."""

import os
import re
import subprocess
import sys
import sysconfig

import pytest
import requests

from tests.support.client import Client, plotted
from tests.support.server import ROOT, server

PIP = [sys.executable, "-m", "pip", "--quiet"]
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation"]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT], check=True)
    subprocess.run([*PIP, "install", *OFFLINE, "--target", folder / "site", *folder.glob("*.whl")], check=True)
    return folder / "site"


def python(code, site, cwd):
    """Runs with the wheel and its dependencies. -S keeps out the editable install of this checkout."""
    path = os.pathsep.join([str(site), sysconfig.get_path("purelib")])
    environment = {"PYTHONPATH": path, "HOME": str(cwd)}
    done = subprocess.run([sys.executable, "-S", "-c", code], cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def others(folder):
    for name in ("analytics", "components"):
        (folder / name).mkdir()
        (folder / name / "__init__.py").touch()
        (folder / name / "theirs.py").write_text("OWNER = 'them'")


def test_the_wheel_has_one_package(site):
    names = {path.name for path in site.iterdir() if "dist-info" not in path.name} - {"__pycache__"}
    assert names == {"momentscope", "bin"}
    source = "".join(path.read_text() for path in (site / "momentscope").rglob("*.py"))
    assert not re.findall(r"""(?:from |import |["'])(?:analytics|components)\.[a-z_]+.*""", source)


def test_the_wheel_answers_to_no_other_name(site, tmp_path):
    code = "import importlib.util as u, momentscope; print(u.find_spec('analytics'), u.find_spec('components'))"
    assert python(code, site, tmp_path) == ["None", "None"]


def test_it_works_where_someone_else_has_the_names(site, tmp_path):
    others(tmp_path)
    code = """
import os
before = dict(os.environ)
import momentscope as ms
print(ms.show(ms.load_sample("sp500"), "cumulants").title[:5], os.environ == before)
from analytics.theirs import OWNER
from components import theirs
print(OWNER, theirs.OWNER)
"""
    assert python(code, site, tmp_path) == ["Which", "True", "them", "them"]


def test_the_wheel_serves_the_page_with_its_assets(site, tmp_path):
    (path := tmp_path / "path").mkdir()
    others(path)
    # This is a first start, which compiles. Optimising the kernels would take longer than it saves here.
    environment = {"PYTHONPATH": f"{path}{os.pathsep}{site}", "NUMBA_OPT": "0"}
    options = {"cwd": tmp_path, "extra": environment, "offline": 1, "workers": 1}
    with server(tmp_path / "home", [site / "bin" / "momentscope"], **options) as web:
        linked = set(re.findall(r"((?:assets|scripts/\w+)/([\w.-]+))", requests.get(web.url).text))
        files = {path.name: path for path in (ROOT / "assets").rglob("*.*")}
        assert {name for _, name in linked} == set(files)
        for address, name in linked:
            assert requests.get(f"{web.url}/{address}").content == files[name].read_bytes()
        client = Client(web.url)
        assert len(plotted(client.view("curves")["lead"])) == 3
        report = {"kind": "report", "format": "html", "values": {"sections": "overview"}}
        assert "S&amp;P 500" in requests.get(f"{web.url}/{client.answer(report)['address']}").text
    assert list(site.rglob("*.nbi")), "The kernels were not compiled from the installed copy."
