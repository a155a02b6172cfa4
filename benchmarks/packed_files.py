"""Read small files that expand to far more, each in a process with 2 GB of address space. Linux only.

Usage: python -m benchmarks.packed_files
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import analytics as ms
from benchmarks.tools import table

CAP = 2 * 1024**3
AS_THE_SERVER = {**os.environ, "ARROW_DEFAULT_MEMORY_POOL": "system"}


def read(path: str) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))
    start = time.perf_counter()
    try:
        outcome = f"{ms.read_series(path).observations.size:,} rows read"
    except ms.InputError as error:
        outcome = f"“{str(error)[:60]}…”"
    peak = next(line.split()[1] for line in Path("/proc/self/status").read_text().splitlines() if "VmHWM" in line)
    print(f"{time.perf_counter() - start:.1f} s|{int(peak) / 1e3:.0f} MB|{outcome}")


def main() -> None:
    from tests.support import packed

    files = {
        "xlsx, a 30 kB text on 100,000 rows": packed.xlsx(100_000),
        "xls, the same on 65,000 rows": packed.xls(65_000),
        "Parquet, the same on 1,900,000 rows": packed.parquet(1_900_000),
        "gzip, 1,900,000 lines of 25 numbers": packed.spaced_numbers(1_900_000, 25),
        "gzip, 2,500 lines of 19,000 numbers": packed.spaced_numbers(2500, 19_000),
        "gzip, one line of 45,000,000 numbers": packed.spaced_numbers(1, 45_000_000),
    }
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for name, data in files.items():
            (path := Path(folder) / "file").write_bytes(data)
            run = subprocess.run(
                [sys.executable, "-m", __spec__.name, path], capture_output=True, text=True, env=AS_THE_SERVER
            )
            found = (
                run.stdout.strip().split("|") if run.returncode == 0 else ["", "", f"Crashed: {run.stderr[-300:]!r}"]
            )
            rows.append([name, f"{len(data) / 1e6:.1f} MB", *found])
    table("Under a 2 GB cap", ["File", "Size", "Time", "Peak memory", "Outcome"], rows)


if __name__ == "__main__":
    read(sys.argv[1]) if sys.argv[1:] else main()
