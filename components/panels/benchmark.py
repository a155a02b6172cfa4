"""The second series of the whole page, and those that are compared with it."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from analytics import AmbiguousInputError, InputError, ReturnSeries
from analytics.data import entries, joined, parse_symbols
from components.panels.base import Context, Inputs
from components.runtime import lists, sources, uploads
from components.runtime.data_settings import PERIOD_KEYS, REPAIRS
from components.runtime.links import write_link
from components.runtime.settings import Setting

BENCHMARK = Setting("benchmark", "Benchmark", "source", blank="None")
COMPARE = Setting("compare", "Compare with", "series", blank="Up to four series")
NAME = "benchmark"  # in a view's Python


def spec_for(ctx: Inputs, spec: Mapping[str, Any]) -> dict[str, Any] | None:
    """The benchmark's data settings, over the period and with the answers of the series or list in ``spec``."""
    if not (query := ctx.settings.get(BENCHMARK.key)):
        return None
    period = sources.period_of(ctx.bench, spec)
    # An answer names its flaw, but a repair has only a date, and was meant for the series alone.
    if fix := joined(*(entry.text for entry in entries(period.pop(REPAIRS.key, "")) if not entry.is_repair)):
        period[REPAIRS.key] = fix
    return period | sources.spec_of(query)


def load(ctx: Inputs, spec: Mapping[str, Any]) -> ReturnSeries | None:
    """Raises InputError if one is chosen and cannot be had."""
    if (own := spec_for(ctx, spec)) is None:
        return None
    if NAME not in ctx.bench.results:
        try:
            sources.load(ctx.bench, own, name=NAME).check()
        except AmbiguousInputError as error:
            raise error.about("The benchmark") from None
        except InputError as error:
            raise InputError(f"The benchmark cannot be used. {error}") from None
    return ctx.bench.results[NAME]


def compared(ctx: Context) -> dict[str, dict[str, Any]]:
    """The data settings of the benchmark and of the series under "Compare with", by their names in the Python."""
    specs = {f"other_{number}": sources.spec_of(query) for number, query in enumerate(ctx[COMPARE.key] or (), 1)}
    own = spec_for(ctx, ctx.spec)
    return specs if own is None or own in specs.values() else {NAME: own} | specs


def _members(ctx: Inputs, source: str) -> dict[str, Mapping[str, str]]:
    """The data settings of each series in one source of a list, by name. No ticker is fetched just to offer it."""
    if source.startswith("tickers:"):
        return {symbol: {"src": f"ticker:{symbol}"} for symbol in parse_symbols(source.removeprefix("tickers:"))}
    return {member.name: member.spec for member in lists.catalogue(ctx.bench, source).members if member.spec}


def offer(ctx: Inputs, spec: Mapping[str, Any]) -> None:
    """Adds the series of the Screen tab's list, and of the benchmark's own file, to both menus."""
    period = {key: spec[key] for key in PERIOD_KEYS if key in spec}
    listed = []
    with suppress(InputError):  # the Screen tab says what is wrong with a list
        listed = uploads.spelled_out(ctx.bench, ctx.settings.get(lists.LIST.key) or "").split(";")
    if (own := spec_for(ctx, spec)) and uploads.upload_id(own):
        listed.append(own["src"])
    options = []
    for source in filter(None, dict.fromkeys(listed)):
        with suppress(InputError):
            for name, member in _members(ctx, source).items():
                options.append({"value": write_link({**member, **period}), "whole": write_link(member), "label": name})
    ctx.given["comparisons"] = options
