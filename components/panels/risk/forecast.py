"""The headline VaR and ES, and how the square-root rule's figure becomes them."""

import math
from dataclasses import dataclass

import pandas as pd

from analytics import RiskForecast
from analytics.core import when
from analytics.risk import STEPS
from components import plots, text
from components.blocks import Block, Column, Conclusion, Content, Figure, Figures, Note, Table
from components.panels.assumptions import ASSUMED, HORIZON, LEVEL, MEAN, ORIGIN, PRESET, RISK_LEVELS, SIDE, SIZE
from components.panels.base import Context, View
from components.panels.losses import Losses
from components.panels.risk import multipliers
from components.theme import BLUE, GREY, ORANGE, PURPLE, TEAL

_USUAL_VOLATILITY = 0.15  # within this share of its average, volatility is called usual
_NEGLIGIBLE_DRIFT = 0.01  # as a share of the VaR
_STEP_LABELS = {
    "rule": "Square-root rule",
    "mean_reversion": "Volatility's reversion",
    "autocorrelation": "Autocorrelation",
    "tails": "Tails",
    "drift": "Drift, and its error",
    "var": "This forecast",
}


@dataclass(frozen=True)
class Headline:
    """One level and horizon of a forecast, in words. The Overview's card uses the same ones."""

    ctx: Context
    forecast: RiskForecast
    level: float
    horizon: int

    @property
    def losses(self) -> Losses:
        return Losses.of(self.ctx)

    def __getitem__(self, name: str) -> float:
        return float(self.forecast.table.loc[(self.level, self.horizon), self.losses.column(name)])

    def amount(self, name: str) -> str:
        return self.ctx.unit.spelled(self[name])

    def money(self, name: str) -> str:
        if f"{name}_money" not in self.forecast.table:
            return ""
        return f" ({text.money(self.forecast.table.loc[(self.level, self.horizon), f'{name}_money'])})"

    @property
    def span(self) -> str:
        return f"{self.horizon}-{self.ctx.period} {text.level(self.level)}"

    def sentence(self, first: str = "var") -> str:
        names = {"var": "VaR", "es": "expected shortfall"}
        second = "es" if first == "var" else "var"
        if self["var"] <= 0:
            gain = self.ctx.unit.spelled(-self["var"])
            return f"The {self.span} VaR is no loss: even that bad an outcome gains {gain}."
        return (
            f"The {self.span} {names[first]} is {self.amount(first)}{self.losses.whose}{self.money(first)}, and the "
            f"{names[second]} {self.amount(second)}{self.money(second)}."
        )

    def print_figures(self) -> None:
        for name, label in (("var", "VaR"), ("es", "Expected shortfall")):
            row = f"forecast.table.loc[({self.level}, {self.horizon})"
            self.ctx.prints(label, f"{row}, {self.losses.column(name)!r}]", self.amount(name))
            if self.money(name):
                self.ctx.prints(f"{label} in money", f"{row}, '{name}_money']", self.money(name))

    @property
    def interval(self) -> str:
        sure = text.level(self.forecast.confidence)
        return f"With {sure} confidence the VaR is {self.ctx.unit(self['var_lower'])} to {self.amount('var_upper')}."

    @property
    def against_rule(self) -> str:
        gap = self.forecast.rule_gap(self.level, self.horizon)
        if self.horizon == 1 or gap.ratio is None:
            return ""
        gives = f"The square-root-of-time rule gives a VaR of {self.amount('rule')}"
        if gap.off is None:
            return f"{gives}, but the forecast is too uncertain to judge the gap."
        if gap.off:
            direction = "high" if gap.ratio > 1 else "low"
            verdict = f"{abs(gap.ratio - 1):.0%} too {direction}, mostly for ignoring {gap.cause}"
        else:
            verdict = "not clearly off"
        return f"{gives}, which is {verdict}."

    @property
    def drift(self) -> str:
        row = self.forecast.table.loc[self.level, self.horizon]
        without = self.losses.shown(row["var"] - row["drift"])
        if abs(without - self["var"]) < _NEGLIGIBLE_DRIFT * abs(without):
            return "Drift plays almost no part."
        return f"With no drift at all, the VaR would be {self.ctx.unit.spelled(without)}."

    @property
    def setting(self) -> str:
        """What the figure holds for."""
        series = self.ctx.record.past
        ratio = self.forecast.relative_volatility
        usual = "about its usual level" if abs(ratio - 1) < _USUAL_VOLATILITY else f"{ratio:.1f} times its usual level"
        words = [f"The forecast starts from {when(series.returns.index[-1])}, with volatility at {usual}."]
        if series.kind == "levels":
            falls = "fall in the level. If this is a yield, a bond holder is short it"
            words.append(f"A loss here means a {falls if self.forecast.side == 'long' else 'rise in the level'}.")
        if size := self.ctx.settings.get(SIZE.key):
            if self.losses.position.compounds:
                each = ""
            elif series.kind == "levels":
                each = " a point"
            else:
                each = " times these"
            words.append(f"Amounts are for a size of {size:,.10g}{each}.")
        return " ".join(words)

    @property
    def rarity(self) -> str:
        return f"one-in-{1 / (1 - self.level):,.0f}"

    @property
    def thin_history(self) -> str:
        periods = self.forecast.observations // self.horizon
        if periods * (1 - self.level) >= 1:
            return ""
        held = text.counted(periods, f"separate {self.horizon}-{self.ctx.period} period")
        return (
            f"The forecast rests on {held}, too few to have seen a {self.rarity} loss. The VaR "
            "extrapolates, and cannot allow for a kind of loss that has not happened yet."
        )


