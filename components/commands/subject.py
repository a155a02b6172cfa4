"""What a report is about: the command's sources, link, weights and flags, as the values of a link."""

import argparse
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from analytics import AmbiguousInputError, InputError
from analytics.data import SAMPLES, decode, load_bytes
from components.commands import output
from components.panels import SETTINGS
from components.panels.links import list_view_in, read_link
from components.panels.replacement import check_end, replace_data
from components.runtime import lists, pins, uploads
from components.runtime.data_settings import DATA_SETTINGS, OF_A_PORTFOLIO
from components.runtime.links import write_link
from components.runtime.settings import LONGEST_TEXT
from components.runtime.store import UploadStore
from components.runtime.successors import Changes, without
from components.runtime.workbench import Workbench

_LINK = re.compile(r"https?://|/?\?|[^?\s]*\?\w+=|(src|tab|list)=", re.IGNORECASE)
_OF_A_PORTFOLIO = tuple(setting.key for setting in OF_A_PORTFOLIO)
_OF_ONE_SERIES = ("column", "sheet", "closes")


@dataclass(frozen=True)
class Subject:
    """``path`` is the file of a single series that is read where it lies."""

    values: dict[str, Any]
    path: Path | None = None
    changes: Changes = field(default_factory=Changes)


def _is_link(source: str) -> bool:
    with suppress(OSError):  # a link may be too long for a file's name
        if Path(source).is_file():
            return False
    return bool(_LINK.match(source))


def files_in(args: argparse.Namespace) -> list[Path]:
    """Every file that the command reads."""
    paths = [Path(source) for source in args.sources if not _is_link(source) and output.is_file(Path(source))]
    return [*paths, Path(args.weights)] if args.weights and _names_a_file(args.weights) else paths


def _values_of(query: str, *, strict: bool) -> dict[str, Any]:
    link = read_link(query, strict=strict)
    if link.problems:
        raise InputError(" ".join(link.problems) if strict else f"The link is damaged. {' '.join(link.problems)}")
    return link.values


def _link_values(address: str) -> dict[str, Any]:
    """Only the part after the question mark is looked at."""
    query = re.sub(r"^[^?=]*\?", "", address.strip()).partition("#")[0]
    values = _values_of(query, strict=False)
    if not values:
        raise InputError("The link holds no analysis. Use “Copy link” on the page, and put the link in quotes.")
    return values


def _held_files(bench: Workbench, paths: Sequence[Path]) -> list[str]:
    return [f"upload:{uploads.hold(bench.services, path.name, load_bytes(path)[0])}" for path in paths]


def _as_in_a_link(bench: Workbench, words: str) -> str:
    """A text that is too long for a link is held as the page would store it."""
    return words if len(words) <= LONGEST_TEXT // 2 else f"@{uploads.hold(bench.services, 'Text', words.encode())}"


def _names_a_file(weights: str) -> bool:
    with suppress(OSError):
        if Path(weights).is_file():
            return True
    return bool(re.fullmatch(r"\S+\.(csv|tsv|txt)", weights))


def _weights(bench: Workbench, given: str) -> str | None:
    if given == "equal":
        return None
    words = decode(load_bytes(Path(given))[0])[0] if _names_a_file(given) else given
    if not words.strip():
        raise InputError("The weights are empty. For equal weights, write --weights equal.")
    return words.strip() if len(words) <= LONGEST_TEXT else _as_in_a_link(bench, words)


def _list_of(bench: Workbench, sources: Sequence[str], flags: Mapping[str, Any]) -> str:
    paths = [Path(source) for source in sources if output.is_file(Path(source))]
    words = [source for source in sources if Path(source) not in paths]
    if named := [word for word in words if word in SAMPLES]:
        raise InputError(f"For a portfolio of samples, give “samples”, and name “{SAMPLES[named[0]]}” in the weights.")
    options = urlencode({key: flags[key] for key in lists.READ_AS if key in flags})
    parts = [f"{source}?{options}".rstrip("?") for source in _held_files(bench, paths)]
    if "samples" in words:
        parts.append(lists.SAMPLE)
    if tickers := [word for word in words if word != "samples"]:
        parts.append(f"tickers:{','.join(tickers)}")
    return _as_in_a_link(bench, ";".join(parts))


