"""Mutate the tests' files for a while, and list whatever raises anything but InputError or takes long.

Usage: python -m benchmarks.fuzz [SECONDS] [SEED]
"""

import io
import json
import sys
import time
import traceback
import warnings
import zipfile
from collections import Counter

import numpy as np

import analytics as ms
from tests.support import packed
from tests.support.formats import files

SLOW_SECONDS = 3
PIECES = [
    b"",
    b"\t",
    b"\n",
    b",",
    b" ",
    b'"',
    b"-",
    b"0",
    b"9" * 12,
    b"1e999",
    b"NaN",
    b"null",
    b"[]",
    b"{}",
    b"<",
    b"\xff",
]


def mutated(data: bytes, rng: np.random.Generator) -> bytes:
    if data.startswith(b"PK") and rng.random() < 0.9:  # or else the checksum would stop nearly every change
        with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out := io.BytesIO(), "w") as new:
            chosen = rng.choice(sorted(old.namelist(), key=lambda name: -old.getinfo(name).file_size)[:4])
            for name in old.namelist():
                new.writestr(name, mutated(old.read(name), rng) if name == chosen else old.read(name))
        return out.getvalue()
    for _ in range(rng.integers(1, 5)):
        # Half of the changes go where headers are.
        at = int(rng.integers(1 + min(len(data), 300 if rng.random() < 0.5 else len(data))))
        span, piece = int(rng.geometric(0.2)), PIECES[rng.integers(len(PIECES))]
        options = (
            data[:at] + piece + data[at + span :],
            data[:at] + rng.bytes(span) + data[at + span :],
            data[:at] + data[at : at + 10 * span] * 3 + data[at:],
            data.replace(data[at : at + 1] or b"1", piece, int(rng.choice([3, -1]))),
            data[:at],
        )
        data = options[rng.choice(5, p=[0.35, 0.2, 0.2, 0.2, 0.05])]
    return data


def main(seconds: float, seed: int) -> int:
    seeds = list((files() | {"xls": packed.xls(60), "Parquet": packed.parquet(60)}).items())
    warnings.simplefilter("error", RuntimeWarning)
    outcomes, deadline = Counter[str](), time.monotonic() + seconds
    while time.monotonic() < deadline:
        case = outcomes.total()
        name, data = seeds[case % len(seeds)]
        data, start = mutated(data, np.random.default_rng([seed, case])), time.monotonic()
        try:
            json.dumps(ms.read_series(data).describe(), allow_nan=False)
            outcome = "read"
        except ms.InputError:
            outcome = "refused"
        except Exception as error:
            place = [frame for frame in traceback.extract_tb(error.__traceback__) if "analytics" in frame.filename][-1:]
            outcome = f"FAULT {type(error).__name__} at {[(frame.name, frame.lineno) for frame in place]}"
            if outcome not in outcomes:
                print(f"Case {case}, {name}: {outcome}: {str(error)[:200]}")
        outcomes[outcome if time.monotonic() - start < SLOW_SECONDS else f"SLOW case {case}, {name}"] += 1
    print(dict(outcomes))
    return int(bool(set(outcomes) - {"read", "refused"}))


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1]) if sys.argv[1:] else 60, int(sys.argv[2]) if sys.argv[2:] else 0))
