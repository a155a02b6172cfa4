"""The momentscope command."""

import argparse
import json
import os
import socket
import sys
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import analytics as ms
from analytics import AmbiguousInputError, InputError
from analytics.data.samples import SAMPLES
from analytics.wording import counted
from components.runtime import sources
from components.runtime.cache import MemoryCache
from components.runtime.config import Config
from components.runtime.services import Services, services
from components.runtime.workbench import Workbench

_DATA_FLAGS = [setting for setting in sources.DATA_SETTINGS if setting.key not in ("src", "asof", "guessed", "data")]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="momentscope", description="With no command, serve the dashboard.")
    parser.add_argument("--version", action="version", version=f"Momentscope {ms.__version__}")
    parser.add_argument("--host", default=os.environ.get("MOMENTSCOPE_HOST", "127.0.0.1"), help="default: %(default)s")
    parser.add_argument(
        "--port", type=int, default=os.environ.get("MOMENTSCOPE_PORT", "8050"), help="default: %(default)s"
    )
    commands = parser.add_subparsers(dest="command")
    inspect = commands.add_parser("inspect", help="print how a file is read, as JSON")
    inspect.add_argument("source", metavar="FILE")
    report = commands.add_parser("report", help="run every analysis and write one file")
    report.add_argument("source", metavar="FILE_OR_TICKER", help=f"a file, a ticker, or a sample: {', '.join(SAMPLES)}")
    report.add_argument("-o", "--output", type=Path, required=True, help="a .html, .xlsx or .json file")
    report.add_argument("--seed", default="0")
    report.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="any setting, as in a link")
    for command in (inspect, report):
        for flag in _DATA_FLAGS:
            command.add_argument(
                f"--{flag.key.replace('_', '-')}", choices=list(flag.options) or None, help=flag.label.lower()
            )
    commands.add_parser("worker", help="run long jobs from the Redis queue in MOMENTSCOPE_REDIS_URL")
    uploads = commands.add_parser("uploads", help="list the server's uploads, or prune them by age")
    uploads.add_argument("action", nargs="?", choices=["list", "prune"], default="list")
    uploads.add_argument("--older-than", type=float, metavar="DAYS", help="only uploads older than this")
    uploads.add_argument("--dry-run", action="store_true", help="show what prune would delete")
    return parser


def _source(args: argparse.Namespace) -> tuple[dict[str, Any], Path | None]:
    """Anything that looks like a file name is one, so a mistyped name is never sent to Yahoo."""
    values, path = {flag.key: getattr(args, flag.key) for flag in _DATA_FLAGS}, Path(args.source)
    suffixes = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls", ".ods", ".json", ".dta", ".parquet", ".zip", ".gz")
    if args.command == "inspect" or path.is_file() or len(path.parts) > 1 or path.suffix.lower() in suffixes:
        return values | {"src": f"file:{path.name}"}, path
    return values | {"src": f"{'sample' if args.source in SAMPLES else 'ticker'}:{args.source}"}, None


def _inspect(args: argparse.Namespace, tools: Services) -> None:
    values, path = _source(args)
    series = sources.load(Workbench(tools), sources.checked_spec(values), path=path)
    print(json.dumps(series.describe(), indent=2, ensure_ascii=(sys.stdout.encoding or "").lower() != "utf-8"))


