"""Usage: python -m benchmarks.horizons FOLDER [--design] [lasting] [ahead] [stretched] [known] [cost]

FOLDER is as benchmarks/real.py describes it. The method was fixed with --design. Without it, the figures are those of
the other series.
"""

from functools import partial

from benchmarks import real
from benchmarks.horizons import ahead, known, lasting, stretched

if __name__ == "__main__":
    folder, design, chosen = real.command_line(__doc__)
    markets = [one for one in real.load(folder) if one.held_out != design]
    parts = {
        "lasting": partial(lasting.main, markets),
        "ahead": partial(ahead.main, markets),
        "stretched": partial(stretched.main, folder, design),
        "known": known.main,
        "cost": known.cost,
    }
    for name in chosen or parts:
        parts[name]()
