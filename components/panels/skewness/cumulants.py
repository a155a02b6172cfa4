"""Which kind of dependence shapes skewness and kurtosis, and which short-run pattern lies behind a rejection?"""

import analytics as ms
from components import text
from components.blocks import Column, Conclusion, Content, Table
from components.panels import traits
from components.panels.base import FILTER, SEED, Context, View
from components.panels.skewness import parts


def _cumulants(ctx: Context) -> Content:
    sources = parts.split(ctx)
    headline = parts.headline(ctx, sources)
    frame = ctx.run("cumulants", ms.cumulant_tests, ctx.returns).reset_index()
    frame["says"] = frame["meaning"].where(frame["p"] <= text.STAR_LEVEL, "No evidence")
    columns = [
        Column("cumulant", "Cumulant", str),
        Column("measures", "Links", str),
        Column("t", "t", text.fixed),
        Column("p", "p", text.starred),
        Column("says", "What it says", str),
    ]
    flags = ctx.moment_flags({"the tests c011, c001 and c0011": 4, "c0111 and c0001": 6})
    cautions = [flag.text for flag in flags]
    if ctx.finding("volatility_clustering").found:
        cautions.append("Volatility clusters, so all but c0011 reject too often. Read them with a GARCH filter.")
    return Content(
        [Conclusion(headline, parts.against_model(ctx, sources)), parts.figures(ctx, sources), *traits.leverage(ctx)],
        [Table("Cumulant t-tests", frame, columns, text.paragraph(*cautions, text.STARS), folded=True)],
    )


VIEW = View(
    "cumulants",
    "Which dependence?",
    _cumulants,
    [FILTER, SEED],
    (
        "The third and fourth cumulants of an h-period sum are sums of cross-cumulants of single returns. With y the "
        "sum of earlier returns and r the next, the terms in y·r², y·r³ and the cross products of y²·r² are leverage, "
        "and those in two squares are clustering. Both are measured on the residuals of an autoregression. What that "
        "autoregression and the variance ratio change is autocorrelation. The parts add up to the skewness and excess "
        "kurtosis of the overlapping sums, and a few large moves can decide them.",
        "The model is AR(1)-GJR with skewed t innovations. Its 100 samples are split in the same way, because its "
        "exact moments can rest on paths that no sample of this length would hold. The bars are the mean over the "
        "half of the samples whose totals lie in the middle.",
        "The test for leverage regresses the size of the next 10 moves on today's move, with the size of that move "
        "and the recent volatility held fixed. Its standard error is Newey and West's.",
        "The digits of a cumulant's name are the dates of its factors: c011 is the mean of x(t) x(t+1)², for "
        "demeaned returns x. Each t-statistic is √(T−1) times that mean, over its standard deviation under "
        "independence. c0111 and c0001 also respond to ordinary autocorrelation, and so does c0011. The "
        "page therefore names a source only if the Overview's test finds that kind of dependence.",
    ),
)
