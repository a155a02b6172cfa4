"""What lies behind an interval: the group estimates, the number of groups, and a break in time."""

import pandas as pd

import analytics as ms
from analytics import BreakTest, GroupT, InputError
from analytics.core import when
from components import plots, text
from components.blocks import Block, Column, Conclusion, Content, Figure, Figures, Note, Table
from components.panels import headlines
from components.panels.autocorrelation import controls
from components.panels.base import FILTER, Context, View
from components.panels.headlines import Sighting
from components.runtime.settings import IN_PERIODS, Setting
from components.theme import ORANGE

_LAG = Setting("ac_lag", "Lag", "int", 1, low=1, high=250, of_data=IN_PERIODS)
_SHORTEST_GROUP = 10
_GROUP_COUNTS = (4, 8, 12, 16)  # those of the paper
_INTERVAL = [
    Column("lower", "Lower", text.correlation),
    Column("upper", "Upper", text.correlation),
    Column("p", "p", text.starred),
]


def _measured(ctx: Context, side: str) -> str:
    """The sizes of autocorrelated returns are correlated too, so that is called clustering only if it is."""
    if side == "signed":
        return "direction"
    return "clustering" if ctx.finding("volatility_clustering").found else "the correlation of sizes"


def _estimates_figure(ctx: Context, side: str, result: GroupT) -> Figure:
    row = result.table.iloc[0]
    estimates = result.by_group.iloc[0]
    middles = ctx.dates[[(2 * j + 1) * len(ctx.dates) // (2 * estimates.size) for j in range(estimates.size)]]
    ends = ctx.dates[[0, -1]]
    traces = [
        *plots.band(ends, [row["lower"]] * 2, [row["upper"]] * 2, f"Group-t {text.level(result.level)} interval"),
        plots.level_line(ends, 0),
        plots.dots(middles, estimates, "Estimate in one group", ORANGE, "diamond", 7),
    ]
    title = controls.plot_title(ctx, side, result.power)
    return plots.figure(title, traces, plots.time_axis(ctx.dates), plots.axis("Correlation"), hovermode="closest")


def _groups_finding(ctx: Context, lag: int, tables: dict[str, pd.DataFrame]) -> Conclusion:
    fragile = []
    counts = []
    for side, table in tables.items():
        hits = int((controls.evidence_p(side, table) < controls.significance(ctx)).sum())
        counts.append(f"The interval for {_measured(ctx, side)} excludes zero in {hits} of {len(table)} groupings.")
        if 0 < hits < len(table):
            fragile.append(_measured(ctx, side))
    headline = f"At lag {lag}, neither interval's answer depends on the number of groups."
    if fragile:
        headline = f"At lag {lag}, the answer on {text.listed(fragile)} depends on the number of groups."
    return Conclusion(headline, text.paragraph(*counts))


def _groups(ctx: Context) -> Content:
    tail = controls.tail(ctx)
    lag = ctx[_LAG.key]
    figures = []
    tables = {}
    notes: list[str] = []
    for side, name in controls.SIDES.items():
        options = controls.options(ctx, side, tail) | {"power": ctx[f"ac_{side}"], "lags": [lag]}
        result = ctx.run(side, ms.group_t, ctx.returns, **options)
        figures.append(_estimates_figure(ctx, side, result))
        notes += result.notes
        rows = {}
        for count in _GROUP_COUNTS:
            try:
                regrouped = ctx.run(f"{side}_{count}", ms.group_t, ctx.returns, **options | {"groups": count})
            except InputError as error:
                notes.append(f"{count} groups are left out. {error}")
                continue
            rows[count] = regrouped.table.iloc[0]
            ctx.prints_p(f"p, {name.lower()} in {count} groups", f"{side}_{count}.table['p'].iloc[0]")
        if rows:
            tables[side] = pd.DataFrame(rows).T
    if not tables:
        raise InputError(notes[-1])
    frame = pd.concat(table.assign(side=controls.SIDES[side], groups=table.index) for side, table in tables.items())
    columns = [
        Column("side", "Question", str),
        Column("groups", "Groups", text.count),
        Column("group_mean", "Group mean", text.correlation),
        *_INTERVAL,
    ]
    return Content(
        [
            _groups_finding(ctx, lag, tables),
            Figures(figures, height=200),
            *(Note(note, warning=True) for note in dict.fromkeys(notes)),
        ],
        [Table("Sensitivity to the number of groups", frame, columns, text.STARS)],
    )


def _change_figure(ctx: Context, side: str, result: BreakTest) -> Figure:
    table = result.table
    name = f"Change, with its {text.level(float(ctx[controls.LEVEL.key]))} interval"
    traces = [
        plots.level_line([0.5, table.index[-1] + 0.5], 0),
        plots.intervals(table.index, table["change"], table["lower"], table["upper"], name),
    ]
    x = plots.whole_axis(f"Lag ({ctx.period}s)", table.index[-1])
    return plots.figure(controls.plot_title(ctx, side, result.power), traces, x, plots.axis("Change in correlation"))


def _change_words(ctx: Context, side: str, table: pd.DataFrame, lag: int) -> str:
    before = text.fixed(table["before"][lag])
    after = text.fixed(table["after"][lag])
    ctx.prints("Before", f"{side}.table.loc[{lag}, 'before']", before)
    ctx.prints("After", f"{side}.table.loc[{lag}, 'after']", after)
    return f"{_measured(ctx, side)} at lag {lag} went from {before} to {after}"


def _break_finding(ctx: Context, results: dict[str, BreakTest], where: str, advice: str) -> list[Block]:
    changes = {}
    marked = 0
    level = controls.significance(ctx)
    for side, result in results.items():
        table = result.table
        seen = controls.by_lag(table["p"], table["change"], level / len(results))  # either could give the headline
        marked += int((table["p"] <= level).sum())
        lag = seen.lag or 1
        ctx.prints_p(f"p of a change in {controls.SIDES[side].lower()} at lag {lag}", f"{side}.table.loc[{lag}, 'p']")
        if seen.clear:
            changes[side] = _change_words(ctx, side, table, lag)
    headline = f"The break test shows no clear sign that dependence changed {where}."
    if changes:
        headline = f"The break test shows a change {where}: {text.listed(changes.values())}."
    count = sum(len(result.table) for result in results.values())
    chance = (
        f"Of {count} intervals, {marked} {'excludes' if marked == 1 else 'exclude'} zero; chance alone would give "
        f"about {count * level:.1f}."
    )
    conclusion = Conclusion(headline, text.paragraph(chance, advice))
    # Persistence that turns into reversal cancels over the whole sample, so the verdict on direction has no bearing.
    # Clustering cannot cancel: if it changed, the series has some.
    if "absolute" in changes:
        return [conclusion, headlines.verdicts(ctx, {"volatility_clustering": Sighting(clear=True)})]
    return [conclusion]


def _break(ctx: Context) -> Content:
    tail = controls.tail(ctx)
    date = ctx["ac_break"]
    if date and not ctx.series.dated:
        raise InputError("This series has no dates. Clear the break date to split it in the middle.")
    at = int(ctx.dates.searchsorted(pd.Timestamp(date))) if date else len(ctx.dates) // 2
    most_groups = max(2, min(at, len(ctx.dates) - at) // _SHORTEST_GROUP)
    results = {}
    for side in controls.SIDES:
        options = controls.options(ctx, side, tail, most_groups)
        power = ctx[f"ac_{side}"]
        results[side] = ctx.run(side, ms.break_test, ctx.returns, at, power=power, lags=controls.lags(ctx), **options)
    ctx.auto(controls.LAGS.key, len(results["signed"].table))
    figures = [_change_figure(ctx, side, result) for side, result in results.items()]
    frames = [result.table.reset_index().assign(side=controls.SIDES[side]) for side, result in results.items()]
    notes = [
        Note(f"The {side} power {result.power:g} is not valid for these tails.", warning=True)
        for side, result in results.items()
        if not result.valid
    ]
    label = when(ctx.dates[at])
    advice = text.paragraph(
        "" if date else f"The second half begins at {label}.",
        "Choose a date for an outside reason: the p-values do not allow for trying several."
        if ctx.series.dated
        else "",
    )
    finding = _break_finding(ctx, results, f"at {label}" if date else "between the two halves", advice)
    columns = [
        Column("side", "Question", str),
        Column("lag", "Lag", text.count),
        *(Column(k, k.capitalize(), text.correlation) for k in ("before", "after", "change")),
        *_INTERVAL,
    ]
    return Content(
        [*finding, Figures(figures), *notes],
        [Table("Break test by lag", pd.concat(frames), columns, text.STARS, folded=True)],
    )


GROUPS = View(
    "groups",
    "Groups",
    _groups,
    [*controls.POWER, controls.GROUPS, _LAG, controls.LEVEL, FILTER],
    (
        "The plots show the estimates from which one interval is formed. More groups give more power, but each "
        "estimate is noisier and more biased. The authors advise 8; choose before you look.",
    ),
    borrowed=[controls.FRACTION],
    within="intervals",
)
BREAK = View(
    "break",
    "Break test",
    _break,
    [
        Setting("ac_break", "Break date", "date", blank="Middle"),
        *controls.POWER,
        controls.GROUPS,
        controls.LAGS,
        controls.LEVEL,
        FILTER,
    ],
    (
        "The shorter side of the date is cut into q groups, and the longer into more of the same length. The "
        "difference of the two group means, over √(s₁²/q₁ + s₂²/q₂), is compared with Student's t with q − 1 degrees "
        "of freedom, which is conservative when volatility differs between groups.",
        "The headline rests on lag 1. Another lag counts only if it survives Bonferroni's correction for the number "
        "of lags. The two questions share the level.",
    ),
    borrowed=[controls.FRACTION],
    within="intervals",
)
