"""Six tests of the random walk, as one picture and one reading."""

import analytics as ms
from analytics import RandomWalkTests
from analytics.moment_ratio import DIRECTIONS
from analytics.random_walk import TESTS
from components import plots, text
from components.blocks import Block, Column, Conclusion, Content, Figures, Table
from components.panels import evidence, headlines, traits
from components.panels.base import FILTER, SEED, Context, View
from components.panels.headlines import Sighting
from components.runtime.settings import IN_PERIODS, Setting, integers
from components.theme import BLUE, GREY

_HORIZONS = Setting("rw_horizons", "Horizons", "ints", low=2, high=1000, of_data=IN_PERIODS)
_DRAWS = Setting("rw_draws", "Draws", "int", low=99, high=20_000, step=100)


def _finding(ctx: Context, result: RandomWalkTests) -> list[Block]:
    valid = result.table[result.table["valid"]]
    rejecting = valid[valid["p"] <= text.STAR_LEVEL]
    p = text.p_phrase(result.p, 2 / (result.draws + 1))
    count = "all six tests" if len(valid) == len(TESTS) else f"the {len(valid)} tests that are valid for this series"
    detail = f"Of {count}, {len(rejecting) or 'none'} {'reject' if len(rejecting) > 1 else 'rejects'} at 5%. "
    detail += "The p-value above allows for trying several."
    for reason, group in result.table[~result.table["valid"]].groupby("reason"):
        detail += f" Not valid here: {text.listed(TESTS[name] for name in group.index)}. Each {reason}."
    directions = {int(direction) for direction in rejecting["direction"]}
    direction = directions.pop() if len(directions) == 1 else 0
    seen = {"linear_dependence": Sighting(clear=result.p <= text.STAR_LEVEL, direction=direction, robust=True)}
    headline = f"These tests do not reject a random walk for the {ctx.subject} ({p})."
    if seen["linear_dependence"].clear:
        effect = f"tended to {DIRECTIONS[direction]}" if direction else "both persisted and reversed, by horizon"
        headline = f"These tests reject an exact random walk ({p}): the {ctx.subject} {effect}."
    if ctx.filter == "raw" and ctx.finding("slow_reversion").found:
        seen["slow_reversion"] = Sighting(clear=False)
    return [Conclusion(headline, detail), headlines.verdicts(ctx, seen)]


def _render(ctx: Context) -> Content:
    usual = (2, 5, 10, 30) if ctx.series.frequency.longest >= 100 else (2, *ctx.series.frequency.horizons)
    usual_text = ", ".join(str(h) for h in sorted(set(usual)) if h <= len(ctx.returns) // 4)
    horizons = integers(ctx.auto(_HORIZONS.key, usual_text))
    result = ctx.run("tests", ms.random_walk_tests, ctx.returns, horizons=horizons, draws=ctx.permutations(_DRAWS.key))
    ctx.prints_p("p of the valid tests together", "tests.p")
    frame = result.table.assign(name=list(TESTS.values()))
    # The portmanteau is a sum of squares, and the others are z-scores.
    size = (frame["statistic"].abs() / frame["critical"].clip(lower=1e-9)) ** ([1] * 5 + [0.5])
    frame["place"] = size * frame["direction"]
    reach = 1.1 * max(1.5, size.max())
    traces = []
    for valid, name, colour, symbol in (
        (True, "Valid for this series", BLUE, "circle"),
        (False, "Not valid for it", GREY, "circle-open"),
    ):
        if len(rows := frame[frame["valid"] == valid]):
            words = [f"\u00a0{text.p_phrase(p, 1 / (result.draws + 1))}\u00a0" for p in rows["p"]]
            sides = ["middle right" if place < 0 else "middle left" for place in rows["place"]]
            dots = plots.dots(rows["place"], rows["name"], name, colour, symbol, 11, hoverinfo="y+text")
            traces.append(dots | {"mode": "markers+text", "text": words, "textposition": sides})
    x = plots.axis("← Reverse · Persist →", range=[-reach, reach], zeroline=True)
    figure = plots.figure(
        "Distance from a random walk",
        traces,
        x | {"zerolinecolor": GREY},
        plots.category_axis("Test", list(frame["name"])),
        shapes=[plots.shading(-1, 1)],
        hovermode="closest",
    )
    frame["validity"] = [f"No: it {reason}" if reason else "Yes" for reason in frame["reason"]]
    columns = [
        Column("name", "Test", str),
        Column("p", "p", text.starred),
        Column("statistic", "Statistic", text.fixed),
        Column("critical", "5% critical value", text.fixed),
        Column("validity", "Valid here?", str),
    ]
    caption = (
        "Each dot is a statistic over its 5% critical value, or the root of that for the portmanteau. Chance stays "
        "within the shaded stretch."
    )
    scores = [Column("horizon", "Horizon", str), *(Column(name, TESTS[name], text.fixed) for name in result.by_horizon)]
    return Content(
        [*_finding(ctx, result), Figures([figure], caption, columns=1, height=270)],
        [
            *evidence.in_full(ctx, "linear_dependence"),
            *traits.slow_reversion(ctx),
            Table("Joint tests", frame, columns, text.STARS, folded=True),
            Table("z-scores by horizon", result.by_horizon.reset_index(), scores, folded=True),
        ],
    )


VIEW = View(
    "walk",
    "Random walk tests",
    _render,
    [_HORIZONS, _DRAWS, FILTER, SEED],
    (
        "R1, R2 and S1 are Wright's variance ratios of ranks, normal scores and signs, each the largest over the "
        "horizons. Signs are taken about the median. The p-values come from shuffling all but the zero returns, so "
        "they are exact for independent returns, whatever their ties, zeros and drift. Ranks are not independent "
        "when volatility clusters, but signs still are.",
        "The wild bootstrap takes the largest heteroskedasticity-robust variance ratio statistic. Choi's automatic "
        "ratio and Escanciano and Lobato's portmanteau choose their own lags. All three use demeaned returns, and "
        "take their p-values from giving each a random sign, which keeps any clustering.",
        "Those tests look only a few periods ahead. Slow reversion is tested by Dickey and Fuller's regression on the "
        "log price or the level, with lagged returns to absorb quick reversal. Its p-value comes from random walks "
        "with the same pattern of volatility. Least squares makes the half-life too short, so it is corrected to be "
        "as likely too long as too short. A price that swings around a trend does not count as coming back.",
    ),
)