def benchmark_of(args: argparse.Namespace, bench: Workbench, paths: Sequence[Path]) -> str | None:
    """``--benchmark`` as a link has it. It is a file, a sample, a series in one of the ``paths``, or else a ticker."""
    name = args.benchmark
    if not name:
        return None
    if output.is_file(Path(name)):
        return write_link({"src": _held_files(bench, [Path(name)])[0]})
    if name in SAMPLES:
        return write_link({"src": f"sample:{name}"})
    for source in _held_files(bench, paths):
        with suppress(InputError):
            for member in lists.catalogue(bench, source).members:
                if member.name == name:
                    return write_link(member.spec)
    return write_link({"src": f"ticker:{name}"})


def _check_portfolio_flags(flags: Mapping[str, Any]) -> None:
    if unusable := [key for key in _OF_ONE_SERIES if key in flags]:
        raise InputError(f"--{unusable[0]} applies to one series, and not to a portfolio or a list.")


def _check_series_flags(flags: Mapping[str, Any]) -> None:
    if unusable := [key for key in _OF_A_PORTFOLIO if key in flags]:
        raise InputError(
            f"--{unusable[0].replace('_', '-')} applies to a portfolio. Give its sources and --weights, or its link."
        )


def _from_sources(bench: Workbench, sources: Sequence[str], flags: dict[str, Any]) -> Subject:
    if not sources:
        raise InputError("Give a file, a ticker, a sample or a page's link to report on.")
    if "weights" in flags:
        _check_portfolio_flags(flags)
        source = f"portfolio:{_list_of(bench, sources, flags)}"
        return Subject(without(flags, *lists.READ_AS) | {"src": source})
    _check_series_flags(flags)
    if len(sources) > 1:
        raise InputError("A report is on one series. Add --weights for a portfolio, or use “momentscope screen”.")
    path = Path(sources[0])
    if output.is_file(path):
        return Subject(flags | {"src": f"file:{path.name}"}, path)
    return Subject(flags | {"src": f"{'sample' if sources[0] in SAMPLES else 'ticker'}:{sources[0]}"})


def _take_from_store(bench: Workbench, values: Mapping[str, Any]) -> None:
    """The link's uploads are at hand if the server keeps them on this machine. A stored list names further ones."""
    services = bench.services
    store = UploadStore(services.config.home / "uploads", 0)
    for _ in ("the link's", "its lists'"):
        for identifier in uploads.needed_by(services, values):
            with suppress(InputError):
                uploads.hold(services, store.meta(identifier)["name"], store.read(identifier), identifier)


def _check_at_hand(bench: Workbench, values: Mapping[str, Any]) -> None:
    def is_missing(*keys: str) -> bool:
        needed = uploads.needed_by(bench.services, {key: values.get(key) for key in keys})
        return not all(uploads.exists(bench.services, identifier) for identifier in needed)

    of_list = list_view_in(values) is not None
    if is_missing("pf_weights" if of_list else "weights"):
        raise InputError("The link's weights are stored on its server, being too long for a link. Add --weights FILE.")
    if is_missing("list" if of_list and "list" in values else "src"):
        raise InputError("The link's file is not among this machine's uploads. Give the file after the link.")


