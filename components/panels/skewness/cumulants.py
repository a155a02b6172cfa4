"""Which short-run pattern lies behind a rejection?"""

from textwrap import wrap
from typing import Any

import analytics as ms
from components import plots, text
from components.blocks import Column, Conclusion, Content, Figures, Note, Table
from components.panels.base import FILTER, Context, View
from components.theme import BLUE, GREY, ORANGE


def _cumulants(ctx: Context) -> Content:
    frame = ctx.run("cumulants", ms.cumulant_tests, ctx.returns).reset_index()
    found = frame[frame["p"] <= text.STAR_LEVEL].sort_values("t", key=abs, ascending=False)
    frame["says"] = frame["meaning"].where(frame["p"] <= text.STAR_LEVEL, "No evidence")
    ctx.prints("", "cumulants[['t', 'meaning']].sort_values('t', key=abs, ascending=False).round(2).to_string()")
    finding = Conclusion(f"No evidence of any of the six short-run patterns in the {ctx.subject}.")
    if len(found):
        clear = found["p"].iloc[0] <= text.STAR_LEVEL / len(frame)
        lead = "The strongest pattern" if clear else "Only a weak sign, perhaps chance,"
        finding = Conclusion(
            f"{lead} in the {ctx.subject}: {found['meaning'].iloc[0].lower()}.",
            f"Rejections at 5%: {len(found)} of 6. They show where the ratio tests' evidence comes from; with "
            "six tests, one marginal rejection is no surprise.",
        )
    labels = [
        "<br>".join(wrap(f"{name}: {links.lower()}", 24)) for name, links in frame[["cumulant", "measures"]].to_numpy()
    ]
    strong = frame["p"] <= text.STAR_LEVEL
    traces: list[Any] = [
        *plots.band([-1.96, 1.96], [-0.5] * 2, [5.5] * 2, "95% range if independent", GREY),
        plots.dots(frame["t"][~strong], frame.index[~strong], "Within chance", BLUE, "circle-open", 10),
        plots.dots(frame["t"][strong], frame.index[strong], "Beyond chance", ORANGE, "circle", 10),
    ]
    y = plots.axis("Link between", tickvals=list(range(6)), ticktext=labels, range=[5.5, -0.5])
    figure = plots.figure(
        "Cumulant t-statistics",
        [t for t in traces if t["x"]],
        plots.axis("t-statistic"),
        y,
        hovermode="closest",
    )
    columns = [
        Column("cumulant", "Cumulant", str),
        Column("measures", "Links", str),
        Column("t", "t", text.fixed),
        Column("p", "p", text.starred),
        Column("says", "What it says", str),
    ]
    flags = ctx.moment_flags({"the tests c011, c001 and c0011": 4, "c0111 and c0001": 6})
    if frame["t"].iloc[-1] > 1.96:
        flags.append(
            Note(
                "If volatility clusters, as c0011 suggests, the other five tests reject too often. Read them with a "
                "GARCH filter.",
                warning=True,
            )
        )
    return Content(
        [
            finding,
            Figures([figure], columns=1, height=270),
            *flags,
            Table("Cumulant t-tests", frame, columns, text.STARS),
        ]
    )


VIEW = View(
    "cumulants",
    "Which dependence?",
    _cumulants,
    [FILTER],
    (
        "The digits of a cumulant's name are the dates of its factors: c011 is the mean of x(t) x(t+1)², for "
        "demeaned returns x. Each t-statistic is √(T−1) times that mean, over its standard deviation under "
        "independence. c0111 and c0001 also respond to ordinary autocorrelation.",
    ),
)
