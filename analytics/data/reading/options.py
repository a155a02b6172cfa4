"""What a person may say about how to read a file."""

from dataclasses import dataclass

from analytics.core.checks import one_of
from analytics.data.reading.cells.dates import ORDERS
from analytics.data.series import KINDS, UNITS

_ALLOWED = {
    "kind": KINDS,
    "units": UNITS,
    "date_order": (*ORDERS, "none"),
    "decimal": (".", ","),
    "repeats": ("last",),
    "closed": ("keep", "drop"),
}


@dataclass(frozen=True)
class Options:
    """As in ``read_series``. ``repair`` is None for a column that is no series, and is not examined at all."""

    column: str | None
    kind: str | None
    units: str | None
    date_order: str | None
    decimal: str | None
    repeats: str | None
    closed: str | None
    file_name: str = ""
    repair: bool | None = True

    def __post_init__(self) -> None:
        for option, allowed in _ALLOWED.items():
            if (value := getattr(self, option)) is not None:
                one_of(value, option, allowed)
