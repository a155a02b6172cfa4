"""The one table of the questions: what each is called, and the function that answers it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from analytics.diagnosis import clustering, direction, leverage, reversion, rule, shape, tails
from analytics.diagnosis.case import Case
from analytics.diagnosis.finding import Answer


@dataclass(frozen=True)
class Question:
    """``topic`` heads a verdict, ``flag`` marks where it was found, and ``effect`` names it in a sentence.

    ``method`` says what sets its test apart from the papers' own, as in "its test ...".
    """

    ask: Callable[[Case], Answer]
    topic: str
    flag: str
    effect: str
    method: str = ""
    yes: str = "Yes"
    no: str = "No evidence"

    def verdict(self, found: bool | None) -> str:
        if found is None:
            return "Cannot tell"
        return self.yes if found else self.no


QUESTIONS: Mapping[str, Question] = {
    "linear_dependence": Question(
        direction.ask,
        topic="Predictability",
        flag="Predictable",
        effect="linear predictability",
        method="goes by robust variance ratios and by single lags",
    ),
    "volatility_clustering": Question(
        clustering.ask,
        topic="Clustering",
        flag="Clusters",
        effect="volatility clustering",
        method="goes by the ranks of the moves' sizes",
    ),
    "fat_tails": Question(
        tails.ask,
        topic="Fat tails",
        flag="Fat tails",
        effect="fat tails",
        method="goes by the mean size of a move and by the tail index",
    ),
    "horizon_dependence": Question(
        shape.ask,
        topic="Shape of sums",
        flag="Skew, kurtosis",
        effect="dependence in skewness or kurtosis",
        method="stops at one horizon and is net of autocorrelation",
        yes="Departs",
    ),
    "square_root_rule": Question(
        rule.ask,
        topic="Square-root rule",
        flag="√h rule off",
        effect="a gap in the square-root rule",
        yes="Off",
        no="No clear gap",
    ),
    "leverage": Question(
        leverage.ask,
        topic="Leverage",
        flag="Leverage",
        effect="leverage",
        method="compares the volatility after falls and after rises",
    ),
    "slow_reversion": Question(
        reversion.ask,
        topic="Slow reversion",
        flag="Comes back",
        effect="slow reversion",
        method="asks whether the whole path returns to one average",
    ),
}
