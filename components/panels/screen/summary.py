"""The screen's headline: how far volatility departs from the rule, and what the series' curves share."""

import numpy as np
import pandas as pd

from analytics import Atlas, Screen
from components import text
from components.blocks import Conclusion
from components.panels.list_context import ListContext

_MOST_NAMED = 3


def _marked(result: Screen, name: str) -> str:
    return f"{name} ⚠" if result.table.loc[name, "suspect"] else name


def _scaling_range(ctx: ListContext, result: Screen, extremes: pd.DataFrame, horizon: str) -> str:
    if "scaling" not in extremes.index:
        return ""
    row = extremes.loc["scaling"]
    low = text.fixed(row["low"])
    high = text.fixed(row["high"])
    ctx.prints("Lowest multiple of the rule", "screened.extremes.loc['scaling', 'low']", low)
    ctx.prints("Highest multiple of the rule", "screened.extremes.loc['scaling', 'high']", high)
    return (
        f"Over {horizon}, volatility ran from {low} ({_marked(result, row['lowest'])}) to {high} "
        f"({_marked(result, row['highest'])}) times the square-root rule's."
    )


def _some(names: list[str]) -> str:
    others = len(names) - _MOST_NAMED
    return text.listed([*names[:_MOST_NAMED], f"{others:,} more"] if others > 1 else names)


def _beyond_chance(result: Screen) -> str:
    """Whose multiples differ from the list's median, the furthest first."""
    scaling = result.table["scaling"]
    sides = result.scaling_sides
    median = f"the list's median of {text.fixed(scaling.median())}"
    said: list[str] = []
    for side, word in ((1, "above"), (-1, "below")):
        if names := (side * scaling[sides == side]).sort_values(ascending=False).index.tolist():
            said.append(f"{word} {'it' if said else median} for {_some(names)}")
    if not said:
        return f"No multiple is shown to differ from {median} by more than chance."
    return f"The multiple is clearly {', and '.join(said)}."


def _shapes(result: Screen, found: Atlas) -> str:
    count = len(result.table)
    recipes = result.table["recipe"].value_counts()
    most = recipes.iloc[0]
    share = f"all {count:,}" if most == count else f"{most:,} of {count:,}"
    apart = found.places[found.places["differs"] != ""].sort_values("distance", ascending=False)
    ways = apart["differs"] + np.where(result.table.loc[apart.index, "suspect"], ", perhaps from bad data", "")
    named = [f"{name} ({way})" for name, way in ways.items()]
    alike = f"The closest recipe for {share} series is {recipes.index[0]}."
    return f"{alike} The shape differs for {_some(named)}." if named else alike


def _rule(result: Screen) -> str:
    firm = result.table["square_root_rule"].sum()
    if not firm:
        return ""
    maybe = result.found["square_root_rule"].eq(True).sum() - firm
    more = f", and maybe for {maybe:,} more" if maybe else ""
    return f"The square-root rule is off for {firm:,} series{more}."


def conclusion(ctx: ListContext, result: Screen, found: Atlas, horizon: str) -> Conclusion:
    if len(result.table) == 1:
        headline = f"The list has one series, whose closest recipe is {result.table['recipe'].iloc[0]}."
        return Conclusion(headline, "Drop a file with more, or paste tickers.")
    scaling = _scaling_range(ctx, result, result.extremes, horizon)
    against_list = _beyond_chance(result) if scaling else ""
    detail = text.paragraph(against_list, _rule(result), _shapes(result, found))
    return Conclusion(scaling or "No series is long enough to measure its multiple of the rule.", detail)
