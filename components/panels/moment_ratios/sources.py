"""Where a curve's departure from zero comes from."""

import analytics as ms
from analytics import CurveSources, MomentRatio
from analytics.core import when
from components import plots, text
from components.blocks import Column, Conclusion, Content, Figures, Table
from components.panels.base import FILTER, SEED, Context, View
from components.panels.moment_ratios.axes import HORIZON, curve_figure, longest_horizon, plot_title
from components.runtime.settings import IN_PERIODS, Setting
from components.theme import GREY, ORANGE

_POWER = Setting("src_power", "Curve", "choice", None, {"2": plot_title(2), "1": plot_title(1)})
_AT = Setting("src_horizon", "At horizon", "int", low=2, high=1000, of_data=IN_PERIODS)
_COUNT = Setting("src_count", "Dates to leave out", "int", low=1, high=100)


def _finding(ctx: Context, found: CurveSources, departs: bool, first: str) -> Conclusion:
    whole = found.curve[found.horizon - 1]
    rest = found.without[found.horizon - 1]
    where = f"the ζ = {found.power:g} curve at {found.horizon} {ctx.period}s"
    some = text.counted(len(found.table), ctx.noun)
    detail = (
        f"Leaving out the {some} that count most, {first} first, takes it from {text.correlation(whole)} to "
        f"{text.correlation(rest)}. They are chosen for that, so even noise would move some way."
    )
    at = found.horizon - 1
    ctx.prints("The curve", f"sources.curve[{at}]", text.correlation(whole))
    ctx.prints("Without those dates", f"sources.without[{at}]", text.correlation(rest))
    if not departs:
        return Conclusion(f"There is no clear departure to explain: {where} is within chance of zero.", detail)
    share = min(1 - rest / whole, 1)
    gone = f"min(max(1 - sources.without[{at}] / sources.curve[{at}], 0), 1)"
    ctx.prints("Their share of the departure", gone, f"{share:.0%}")
    if share >= 0.5:
        if found.power == 2 and ctx.finding("linear_dependence").found:
            detail += " The Overview's test damps large moves, and still finds autocorrelation."
        return Conclusion(f"Without just {some}, {share:.0%} of the departure of {where} is gone.", detail)
    return Conclusion(f"The departure of {where} is spread out: the top {some} give {max(share, 0):.0%} of it.", detail)


def _departs(band: MomentRatio, horizon: int) -> bool:
    if horizon > band.curve.size:
        raise ms.InputError(f"For a series this long, the horizon can be at most {band.curve.size}.")
    return bool(band.axis_outside[horizon - 1] or band.curve_outside[horizon - 1])


def _band(ctx: Context, horizon: int, longest: int) -> MomentRatio:
    """That of the chosen curve, or else of the one that has a departure to explain."""
    for power in [int(ctx[_POWER.key])] if ctx[_POWER.key] else [2, 1]:
        band = ctx.run("band", ms.moment_ratio, ctx.returns, power=power, max_horizon=longest)
        if _departs(band, horizon):
            break
    return band


def _usual_count(size: int) -> int:
    """Few enough to leave a short series most of its shape."""
    if size >= 500:
        return 5
    return 2 if size >= 60 else 1


def _render(ctx: Context) -> Content:
    size = len(ctx.returns)
    count = ctx.auto(_COUNT.key, _usual_count(size))
    longest = max(2, min(longest_horizon(ctx), (size - count) // 4))
    horizon = ctx.auto(_AT.key, min(ctx.series.frequency.risk_horizon, longest))
    band = _band(ctx, horizon, max(longest, horizon))
    power = int(band.power)
    shape = {"power": power, "max_horizon": max(longest, horizon)}
    found = ctx.run("sources", ms.curve_sources, ctx.returns, horizon=horizon, count=count, **shape)
    n = range(1, found.curve.size + 1)
    dates = ctx.dates[found.table["position"]]
    curves = [
        *plots.band(band.horizons, band.lower, band.upper, "95% uniform band"),
        plots.level_line(n, 0),
        plots.line(n, found.curve, "Curve"),
        plots.line(n, found.without, "Without those dates", ORANGE, "dash"),
        plots.dots([horizon], [found.curve[horizon - 1]], "Chosen horizon", size=8, hoverinfo="skip"),
    ]
    pull = -found.influence.set_axis(ctx.dates)
    shown = plots.thinned(pull)
    pulls = [
        plots.line(shown.index, shown, "", GREY, width=0.9),
        plots.dots(dates, pull.iloc[found.table["position"]], "Left out", ORANGE, "diamond", 7),
    ]
    figures = [
        curve_figure(ctx, plot_title(power), curves, found.curve.size),
        plots.figure(
            f"What each date adds at {horizon} {ctx.period}s",
            pulls,
            plots.time_axis(ctx.dates),
            plots.axis("log₁₀ ratio"),
            hovermode="closest",
        ),
    ]
    frame = found.table.assign(date=[when(date) for date in dates])
    columns = [
        Column("date", "Date" if ctx.series.dated else "Observation", str),
        Column("return", ctx.noun.capitalize(), ctx.unit),
        Column("change", "Change when left out", text.correlation),
        Column("remaining", "Curve that remains", text.correlation),
    ]
    return Content(
        [_finding(ctx, found, _departs(band, horizon), when(dates[0])), Figures(figures)],
        [Table("The dates that count most, in the order left out", frame, columns)],
    )


VIEW = View(
    "sources",
    "Which dates?",
    _render,
    [_POWER, _AT, _COUNT, HORIZON, FILTER, SEED],
    (
        "Each return is left out in turn, and the gap closed. The one whose absence brings the curve furthest towards "
        "zero at the chosen horizon goes, and the search is repeated on the rest. A departure counts as clear if the "
        "Curves view has zero or the curve outside its band at that horizon.",
    ),
)
