"""Real series by kind of market, for the studies that need more than simulations.

A study's FOLDER has ``markets/``, with wide files of daily prices, and ``files/``, with the four files named below.
Every second series of each file is for design. The others are held out, and are the ones to report.
"""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import analytics as ms

FILES = {
    "exchange rates": "ecb_eurofxref-hist.csv",
    "yields": "mof_jgb.csv",
    "industries": "ff_49_Industry_missing.CSV",
    "hedge funds": "edhec_indices.csv",
}
_NOT_SHARES = {"GOLD": "commodities", "OIL_Brent": "commodities"}
_REAL_JUMPS = {"AAPL", "SSEC"}  # Apple's fall in 2000 and Shanghai's rise in 1992
_FEWEST = {"daily": 2000, "monthly": 200}
_FEWEST_MOVING = 0.5  # as a share of the periods; a pegged rate has fewer


@dataclass(frozen=True)
class Real:
    name: str
    kind: str
    series: ms.ReturnSeries
    held_out: bool

    @property
    def returns(self) -> np.ndarray:
        """Log returns, or the changes of a yield."""
        return self.series.to_log().returns.to_numpy()

    @property
    def is_daily(self) -> bool:
        return self.series.frequency.name == "daily"


def _is_usable(series: ms.ReturnSeries) -> bool:
    returns = series.returns
    return returns.size >= _FEWEST.get(series.frequency.name, np.inf) and (returns != 0).mean() > _FEWEST_MOVING


def answered(path: Path) -> dict[str, ms.ReturnSeries]:
    """A file's series. Each doubt is taken for a flaw of the data, unless the move is known to be real."""
    many = ms.read_many(path)
    return {name: ms.with_answers(one, "keep_all" if name in _REAL_JUMPS else "mend_all") for name, one in many.items()}


def _read(path: Path, kind: str) -> list[Real]:
    usable = [(name, series) for name, series in answered(path).items() if _is_usable(series)]
    return [
        Real(name, _NOT_SHARES.get(name, kind), series, held_out=position % 2 == 1)
        for position, (name, series) in enumerate(usable)
    ]


def load(folder: Path) -> list[Real]:
    found = []
    for path in sorted((folder / "markets").glob("*.csv*")):
        found += _read(path, "indices" if path.name.startswith("indices") else "shares")
    for kind, name in FILES.items():
        found += _read(folder / "files" / name, kind)
    return [*found, Real("VIX", "VIX", ms.load_sample("vix"), held_out=True)]


def command_line(usage: str | None) -> tuple[Path, bool, list[str]]:
    """The folder, whether ``--design`` is given, and the parts to run. Exits with ``usage`` if there is no folder."""
    words = [word for word in sys.argv[1:] if word != "--design"]
    if not words or not Path(words[0]).is_dir():
        sys.exit(usage)
    return Path(words[0]), "--design" in sys.argv, words[1:]
