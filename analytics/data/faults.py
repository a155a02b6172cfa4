"""A sign of bad data, and how warnings name the dates that show it."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from analytics.data.jumps import Form, Jump

MOST_LISTED = 4  # dates or names in one warning


@dataclass(frozen=True)
class Fault:
    """A warning, with the ``jumps`` that it names, or the position from which the series is free of it.

    ``form`` is set if the jumps are ticks only when the returns are taken to be of that form.
    """

    kind: str
    text: str
    jumps: tuple[Jump, ...] = ()
    sound_from: int | None = None
    form: Form | None = None

    @property
    def is_grave(self) -> bool:
        """Whether some values seem to be wrong, and not merely stale or missing."""
        return self.kind in ("tick", "unit", "split", "scale")


def when(label: object) -> str:
    """A date, or a position in an undated series, as users see it."""
    if isinstance(label, pd.Timestamp):
        return label.isoformat(" ", "minutes").removesuffix(" 00:00")
    return f"observation {label}"


def first_few(items: Sequence[str], total: int) -> str:
    """``items`` need hold only the first ``MOST_LISTED`` of the ``total``."""
    text = ", ".join(items[:MOST_LISTED])
    if total > MOST_LISTED:
        text += f" and {total - MOST_LISTED:,} more"
    return text
