"""Settings that the ratio test views share."""

from components.panels.base import Context
from components.runtime.settings import IN_PERIODS, Setting, integers

HORIZONS = Setting("sk_horizons", "Horizons", "ints", low=2, high=1000, of_data=IN_PERIODS)
DRAWS = Setting("sk_draws", "Permutations", "int", low=99, high=20_000, step=100, advanced=True)
TESTS = {"skew": "Skewness", "kurt": "Kurtosis", "joint": "Joint"}


def chosen_horizons(ctx: Context, most: int = 3) -> list[int]:
    usual = [h for h in ctx.series.frequency.horizons if h <= len(ctx.returns) // 4]
    return integers(ctx.auto(HORIZONS.key, ", ".join(map(str, usual[:most]))))
