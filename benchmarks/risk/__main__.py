"""Usage: python -m benchmarks.risk FOLDER [markets] [processes] [tests] [engine]

FOLDER holds wide CSV files of daily prices: dates in the first column, and one series in each of the others.
"""

import sys
from functools import partial
from pathlib import Path

from benchmarks.risk import engine, markets, processes, sizes

if __name__ == "__main__":
    if len(sys.argv) < 2 or not Path(sys.argv[1]).is_dir():
        sys.exit(__doc__)
    folder = Path(sys.argv[1])
    parts = {
        "engine": partial(engine.main, folder),
        "markets": partial(markets.main, folder),
        "processes": processes.main,
        "tests": sizes.main,
    }
    for name in sys.argv[2:] or parts:
        parts[name]()
