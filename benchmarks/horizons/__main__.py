"""Usage: python -m benchmarks.horizons FOLDER [--design] [lasting] [ahead] [stretched] [known] [cost]

FOLDER is as benchmarks/real.py describes it. The method was fixed with --design. Without it, the figures are those of
the other series.
"""

import sys
from functools import partial
from pathlib import Path

from benchmarks import real
from benchmarks.horizons import ahead, known, lasting, stretched

if __name__ == "__main__":
    words = [word for word in sys.argv[1:] if word != "--design"]
    if not words or not Path(words[0]).is_dir():
        sys.exit(__doc__)
    markets = [one for one in real.load(Path(words[0])) if one.held_out != ("--design" in sys.argv)]
    parts = {
        "lasting": partial(lasting.main, markets),
        "ahead": partial(ahead.main, markets),
        "stretched": partial(stretched.main, Path(words[0]), "--design" in sys.argv),
        "known": known.main,
        "cost": known.cost,
    }
    for name in words[1:] or parts:
        parts[name]()
