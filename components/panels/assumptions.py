"""The settings under which every figure of return and risk is given, and the record that they make of a series."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from analytics import InputError
from analytics.data import Frequency
from analytics.record import Assumptions
from analytics.risk import FORECAST_MEANS, MAX_STEPS, PRESETS, SIDES, Preset
from components import text
from components.runtime.settings import IN_PERIODS, IN_UNITS, OF_SERIES, Setting


def level_setting(key: str, levels: Sequence[float], default: float = 0.95, **options: Any) -> Setting:
    return Setting(key, "Level", "choice", str(default), {str(v): text.level(v) for v in levels}, **options)


RISK_LEVELS = (0.95, 0.975, 0.99, 0.995)
_CONVENTIONS = {key: f"{one.name}: {one.days} days, {text.level(one.level)}" for key, one in PRESETS.items()}
PRESET = Setting("preset", "Convention", "choice", "none", {"none": "My own"} | _CONVENTIONS, of_data=("period",))
_OWN = (PRESET.key, (PRESET.default,))
HORIZON = Setting("horizon", "Horizon", "int", low=1, high=MAX_STEPS, when=_OWN, of_data=IN_PERIODS)
LEVEL = replace(level_setting("var_level", RISK_LEVELS, 0.99), when=_OWN)
SIDE = Setting("side", "Position", "choice", "long", SIDES, of_data=OF_SERIES)
MEAN = Setting("risk_mean", "Mean return", "choice", "shrunk", FORECAST_MEANS, advanced=True)
ORIGIN = Setting("origin", "Forecast from", "date", blank="Last date", advanced=True, is_end=True)
SIZE = Setting(
    "size", "Size, in money", "float", low=1e-6, high=1e15, step=1000, blank="Not set", of_data=IN_UNITS, money=True
)
RISK_FREE = Setting(
    "risk_free", "Risk-free, % a year", "float", low=-10, high=100, step=0.25, blank="Not set", percent=True
)
# A view that reads the record takes all of these, and shows the controls of some.
ASSUMED = (PRESET, HORIZON, LEVEL, SIDE, MEAN, ORIGIN, SIZE, RISK_FREE)


def rate_of(percent: float | None) -> str | None:
    """The library's ``risk_free`` for the setting's value."""
    return None if percent is None else f"{percent:g}%"


def convention(settings: Mapping[str, Any], frequency: Frequency, *, is_offered: bool) -> Preset | None:
    """One that does not suit the frequency is refused where its control ``is_offered``, and passed over elsewhere."""
    preset = PRESETS.get(settings.get(PRESET.key, ""))
    try:
        if preset:
            preset.horizon(frequency)
    except InputError:
        if is_offered:
            raise
        return None
    return preset


def assumptions(settings: Mapping[str, Any], preset: Preset | None, frequency: Frequency) -> Assumptions:
    value = {setting.key: settings.get(setting.key, setting.default) for setting in ASSUMED}
    return Assumptions(
        horizon=preset.horizon(frequency) if preset else value[HORIZON.key],
        level=preset.level if preset else float(value[LEVEL.key]),
        side=value[SIDE.key],
        mean=value[MEAN.key],
        risk_free=rate_of(value[RISK_FREE.key]),
        size=value[SIZE.key],
        origin=value[ORIGIN.key],
    )
