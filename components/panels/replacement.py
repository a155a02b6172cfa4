"""An analysis, as its link holds it, carried over to later files. The page and the command line both do it so."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from analytics import AmbiguousInputError, InputError, ReturnSeries
from components import text
from components.panels import SETTINGS
from components.panels.assumptions import ORIGIN
from components.panels.benchmark import BENCHMARK, COMPARE
from components.panels.links import list_view_in
from components.panels.screen import portfolio
from components.panels.time.since import SINCE
from components.runtime import data_settings, lists, pins, sources, successors, uploads
from components.runtime.data_settings import END, PERIOD_KEYS
from components.runtime.links import write_link
from components.runtime.lists import LIST
from components.runtime.settings import Setting
from components.runtime.successors import Changes, Spec
from components.runtime.workbench import Workbench

_OF_THE_LINK = ("end", "fix", "weights_are", "capital", "currency", "yield_units")


@dataclass(frozen=True)
class Replaced:
    """``values`` are those of the new link."""

    values: dict[str, Any]
    changes: Changes


def _is_portfolio(spec: Spec) -> bool:
    return spec["src"].startswith("portfolio:")


def _why_lapsed(setting: Setting, value: Any, old: ReturnSeries | None, new: ReturnSeries) -> str:
    """Nothing, if the setting still applies."""
    if setting.kind == "column" and value not in (*new.choices, *new.set_aside):
        return f"the file has no column “{value}”"
    if setting.kind == "date":
        index = new.observations.index
        if not (new.dated and text.day(index[0]) <= value):
            return f"the data do not reach back to {value}"
    if old is None:
        return ""
    if {"period", "list_period"} & set(setting.chosen_for) and old.frequency.name != new.frequency.name:
        return f"it was chosen for {old.frequency.name} data"
    if "unit" in setting.chosen_for and sources.unit(old) != sources.unit(new):
        return "it was chosen for data in another unit"
    return ""


class _Replacement:
    def __init__(self, bench: Workbench, values: Mapping[str, Any], files: str, answers: Mapping[str, Any]) -> None:
        self.bench = bench
        self.files = files
        self.answers = answers
        self.changes = Changes()
        self.list_view = list_view_in(values)
        self.old_spec = sources.checked_spec(values)
        self.spec = dict(self.old_spec)
        self.settings = {key: setting.parse(values[key]) for key, setting in SETTINGS.items() if key in values}
        self.old_list = self.settings.get(LIST.key) or lists.default_for(self.spec, pins.guessed(self.spec))
        self.uploads = uploads.spelled_out(bench, files).split(";")

    def _files_of(self, source: str) -> set[str]:
        return set(uploads.needed_by(self.bench.services, {"src": source}))

    def run(self) -> None:
        own = self._files_of(self.spec["src"])
        listed = self._files_of(self.old_list)
        is_from_list = bool(own & listed) or self.spec["src"] == f"portfolio:{self.old_list}"
        if self.list_view:
            self._replace_list()
            if is_from_list:
                self._follow_list()
            return
        self._replace_series()
        if is_from_list and (own == listed or len(self.uploads) > 1):
            self._replace_list()

    def _new_list(self, old: str, changes: Changes) -> str:
        new = successors.list_successor(self.bench, old, self.files)
        successors.compare_lists(successors.earlier_list(self.bench, old), lists.catalogue(self.bench, new), changes)
        return new

    def _file_with(self, spec: Spec) -> str:
        """Among several files, the one that has the series by its name in the list."""
        if len(self.uploads) == 1:
            return self.uploads[0].partition("?")[0]
        old = successors.earlier_list(self.bench, self.old_list)
        names = {member.name for member in old.members if member.spec.get("src") == spec["src"]} if old else set()
        for member in lists.catalogue(self.bench, self.files).members:
            if member.name in names:
                return member.spec["src"]
        raise InputError("The analysis is of one series, so it takes one file.")

    def _successor(self, spec: Spec, answers: Mapping[str, Any], changes: Changes) -> tuple[Spec, ReturnSeries]:
        if _is_portfolio(spec):
            new_list = self._new_list(spec["src"].removeprefix("portfolio:"), changes)
            new, series = successors.portfolio_successor(self.bench, spec, new_list, changes)
        else:
            new, series = successors.series_successor(self.bench, spec, self._file_with(spec), answers, changes)
        return pins.pin(new, series), series

    def _replace_series(self) -> None:
        self.spec, new = self._successor(self.old_spec, self.answers, self.changes)
        old = successors.earlier_series(self.bench, self.old_spec)
        successors.compare_histories(old, new, self.spec, self.changes)
        for key, value in list(self.settings.items()):
            if value is not None and (cause := _why_lapsed(SETTINGS[key], value, old, new)):
                del self.settings[key]
                self.changes.cautions.append(f"“{SETTINGS[key].label}” is set back, because {cause}.")
        if origin := self.settings.get(ORIGIN.key):
            self.changes.cautions.append(
                f"“{ORIGIN.label}” is still {origin}. Clear it to forecast from the last date."
            )
        if date := self.settings.get(SINCE.key):
            self.changes.cautions.append(f"“{SINCE.label}” is still {date}.")
        if query := self.settings.get(BENCHMARK.key):
            self.settings[BENCHMARK.key] = self._compared(query)
        if self.settings.get(COMPARE.key):
            self.settings[COMPARE.key] = list(filter(None, map(self._compared, self.settings[COMPARE.key])))

    def _compared(self, query: str) -> str | None:
        """Other parts of the earlier file follow it. The earlier series itself was kept to stand beside the new one."""
        spec = sources.spec_of(query)
        if spec["src"] != self.old_spec["src"]:
            return query
        if pins.unpinned(spec) == pins.unpinned(self.old_spec) and successors.earlier_series(self.bench, spec):
            return query
        try:
            return write_link(self._successor(spec, {}, Changes())[0])
        except InputError as error:
            self.changes.cautions.append(f"A series that it was compared with is left out. {error}")
            return None

    def _follow_list(self) -> None:
        """The series behind the Screen tab must not stop its list from being replaced."""
        shown = self.changes
        self.changes = Changes()
        try:
            self._replace_series()
            shown.cautions += self.changes.cautions
            shown.notes = shown.notes or self.changes.notes
        except InputError as error:
            first = lists.catalogue(self.bench, self.settings[LIST.key]).members[0]
            self.spec = {key: self.spec[key] for key in PERIOD_KEYS if key in self.spec} | dict(first.spec)
            cause = error.question if isinstance(error, AmbiguousInputError) else error
            shown.cautions.append(f"The other tabs now show {first.name}. {cause}")
        self.changes = shown

    def _replace_list(self) -> None:
        new = successors.list_successor(self.bench, self.old_list, self.files)
        if self.list_view:
            self._new_list(self.old_list, self.changes)
        if self.list_view or LIST.key in self.settings:
            self.settings[LIST.key] = new
        is_shown = self.list_view is portfolio.VIEW
        if not (is_shown or self.settings.get(portfolio.WEIGHTS.key)):
            return
        period = {key: self.old_spec[key] for key in PERIOD_KEYS if key in self.old_spec}
        held = sources.checked_spec(portfolio.spec_for(self.old_list, self.settings) | period)
        changes = self.changes if is_shown else Changes()
        try:
            spec, series = successors.portfolio_successor(self.bench, held, new, changes)
        except InputError as error:
            if is_shown:
                raise
            for setting in (portfolio.WEIGHTS, portfolio.WEIGHTS_ARE, portfolio.CAPITAL, portfolio.YIELD_UNITS):
                self.settings.pop(setting.key, None)
            self.changes.cautions.append(f"The weights in the Screen tab are set back. {error}")
            return
        self.settings[portfolio.WEIGHTS.key] = spec.get(data_settings.WEIGHTS.key)
        if is_shown:
            successors.compare_histories(successors.earlier_series(self.bench, held), series, spec, changes)
            self.spec = successors.without(self.spec, *(period.keys() - spec.keys()))


def _last_date(bench: Workbench, values: Mapping[str, Any]) -> str | None:
    """That of the data behind a link, whatever its date range."""
    spec = sources.checked_spec(successors.without(values, *PERIOD_KEYS, pins.FINGERPRINT.key))
    source = spec["src"].removeprefix("portfolio:") if _is_portfolio(spec) else ""
    if list_view_in(values):
        source = values.get(LIST.key) or lists.default_for(spec, pins.guessed(spec))
    with suppress(InputError):
        every = (
            lists.every_series(bench, lists.catalogue(bench, source)).values()
            if source
            else [sources.load(bench, spec)]
        )
        return max((text.day(one.observations.index[-1]) for one in every if one.dated), default=None)
    return None


def check_end(bench: Workbench, values: Mapping[str, Any]) -> None:
    """Raises AmbiguousInputError if the link's "To" would hide the later dates of its data."""
    end = values.get(END.key)
    if end and (last := _last_date(bench, values)) and last > end:
        question = f"“{END.label}” ends the period on {end}, but the data go on to {last}."
        raise AmbiguousInputError(question, END.key, {"": "use the later dates too", str(end): "keep that period"})


