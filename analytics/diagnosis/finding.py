"""The form of the answer to one question: what was decided, and then its words."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd
from numpy.typing import ArrayLike

from analytics.core.results import Result
from analytics.core.wording import p_phrase
from analytics.diagnosis.case import Case

CANNOT_TELL = "cannot tell from this series"


class Words(NamedTuple):
    """``answer`` is a clause, so that another sentence can quote it. The rest are sentences."""

    answer: str
    evidence: str
    outlook: str = ""
    caveat: str = ""
    size: str = ""


def signed(value: float, decimals: int = 1) -> str:
    return f"{value:z.{decimals}f}".replace("-", "−")


def against_chance(name: str, at: Any, value: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> pd.DataFrame:
    return pd.DataFrame({"value": value, "lower": lower, "upper": upper}, pd.Index(at, name=name))


@dataclass(frozen=True, kw_only=True)
class Answer:
    """What one question's test decided. Each question adds its own numbers, and knows how to word and draw them.

    It is found ``on_second_look`` if the planned test misses it. The other fields are those of ``Finding``.
    """

    found: bool | None
    p: float | None = None
    direction: int = 0
    on_second_look: bool = False
    others: Mapping[str, bool] = field(default_factory=dict)
    opposed: tuple[str, ...] = ()
    since: int | None = None

    def words(self, case: Case) -> Words:
        raise NotImplementedError

    def size(self, case: Case) -> str:
        """How large the effect is, given that it was found. Like the chart, it is worked out only on request."""
        return ""

    def chart(self, case: Case) -> pd.DataFrame | None:
        return None

    def tested(self, test: str) -> str:
        return f"{test} ({p_phrase(self.p or 0)})."


def _of_result(name: str, default: Any = None) -> Any:
    return property(lambda finding: getattr(finding.result, name, default))


@dataclass(frozen=True, repr=False)
class Finding(Result):
    """The answer to one question. ``found`` is the verdict, and ``summary`` says it in a sentence.

    Attributes
    ----------
    found : bool or None
        True, False for no evidence (which is not absence), or None for cannot tell.
    present, p
        The planned test's own answer and p-value. Only a second look makes ``found`` differ from that answer.
    direction : int
        1 if the planned test finds that returns persist, and -1 if they reverse. For leverage, -1 if falls raise
        volatility more than rises do, and 1 for the opposite. It is 0 if nothing is found.
    others, opposed
        By method, whether it sees the same effect at 5%, and the methods that see it in the other direction.
    result : Answer
        The question's own numbers. Those that the manual names, such as ``half_life``, can be read from the finding.
    evidence, size, caveat : str
        The deciding test, how large the effect is, and any reason to doubt the answer.
    rests_on : tuple of int
        The positions of a few returns, if the finding changes without them.
    since, recent
        The position at which the series changed, if the answer differs after it, and how it differs.
    confounder : str
        If the effect is not found, what the series has that can pass for it in other tests.
    chart : DataFrame or None
        The evidence to draw: a ``value``, with the ``lower`` and ``upper`` edge of chance.
    """

    result: Answer
    present: bool | None
    summary: str
    evidence: str
    size: str = ""
    caveat: str = ""
    rests_on: tuple[int, ...] = ()
    since: int | None = None
    recent: str = ""
    confounder: str = ""
    chart: pd.DataFrame | None = field(default=None, compare=False)

    found = _of_result("found")
    p = _of_result("p")
    direction = _of_result("direction")
    others = _of_result("others")
    opposed = _of_result("opposed")
    lasts = _of_result("lasts")
    smoothed = _of_result("smoothed", False)
    from_closing_hours = _of_result("from_closing_hours", False)
    echo = _of_result("echo")
    ratio = _of_result("ratio")
    half_life = _of_result("half_life")
    half_life_interval = _of_result("half_life_interval")
    multipliers = _of_result("multipliers")

    _title = "the answer to one question"
    _shows = ("found", "summary", "evidence", "_remarks")

    @property
    def _remarks(self) -> tuple[str, ...]:
        return tuple(filter(None, (self.size, self.recent, self.caveat)))
