"""How a loss is shown."""

from dataclasses import dataclass
from typing import Any

from analytics.risk import Position
from components import text
from components.panels.base import Context


@dataclass(frozen=True)
class Losses:
    """Losses are shares of the position, or amounts in the series' own unit."""

    position: Position
    unit: text.Unit

    @classmethod
    def of(cls, ctx: Context) -> "Losses":
        return cls(ctx.record.position, ctx.unit)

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
