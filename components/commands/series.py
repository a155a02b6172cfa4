"""Print how one series is read."""

import argparse
import json
import sys
from pathlib import Path

from components.runtime import sources
from components.runtime.cache import MemoryCache
from components.runtime.config import Config
from components.runtime.data_settings import DATA_SETTINGS
from components.runtime.services import Services
from components.runtime.workbench import Workbench


def inspect(args: argparse.Namespace, config: Config) -> None:
    path = Path(args.source)
    values = {flag.key: getattr(args, flag.key, None) for flag in DATA_SETTINGS} | {"src": f"file:{path.name}"}
    series = sources.load(Workbench(Services(config, MemoryCache())), sources.checked_spec(values), path=path)
    print(json.dumps(series.describe(), indent=2, ensure_ascii=(sys.stdout.encoding or "").lower() != "utf-8"))
