"""What is mended and asked about: in folders of real files, and in simulated markets that have no flaw.

Usage: python -m benchmarks.flaws FOLDER...
"""

import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

import analytics as ms

RUNS = 300
LENGTH = 2500
DAYS = pd.bdate_range("2010-01-01", periods=LENGTH)
PROCESSES = {"normal": {}, "student": {"nu": 3}, "garch": {}, "sv": {}, "jumps": {}}


def real_series(folder: Path) -> Iterator[tuple[str, ms.ReturnSeries]]:
    for path in sorted(folder.iterdir()):
        with suppress(ms.InputError):
            if path.name != "expected.tsv":
                yield from ((f"{path.name}: {name}", one) for name, one in ms.read_many(path).items())


def survey(folder: Path) -> None:
    """Lists every mend and question, so that each can be judged."""
    totals: Counter[str] = Counter()
    for name, series in real_series(folder):
        totals["series"] += 1
        for state in ("mended", "open"):
            flaws = [flaw for flaw in series.flaws if flaw.state == state]
            totals[state] += bool(flaws)
            totals.update({f"{state} {flaw.kind}" for flaw in flaws})
        for sentence in (*series.mends, *(doubt.question for doubt in series.doubts)):
            print(f"{name}: {sentence}")
    print(f"{folder.name}: {dict(sorted(totals.items()))}\n")


def false_alarms() -> None:
    for process, parameters in PROCESSES.items():
        states: Counter[str] = Counter()
        for seed in range(RUNS):
            moves = ms.simulate_process(process, length=LENGTH, rng=seed, **parameters)
            moves = 0.015 * moves / moves.std()
            forms = {"Close": 100 * np.exp(moves.cumsum()), "Return (%)": 100 * np.expm1(moves)}
            for header, values in forms.items():
                flaws = ms.read_series(pd.Series(values.round(2), DAYS, name=header)).flaws
                states.update({f"{header} {flaw.state}" for flaw in flaws if flaw.state != "real"})
        print(f"{process}: {({name: f'{count / RUNS:.1%}' for name, count in sorted(states.items())}) or 'none'}")


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        survey(Path(argument))
    false_alarms()
