"""What every view of VaR shares: its horizon, level and side, and how a loss is shown."""

from dataclasses import dataclass, replace
from typing import Any

from analytics import ReturnSeries
from analytics.risk.paths import MAX_STEPS
from analytics.risk.position import SIDES, Position
from analytics.risk.regulation import PRESETS, Preset
from analytics.risk.support import longest_supported
from components import text
from components.panels.base import Context, level_setting
from components.runtime.settings import IN_PERIODS, OF_SERIES, Setting

RISK_LEVELS = (0.95, 0.975, 0.99, 0.995)
PRESET = Setting(
    "preset",
    "Convention",
    "choice",
    "none",
    {"none": "My own"} | {key: f"{p.name}: {p.days} days, {text.level(p.level)}" for key, p in PRESETS.items()},
)
_OWN = (PRESET.key, (PRESET.default,))
HORIZON = Setting("horizon", "Horizon", "int", low=1, high=MAX_STEPS, when=_OWN, of_data=IN_PERIODS)
LEVEL = replace(level_setting("var_level", RISK_LEVELS, 0.99), when=_OWN)
SIDE = Setting("side", "Position", "choice", "long", SIDES, of_data=OF_SERIES)
ORIGIN = Setting("origin", "Forecast from", "date", blank="Last date", advanced=True, is_end=True)


def preset(ctx: Context) -> Preset | None:
    return PRESETS.get(ctx.settings.get(PRESET.key, ""))


def horizon(ctx: Context) -> int:
    if chosen := preset(ctx):
        return chosen.horizon(ctx.series.frequency)
    supported = max(longest_supported(ctx.series.count), 1)
    return ctx.auto(HORIZON.key, min(ctx.series.frequency.risk_horizon, supported))


def level(ctx: Context) -> float:
    chosen = preset(ctx)
    return chosen.level if chosen else float(ctx[LEVEL.key])


def past(ctx: Context) -> ReturnSeries:
    """The series up to the forecast's origin."""
    if not (origin := ctx.settings.get(ORIGIN.key)):
        return ctx.series
    return ctx.bench.results.get("past") or ctx.run("past", ctx.series.between, None, origin)


@dataclass(frozen=True)
class Losses:
    """Losses are shares of the position, or amounts in the series' own unit."""

    position: Position
    unit: text.Unit

    @classmethod
    def of(cls, ctx: Context) -> "Losses":
        return cls(Position.of(ctx.series, ctx.settings.get(SIDE.key, "long")), ctx.unit)

    def column(self, name: str) -> str:
        """The column of a forecast's table that is shown for ``name``."""
        return f"{name}_share" if self.position.compounds else name

    def shown(self, summed: Any) -> Any:
        """From a loss of summed returns."""
        return self.position.share(summed) if self.position.compounds else summed

    @property
    def title(self) -> str:
        return "Loss (% of the position)" if self.position.compounds else f"Loss ({self.unit.name})"

    @property
    def whose(self) -> str:
        """Follows an amount in a sentence."""
        if self.position.compounds:
            return f" of a {self.position.side} position"
        return " for a short position" if self.position.side == "short" else ""
