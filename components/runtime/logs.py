"""The log of a server or worker, on standard error."""

import logging
import re

from components.runtime.process import PACKAGE

# An upload's identifier is the key to it, and can turn up in any path, address or traceback.
_IDENTIFIER = re.compile(r"(?<![0-9a-f])([0-9a-f]{8})[0-9a-f]{24}(?![0-9a-f])")


class Discreet(logging.Formatter):
    def __init__(self) -> None:
        super().__init__("%(asctime)s [%(process)d] %(levelname)s %(message)s", "%Y-%m-%d %H:%M:%S %z")

    def format(self, record: logging.LogRecord) -> str:
        return _IDENTIFIER.sub(r"\1...", super().format(record))


def start() -> None:
    logging.basicConfig()
    logging.getLogger(PACKAGE).setLevel(logging.INFO)
    for logger in (logging.getLogger(), logging.getLogger("gunicorn.error")):
        for handler in logger.handlers:
            handler.setFormatter(Discreet())
