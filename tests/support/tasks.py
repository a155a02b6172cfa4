"""Tasks for the job engines, and a Celery worker that is as impatient as their tests."""

import os
import signal
import time
from pathlib import Path

from analytics import InputError
from components.jobs.schedule import Timing

TIMING = Timing(beat=0.1, silence=1.5, unasked=3, no_worker=2, longest_wait=30)


def note(payload, report):
    """Records its start in a file, and then does what the payload says. A ``gate`` is a file to wait for."""
    with Path(payload["log"]).open("a") as log:
        log.write(f"{payload['name']} {os.getpid()}\n")
    starts = Path(payload["log"]).read_text().split().count(payload["name"])
    if starts <= payload.get("die", 0):
        os.kill(os.getpid(), signal.SIGKILL)
    while "gate" in payload and not Path(payload["gate"]).exists():
        if not payload.get("deaf"):
            report("Waiting at the gate", 0.5)
        time.sleep(0.02)
    if starts <= payload.get("refuse", 0):
        raise InputError("Refused.")
    time.sleep(payload.get("sleep", 0))
    return payload["name"].upper() if "crash" not in payload else 1 / 0


def yahoo_transport(_payload, _report):
    """The class through which this process would ask for a ticker."""
    from yfinance.data import YfData

    return type(YfData()._session).__name__


if __name__ == "__main__":
    from components.jobs.celery_engine import serve
    from components.runtime.config import Config

    serve(Config.from_environment(), TIMING)