def _report(args: argparse.Namespace, tools: Services) -> None:
    from tqdm import tqdm

    from components.exports import report
    from components.panels.links import read_link
    from components.runtime.links import write_link

    suffix = args.output.suffix.lower().lstrip(".")
    if suffix not in report.FORMATS:
        raise InputError(f"The output must end in .html, .xlsx or .json, not {args.output.name!r}.")
    if not args.output.parent.is_dir():
        raise InputError(f"The folder {str(args.output.parent)!r} does not exist.")
    values, path = _source(args)
    if path and path.resolve() == args.output.resolve():
        raise InputError("The output would overwrite the input. Choose another name.")
    link = read_link(write_link({"seed": args.seed} | dict(item.partition("=")[::2] for item in args.set)), strict=True)
    if link.problems:
        raise InputError(" ".join(link.problems))
    with tqdm(total=100, disable=None, leave=False, bar_format="{percentage:3.0f}% {bar:20} {desc}") as bar:

        def progress(label: str, done: float) -> None:
            bar.set_description_str(label, refresh=False)
            bar.update(max(0.0, 100 * done - bar.n))

        document = report.build(tools, values | link.values, path=path, report=progress)
    draft = args.output.with_name(f".{args.output.name}.part")
    try:
        draft.write_bytes(report.FORMATS[suffix](document))
        draft.replace(args.output)
    finally:
        draft.unlink(missing_ok=True)
    for warning in (
        *document.series.warnings,
        *(f"{s.view.title}: {s.error}" for s in document.sections if s.error),
    ):
        print(f"warning: {warning}", file=sys.stderr)
    print(f"Wrote {args.output}")


def _serve(host: str, port: int) -> None:
    from components.server.app import create_app
    from components.server.warm import warm_up

    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except (OSError, OverflowError) as error:
        raise InputError(f"Cannot listen on {host}:{port} ({error}). Choose another --port or --host.") from None
    address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
    print(f"Starting Momentscope on http://{address} (the first start compiles for up to a minute)", flush=True)
    if sys.platform != "linux":  # gunicorn does not run on Windows, and forking is unsafe on macOS
        warm_up()
        create_app().server.run(host, port, debug=False, threaded=True)
        return
    from gunicorn.app.base import BaseApplication

    from components.server import gunicorn_settings

    class Server(BaseApplication):
        def load_config(self) -> None:
            for key, value in (vars(gunicorn_settings) | {"bind": address}).items():
                if key in self.cfg.settings:
                    self.cfg.set(key, value)

        def load(self) -> Any:
            return create_app().server

    Server().run()


def _worker(config: Config) -> None:
    if not config.redis_url:
        raise InputError("Set MOMENTSCOPE_REDIS_URL, the same as for the web server, to run a worker.")
    from components.jobs.celery_engine import serve
    from components.jobs.schedule import Timing
    from components.runtime import logs
    from components.server import preload  # noqa: F401

    logs.start()
    serve(config, Timing())


def _uploads(args: argparse.Namespace) -> None:
    store, now, days = services().store, datetime.now(UTC), args.older_than
    assert store
    if (days is None and args.action == "prune") or (days is not None and not days >= 0):
        raise InputError("Give an age of zero days or more, as in: momentscope uploads prune --older-than 90")
    chosen = store.listing()
    if days is not None:
        chosen = [u for u in chosen if u.uploaded and (now - u.uploaded).total_seconds() > 86400 * days]
    deleting = args.action == "prune" and not args.dry_run
    for upload in chosen:
        if deleting:
            store.remove(upload.identifier)
            services().cache.purge(upload.identifier)
        when = f"{upload.uploaded:%Y-%m-%d %H:%M}" if upload.uploaded else "unknown"
        print(f"{upload.identifier[:8]}  {when:16}  {upload.size / 1e6:8.2f} MB  {upload.name}")
    total = f"{counted(len(chosen), 'upload')}, {sum(upload.size for upload in chosen) / 1e6:,.2f} MB"
    print(f"Deleted {total}" if deleting else f"Would delete {total}" if args.action == "prune" else total)


def main(argv: Sequence[str] | None = None) -> int:
    args = _parser().parse_args(argv)
    try:
        config = Config.from_environment()
        if args.command in ("inspect", "report"):
            (_inspect if args.command == "inspect" else _report)(args, Services(config, MemoryCache()))
        elif args.command == "worker":
            _worker(config)
        elif args.command == "uploads":
            _uploads(args)
        else:
            _serve(args.host, args.port)
    except AmbiguousInputError as error:
        cures = " or ".join(f"--{error.option.replace('_', '-')} {key} ({text})" for key, text in error.answers.items())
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
