"""The text ``fix``: answers to the questions about a series, and repairs of a person's own choosing."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import overload

from analytics.core.wording import first_few
from analytics.data.flaws import edits
from analytics.data.flaws.flaw import KEEP, MEND, UNDO, DoubtError, Flaw, joined
from analytics.data.series import ReturnSeries
from analytics.data.series_set import SeriesSet
from analytics.errors import AmbiguousInputError, InputError

ALL = "all"
_FOR_ALL = {MEND: "take every doubt for a flaw of the data", KEEP: "take every value as it stands"}


@dataclass(frozen=True)
class Entry:
    """An answer has the ``size`` of its flaw, or the place "all". A repair has neither."""

    text: str
    verb: str
    places: tuple[str, ...]
    size: float | None = None
    ratio: float | None = None

    @property
    def is_for_all(self) -> bool:
        return self.places == (ALL,)

    @property
    def is_repair(self) -> bool:
        return self.size is None and not self.is_for_all

    def names(self, flaw: Flaw) -> bool:
        if self.size is not None:
            return flaw.is_named(self.places[0], self.size)
        return self.is_for_all or any(map(flaw.covers, self.places))


def _entry(text: str) -> Entry:
    words, _, size = text.partition("@")
    verb, *places = words.split("_")
    with suppress(ValueError):
        if verb in (MEND, KEEP, UNDO, "omit") and size and len(places) == 1:
            return Entry(text, verb, tuple(places), float(size))
        if (verb in (MEND, KEEP, UNDO) and places == [ALL]) or (verb in ("omit", "net") and places and not size):
            return Entry(text, verb, tuple(places))
        if verb == "split" and len(places) == 2 and not size:
            return Entry(text, verb, (places[0],), ratio=float(places[1]))
    raise InputError(
        f"The repair “{text[:40]}” is not valid. Give an answer as its question spells it, or write mend_all, "
        "keep_all, undo_all, omit_DATE, net_DATE or split_DATE_RATIO."
    )


def entries(fix: str | None) -> list[Entry]:
    return [_entry(text.strip()) for text in (fix or "").split(",") if text.strip()]


def _repaired(series: ReturnSeries, repair: Entry) -> ReturnSeries:
    if repair.ratio is None:
        return (series.without if repair.verb == "omit" else series.netted)(*repair.places)
    adjusted = series.adjusted(repair.places[0], repair.ratio)
    if series.kind == "levels" or adjusted.changes.abs().sum() <= series.changes.abs().sum():
        return adjusted
    # A source that has since adjusted its history must not be adjusted twice.
    caution = f"The adjustment at {repair.places[0]} was not made, because the prices have no such jump."
    return replace(series, cautions=(*series.cautions, caution))


def _answered(series: ReturnSeries, doubt: Flaw, verb: str) -> ReturnSeries:
    if series.resampled_from:
        raise InputError("Answer the questions about a series before it is resampled.")
    cure = doubt.cures[verb]
    series = replace(series, flaws=tuple(flaw for flaw in series.flaws if flaw is not doubt))
    if cure.apply:
        series = cure.apply(series)
    note = f"As answered, {'the numbers are' if doubt.option else f'{doubt.where}:'} {cure.words}."
    return replace(series, repairs=(*series.repairs, note))


def _next_answer(series: ReturnSeries, given: list[Entry]) -> tuple[Flaw, Entry] | None:
    """An answer about one flaw counts for more than one for all, and a later one for more than an earlier one."""
    ranked = sorted(given, key=lambda entry: not entry.is_for_all)[::-1]
    for doubt in series.doubts:
        for entry in ranked:
            if not entry.is_repair and entry.verb in doubt.cures and entry.names(doubt):
                return doubt, entry
    return None


def _undone(series: ReturnSeries, given: list[Entry]) -> ReturnSeries:
    mended = [flaw for flaw in series.flaws if flaw.state == "mended"]
    undoing = [entry.text for entry in given if entry.verb == UNDO and any(map(entry.names, mended))]
    if not (undoing and series.as_read):
        return series
    as_read = edits.take_values(series, series.as_read)
    return replace(as_read, repairs=(*series.repairs, "Nothing is mended."), applied=(*series.applied, *undoing))


def _with_entries(series: ReturnSeries, given: list[Entry], fix: str) -> ReturnSeries:
    series = _undone(series, given)
    for repair in (entry for entry in given if entry.is_repair):
        series = replace(_repaired(series, repair), applied=(*series.applied, repair.text))
    while answer := _next_answer(series, given):
        doubt, entry = answer
        series = replace(_answered(series, doubt, entry.verb), applied=(*series.applied, entry.text))
        if doubt.option:  # another reading has mended other flaws
            series = _undone(series, given)
    return replace(series, fix=joined(series.fix, fix))


def applying_to(series: ReturnSeries, fix: str | None) -> list[Entry]:
    """The entries that name one of the series' flaws, under either reading if that is in doubt."""
    flaws = list(series.flaws)
    for doubt in series.doubts:
        if doubt.option and (reread := doubt.cures[MEND].apply):
            flaws += reread(series).flaws
    return [entry for entry in entries(fix) if any(map(entry.names, flaws))]


def as_one_of_many(series: ReturnSeries, fix: str | None) -> ReturnSeries:
    """In a list, a repair is for those series that have a flaw at its place."""
    return _with_entries(series, applying_to(series, fix), fix) if fix and series.flaws else series


@overload
def with_answers(series: ReturnSeries, fix: str | None) -> ReturnSeries: ...
@overload
def with_answers(series: Mapping[str, ReturnSeries], fix: str | None) -> SeriesSet: ...


def with_answers(series: ReturnSeries | Mapping[str, ReturnSeries], fix: str | None) -> ReturnSeries | SeriesSet:
    """Answer the questions about a series or a list that is loaded already, as ``fix=`` does while loading.

    Parameters
    ----------
    series : ReturnSeries, or a mapping of them
        What was loaded.
    fix : str
        One of the ``answers`` of an ``AmbiguousInputError``, or "mend_all", "keep_all" or "undo_all". Several are
        separated by commas. An answer names its flaw, and does nothing to a series that does not have that flaw.

    Returns
    -------
    ReturnSeries, or a SeriesSet for a mapping

    Examples
    --------
    >>> import momentscope as ms
    >>> prices = ms.read_series("Close\\n" + "\\n".join(["100", "101", "100", "102", "51", "50.5", "51"]))
    >>> ms.with_answers(prices, "mend_all").observations.tolist()
    [50.0, 50.5, 50.0, 51.0, 51.0, 50.5, 51.0]
    """
    given = entries(fix)
    if isinstance(series, ReturnSeries):
        return _with_entries(series, given, fix) if fix else series
    found = series if isinstance(series, SeriesSet) else SeriesSet(series)
    return found.each(lambda one: as_one_of_many(one, fix))


def check_all(series: Mapping[str, ReturnSeries]) -> None:
    """Raises the first question about any of them. If several wait, it also offers one answer for all."""
    waiting = [name for name, one in series.items() if one.doubts]
    if not waiting:
        return
    try:
        series[waiting[0]].check()
    except DoubtError as error:
        first = error.about(waiting[0])
    if not (others := waiting[1:]):
        raise first
    question = f"{first.question} There are questions about {first_few(others, len(others))} too."
    for_all = {joined(first.earlier, f"{verb}_{ALL}"): words for verb, words in _FOR_ALL.items()}
    raise AmbiguousInputError(question, "fix", first.fixes | for_all)
