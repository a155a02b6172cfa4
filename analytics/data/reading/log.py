"""The record of what was guessed and what was left out while reading."""

from dataclasses import dataclass, field

import numpy as np


@dataclass
class Log:
    """``remarks`` explain, ``cautions`` warn, and ``dropped`` counts rows by reason."""

    remarks: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    dropped: dict[str, int] = field(default_factory=dict)

    def drop(self, reason: str, count: int | np.integer) -> None:
        if count:
            self.dropped[reason] = self.dropped.get(reason, 0) + int(count)
