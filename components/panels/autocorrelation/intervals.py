"""Group-t intervals by lag, and by lag and power."""

from typing import Any

import numpy as np
import pandas as pd

import analytics as ms
from analytics import GroupT, TailIndex
from components import plots, text
from components.blocks import Block, Column, Conclusion, Content, Figure, Figures, Note, Table
from components.panels import evidence, headlines
from components.panels.autocorrelation import controls
from components.panels.base import FILTER, Context, View
from components.panels.headlines import Sighting
from components.runtime.settings import Setting
from components.theme import BLUE, GREY, INK, ORANGE, TEAL, tint


def _figure(ctx: Context, side: str, result: GroupT) -> Figure:
    table = result.table
    level = text.level(result.level)
    lag = table.index.to_numpy()
    ends = [table.index[0] - 0.5, table.index[-1] + 0.5]
    traces = [
        *plots.band(
            ends,
            [-result.naive] * 2,
            [result.naive] * 2,
            f"Usual ±{'1.96' if result.level == 0.95 else 'z'}/√T band",
            GREY,
        ),
        plots.level_line(ends, 0),
        plots.intervals(lag, table["group_mean"], table["lower"], table["upper"], f"Group-t {level} interval"),
        plots.dots(lag, table["estimate"], "Full-sample estimate", ORANGE, "diamond-open", 6),
    ]
    if "hac_lower" in table:
        hac = plots.intervals(
            lag + 0.3,
            table["estimate"],
            table["hac_lower"],
            table["hac_upper"],
            f"HAC {level} interval",
            TEAL,
            "square",
        )
        traces.append(hac | {"hoverinfo": "skip", "marker": hac["marker"] | {"size": 3}})
    y = plots.axis("Covariance" if result.covariance else "Correlation")
    return plots.figure(
        controls.plot_title(ctx, side, result.power),
        traces,
        plots.whole_axis(f"Lag ({ctx.period}s)", lag[-1]),
        y,
    )


def _clustering(ctx: Context, absolute: GroupT) -> Sighting:
    p = controls.evidence_p("absolute", absolute.table)
    if absolute.mac is None:
        planned = absolute.table.iloc[0]
        ctx.prints_p("p, clustering", "absolute.table['p'].iloc[0]")
    else:
        planned = absolute.mac
        ctx.prints_p("p, clustering", "absolute.mac['p']")
    return Sighting(clear=bool(planned["lower"] > 0 or p.min() <= controls.significance(ctx) / len(p)))


def _finding(ctx: Context, signed: GroupT, absolute: GroupT) -> list[Block]:
    def outside(result: GroupT) -> int:
        return int(((result.table["lower"] > 0) | (result.table["upper"] < 0)).sum())

    direction = controls.by_lag(signed.table["p"], signed.table["group_mean"], controls.significance(ctx))
    lag = direction.lag or 1
    ctx.prints_p(f"p, direction at lag {lag}", f"signed.table.loc[{lag}, 'p']")
    seen = {"volatility_clustering": _clustering(ctx, absolute), "linear_dependence": direction}
    first = signed.table.iloc[0]
    also = ""
    if lag > 1 and first["p"] <= controls.significance(ctx):
        also = f"Taken alone, lag 1 suggests {'persistence' if first['group_mean'] > 0 else 'reversal'}."
    count = len(signed.table)
    detail = text.paragraph(
        also,
        f"Of {count} lags, the interval excludes zero at {outside(absolute)} for clustering and at {outside(signed)} "
        f"for direction. Chance alone would give about {count * (1 - signed.level):.2g}.",
    )
    headline = headlines.own_result(ctx, "The group-t intervals show", seen)
    return [Conclusion(headline, detail), headlines.verdicts(ctx, seen)]


def _valid_powers(tail: TailIndex | None) -> str:
    if tail is None:
        return ""
    limits = {"s": tail.power_limit(signed=True), "p": tail.power_limit(signed=False)}
    # A third digit, or a limit of 0.252 would seem to forbid the power 0.25.
    valid = text.listed(f"{name} < {limit:.3f}" if limit > 0 else f"no {name}" for name, limit in limits.items())
    return f"A tail index of {tail.estimate:.2f} permits {valid}."


