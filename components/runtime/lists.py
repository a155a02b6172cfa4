"""From the "list" of a link to its series: the samples, uploaded files or tickers, separated by semicolons.

Each source is read once. Its series then lie in the cache one by one, and its catalogue says which they are.
"""

import hashlib
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any
from urllib.parse import parse_qsl, urlencode

import analytics as ms
from analytics import AmbiguousInputError, InputError, ReturnSeries, SeriesSet
from analytics.core import Cost
from analytics.data import FRESH_SECONDS, SAMPLES, TooManyError, check_count, free_name, parse_symbols
from components.runtime import uploads
from components.runtime.cache import jointly
from components.runtime.settings import Setting
from components.runtime.workbench import Workbench, code_version

SAMPLE = "sample"
GIVEN = "given"
LIST = Setting("list", "List of series", "text", control=False)
READ_AS = ("kind", "units", "date_order", "decimal", "repeats", "closed")
# Rough times, which decide whether the work is left to a job.
_SECONDS_A_FILE = 0.02
_SECONDS_A_BYTE = 1e-6
_SECONDS_A_SERIES = 0.003  # however short it is
_SECONDS_A_VALUE = 5e-7  # of a series that is combined with others
_READING = "Reading the series"


@dataclass(frozen=True)
class Member:
    """``spec`` opens the series by itself, ``key`` stands for it in the cache, and ``numbers`` is its data's hash."""

    name: str
    spec: Mapping[str, str]
    key: str
    numbers: str
    owner: str
    length: int
    source: str


@dataclass(frozen=True)
class Catalogue:
    """``calls`` is the Python that reads each source. ``failures`` and ``left_out`` are as in a ``SeriesSet``.

    ``fits`` is False if the cache had no room for all the series, which must then be read from their source again.
    ``missing`` says why a whole source is not to be had, as when it was deleted.
    """

    title: str
    members: Sequence[Member]
    failures: Mapping[str, str]
    calls: Sequence[str]
    left_out: Mapping[str, str] = field(default_factory=dict)
    fits: bool = True
    owner: str = ""
    missing: str = ""

    @property
    def key(self) -> str:
        return digest(bool(self.missing), *(f"{member.name} {member.key}" for member in self.members))

    @property
    def fingerprint(self) -> str:
        return fingerprint(member.numbers for member in self.members)

    @property
    def names(self) -> list[str]:
        """With those that could not be read."""
        return [*(member.name for member in self.members), *self.failures]

    @property
    def call(self) -> str:
        return merged(self.calls)


def merged(calls: Sequence[str]) -> str:
    return calls[0] if len(calls) == 1 else "{" + ", ".join(f"**{call}" for call in calls) + "}"


def digest(*parts: object) -> str:
    return hashlib.sha256(repr((code_version(), *parts)).encode()).hexdigest()


def numbers_hash(series: ReturnSeries) -> str:
    return hashlib.sha256(series.observations.to_numpy().tobytes()).hexdigest()


def fingerprint(hashes: Iterable[str]) -> str:
    """A list's, from those of its series. Unlike a ``digest``, it does not change with the code."""
    return hashlib.sha256("".join(hashes).encode()).hexdigest()


def default_for(spec: Mapping[str, Any], guessed: Sequence[str]) -> str:
    """The list that goes with the series on screen, read with the choices that a person made for it."""
    scheme, _, target = spec["src"].partition(":")
    if scheme != "upload":
        return target if scheme == "portfolio" else SAMPLE
    chosen = {key: spec[key] for key in READ_AS if key in spec and key not in guessed}
    return f"{spec['src']}?{urlencode(chosen)}".rstrip("?")


def chosen_meaning(source: str) -> str:
    """The kind and unit that ``default_for`` has put on a whole file, in words, if any."""
    options = dict(parse_qsl(source.partition("?")[2]))
    if "units" not in options:
        return options.get("kind", "")
    return f"{options.get('kind', 'returns')} in the unit “{options['units']}”"


def _content_key(series: ReturnSeries) -> str:
    values = series.observations
    labels = values.index.to_numpy().astype("datetime64[us]" if series.dated else "int64")  # in one unit
    numbers = hashlib.sha256(values.to_numpy().tobytes() + labels.tobytes()).hexdigest()
    flaws = [flaw.answer(flaw.state) for flaw in series.flaws]
    cash = series.cash and (series.cash.column, series.cash.yearly.to_numpy().tobytes())
    reading = (series.kind, series.units, series.log, series.column, series.currency, series.is_excess)
    return digest(numbers, reading, series.cautions, flaws, cash)