def _bridge(headline: Headline, steps: pd.Series) -> Figure:
    unit = headline.ctx.unit
    levels = steps[["rule", *STEPS]].cumsum()
    bases = [0, *levels.iloc[:-1], 0]
    # Steps are rounded like the totals, so that the eye can add them up.
    places = text.places(max(abs(steps["rule"]), abs(steps["var"])) * unit.scale)
    labels = [text.fixed(value * unit.scale, places) for value in steps]
    labels[1:-1] = [label if label[0] == "−" or not label.strip("0.") else f"+{label}" for label in labels[1:-1]]
    colours = [GREY, *(ORANGE if steps[name] > 0 else TEAL for name in STEPS), BLUE]
    names = [_STEP_LABELS[name] for name in steps.index]
    ends = [max(base, base + value, 0) * unit.scale for base, value in zip(bases, steps, strict=True)]
    traces = [
        plots.bars(names, steps * unit.scale, [base * unit.scale for base in bases], colours, labels),
        plots.labels(ends, names, labels),
    ]
    low = min(0, levels.min() * unit.scale)
    x = plots.axis(headline.losses.title, range=[low, max(ends) + 0.17 * (max(ends) - low)])
    title = f"From the rule to the {headline.span} VaR"
    return plots.figure(title, traces, x, plots.category_axis("Step", names) | {"showgrid": False}, hovermode="closest")


def _by_horizon(headline: Headline) -> Figure:
    ctx = headline.ctx
    shown = headline.losses
    rows = headline.forecast.table.loc[headline.level] * ctx.unit.scale
    h = rows.index
    sure = text.level(headline.forecast.confidence)
    traces = [
        *plots.band(h, rows[shown.column("var_lower")], rows[shown.column("var_upper")], f"{sure} interval"),
        plots.line(h, rows[shown.column("rule")], "Square-root rule", GREY, "dash", 1.6),
        plots.line(h, rows[shown.column("es")], "Expected shortfall", PURPLE, "dot", 1.8),
        plots.line(h, rows[shown.column("var")], "VaR"),
        plots.dots([headline.horizon], [headline["var"] * ctx.unit.scale], "", hoverinfo="skip"),
    ]
    y = plots.axis(shown.title, rangemode="tozero")
    return plots.figure(
        f"{text.level(headline.level)} risk by horizon", traces, plots.whole_axis(ctx.horizon_title, h[-1]), y
    )


def _tables(headline: Headline, horizons: list[int], steps: pd.Series) -> list[Table]:
    ctx = headline.ctx
    table = headline.forecast.table
    shown = headline.losses
    names = {"var": "VaR", "var_lower": "VaR, lower", "var_upper": "VaR, upper", "es": "ES", "rule": "Square-root rule"}
    columns = [
        Column("horizon", ctx.horizon_title, str),
        *(Column(shown.column(k), v, ctx.unit) for k, v in names.items()),
    ]
    if "var_money" in table:
        columns += [Column("var_money", "VaR, money", text.money), Column("es_money", "ES, money", text.money)]
    caption = (
        f"VaR is the loss that is exceeded with a chance of {text.level(1 - headline.level)}, and expected shortfall "
        f"(ES) the average loss beyond it. Lower and upper bound the {text.level(headline.forecast.confidence)} "
        "interval."
    )
    by_level = table.xs(headline.horizon, level="horizon").rename(text.level).reset_index()
    places = text.places(steps.abs().max() * ctx.unit.scale) + (ctx.unit != text.MONEY)
    bridge = pd.DataFrame({"step": steps.index.map(_STEP_LABELS), "loss": steps.to_numpy()})
    return [
        Table(
            f"{text.level(headline.level)} risk by horizon",
            table.loc[headline.level].loc[horizons].reset_index(),
            columns,
            caption,
            folded=True,
        ),
        Table(
            f"Risk over {text.counted(headline.horizon, ctx.period)} by level",
            by_level,
            [Column("level", "Level", str), *columns[1:]],
        ),
        Table(
            f"From the rule to the forecast ({ctx.unit.name})",
            bridge,
            [
                Column("step", "Step", str),
                Column("loss", "VaR, or its change", lambda loss: text.fixed(loss * ctx.unit.scale, places)),
            ],
            folded=True,
        ),
    ]


