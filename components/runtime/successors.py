"""The data settings of a series or a portfolio, carried over to a later file."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from analytics import AmbiguousInputError, InputError, ReturnSeries, as_returns
from analytics.core import first_few
from analytics.data import applying_to, entries
from analytics.universe import holdable, is_bare, with_names
from components import text
from components.runtime import lists, pins, sources, uploads
from components.runtime.data_settings import COLUMN, DATA_SETTINGS, OVERRIDES, REPAIRS, WEIGHTS
from components.runtime.workbench import Workbench

Spec = dict[str, Any]
_BY_KEY = {setting.key: setting for setting in DATA_SETTINGS}
_READING = [setting.key for setting in (COLUMN, *OVERRIDES)]
_MEANING = ("kind", "units", "log")  # a wrong one would change every figure
_OF_A_TICKER = ("asof", "closes")
_PERIOD = ("start", "end", "freq")
_MOST_SHEETS = 30
_OTHER_UNIT = 20  # times the earlier size of the returns, or as many times smaller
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


def _continues(old: ReturnSeries | None, new: ReturnSeries) -> bool:
    """Whether it has most of the earlier returns, as only the same series can."""
    if old is None:
        return False
    gaps = (new.changes - old.changes).dropna().abs()
    return bool(gaps.size and gaps.median() < _ROUNDING * old.changes.std() / 10)


def _read_any_sheet(
    bench: Workbench, reading: Spec, guesses: Spec, old: ReturnSeries | None, changes: Changes
) -> tuple[Spec, ReturnSeries]:
    """A sheet is often named after its month. Another sheet may have a column of the same name."""
    try:
        return _read(bench, reading, guesses)
    except InputError as error:
        if "sheet" not in reading or isinstance(error, AmbiguousInputError):
            raise
    found, series = _read(bench, without(reading, "sheet"), guesses)
    candidates = {}
    for sheet in series.sheets[:_MOST_SHEETS] if len(series.sheets) > 1 else ():
        with suppress(InputError):
            candidates[sheet] = _read(bench, reading | {"sheet": sheet}, guesses)
    candidates = {sheet: found for sheet, found in candidates.items() if found[1].column == series.column}
    alike = [sheet for sheet, (_, one) in candidates.items() if _continues(old, one)]
    was_there = old is not None and set(candidates) <= set(old.sheets)
    if len(alike) == 1:
        found, series = candidates[alike[0]]
    elif len(candidates) > 1 or (candidates and was_there):
        question = f"There is no sheet “{reading['sheet']}” with “{series.column}” now. Which sheet follows it?"
        raise AmbiguousInputError(question, "sheet", {sheet: f"the sheet “{sheet}”" for sheet in candidates})
    place = f"the sheet “{series.how['sheet']}”" if "sheet" in series.how else "the file's only table"
    changes.cautions.append(f"“{series.column}” is not on a sheet “{reading['sheet']}”, so it is read from {place}.")
    return found, series


def _check_choices(bench: Workbench, spec: Spec, series: ReturnSeries, said: Mapping[str, Any], earlier: str) -> None:
    """A chosen kind or unit overrides the reader, so only the size of the returns can show that it no longer fits."""
    chosen = [key for key in ("units", "kind") if key in spec and key not in said]
    size = pins.size_against(series, earlier)
    if not chosen or 1 / _OTHER_UNIT < size < _OTHER_UNIT:
        return
    try:
        looks = pins.reading(sources.load(bench, without(spec, *chosen)))
    except InputError:
        looks = {}
    key = "kind" if "kind" in chosen and looks.get("kind") != spec["kind"] else chosen[0]
    labels = _BY_KEY[key].options
    others = [looks[key]] if looks.get(key, spec[key]) != spec[key] else [v for v in labels if v != spec[key]]
    answers = {value: labels[value] for value in others} | {spec[key]: f"{labels[spec[key]]}, as before"}
    times = f"{max(size, 1 / size):,.0f} times {'larger' if size > 1 else 'smaller'}"
    question = f"Read as before, the returns of “{series.column}” are {times} than they were. What does it hold now?"
    raise AmbiguousInputError(question, key, answers)


def _is_unchanged(place: str, old: ReturnSeries, new: ReturnSeries) -> bool:
    """Whether both have the same move at that date or row."""
    label = pd.to_datetime(place, errors="coerce") if new.dated else pd.to_numeric(place, errors="coerce")
    before, now = (one.changes.get(label, np.nan) for one in (old.as_read or old, new.as_read or new))
    return bool(abs(now - before) < _ROUNDING * old.changes.std() / 10)


def _still_needed(fix: str, old: ReturnSeries | None, new: ReturnSeries, changes: Changes) -> str:
    """A repair stays while the move at its place does. An answer only ever applies to its own flaw."""

    def holds(place: str) -> bool:
        is_flawed = any(flaw.covers(place) for flaw in new.flaws)
        return is_flawed if old is None else _is_unchanged(place, old, new) or (is_flawed and new.dated)

    applied_before = {entry.text for entry in applying_to(old, fix) if not entry.is_for_all} if old else set()
    applies_now = {entry.text for entry in applying_to(new, fix)}
    kept = []
    lapsed = []
    for entry in entries(fix):
        if entry.is_repair:
            places = list(filter(holds, entry.places))
            lapsed += [place for place in entry.places if place not in places]
            ratio = [f"{entry.ratio:.12g}"] if entry.ratio else []
            kept += ["_".join([entry.verb, *places, *ratio])] if places else []
        elif entry.text in applied_before - applies_now:
            lapsed += entry.places
        else:
            kept.append(entry.text)
    changes.cautions += [f"The repair at {place} no longer applies, because its flaw is gone." for place in lapsed]
    return ",".join(kept)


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
            if not series.doubts:  # which are asked about in place of the figures
                as_returns(series.returns)
        except AmbiguousInputError:
            raise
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
    old = earlier_series(bench, without(spec, REPAIRS.key, *_PERIOD))
    reading, whole = _read_any_sheet(bench, reading, guesses, old, changes)
    _check_meaning(whole, guesses)
    new = without(chosen, *_READING, REPAIRS.key) | reading
    if still_guessed := [key for key in guesses if key in new]:
        new[pins.GUESSED.key] = "-".join(still_guessed)
    if fix := uploads.spelled_out(bench, chosen.get(REPAIRS.key, "")):
        kept = _still_needed(fix, old, whole, changes)
        # A stored text is too long for the link, and its answers lapse by themselves.
        new |= {REPAIRS.key: kept if fix == chosen[REPAIRS.key] else chosen[REPAIRS.key]} if kept else {}
    new, series = _load_fitting(bench, new, changes)
    earlier = earlier_series(bench, spec)
    fingerprint = pins.fingerprint(earlier) if earlier else spec.get(pins.FINGERPRINT.key, "")
    _check_choices(bench, without(new, *guesses.keys() & {"kind", "units"}), series, answers, fingerprint)
    return new, series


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
            return found if found.members and not found.missing else None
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
    if old is None or not (old.dated and new.dated):
        return
    before = old.changes
    after = new.changes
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
