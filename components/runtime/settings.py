"""A setting's description, which serves its control, its place in a link and the server's check of it."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal

from analytics import InputError

Kind = Literal["choice", "int", "float", "slider", "flag", "date", "ints", "text", "column", "source", "series"]
MAX_COMPARED = 4
LONGEST_TEXT = 1000
TYPED = ("int", "float", "ints", "date", "text")  # the kinds whose control is a field to type in

# What a setting of the data was chosen for. When any of it changes, the page sets the setting back.
OF_SERIES = ("series",)
IN_PERIODS = ("series", "period")
IN_UNITS = ("series", "unit")
FITTED = ("series", "period", "unit")
OF_LIST = ("list",)
IN_LIST_PERIODS = ("list", "list_period")


@dataclass(frozen=True)
class Setting:
    """A default of None means "automatic", and ``blank`` is what the empty control then says.

    ``when`` shows the control only while another setting, if the view takes it, has one of some values.
    One without a ``control`` is set by a button or a dialog.
    ``of_data`` is one of the tuples above, or empty for a setting that belongs to the person.
    ``money`` allows a currency and a multiple, as in "$1.5m", and ``percent`` allows that sign.
    A date that ``is_end`` takes the last day of a year or month that is typed, and any other the first.
    ``hint`` stands before the value that a view has chosen for an empty control.
    """

    key: str
    label: str
    kind: Kind
    default: Any = None
    options: Mapping[str, str] = field(default_factory=dict)
    low: float = -math.inf
    high: float = math.inf
    step: float = 1
    blank: str = "Auto"
    advanced: bool = False
    when: tuple[str, tuple[Any, ...]] | None = None
    control: bool = True
    of_data: tuple[str, ...] = ()
    money: bool = False
    percent: bool = False
    is_end: bool = False
    hint: str = "Auto"

    @property
    def chosen_for(self) -> tuple[str, ...]:
        """Dates, columns and fitted parameters are always of the data."""
        return self.of_data or {"date": OF_SERIES, "column": OF_SERIES, "slider": FITTED}.get(self.kind, ())

    def parse(self, raw: Any) -> Any:
        """The checked value, from a control or from a link's text."""
        if raw is None or raw == "" or raw == []:
            return self.default
        try:
            return self._convert(raw)
        except (TypeError, ValueError, KeyError, OverflowError):
            raise InputError(f"“{self.label}” must be {self._expected}, not {str(raw)[:40]}.") from None

    def _convert(self, raw: Any) -> Any:
        if self.kind == "series":
            items = [raw] if isinstance(raw, str) else list(raw)
            if len(items) > MAX_COMPARED or not all(isinstance(item, str) and len(item) < 2000 for item in items):
                raise ValueError
            return items
        if isinstance(raw, list | dict):
            raise TypeError
        if self.kind == "flag":
            return {"true": True, "false": False}[str(raw).lower()]
        if self.kind == "date":
            return self._date(raw).isoformat()
        if self.kind == "ints":
            values = sorted({int(self._number(part, True)) for part in re.findall(r"[^\s,;]+", str(raw))})
            if not 1 <= len(values) <= 8:
                raise ValueError
            return ", ".join(map(str, values))
        if self.kind in ("choice", "text", "column", "source"):
            if len(str(raw)) > LONGEST_TEXT or (self.kind == "choice" and str(raw) not in self.options):
                raise ValueError
            return str(raw)
        return self._number(raw, self.kind == "int")

    def _date(self, raw: str) -> date:
        try:
            return date.fromisoformat(raw)
        except ValueError:
            from analytics.data import typed_date  # the command line's help must not wait for pandas

            return typed_date(raw, end=self.is_end)

    def _float(self, raw: Any) -> float:
        try:
            return float(raw)
        except ValueError:
            from analytics.data import amount, number

            return amount(raw) if self.money else number(raw.removesuffix("%") if self.percent else raw)

    def _number(self, raw: Any, whole: bool) -> float:
        value = self._float(raw)
        if not (math.isfinite(value) and self.low <= value <= self.high) or (whole and not value.is_integer()):
            raise ValueError
        return int(value) if value.is_integer() and abs(value) < 1e15 else value

    @property
    def _expected(self) -> str:
        if self.money:
            return "a positive amount, such as 250,000 or 1.5m"
        span = f"from {self.low:,.10g} to {self.high:,.10g}"
        return {
            "choice": f"one of {', '.join(self.options)}",
            "int": f"a whole number {span}",
            "ints": f"up to 8 whole numbers {span}, separated by commas",
            "flag": "true or false",
            "date": "a date written YYYY-MM-DD",
            "text": f"at most {LONGEST_TEXT:,} characters",
            "column": "a column's name",
            "source": "a series' data settings, as in a link",
            "series": f"at most {MAX_COMPARED} series",
        }.get(self.kind, f"a number {span}")

    def applies(self, values: Mapping[str, Any]) -> bool:
        return self.when is None or self.when[0] not in values or values[self.when[0]] in self.when[1]


def checked(settings: Iterable[Setting], raw: Mapping[str, Any]) -> dict[str, Any]:
    return {setting.key: setting.parse(raw.get(setting.key)) for setting in settings}


def integers(text: str | None) -> list[int]:
    """The numbers of a checked "ints" setting."""
    return [int(part) for part in text.split(",")] if text else []