def preset_notes(headline: Headline) -> list[Note]:
    preset = headline.ctx.convention
    if preset is None:
        return []
    words = f"Indicative only: this has {preset.name}'s horizon and level, and none of its other rules."
    if preset.limit is None or not headline.losses.position.compounds:
        return [Note(words)]
    limit = f"the {preset.name} limit of {preset.limit:.0%}"
    if headline["var"] > preset.limit:
        return [Note(f"The VaR is above {limit}. {words}", warning=True)]
    near = ", but its interval is not" if headline["var_upper"] > preset.limit else ""
    return [Note(f"The VaR is within {limit}{near}. {words}")]


def past_range_notes(ctx: Context) -> list[Note]:
    """A range that ends in a crisis is easily taken for a stress test."""
    if not ctx.spec.get("end") or not ctx.series.dated:
        return []
    last = text.day(ctx.record.past.returns.index[-1])
    return [
        Note(
            f"The date range ends on {last}, so this is the forecast from that day, and not the risk within the range. "
            "The Stress section gives the VaR and ES of the worst year."
        )
    ]


def _on_the_rule(ctx: Context) -> list[Block]:
    record = ctx.record
    if record.horizon == 1:
        return []
    return [multipliers.conclusion(record.rule), multipliers.table(ctx, {record.horizon: record.rule})]


def _render(ctx: Context) -> Content:
    record = ctx.record
    h = record.horizon
    level = record.level
    wanted = sorted({1, h, *ctx.series.frequency.horizons})
    listed = record.supported(wanted)
    plotted = {*listed, 2, *(math.ceil(listed[-1] * k / 8) for k in range(1, 9))}
    forecast = record.forecast(sorted(plotted), RISK_LEVELS)
    headline = Headline(ctx, forecast, level, h)
    preset = ctx.convention
    headline.print_figures()
    steps = (forecast.steps if forecast.steps_share is None else forecast.steps_share).loc[level, h]

    detail = " ".join(filter(None, (headline.interval, headline.setting, headline.drift, headline.against_rule)))
    figures = [_by_horizon(headline)] if h == 1 else [_bridge(headline, steps), _by_horizon(headline)]
    absent = record.why_unsupported(wanted)
    cautions = [Note(caution, warning=True) for caution in (*forecast.cautions, headline.thin_history) if caution]
    return Content(
        [
            Conclusion(headline.sentence(preset.measure if preset else "var"), detail),
            Figures(figures, columns=len(figures), height=270),
            *past_range_notes(ctx),
            *preset_notes(headline),
            *cautions,
            *(Note(note) for note in (*forecast.notes, absent) if note),
        ],
        [*_tables(headline, listed, steps), *_on_the_rule(ctx)],
    )


VIEW = View(
    "forecast",
    "VaR and ES",
    _render,
    [PRESET, HORIZON, LEVEL, SIDE, SIZE, MEAN, ORIGIN],
    (
        "The forecast learns from the last 5,000 returns at most. It is drift, plus volatility times a standardised "
        "tail. Long runs of unchanged values do not count, and an autoregression takes out linear dependence. "
        "Volatility is a weighted mean of a constant and of blends of a GJR model with averages of absolute moves.",
        "The tail has two estimates. One runs the history's own shocks through the volatility recursion. The other "
        "takes past sums over the horizon, each divided by the volatility forecast at its start; it assumes nothing, "
        "and gains weight as the history holds more such losses. No seed moves the result.",
        "The square-root rule multiplies this forecast's own one-period VaR by √h. The steps then let volatility "
        "move towards its usual level, allow for the autocorrelation to expect, give the sum its own tail, and let "
        "drift and its error grow with h in place of √h.",
        multipliers.METHOD,
        "The interval covers sampling error in the mean, spread and tail, and doubt about today's volatility. By "
        "default the sample mean is pulled towards zero by its own uncertainty, and a gain is trusted less in the "
        "tail of losses. A price that has come back to its average leans halfway there. Returns are compounded, so "
        "a long position never loses more than 100%. For a level, such as a yield, the size is money per point, and "
        "a bond holder is short.",
    ),
    borrowed=ASSUMED,
)
