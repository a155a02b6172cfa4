"""What a view of many series is given to work with."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

from analytics import InputError, ReturnSeries
from analytics.core import Cost, cost_of
from analytics.data import DoubtError, check_all
from analytics.universe import outcomes_of
from components.panels.base import Inputs, View
from components.panels.question import cause
from components.runtime import lists, sources
from components.runtime.cache import jointly
from components.runtime.lists import Catalogue, Member
from components.runtime.settings import Setting

EVERY_SERIES = Setting("every_series", "Every series of the Screen tab's list", "flag", False, advanced=True)


def spans_list(view: View, values: Mapping[str, Any]) -> bool:
    """Whether the view gets a ListContext: it is of the list, or offers ``EVERY_SERIES`` and that is on."""
    return view.of_list or (EVERY_SERIES in view.settings and EVERY_SERIES.parse(values.get(EVERY_SERIES.key)))


@dataclass(frozen=True)
class Work:
    """A library function to call on each series. Its results are cached by series, so they can come from anywhere.

    ``owner`` has the uploads that the options derive from. The ``loaded`` ones are series, for which ``key`` stands.
    """

    function: Callable[..., Any]
    options: Mapping[str, Any]
    owner: str = ""
    loaded: Mapping[str, Any] = field(default_factory=dict)
    key: str = ""

    def cost(self, members: Sequence[Member]) -> Cost:
        costs = [cost_of(self.function, member.length, self.options) for member in members]
        if not costs:
            return Cost("")
        seconds = sum(cost.seconds for cost in costs)
        return Cost(costs[0].label, seconds, memory=max(cost.memory for cost in costs))


@dataclass(frozen=True)
class Gathered:
    """``pending`` counts the series that have neither a result nor a cause of failure yet.

    Those that are ``waiting`` for an answer are among the failures too.
    """

    results: dict[str, Any]
    failures: dict[str, str]
    pending: int
    waiting: dict[str, DoubtError]


def _on_period(work: Work, period: Mapping[str, Any], series: ReturnSeries) -> Any:
    series = sources.one_in_period(series, period)
    series.check()
    return work.function(series, **work.options, **work.loaded)


@dataclass
class ListContext(Inputs):
    """``spec`` has the list and the period. With ``only_cached``, a view shows the results that there are so far.

    ``lost`` has the causes of those that a job could not give.
    """

    catalogue: Catalogue
    spec: Mapping[str, Any]
    only_cached: bool = False
    paused: bool = False
    lost: dict[str, str] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return self.catalogue.title

    @cached_property
    def period(self) -> dict[str, Any]:
        return sources.period_of(self.bench, self.spec)

    def _place(self, work: Work, member: Member) -> tuple[str, str]:
        """The owner and the key of one result in the cache."""
        key = lists.digest(work.function.__name__, sorted(work.options.items()), work.key, self.period, member.key)
        return jointly(work.owner, member.owner), key

    def missing(self, work: Work, members: Sequence[Member]) -> list[Member]:
        return [m for m in members if not self.bench.services.cache.has(*self._place(work, m))]

    def compute(self, work: Work, members: Sequence[Member]) -> dict[str, Any]:
        """Each one's result or InputError, which is also cached."""
        bench = self.bench
        cost = work.cost(members)
        bench.spend(cost)
        by_name = {member.name: member for member in members}
        outcomes = {}
        one = partial(_on_period, work, self.period)
        for name, outcome in outcomes_of(one, lists.Loaded(bench, members), bench.workers):
            outcomes[name] = outcome
            bench.services.cache.set(*self._place(work, by_name[name]), outcome)
            if bench.report:
                bench.report(cost.label, len(outcomes) / len(members))
        return outcomes

    def gather(self, work: Work) -> Gathered:
        members = self.catalogue.members
        if self.bench.is_unattended:
            check_all(sources.in_period(lists.every_series(self.bench, self.catalogue), self.period))
        cache = self.bench.services.cache
        found = {member.name: cache.get(*self._place(work, member)) for member in members}
        if not self.only_cached and (missing := [member for member in members if found[member.name] is None]):
            found |= self.compute(work, missing)
        failures = dict(self.catalogue.failures)
        failures |= {name: cause(outcome) for name, outcome in found.items() if isinstance(outcome, InputError)}
        waiting = {name: outcome for name, outcome in found.items() if isinstance(outcome, DoubtError)}
        self.lost = {name: why for name, why in self.lost.items() if found[name] is None}
        failures |= self.lost
        results = {name: outcome for name, outcome in found.items() if outcome is not None and name not in failures}
        return Gathered(results, failures, len(found.keys() - results.keys() - failures.keys()), waiting)

    def write_code(self, result: str, function: str, options: Mapping[str, Any], loaded: Iterable[str] = ()) -> None:
        """The Python that gives the whole list's result in one call."""
        arguments = ", ".join(["series", *(f"{key}={value!r}" for key, value in options.items())])
        arguments += "".join(f", {name}={name}" for name in loaded)
        self.bench.lines += [
            *lists.code(self.catalogue.call, "series", self.period),
            f"{result} = ms.{function}({arguments})",
        ]
