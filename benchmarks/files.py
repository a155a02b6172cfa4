"""Check the reader against a folder of real downloads that has an ``expected.tsv``.

Usage: python -m benchmarks.files FOLDER
"""

import re
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from analytics import AmbiguousInputError, InputError, ReturnSeries, read_many, read_series
from tests.support.questions import asked


def meets(also: str, series: ReturnSeries, path: Path) -> bool:
    """Whether the further demand in a row's ``also`` column holds."""
    if not also or also.startswith("or "):
        return True
    if also == "warns":
        return bool(series.warnings)
    if also == "not percent":
        return series.units != "percent"
    if unwanted := re.fullmatch(r"no (\w+) warning", also):
        return unwanted[1] not in " ".join(series.warnings).lower()
    if count := re.fullmatch(r"read_many gives (\d+) series", also):
        return len(read_many(path)) == int(count[1])
    raise ValueError(f"There is no check for {also!r}.")


def is_as_expected(series: ReturnSeries, row: Any) -> bool:
    values = series.observations
    return (
        series.kind in row.kind.split("|")
        and values.size == row.observations
        and [str(values.index[i])[:10] for i in (0, -1)] == [row.first_date, row.last_date]
        and np.allclose(values.iloc[[0, -1]], [row.first_value, row.last_value], rtol=1e-12)
        and (series.kind != "returns" or row.units.startswith(series.units))
    )


def check(folder: Path, row: Any) -> bool:
    path = folder / row.file
    also = getattr(row, "also", "")
    column = row.ask_for or None
    try:
        series = read_series(path, column=column, repair=False)
    except InputError as error:
        allowed = re.fullmatch(r"or a refusal that names (.+)", also)
        may_ask = also == "or asks" and isinstance(error, AmbiguousInputError)
        right = may_ask or (allowed is not None and allowed[1] in str(error))
        print(f"{'ok   ' if right else 'REFUSED'} {row.file}: {error}")
        return right
    if question := asked(path, column=column):
        right = also == "or asks" and row.kind in question.get("kind", ())
        print(f"{'ok   ' if right else 'ASKED'} {row.file}: {question}")
        return right
    right = is_as_expected(series, row) and meets(also, series, path)
    summary = f"{series.column[:40]}, {series.kind}, {series.observations.size} rows"
    print(f"{'ok   ' if right else 'WRONG'} {row.file}: {summary}")
    for warning in series.warnings:
        print(f"        {warning}")
    return right


def main(folder: Path) -> int:
    rows = pd.read_csv(folder / "expected.tsv", sep="\t", keep_default_na=False)
    right = sum(check(folder, row) for row in rows.itertuples())
    print(f"{right} of {len(rows)} are right.")
    return int(right < len(rows))


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
