"""From a column of numbers to a series of a known kind and unit, examined for flaws."""

from contextlib import suppress
from copy import deepcopy
from dataclasses import replace

from analytics.data.flaws.doubts import about_reading
from analytics.data.flaws.mending import examined
from analytics.data.reading import vocabulary as words
from analytics.data.reading.grid import Rows
from analytics.data.reading.log import Log
from analytics.data.reading.meaning.beside import witnesses_of
from analytics.data.reading.meaning.closed_days import open_days
from analytics.data.reading.meaning.evidence import Evidence, Guess
from analytics.data.reading.meaning.kinds import infer_kind
from analytics.data.reading.meaning.prices import as_prices, goes_below_zero
from analytics.data.reading.meaning.units import infer_units
from analytics.data.reading.options import Options
from analytics.data.series import BELOW_ZERO, ReturnSeries
from analytics.errors import InputError


def _guesses(e: Evidence, options: Options) -> dict[str, Guess]:
    """By the option that overrides each."""
    guesses = {} if options.kind else {"kind": infer_kind(e, unit_given=options.units is not None)}
    if (options.kind or guesses["kind"].value) == "returns" and not options.units:
        guesses["units"] = infer_units(e)
    return guesses


def _read_as(unread: ReturnSeries, e: Evidence, kept: Rows, options: Options, log: Log) -> ReturnSeries:
    """``options`` state the kind, and the unit of returns."""
    assert options.kind
    kind = options.kind
    units = options.units if kind == "returns" else None
    values = open_days(e, e.rows[kept], kind, options.closed, log)
    negative_prices = kind == "prices" and goes_below_zero(values)
    if negative_prices:
        log.cautions.append(BELOW_ZERO)
    elif kind == "prices":
        values = as_prices(values, e.name, log)
    series = replace(
        unread,
        observations=values.rename(unread.column),
        kind="levels" if negative_prices else kind,
        units=units,
        log=kind != "returns" or bool(words.LOG.search(e.labels)),
        remarks=tuple(log.remarks),
        cautions=tuple(log.cautions),
        dropped=log.dropped,
        options={**unread.options, "kind": kind} | ({"units": units} if units else {}),
        negative_prices=negative_prices,
    )
    return series if options.repair is None else examined(series, witnesses_of(e, kept, kind), repair=options.repair)


def understood(unread: ReturnSeries, e: Evidence, kept: Rows, options: Options, log: Log) -> ReturnSeries:
    """``kept`` are the positions of the observations among the evidence's rows."""
    guesses = _guesses(e, options)
    stated = {option: guess.value for option, guess in guesses.items()}
    if stated.get("kind") == "levels" and e.role.is_price and goes_below_zero(e.series, seldom=True):
        stated["kind"] = "prices"  # which they are again over a range that avoids those days
    own_log = deepcopy(log)
    if kind := guesses.get("kind"):
        own_log.remarks.insert(0, f"Read as {kind.value}, because {kind.reason}.")
    if units := guesses.get("units"):
        own_log.remarks.append(f"The unit was taken to be {units.value}, because {units.reason}.")
    series = _read_as(unread, e, kept, replace(options, **stated), own_log)  # type: ignore[arg-type]

    option = next((option for option, guess in guesses.items() if guess.rival), None)
    # A switch between percent and decimals shows which is which.
    if option is None or any(flaw.kind == "unit" and series.kind == "returns" for flaw in series.flaws):
        return series
    with suppress(InputError):  # a reading that is refused is no rival
        rival = understood(unread, e, kept, replace(options, **{option: guesses[option].rival}), log)  # type: ignore[arg-type]
        doubt = about_reading(series, rival, option)
        return series.with_flaw(doubt if options.repair else replace(doubt, state="warned"))
    return series
