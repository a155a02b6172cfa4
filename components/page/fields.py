"""Read what a person has typed into a field, for assets/js/fields.js."""

import re
from collections.abc import Mapping
from typing import Any

from analytics import AmbiguousInputError, InputError
from analytics.data import typed_date
from components.panels import SETTINGS
from components.runtime.data_settings import DATA_SETTINGS
from components.runtime.failures import OUT_OF_DATE
from components.runtime.settings import Setting
from components.runtime.workbench import Workbench

_FIELDS = {setting.key: setting for setting in (*DATA_SETTINGS, *SETTINGS.values())}
# Half of Europe writes a thousand so, and neither a count nor an amount of money has three decimals.
_POINT_AS_THOUSANDS = re.compile(r"\D*([1-9]\d{0,2})\.(\d{3})(?:\s*[A-Za-z]{3}|[^\w\s]|\s[^\w\s])?")


def _date(setting: Setting, text: str) -> str:
    try:
        return typed_date(text, end=setting.is_end).isoformat()
    except AmbiguousInputError as error:
        raise InputError(f"{error.question} Write {' or '.join(error.answers)}.") from None


def typed_value(setting: Setting, text: str) -> Any:
    """The value as a link holds it. Raises InputError with the words to show beside the field."""
    text = text.strip()
    if text and setting.kind == "date":
        return _date(setting, text)
    if (setting.kind == "int" or setting.money) and (parts := _POINT_AS_THOUSANDS.fullmatch(text)):
        whole, rest = parts.groups()
        raise InputError(f"Is that {whole},{rest} or about {whole}? Write thousands with a comma, or with no mark.")
    return setting.parse(text)


def read(wanted: Mapping[str, Any], _bench: Workbench) -> dict[str, Any]:
    """The reply has the same keys as ``wanted["values"]``."""
    if not set(wanted["values"]) <= set(_FIELDS):
        raise InputError(OUT_OF_DATE)
    return {"values": {key: typed_value(_FIELDS[key], str(text)) for key, text in wanted["values"].items()}}
