"""The other columns of the table that a series came from."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

import analytics as ms
from analytics import InputError
from components.runtime import lists
from components.runtime.uploads import uploaded
from components.runtime.workbench import Workbench

# The overrides that hold for a whole file. A kind or a unit belongs to one series.
_OF_THE_FILE = ("sheet", "date_order", "decimal", "repeats")


def column(bench: Workbench, spec: Mapping[str, Any], label: str, *, name: str, path: Path | None) -> pd.Series:
    """Another column of the file that ``spec`` describes, which must have been loaded on this ``bench``."""
    series = bench.results["series"]
    if spec["src"] == lists.GIVEN:
        return bench.run(name, series.other_column, label)
    scheme, _, target = spec["src"].partition(":")
    if not path and scheme != "upload":
        raise InputError(f"Only a file has other columns, such as “{label[:60]}”. Upload the file that holds it.")
    options = {key: spec[key] for key in _OF_THE_FILE if key in spec}
    key = lists.digest("column", spec["src"], options, label)
    owner = "" if path else target
    values = bench.cached(owner, key, lambda: ms.read_column(path or uploaded(bench, target)[1], label, **options))
    file_name = str(path) if path else series.name
    named = ", ".join(f"{option}={value!r}" for option, value in {"column": label, **options}.items())
    return bench.record(name, f"ms.read_column({file_name!r}, {named})", values, key, owner)