def replace_data(
    bench: Workbench, values: Mapping[str, Any], files: str, answers: Mapping[str, Any] | None = None
) -> Replaced:
    """``files`` are uploads, written as a list is. ``answers`` are data settings that say how to read them.

    Raises InputError if the files do not fit, and AmbiguousInputError if a person has to say how they do.
    """
    answers = dict(answers or {})
    # These answers hold for the whole link, whether it shows a series, a list or a portfolio.
    said = {key: answers.pop(key) for key in _OF_THE_LINK if key in answers}
    if str(values.get("src")).startswith("spread:") and not list_view_in(values):
        raise InputError("A spread's data cannot be replaced. Replace those of its first series, and open it again.")
    prefix = "pf_" if list_view_in(values) else ""
    values = dict(values) | {key if key in PERIOD_KEYS else prefix + key: value for key, value in said.items()}
    end = values.get(END.key)
    if end and END.key not in said and end >= (_last_date(bench, values) or "9999"):
        values = successors.without(values, END.key)  # it stood for the end of the data
    work = _Replacement(bench, values, files, answers)
    work.run()
    place: dict[str, Any] = {key: values[key] for key in ("tab", "view") if key in values}
    settings = {key: value for key, value in work.settings.items() if value not in (None, [])}
    changes = Changes(list(dict.fromkeys(work.changes.notes)), list(dict.fromkeys(work.changes.cautions)))
    replaced = {**work.spec, **settings, **place}
    if END.key not in said:
        check_end(bench, replaced)
    return Replaced(replaced, changes)
