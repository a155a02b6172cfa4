"""The data settings of a series or a portfolio, carried over to a later file."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from analytics import AmbiguousInputError, InputError, ReturnSeries, as_returns
from analytics.core.wording import first_few
from analytics.universe.holdable import holdable
from analytics.universe.weight_text import is_bare, with_names
from components import text
from components.runtime import lists, pins, repairs, sources, uploads
from components.runtime.data_settings import COLUMN, DATA_SETTINGS, OVERRIDES, REPAIRS, WEIGHTS
from components.runtime.workbench import Workbench

Spec = dict[str, Any]
_BY_KEY = {setting.key: setting for setting in DATA_SETTINGS}
_READING = [setting.key for setting in (COLUMN, *OVERRIDES)]
_MEANING = ("kind", "units", "log")  # a wrong one would change every figure
_OF_A_TICKER = ("asof", "closes")
_PERIOD = ("start", "end", "freq")
_ROUNDING = 0.05  # in standard deviations: rescaled prices change a return's last digits


@dataclass
class Changes:
    """``notes`` say what is new. ``cautions`` say what no longer applies, or may not have been meant."""

    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)


def without(spec: Mapping[str, Any], *keys: str) -> Spec:
    return {key: value for key, value in spec.items() if key not in keys}


def earlier_series(bench: Workbench, spec: Mapping[str, Any]) -> ReturnSeries | None:
    """The series that is being replaced, if it came from files that are still at hand."""
    if uploads.named_in(spec["src"]):
        with suppress(InputError):
            return sources.load(bench, spec)
    return None


def _read(bench: Workbench, reading: Spec, guesses: Spec) -> tuple[Spec, ReturnSeries]:
    """What the new file leaves open is settled as it was for the earlier one."""
    try:
        return reading, sources.load(bench, reading)
    except AmbiguousInputError as error:
        if error.option in reading or error.option not in guesses:
            raise
        return _read(bench, reading | {error.option: guesses[error.option]}, guesses)


def _read_any_sheet(bench: Workbench, reading: Spec, guesses: Spec, changes: Changes) -> tuple[Spec, ReturnSeries]:
    """A sheet is often named after its month."""
    try:
        return _read(bench, reading, guesses)
    except InputError as error:
        if "sheet" not in reading or isinstance(error, AmbiguousInputError):
            raise
    found, series = _read(bench, without(reading, "sheet"), guesses)
    place = f"the sheet “{series.how['sheet']}”" if "sheet" in series.how else "the file's only table"
    changes.cautions.append(f"“{series.column}” is not on a sheet “{reading['sheet']}”, so it is read from {place}.")
    return found, series


def _check_meaning(series: ReturnSeries, guesses: Spec) -> None:
    """Either the file or the reader's guess has changed, and only a person can tell which."""
    now = pins.reading(series)
    for key in _MEANING:
        if key in guesses and now.get(key, guesses[key]) != guesses[key]:
            labels = _BY_KEY[key].options
            answers = {guesses[key]: f"{labels[guesses[key]]}, as before", now[key]: f"{labels[now[key]]}, as it looks"}
            question = f"“{series.column}” no longer looks as it did in the earlier file. What does it hold now?"
            raise AmbiguousInputError(question, key, answers)


def _load_fitting(bench: Workbench, spec: Spec, changes: Changes) -> tuple[Spec, ReturnSeries]:
    """With as much of the date range and the frequency as the new data allow."""
    errors = []
    for dropped in ((), ("freq",), ("start", "end"), _PERIOD):
        try:
            series = sources.load(bench, without(spec, *dropped))
            as_returns(series.returns)
        except InputError as error:
            errors.append(error)
            continue
        if lost := [f"“{_BY_KEY[key].label}” ({spec[key]})" for key in dropped if key in spec]:
            changes.cautions.append(f"No longer applied: {text.listed(lost)}. {errors[0]}")
        return without(spec, *dropped), series
    raise errors[-1]


def series_successor(
    bench: Workbench, spec: Spec, source: str, answers: Mapping[str, Any], changes: Changes
) -> tuple[Spec, ReturnSeries]:
    """The same column of the upload ``source``, read and repaired alike. ``answers`` override how it is read."""
    guesses = {key: spec[key] for key in pins.guessed(spec) if key not in answers}
    place = {key: guesses[key] for key in ("sheet", COLUMN.key) if key in guesses}
    chosen = without(pins.unpinned(spec), *_OF_A_TICKER) | place | {**answers, "src": source}
    reading = {key: chosen[key] for key in ("src", *_READING) if key in chosen}
    reading, whole = _read_any_sheet(bench, reading, guesses, changes)
    _check_meaning(whole, guesses)
    new = without(chosen, *_READING, REPAIRS.key) | reading
    if still_guessed := [key for key in guesses if key in new]:
        new[pins.GUESSED.key] = "-".join(still_guessed)
    if REPAIRS.key in chosen:
        kept, lapsed = repairs.still_needed(whole, chosen[REPAIRS.key])
        new |= {REPAIRS.key: kept} if kept else {}
        changes.cautions += lapsed
    return _load_fitting(bench, new, changes)


