"""What lies behind an interval: the group estimates, the number of groups, and a break in time."""

import pandas as pd

import analytics as ms
from analytics import InputError
from analytics.data.quality import when
from components import plots, text
from components.blocks import Column, Conclusion, Content, Figures, Note, Table
from components.panels.autocorrelation import controls
from components.panels.base import FILTER, Context, View
from components.runtime.settings import IN_PERIODS, Setting
from components.theme import ORANGE

_LAG = Setting("ac_lag", "Lag", "int", 1, low=1, high=250, of_data=IN_PERIODS)
_SHORTEST_GROUP = 10
_INTERVAL = [
    Column("lower", "Lower", text.correlation),
    Column("upper", "Upper", text.correlation),
    Column("p", "p", text.starred),
]


def _groups(ctx: Context) -> Content:
    tail, lag = controls.tail(ctx), ctx[_LAG.key]
    behind, across, rows = [], [], []
    notes: list[str] = []
    for side, name in controls.SIDES.items():
        options = controls.options(ctx, side, tail) | {"power": ctx[f"ac_{side}"], "lags": [lag]}
        result = ctx.run(side, ms.group_t, ctx.returns, **options)
        row, estimates = result.table.iloc[0], result.by_group.iloc[0]
        middles = ctx.dates[[(2 * j + 1) * len(ctx.dates) // (2 * estimates.size) for j in range(estimates.size)]]
        ends = ctx.dates[[0, -1]]
        traces = [
            *plots.band(ends, [row["lower"]] * 2, [row["upper"]] * 2, f"Group-t {text.level(result.level)} interval"),
            plots.level_line(ends, 0),
            plots.dots(middles, estimates, "Estimate in one group", ORANGE, "diamond", 7),
        ]
        behind.append(
            plots.figure(
                controls.plot_title(ctx, side, result.power),
                traces,
                plots.time_axis(ctx.dates),
                plots.axis("Correlation"),
                hovermode="closest",
            )
        )
        notes += result.notes
        found = {}
        for count in (4, 8, 12, 16):
            try:
                found[count] = ctx.run(
                    f"{side}_{count}", ms.group_t, ctx.returns, **options | {"groups": count}
                ).table.iloc[0]
                ctx.prints_p(f"p, {name.lower()} in {count} groups", f"{side}_{count}.table['p'].iloc[0]")
            except InputError as error:
                notes.append(f"{count} groups are left out. {error}")
        if found:
            table = pd.DataFrame(found).T
            rows.append(table.assign(side=name, groups=table.index))
            traces = [
                plots.level_line([3, 17], 0),
                plots.intervals(
                    table.index,
                    table["group_mean"],
                    table["lower"],
                    table["upper"],
                    "Interval and group mean",
                ),
            ]
            across.append(
                plots.figure(
                    f"{name}, by number of groups",
                    traces,
                    plots.axis("Groups", tickvals=[4, 8, 12, 16]),
                    plots.axis("Correlation"),
                )
            )
    if not rows:
        raise InputError(notes[-1])
    frame = pd.concat(rows)
    # Short groups bias correlations down, and a negative one is no evidence of clustering.
    reverses = (frame["upper"] < 0) & (frame["side"] == controls.SIDES["signed"])
    apart = ((frame["lower"] > 0) | reverses).groupby(frame["side"], sort=False).agg(["sum", "size"])
    fragile = [str(name).lower() for name, (hits, size) in apart.iterrows() if 0 < hits < size]
    finding = Conclusion(
        f"At lag {lag}, the conclusion on {text.listed(fragile)} depends on the number of groups."
        if fragile
        else f"At lag {lag}, neither conclusion depends on the number of groups.",
        "The interval finds "
        + text.listed(f"{str(name).lower()} with {hits} of {size} choices" for name, (hits, size) in apart.iterrows())
        + ".",
    )
    columns = [
        Column("side", "Question", str),
        Column("groups", "Groups", text.count),
        Column("group_mean", "Group mean", text.correlation),
        *_INTERVAL,
    ]
    return Content(
        [
            finding,
            Figures([*behind, *across], height=200),
            *(Note(note, warning=True) for note in dict.fromkeys(notes)),
        ],
        [Table("Sensitivity to the number of groups", frame, columns, text.STARS)],
    )


def _break(ctx: Context) -> Content:
    tail, date = controls.tail(ctx), ctx["ac_break"]
    if date and not ctx.series.dated:
        raise InputError("This series has no dates. Clear the break date to split it in the middle.")
    at = int(ctx.dates.searchsorted(pd.Timestamp(date))) if date else len(ctx.dates) // 2
    most_groups = max(2, min(at, len(ctx.dates) - at) // _SHORTEST_GROUP)
    figures, frames, changed, notes = [], [], [], []
    for side, name in controls.SIDES.items():
        result = ctx.run(
            side,
            ms.break_test,
            ctx.returns,
            at,
            power=ctx[f"ac_{side}"],
            lags=controls.lags(ctx),
            **controls.options(ctx, side, tail, most_groups),
        )
        table, first = result.table, result.table.iloc[0]
        ctx.auto(controls.LAGS.key, len(table))
        traces = [
            plots.level_line([0.5, table.index[-1] + 0.5], 0),
            plots.intervals(
                table.index,
                table["change"],
                table["lower"],
                table["upper"],
                f"Change, with its {text.level(float(ctx['ac_level']))} interval",
            ),
        ]
        x = plots.whole_axis(f"Lag ({ctx.period}s)", table.index[-1])
        figures.append(
            plots.figure(
                controls.plot_title(ctx, side, result.power),
                traces,
                x,
                plots.axis("Change in correlation"),
            )
        )
        frames.append(table.reset_index().assign(side=name))
        ctx.prints_p(f"p of a change in {name.lower()}", f"{side}.table.loc[1, 'p']")
        if first["lower"] > 0 or first["upper"] < 0:
            for part in ("before", "after"):
                ctx.prints(part.capitalize(), f"{side}.table.loc[1, {part!r}]", text.fixed(first[part]))
            changed.append(f"{name.lower()} went from {text.fixed(first['before'])} to {text.fixed(first['after'])}")
        if not result.valid:
            notes.append(Note(f"The {side} power {result.power:g} is not valid for these tails.", warning=True))
    label, detail = when(ctx.dates[at]), "" if date else "This is the middle of the sample. "
    if ctx.series.dated:
        detail += "Choose a date for an outside reason: the p-values do not allow for trying several."
    finding = Conclusion(
        f"Dependence at lag 1 changed at {label}: {text.listed(changed)}."
        if changed
        else f"No evidence that dependence at lag 1 changed at {label}.",
        detail,
    )
    columns = [
        Column("side", "Question", str),
        Column("lag", "Lag", text.count),
        *(Column(k, k.capitalize(), text.correlation) for k in ("before", "after", "change")),
        *_INTERVAL,
    ]
    return Content(
        [finding, Figures(figures), *notes],
        [Table("Break test by lag", pd.concat(frames), columns, text.STARS)],
    )


GROUPS = View(
    "groups",
    "Groups",
    _groups,
    [*controls.POWER, controls.GROUPS, _LAG, controls.LEVEL, FILTER],
    (
        "The upper plots show the estimates from which one interval is formed. More groups give more power, but each "
        "estimate is noisier and more biased. The authors advise 8; choose before you look.",
    ),
    borrowed=[controls.FRACTION],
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
    ),
    borrowed=[controls.FRACTION],
)