def _intervals(ctx: Context) -> Content:
    tail = controls.tail(ctx)
    extra = {
        "covariance": ctx["ac_measure"] == "covariance",
        "hac": ctx["ac_hac"],
        "lags": controls.lags(ctx),
    }
    results = {
        side: ctx.run(
            side,
            ms.group_t,
            ctx.returns,
            power=ctx[f"ac_{side}"],
            **controls.options(ctx, side, tail),
            **extra,
        )
        for side in controls.SIDES
    }
    ctx.auto(controls.LAGS.key, len(results["signed"].table))
    show = text.number if extra["covariance"] else text.correlation
    tables = []
    for side, result in results.items():
        frame = result.table.reset_index()
        if result.mac is not None:
            frame = pd.concat([pd.DataFrame([{"lag": "MAC(5)", **result.mac}]), frame])
        labels = {
            "estimate": "Full sample",
            "group_mean": "Group mean",
            "lower": "Lower",
            "upper": "Upper",
            "hac_lower": "HAC lower",
            "hac_upper": "HAC upper",
        }
        columns = [
            Column("lag", "Lag", str),
            *(Column(k, v, show) for k, v in labels.items() if k in frame),
            Column("p", "p", text.starred),
        ]
        unit = "Covariances are of decimal returns. " if extra["covariance"] else ""
        caption = f"MAC(5) is a weighted sum of the first four lags. {unit}{text.STARS}"
        tables.append(Table(controls.plot_title(ctx, side, result.power), frame, columns, caption, folded=True))
    notes = [Note(note, warning=True) for note in dict.fromkeys(note for r in results.values() for note in r.notes)]
    if results["absolute"].misses_slow_change:
        notes.append(
            Note(
                "The full sample shows far more correlation of sizes than its groups. Each group has its own mean, "
                "which hides slow changes in volatility; the Overview's rank test does not have this weakness.",
                warning=True,
            )
        )
    needs = {"the usual band": 4.0}
    if extra["hac"]:
        needs["the HAC intervals for clustering"] = 8 * results["absolute"].power
    figures = Figures([_figure(ctx, side, result) for side, result in results.items()], _valid_powers(tail))
    return Content(
        [
            *_finding(ctx, results["signed"], results["absolute"]),
            figures,
            *notes,
        ],
        [*evidence.in_full(ctx, "volatility_clustering"), *tables, *ctx.moment_flags(needs)],
    )


def _heat_map(ctx: Context, side: str, table: pd.DataFrame) -> Figure:
    powers, lags = (table.index.unique(level).tolist() for level in (0, 1))
    valid, means, lower, upper = (
        table[name].to_numpy().reshape(len(powers), len(lags)) for name in ("valid", "group_mean", "lower", "upper")
    )
    reach = max(0.05, np.abs(means).max())
    marks = np.select([valid & (lower > 0), valid & (upper < 0)], ["+", "−"], "")
    base: dict[str, Any] = {
        "type": "heatmap",
        "x": lags,
        "y": [f"{p:g}" for p in powers],
        "xgap": 1,
        "ygap": 1,
        "hoverongaps": False,
    }
    masked = base | {
        "z": [[None if ok else 0 for ok in row] for row in valid],
        "showscale": False,
        "hovertemplate": "Not valid for these tails<extra></extra>",
    }
    masked |= {"colorscale": [[0, tint(GREY, 0.16)], [1, tint(GREY, 0.16)]]}
    shown = base | {
        "z": [plots.values(row) for row in np.where(valid, means, np.nan)],
        "text": marks.tolist(),
        "texttemplate": "%{text}",
        "textfont": {"color": INK, "size": 11},
        "zmin": -reach,
        "zmax": reach,
        "colorscale": [[0, tint(BLUE, 0.9)], [0.5, tint(GREY, 0.02)], [1, tint(ORANGE, 0.9)]],
        "colorbar": {"thickness": 9, "outlinewidth": 0, "title": {"text": "Correlation", "side": "right"}},
        "hovertemplate": "Lag %{x}, power %{y}: %{z:.3f}<extra></extra>",
    }
    invalid = [i for i, ok in enumerate(valid[:, 0]) if not ok]
    labels = []
    if invalid:
        place = {"xref": "paper", "x": 0.5, "y": (invalid[0] + invalid[-1]) / 2, "showarrow": False}
        labels.append({"text": "Not valid for these tails", "font": {"color": GREY, "size": 13}, **place})
    x = plots.whole_axis(f"Lag ({ctx.period}s)", lags[-1])
    y = plots.axis(f"{side.capitalize()} power", type="category")
    return plots.figure(
        controls.SIDES[side],
        [masked, shown],
        x | {"showgrid": False},
        y | {"showgrid": False},
        hovermode="closest",
        annotations=labels,
    )