@dataclass(frozen=True)
class _Read:
    title: str
    series: SeriesSet
    specs: Mapping[str, Mapping[str, str]]
    call: str


def _progress(bench: Workbench, label: str) -> Callable[[float], None] | None:
    return partial(bench.report, label) if bench.report else None


def _reading_progress(bench: Workbench, name: str) -> Callable[[float], None]:
    """A file's size does not tell how many series it has. The share that its first one makes up does."""
    counted = False

    def progress(done: float) -> None:
        nonlocal counted
        if done and not counted:
            counted = True
            bench.spend(Cost(_READING, _SECONDS_A_SERIES / done))
        if bench.report:
            bench.report(f"Reading {name}", done)

    return progress


def _read_upload(bench: Workbench, source: str) -> _Read:
    address, _, query = source.partition("?")
    options: dict[str, Any] = {key: value for key, value in parse_qsl(query) if key in READ_AS}
    name, data = uploads.uploaded(bench, address.removeprefix("upload:"))
    bench.spend(Cost(_READING, _SECONDS_A_FILE + len(data) * _SECONDS_A_BYTE))
    try:
        found = ms.read_many(data, name=name, progress=_reading_progress(bench, name), **options)
    except TooManyError:
        raise
    except AmbiguousInputError as error:
        found = SeriesSet({}, {name: f"{error.question} Drop this file by itself to answer that."})
    except InputError as error:
        found = SeriesSet({}, {name: str(error)})
    specs = {}
    for key, series in found.items():
        place = {part: series.options[part] for part in ("sheet", "column") if part in series.options}
        specs[key] = {"src": address, **options, **place}
    arguments = ", ".join([repr(name), *(f"{key}={value!r}" for key, value in options.items())])
    return _Read(name, found, specs, f"ms.read_many({arguments})")


def _read_tickers(bench: Workbench, text: str) -> _Read:
    config = bench.services.config
    listed, _, query = text.partition("?")
    symbols = parse_symbols(listed)
    options: dict[str, Any] = {key: value for key, value in parse_qsl(query) if key == "currency"}
    if config.offline:
        raise InputError("This server is set to work offline, so tickers are off. Use the samples or upload a file.")
    bench.spend(Cost("Fetching the tickers", 30))
    progress = _progress(bench, "Fetching the tickers")
    cache: dict[str, Any] = {"cache": config.home / "tickers", "cache_bytes": config.ticker_bytes}
    found = ms.load_tickers(symbols, progress=progress, **cache, **options)
    specs = {
        key: {"src": f"ticker:{key}", "asof": str(one.observations.index[-1].date())} for key, one in found.items()
    }
    arguments = ", ".join([repr(", ".join(symbols)), *(f"{key}={value!r}" for key, value in options.items())])
    return _Read("Tickers", found, specs, f"ms.load_tickers({arguments})")


def _read(bench: Workbench, source: str) -> _Read:
    scheme, _, target = source.partition(":")
    if source == SAMPLE:
        specs = {name: {"src": f"sample:{key}"} for key, name in SAMPLES.items()}
        return _Read("Samples", ms.load_samples(), specs, "ms.load_samples()")
    if source == GIVEN and bench.given:
        return _Read(bench.given.title, bench.given.value, {name: {} for name in bench.given.value}, bench.given.call)
    if scheme not in ("upload", "tickers"):
        raise InputError("The link's list does not name the samples, tickers or uploads. Ask for the whole link again.")
    if scheme == "upload":
        return _read_upload(bench, source)
    return _read_tickers(bench, target)


def _owner(source: str) -> str:
    return next(iter(uploads.named_in(source)), "")


def _stored(bench: Workbench, source: str) -> Catalogue:
    read = _read(bench, source)
    owner = _owner(source)
    cache = bench.services.cache
    members = []
    for name, series in read.series.items():
        size = series.observations.size
        member = Member(name, read.specs[name], _content_key(series), numbers_hash(series), owner, size, "")
        cache.set(owner, member.key, series)
        members.append(member)
    fits = all(cache.has(owner, member.key) for member in members)
    return Catalogue(read.title, members, read.series.failures, [read.call], read.series.left_out, fits)


