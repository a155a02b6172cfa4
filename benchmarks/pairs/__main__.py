"""Usage: python -m benchmarks.pairs FOLDER [--design] [known] [later] [spreads] [cost]

FOLDER is as benchmarks/real.py describes it. The method was fixed with --design. Without it, the figures are those of
the other pairs.
"""

from functools import partial

from benchmarks import real
from benchmarks.pairs import known, later, spreads

if __name__ == "__main__":
    folder, design, chosen = real.command_line(__doc__)
    parts = {
        "known": known.main,
        "later": partial(later.main, folder, design),
        "spreads": spreads.main,
        "cost": known.cost,
    }
    for name in chosen or parts:
        parts[name]()