def _powers(ctx: Context) -> Content:
    tail = controls.tail(ctx)
    maps = {
        side: ctx.run(side, ms.power_map, ctx.returns, lags=controls.lags(ctx), **controls.options(ctx, side, tail))
        for side in controls.SIDES
    }
    ctx.auto(controls.LAGS.key, maps["signed"].index[-1][1])
    for side, name in controls.SIDES.items():
        valid = f"{side}[{side}['valid']].index.get_level_values('power')"
        ctx.prints(f"Highest valid power for {name.lower()}", f"max({valid}, default='none')")
    highest = {
        side: table[table["valid"]].index.get_level_values("power").max()
        for side, table in maps.items()
        if table["valid"].any()
    }
    parts = [
        f"powers up to {highest[side]:g} for {name.lower()}" if side in highest else f"no power for {name.lower()}"
        for side, name in controls.SIDES.items()
    ]
    finding = Conclusion(
        f"Of those shown, the tails permit {text.listed(parts)}."
        if highest
        else "The tails are too heavy, or too poorly measured, for any of these powers.",
        "Plain autocorrelations (signed power 1) need a tail index above 4, and those of squared returns one above 8.",
    )
    # A map with no valid power would be blank.
    drawn = [_heat_map(ctx, side, maps[side]) for side in highest]
    caption = "Cells show the mean of the group estimates. + and − mark intervals that exclude zero."
    return Content([finding, Figures(drawn, caption, columns=len(drawn))] if drawn else [finding])


_METHOD = (
    "Direction is Corr(r(t), sign(r(t−k))·|r(t−k)|^s), which is zero if returns are unpredictable. Clustering is "
    "Corr(|r(t)|^p, |r(t−k)|^p). Small powers tame heavy tails: with ζ the lower end of the tail index's interval, s "
    "must be below ζ/2 − 1 and p below ζ/4. That limit on s covers the test of zero correlation; an interval around "
    "a correlation that is not zero also needs ζ above 4.",
    "The sample is cut into consecutive groups, the correlation is estimated in each, and Student's interval is "
    "formed from those few estimates. It needs no variance formula and allows groups to differ in volatility, but is "
    "valid only at levels of 92% or more. It is centred on the group mean, so the full-sample estimate can lie "
    "outside it.",
    "The headline rests on lag 1 for direction and on MAC(5) = (4ρ₁ + 3ρ₂ + 2ρ₃ + ρ₄)/5 for clustering. Another lag "
    "counts if it survives Bonferroni's correction for the number of lags, here or in the Overview. Autocorrelated "
    "returns have correlated sizes too, so an effect is claimed only if the Overview's test also finds it. HAC "
    "intervals use Newey and West's automatic bandwidth; they need more moments and reject too often.",
)
INTERVALS = View(
    "intervals",
    "Intervals",
    _intervals,
    [
        *controls.POWER,
        controls.GROUPS,
        controls.LAGS,
        Setting("ac_hac", "HAC intervals", "flag", False),
        Setting(
            "ac_measure",
            "Measure",
            "choice",
            "correlation",
            {"correlation": "Correlation", "covariance": "Covariance"},
            advanced=True,
        ),
        controls.LEVEL,
        FILTER,
    ],
    _METHOD,
    borrowed=[controls.FRACTION],
)
POWERS = View(
    "powers",
    "Powers",
    _powers,
    [controls.GROUPS, controls.LAGS, controls.LEVEL, FILTER],
    ("Each row holds the group-t estimates for one power. The tail index decides which powers are valid.",),
    borrowed=[controls.FRACTION],
    within="intervals",
)
