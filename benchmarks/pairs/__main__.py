"""Usage: python -m benchmarks.pairs FOLDER [--design] [known] [later] [spreads] [cost]

FOLDER is as benchmarks/real.py describes it. The method was fixed with --design. Without it, the figures are those of
the other pairs.
"""

import sys
from functools import partial
from pathlib import Path

from benchmarks.pairs import known, later, spreads

if __name__ == "__main__":
    words = [word for word in sys.argv[1:] if word != "--design"]
    if not words or not Path(words[0]).is_dir():
        sys.exit(__doc__)
    parts = {
        "known": known.main,
        "later": partial(later.main, Path(words[0]), "--design" in sys.argv),
        "spreads": spreads.main,
        "cost": known.cost,
    }
    for name in words[1:] or parts:
        parts[name]()
