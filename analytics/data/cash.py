"""The interest on cash that a series' return is set against."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.data.frequency import gaps_in_days

_A_MONTH = 31  # days


@dataclass(frozen=True)
class CashRates:
    """``yearly`` has decimals a year by date, oldest first. ``column`` names them if they stood beside the series."""

    yearly: pd.Series
    column: str = ""

    def covers(self, dates: pd.Index) -> bool:
        """A rate stands for as long as its longest step, so monthly rates cover the days of their first and last."""
        own = self.yearly.index
        reach = pd.Timedelta(days=gaps_in_days(own).max(initial=_A_MONTH))
        return bool(own[0] - reach <= dates[0] and dates[-1] <= own[-1] + reach)

    def average_on(self, dates: pd.Index) -> float:
        """The mean of the rates that stood on these dates."""
        latest = self.yearly.index.searchsorted(dates, side="right") - 1
        return float(self.yearly.to_numpy()[np.maximum(latest, 0)].mean())
