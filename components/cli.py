"""The momentscope command. It imports little until it knows what to do, so that --help answers at once."""

import argparse
import os
import pkgutil
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from analytics import AmbiguousInputError, InputError, __version__
from components.runtime.config import Config
from components.runtime.data_settings import DATA_SETTINGS, OF_A_PORTFOLIO, PERIOD_KEYS, WEIGHTS
from components.runtime.process import tune_process

_NOT_FLAGS = ("src", "asof", "guessed", "data", *(setting.key for setting in OF_A_PORTFOLIO))
_LIST_FLAGS = ("sheet", "kind", "units", "date_order", "decimal", "repeats", "closed", *PERIOD_KEYS)
_DATA_FLAGS = [setting for setting in DATA_SETTINGS if setting.key not in _NOT_FLAGS]
_COMMANDS = {
    None: "serving:serve",
    "worker": "serving:worker",
    "inspect": "series:inspect",
    "report": "report:report",
    "screen": "screen:screen",
    "compare": "compare:compare",
    "uploads": "uploads:uploads",
}


def _add_report_arguments(report: argparse.ArgumentParser) -> None:
    report.add_argument(
        "sources",
        nargs="*",
        metavar="SOURCE",
        help="a file, a ticker, a sample such as sp500, or a page's link; files after a link replace its data",
    )
    report.add_argument("-o", "--output", type=Path, required=True, help="a .html, .xlsx or .json file")
    report.add_argument("--link", help="a page's link, which is only read and never fetched")
    report.add_argument("--latest", action="store_true", help="take a link's tickers up to their latest close")
    report.add_argument(
        "--weights", help="make a portfolio of the sources: “A 60%%, B 40%%”, a file of those, or “equal”"
    )
    for flag in (setting for setting in OF_A_PORTFOLIO if setting is not WEIGHTS):
        name = f"--{flag.key.replace('_', '-')}"
        report.add_argument(name, choices=list(flag.options) or None, help=f"of a portfolio: {flag.label.lower()}")
    report.add_argument("--seed", help="default: the link's, or 0")
    report.add_argument("--since", metavar="DATE", help="say what changed since this date; default: last month's end")
    report.add_argument(
        "--sections", help="tabs to include, by their names in a link, such as overview,risk; “memo” is the summary"
    )
    report.add_argument("--title", help="default: the name of the data")
    report.add_argument("--comment", help="your own words, which follow the memo's conclusion")
    report.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="any setting, as in a link")


def _add_compare_arguments(compare: argparse.ArgumentParser) -> None:
    compare.add_argument("sources", nargs="+", metavar="SOURCE", help="files, tickers, a sample's name, or “samples”")
    compare.add_argument(
        "-o", "--output", type=Path, help="a .csv, .xlsx, .html, .json, .tex or .md file; default: only print"
    )
    compare.add_argument(
        "--periods",
        help="halves, break, stress, years, decades, “5 years”, or ranges such as “early: to 2008; late: from 2009”; "
        "default: the halves of one series, or the whole of several",
    )
    compare.add_argument("--since", metavar="DATE", help="say what changed since this date, in place of periods")
    compare.add_argument(
        "--only", action="append", default=[], metavar="NAME", help="a series of the sources to keep; may be repeated"
    )
    compare.add_argument("--horizon", help="of the VaR and the scaling; default: 10 days or 3 months")
    compare.add_argument("--level", default="0.99", help="of the VaR; default: %(default)s")
    compare.add_argument("--seed", default="0")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="momentscope", description="With no command, serve the dashboard.")
    parser.add_argument("--version", action="version", version=f"Momentscope {__version__}")
    parser.add_argument("--host", default=os.environ.get("MOMENTSCOPE_HOST", "127.0.0.1"), help="default: %(default)s")
    parser.add_argument(
        "--port", type=int, default=os.environ.get("MOMENTSCOPE_PORT", "8050"), help="default: %(default)s"
    )
    commands = parser.add_subparsers(dest="command")
    inspect = commands.add_parser("inspect", help="print how a file is read, as JSON")
    inspect.add_argument("source", metavar="FILE")
    report = commands.add_parser("report", help="run every analysis and write one file")
    _add_report_arguments(report)
    screen = commands.add_parser("screen", help="screen many series and write one table")
    screen.add_argument("sources", nargs="+", metavar="SOURCE", help="files, tickers, a sample's name, or “samples”")
    screen.add_argument("-o", "--output", type=Path, required=True, help="a .csv, .xlsx, .html or .json file")
    screen.add_argument("--horizon", help="of the VaR; default: 10 days or 3 months")
    screen.add_argument("--level", default="0.99", help="of the VaR; default: %(default)s")
    screen.add_argument("--backtest", action="store_true", help="add the pooled backtest, except to a CSV")
    screen.add_argument("--seed", default="0")
    compare = commands.add_parser("compare", help="compare periods and series, and say what really differs")
    _add_compare_arguments(compare)
    for command in (report, screen, compare):
        command.add_argument(
            "--risk-free", metavar="PERCENT", help="the Sharpe ratio's rate a year, such as 4; default: the file's own"
        )
    for command in (inspect, report, screen, compare):
        for flag in (flag for flag in _DATA_FLAGS if command in (inspect, report) or flag.key in _LIST_FLAGS):
            command.add_argument(
                f"--{flag.key.replace('_', '-')}", choices=list(flag.options) or None, help=flag.label.lower()
            )
    for command in (report, screen, compare):
        command.add_argument(
            "--benchmark", metavar="SOURCE", help="a file, a sample, a series of the files, or a ticker"
        )
    commands.add_parser("worker", help="run long jobs from the Redis queue in MOMENTSCOPE_REDIS_URL")
    uploads = commands.add_parser("uploads", help="list the server's uploads, or prune them by age")
    uploads.add_argument("action", nargs="?", choices=["list", "prune"], default="list")
    uploads.add_argument("--older-than", type=float, metavar="DAYS", help="only uploads older than this")
    uploads.add_argument("--dry-run", action="store_true", help="show what prune would delete")
    return parser


def _arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    """A source may follow a flag, as when a scheduled command ends in this month's file."""
    parser = _parser()
    args, rest = parser.parse_known_args(argv)
    if rest and ("sources" not in args or any(word.startswith("-") for word in rest)):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if rest:
        args.sources = [*args.sources, *rest]
    return args


def main(argv: Sequence[str] | None = None) -> int:
    args = _arguments(argv)
    tune_process()
    try:
        pkgutil.resolve_name(f"{__package__}.commands.{_COMMANDS[args.command]}")(args, Config.from_environment())
    except AmbiguousInputError as error:
        flag = f"--{error.option.replace('_', '-')}"
        cures = " or ".join(f"{flag} {shlex.quote(key)} ({text})" for key, text in error.answers.items())
        print(f"momentscope: {error.question} Add {cures}.", file=sys.stderr)
        return 1
    except (InputError, OSError) as error:
        print(f"momentscope: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
