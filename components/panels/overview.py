"""Overview: the five questions, and the series itself."""

from dataclasses import replace
from functools import partial
from typing import Literal

import pandas as pd

import analytics as ms
from analytics.data.quality import when
from components import plots, text
from components.blocks import Card, Column, Content, Figures, Table
from components.panels.base import SEED, Context, Panel, View

# The question, its verdicts for True and False, and where its evidence is.
_QUESTIONS = {
    "linear_dependence": (
        "Are returns predictable?",
        "Yes",
        "No evidence",
        "Predictability",
        "predict",
        "scores",
    ),
    "volatility_clustering": (
        "Does volatility cluster?",
        "Yes",
        "No evidence",
        "Autocorrelation",
        "autocorr",
        "intervals",
    ),
    "fat_tails": ("How heavy are the tails?", "Fat", "No evidence", "Tail index", "autocorr", "tails"),
    "horizon_dependence": (
        "Do skewness and kurtosis fade as they should?",
        "No",
        "No evidence against",
        "Skewness and kurtosis",
        "skew",
        "ratios",
    ),
    "square_root_rule": (
        "How wrong is the square-root-of-time rule?",
        "Off",
        "No clear gap",
        "VaR and ES",
        "gjr",
        "risk",
    ),
}


def _card(key: str, ctx: Context) -> Content:
    question, yes, no, link, tab, view = _QUESTIONS[key]
    horizon = ctx.series.frequency.risk_horizon
    finding = ctx.run(
        "diagnosis", ms.diagnose, ctx.returns, questions=[key], horizon=horizon, period=ctx.period
    ).findings[key]
    tone: Literal["yes", "no", "unknown"] = "unknown" if finding.present is None else "yes" if finding.present else "no"
    verdict = {"yes": yes, "no": no, "unknown": "Cannot tell"}[tone]
    evidence = " ".join(filter(None, (finding.evidence, finding.disagreement, finding.caveat)))
    answer = finding.summary
    if finding.losses:
        model, rule = map(ctx.unit.spelled, finding.losses)
        answer = f"{answer.removesuffix('.')}: {rule} against {model}."
    return Content([Card(question, verdict, tone, answer, evidence, link, tab, view)])


def _series(ctx: Context) -> Content:
    series, unit = ctx.series, ctx.unit
    found = ctx.run("summary", ms.summarise, ctx.returns)
    growth, returns = plots.thinned(series.growth), plots.thinned(series.returns) * unit.scale
    name = {"prices": "Price", "levels": "Level", "returns": "Value of 1 invested"}[series.kind]
    short = name.split()[0]  # the axis is too short for more
    change = "Change" if series.kind == "levels" else "Log return" if series.log else "Return"
    wide = series.kind != "levels" and growth.min() > 0 and growth.max() > 8 * growth.min()
    x = plots.time_axis(growth.index)
    figures = [
        plots.figure(
            title,
            [plots.line(data.index, data, title, width=width, showlegend=False)],
            x,
            y | {"fixedrange": True},
        )
        for title, data, width, y in (
            (
                name,
                growth,
                1.5,
                plots.log_axis(f"{short} (log scale)", [growth], small=True) if wide else plots.axis(short),
            ),
            (change, returns, 0.9, plots.axis(f"{change} ({unit.name})")),
        )
    ]
    per_year = series.frequency.per_year
    rows = [
        (
            f"{ctx.noun.capitalize()}s",
            found.count,
            text.count(found.count),
            f"{when(ctx.dates[0])[:10]} to {when(ctx.dates[-1])[:10]}" * series.dated,
        ),
        ("Mean", found.mean, unit(found.mean), f"{unit.spelled(found.mean * per_year)} a year" if per_year else ""),
        (
            "Volatility",
            found.sd,
            unit(found.sd),
            f"{unit.spelled(found.sd * per_year**0.5)} a year" if per_year else "",
        ),
        (
            "Skewness",
            found.skewness,
            text.fixed(found.skewness),
            f"0 if symmetric ({text.p_phrase(found.symmetry_p)})",
        ),
        (
            "Kurtosis",
            found.kurtosis,
            text.fixed(found.kurtosis),
            f"3 if normal ({text.p_phrase(found.kurtosis_p)})",
        ),
        (
            "Largest fall" if series.kind == "levels" else "Worst",
            found.minimum,
            unit(found.minimum),
            when(series.returns.idxmin()),
        ),
        (
            "Largest rise" if series.kind == "levels" else "Best",
            found.maximum,
            unit(found.maximum),
            when(series.returns.idxmax()),
        ),
    ]
    frame = pd.DataFrame(rows, columns=["name", "value", "shown", "remark"])
    shown = dict(zip(frame["value"], frame["shown"], strict=True))
    columns = [
        Column("name", "Statistic", str),
        Column("value", f"Per {ctx.period}", shown.__getitem__),
        Column("remark", "Remark", str),
    ]
    ctx.bench.lines.append(
        f"diagnosis = ms.diagnose(series.returns, horizon={series.frequency.risk_horizon}, rng={ctx[SEED.key]})"
    )
    flags = ctx.moment_flags({"the volatility": 2, "the skewness": 3, "the kurtosis": 4})
    charts = Figures([replace(figure, selects_range=series.dated) for figure in figures], columns=1, height=160)
    return Content([charts, Table("Summary statistics", frame, columns), *flags])


_METHOD = (
    "Each of the first four answers rests on one test chosen in advance, at the 2.5% level. Other methods are "
    "consulted, and a disagreement is reported, but they never change the answer. “No evidence” does not mean "
    "“absent”: a weak effect can escape any test. With fewer than 250 returns, finding nothing is reported as "
    "“cannot tell”.",
    "Predictability: the largest heteroskedasticity-robust variance ratio statistic over 2, 4, 8 and 16 periods, "
    "allowing for that search. If volatility clusters, past returns enter through a signed power that the tail index "
    "permits.",
    "Clustering: one-sided ARCH and GARCH score tests on the ranks of absolute residuals, which need no moments. "
    "Tails: the mean absolute residual over the standard deviation, against its law for normal returns. Both use the "
    "residuals of an autoregression, so linear dependence is not mistaken for them.",
    "Skewness and kurtosis: the joint ratio test on the same residuals, with its permutation p-value. The "
    "square-root rule: the 99% VaR of a GJR Student t model by simulation, against its one-period VaR times √h; a "
    "gap of 5% or more counts as off, unless it comes from the estimated mean.",
)

PANEL = Panel(
    "overview",
    "Overview",
    [
        *(View(key, spec[0], partial(_card, key), [SEED]) for key, spec in _QUESTIONS.items()),
        View("series", "The series", _series, [SEED], _METHOD),
    ],
    "Lo and MacKinlay (1988); Geary (1935); Wong (2020); Fiorentini and Sentana (2018).",
    together=True,
)