def _one_source(bench: Workbench, source: str, attempt: int) -> Catalogue:
    owner = _owner(source)
    age = None
    if owner:
        uploads.check_exists(bench.services, owner)
    elif source.startswith("tickers:"):
        age = (time.time() // FRESH_SECONDS, attempt)
    return bench.cached(owner, digest("catalogue", source, age), lambda: _stored(bench, source))


def catalogue(bench: Workbench, text: str, attempt: int = 0, currency: str | None = None) -> Catalogue:
    """Of all sources together. A new ``attempt`` asks again for tickers that failed.

    The tickers are converted to any ``currency``.
    """
    sources = list(dict.fromkeys(filter(None, uploads.spelled_out(bench, text).split(";"))))
    check_count(len(sources))
    if currency:
        query = urlencode({"currency": currency})
        sources = [f"{source}?{query}" if source.startswith("tickers:") else source for source in sources]
    members: dict[str, Member] = {}
    failures: dict[str, str] = {}
    left_out: dict[str, str] = {}
    parts = []
    missing = ""
    for number, source in enumerate(sources, 1):
        try:
            part = _one_source(bench, source, attempt)
        except InputError as error:
            if len(sources) == 1 or isinstance(error, TooManyError):
                raise
            failures[f"File {number}"] = str(error)
            missing = f"File {number} of {len(sources)} is missing, so the portfolio cannot be formed. {error}"
            continue
        parts.append(part)
        for member in part.members:
            name = free_name(member.name, part.title, members, failures)
            members[name] = replace(member, name=name, source=source)
        failures |= {free_name(name, part.title, members, failures): cause for name, cause in part.failures.items()}
        for name, reason in part.left_out.items():
            left_out[free_name(name, part.title, members, failures, left_out)] = reason
        check_count(len(members))
    title = parts[0].title if len(parts) == 1 else f"{len(sources)} files"
    calls = [call for part in parts for call in part.calls]
    fits = all(part.fits for part in parts)
    owner = jointly(*map(_owner, sources))
    return Catalogue(title, list(members.values()), failures, calls, left_out, fits, owner, missing)


def code(call: str, name: str, period: Mapping[str, Any]) -> list[str]:
    """The Python that gives the list of ``call`` over a period."""
    steps = f".between({period.get('start')!r}, {period.get('end')!r})" if {"start", "end"} & set(period) else ""
    steps += f".resample({period['freq']!r})" if "freq" in period else ""
    cut = [f"{name} = {{name: one{steps} for name, one in {name}.items()}}"] if steps else []
    answered = [f"{name} = ms.with_answers({name}, {period['fix']!r})"] if "fix" in period else []
    return [f"{name} = {call}", *answered, *cut]


class Loaded(Mapping[str, ReturnSeries]):
    """Some members' series, each fetched from the cache when it is asked for."""

    def __init__(self, bench: Workbench, members: Sequence[Member]) -> None:
        self._bench = bench
        self._members = {member.name: member for member in members}
        self._reread: dict[str, dict[str, ReturnSeries]] = {}

    def __getitem__(self, name: str) -> ReturnSeries:
        member = self._members[name]
        if (series := self._bench.services.cache.get(member.owner, member.key)) is not None:
            return series
        if member.source not in self._reread:
            # They are not cached again, where they would push out the catalogue and the results so far.
            found = _read(self._bench, member.source).series
            self._reread = {member.source: {_content_key(one): one for one in found.values()}}
        if member.key not in self._reread[member.source]:
            raise InputError(f"The data of {name} have changed since the list was read. Load the list again.")
        return self._reread[member.source][member.key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._members)

    def __len__(self) -> int:
        return len(self._members)


def every_series(bench: Workbench, found: Catalogue) -> SeriesSet:
    """To be combined. Without one of the sources, that would give another portfolio under the same link."""
    if found.missing:
        raise InputError(found.missing)
    seconds = sum(_SECONDS_A_SERIES + _SECONDS_A_VALUE * member.length for member in found.members)
    bench.spend(Cost("Combining the series", seconds))
    return SeriesSet(dict(Loaded(bench, found.members)), found.failures, found.left_out)
