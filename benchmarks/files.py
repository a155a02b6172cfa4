"""Check the reader against a folder of real downloads that has an ``expected.tsv``.

Usage: python -m benchmarks.files FOLDER
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from analytics import InputError, read_series


def main(folder: Path) -> int:
    wrong = 0
    for row in pd.read_csv(folder / "expected.tsv", sep="\t", keep_default_na=False).itertuples():
        try:
            series = read_series(folder / row.file, column=row.ask_for or None)
        except InputError as error:
            wrong += 1
            print(f"REFUSED {row.file}: {error}")
            continue
        values, also = series.observations, getattr(row, "also", "")
        right = (
            series.kind in row.kind.split("|")
            and values.size == row.observations
            and [str(values.index[i])[:10] for i in (0, -1)] == [row.first_date, row.last_date]
            and np.allclose(values.iloc[[0, -1]], [row.first_value, row.last_value], rtol=1e-12)
            and (series.kind != "returns" or row.units.startswith(series.units))
            and (also != "warns" or bool(series.warnings))
            and (also != "no split warning" or "split" not in " ".join(series.warnings))
        )
        wrong += not right
        print(f"{'ok   ' if right else 'WRONG'} {row.file}: {series.column[:40]}, {series.kind}, {values.size} rows")
        for warning in series.warnings:
            print(f"        {warning}")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
