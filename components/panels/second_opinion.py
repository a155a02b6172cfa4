"""Another trait of a series can trip a tab's own test. The Overview's tests allow for that, so headlines ask them."""

import analytics as ms
from components.panels.base import Context

_CAUSES = {
    "fat_tails": "autocorrelation or rounding",
    "linear_dependence": "clustering, heavy tails or a few outliers",
    "volatility_clustering": "autocorrelation, rounding, a few outliers or one step in variance",
}


def confirms(ctx: Context, question: str) -> bool:
    subject = ctx.series if ctx.filter == "raw" else ctx.returns
    found = ctx.run("second_opinion", ms.diagnose, subject, questions=[question], corroborate=False)
    return bool(found.findings[question].present)


def overruled(question: str, what: str) -> str:
    return f" {what}, but {_CAUSES[question]} can cause that, and the Overview's sturdier test does not confirm it."
