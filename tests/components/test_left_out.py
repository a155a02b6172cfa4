"""The Screen tab and its command say what a file holds besides its series, without calling it a fault."""

import io
from dataclasses import replace

import pandas as pd

from components.blocks import Note
from components.cli import main
from components.panels import VIEWS
from components.panels.views import compute
from components.runtime.cache import MemoryCache
from components.runtime.store import UploadStore
from components.runtime.workbench import Workbench
from tests.support.client import wide_file


def closes_and_volumes():
    closes = pd.read_csv(io.StringIO(wide_file(2, 300)), index_col=0).set_axis(["HD Close", "LOW Close"], axis=1)
    return closes.assign(**{"HD Volume": 5000, "LOW Volume": 7000}).to_csv()


def test_the_tab_lists_them_as_fine_print(services, tmp_path):
    stocked = replace(services, cache=MemoryCache(), store=UploadStore(tmp_path / "uploads", 10**8))
    upload = stocked.store.save("list.csv", closes_and_volumes().encode())[0]
    content = compute(Workbench(stocked), VIEWS["series_list"], {"list": f"upload:{upload}"})[1]
    (table,) = content.tables
    assert list(table.frame["name"]) == ["HD Close", "LOW Close"]
    (note,) = [block for block in content.lead if isinstance(block, Note) and "Volume" in block.text]
    assert "HD Volume and LOW Volume. A volume" in note.text and not note.warning


def test_the_command_lists_them_and_keeps_them_out_of_its_table(tmp_path, capsys):
    (tmp_path / "list.csv").write_text(closes_and_volumes())
    main(["screen", str(tmp_path / "list.csv"), "-o", str(tmp_path / "out.csv")])
    assert "note: Not taken as series: HD Volume and LOW Volume." in capsys.readouterr().err
    assert "Volume" not in (tmp_path / "out.csv").read_text()