def _overridden(values: dict[str, Any], flags: Mapping[str, Any]) -> dict[str, Any]:
    """The link with the command's flags, as if they had been chosen on the page."""
    of_list = list_view_in(values) is not None
    if of_list or str(values.get("src")).startswith("portfolio:"):
        _check_portfolio_flags(flags)
    else:
        _check_series_flags(flags)
    prefix = "pf_" if of_list else ""
    if "weights" in flags:
        values = without(values, f"{prefix}weights_are", f"{prefix}capital")  # they told how to read the link's weights
    if flags:
        guesses = [key for key in pins.guessed(values) if key not in flags]
        stale = guesses if "column" in flags else []  # another column may be of another kind
        values = without(values, pins.FINGERPRINT.key, *stale) | {pins.GUESSED.key: "-".join(guesses)}
    return values | {(prefix if key in _OF_A_PORTFOLIO else "") + key: value for key, value in flags.items()}


def _from_link(
    bench: Workbench, values: dict[str, Any], sources: Sequence[str], flags: dict[str, Any], latest: bool
) -> Subject:
    if latest:
        values = without(values, "asof", pins.FINGERPRINT.key)
    _take_from_store(bench, values)
    if not sources:
        values = _overridden(values, flags)
        _check_at_hand(bench, values)
        if latest and "end" not in flags:
            check_end(bench, values)
        pinned = f"The link ends its tickers on {values.get('asof')}. Add --latest for later closes."
        return Subject(values, changes=Changes([pinned] if "asof" in values else []))
    if others := [source for source in sources if not output.is_file(Path(source))]:
        raise InputError(f"Only files can replace a link's data, and there is no file {others[0][:60]!r}.")
    # How the new files are to be read says nothing about the earlier ones.
    reading = {key: value for key, value in flags.items() if key in (*lists.READ_AS, "log")}
    fingerprint = values.get(pins.FINGERPRINT.key)  # which knows the size of the earlier returns
    values = _overridden(values, without(flags, *reading)) | {pins.FINGERPRINT.key: fingerprint}
    said = {key: flags[key] or None for key in ("end", "sheet") if key in flags}
    _check_at_hand(bench, without(values, "src", "list"))
    done = replace_data(bench, values, _list_of(bench, sources, reading), reading | said)
    return Subject(done.values, changes=done.changes)


def subject_of(args: argparse.Namespace, bench: Workbench) -> Subject:
    """``--set`` counts for more than a flag, and a flag for more than the link."""
    links = [*filter(None, [args.link]), *filter(_is_link, args.sources)]
    if len(links) > 1:
        raise InputError("A report takes one link.")
    sources = [source for source in args.sources if source not in links]
    flags = {flag.key: value for flag in DATA_SETTINGS if (value := getattr(args, flag.key, None)) is not None}
    if "fix" in flags:
        flags["fix"] = _as_in_a_link(bench, flags["fix"]) if len(flags["fix"]) > LONGEST_TEXT else flags["fix"]
    if "weights" in flags:
        flags["weights"] = _weights(bench, flags["weights"])
    chosen = {"seed": args.seed, "since": args.since, "risk_free": args.risk_free}
    chosen["benchmark"] = benchmark_of(args, bench, [Path(one) for one in sources if output.is_file(Path(one))])
    chosen |= dict(item.partition("=")[::2] for item in args.set)
    settings = _values_of(write_link({key: value or None for key, value in chosen.items()}), strict=True)
    if links:
        # What the command sets itself is no leftover of the earlier data. An empty value clears a setting.
        said = [key for key, value in chosen.items() if value is not None and key in SETTINGS]
        values = without(_link_values(links[0]), *said)
        if (sources or args.latest) and (origin := values.get("origin")):
            answers = {"origin=": "forecast from the last date", f"origin={origin}": "keep that date"}
            raise AmbiguousInputError(f"The link forecasts from {origin}, whatever has come since.", "set", answers)
        flags |= {"end": chosen["end"]} if "end" in chosen else {}
        found = _from_link(bench, values, sources, flags, args.latest)
    else:
        found = _from_sources(bench, sources, flags)
    return Subject(found.values | settings, found.path, found.changes)