def list_successor(bench: Workbench, old: str, files: str) -> str:
    """The uploads ``files`` in place of the list's, and read with the same choices. Its tickers stay."""
    old_sources = []
    with suppress(InputError):
        old_sources = uploads.spelled_out(bench, old).split(";")
    tickers = [source for source in old_sources if source.startswith("tickers:")]
    options = old_sources[0].partition("?")[2] if len(old_sources) == 1 else ""
    if not (tickers or options) or tickers == old_sources:
        return files
    new_sources = uploads.spelled_out(bench, files).split(";")
    return ";".join(
        [*(source if "?" in source else f"{source}?{options}".rstrip("?") for source in new_sources), *tickers]
    )


def earlier_list(bench: Workbench, old: str) -> lists.Catalogue | None:
    """As ``earlier_series``."""
    if uploads.named_in(old):
        with suppress(InputError):
            found = lists.catalogue(bench, old)
            return found if found.members else None
    return None


def compare_lists(old: lists.Catalogue | None, new: lists.Catalogue, changes: Changes) -> None:
    """Raises InputError if the new files have nothing of the list."""
    if not new.members:
        raise InputError(next(iter(new.failures.values()), "There is no series in it."))
    if old is None:
        return
    before = dict.fromkeys(member.name for member in old.members)
    now = dict.fromkeys(member.name for member in new.members)
    gone = [name for name in before if name not in now]
    added = [name for name in now if name not in before]
    if len(gone) == len(before):
        raise InputError(
            f"It has none of the list's series ({first_few(gone, len(gone))}), but {first_few(added, len(added))}. "
            "A file with a single series gives it its own name, so keep that name the same."
        )
    if gone:
        changes.cautions.append(f"No longer in the list: {first_few(gone, len(gone))}.")
    if added:
        changes.notes.append(f"New in the list: {first_few(added, len(added))}.")


def _named_weights(bench: Workbench, spec: Spec, changes: Changes, new_list: str) -> Spec:
    """Weights without names follow the order of the list, which the new files may have changed."""
    weights = uploads.spelled_out(bench, spec.get(WEIGHTS.key, ""))
    new = lists.catalogue(bench, new_list)
    if not (weights and is_bare(weights, new.names)):
        return {}
    after = list(holdable(lists.every_series(bench, new), {}).series)
    old = earlier_list(bench, spec["src"].removeprefix("portfolio:"))
    if old is None:
        order = first_few(after, len(after))
        changes.cautions.append(f"The weights have no names, so they follow the new order of the series: {order}.")
        return {}
    before = list(holdable(lists.every_series(bench, old), {}).series)
    return {} if before == after else {WEIGHTS.key: WEIGHTS.parse(with_names(weights, before))}


def portfolio_successor(bench: Workbench, spec: Spec, new_list: str, changes: Changes) -> tuple[Spec, ReturnSeries]:
    """The same weights on another list."""
    new = without(pins.unpinned(spec), *_OF_A_TICKER) | {"src": f"portfolio:{new_list}"}
    new |= _named_weights(bench, spec, changes, new_list)
    return _load_fitting(bench, sources.pinned(bench.services, new), changes)


def compare_histories(old: ReturnSeries | None, new: ReturnSeries, spec: Spec, changes: Changes) -> None:
    """Says what the new series adds to the old, and whether it tells the same story where they overlap."""
    if "end" in spec:
        changes.cautions.append(f"“To” still ends the period on {spec['end']}. Clear it to use any later dates.")
    if old is None or not (old.dated and new.dated):
        return
    before = old.raw_returns
    after = new.raw_returns
    last = text.day(before.index[-1])
    if added := int((after.index > before.index[-1]).sum()):
        count = text.counted(added, f"{new.frequency.name} observation")
        changes.notes.insert(0, f"It adds {count} after {last}, up to {text.day(after.index[-1])}.")
    elif "end" not in spec:
        end = text.day(after.index[-1])
        earlier = "as the earlier data did" if end == last else f"and the earlier data on {last}"
        changes.cautions.append(f"It adds no later date: it ends on {end}, {earlier}.")
    if after.index[0] > before.index[0]:
        starts = f"{text.day(after.index[0])}, and the earlier data on {text.day(before.index[0])}"
        changes.cautions.append(f"It begins on {starts}. The two are not joined.")
    if old.frequency.name != new.frequency.name:
        changes.cautions.append(f"It is {new.frequency.name}, and the earlier data were {old.frequency.name}.")
        return
    gaps = (after - before).dropna().abs()
    if revised := int((gaps > _ROUNDING * before.std()).sum()):
        changes.cautions.append(
            f"The past has changed on {revised:,} of the {gaps.size:,} dates that both have, most on "
            f"{text.day(gaps.idxmax())}."
        )
