"""How work ends when it does not finish."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from analytics import InputError

OUT_OF_DATE = "This page is out of date. Reload it."
_log = logging.getLogger(__name__)


class NeedsJobError(Exception):
    """The work is too long for an ordinary request. The message names it."""


class NotWantedError(Exception):
    """Raised within a job, from its progress report, once nobody waits for it."""


class UnavailableError(Exception):
    """The place where jobs or results are kept cannot be used just now. The message says why."""


@contextmanager
def explained() -> Iterator[None]:
    """Log an unexpected failure and turn it into a message, so that no traceback reaches a user."""
    try:
        yield
    except (InputError, NeedsJobError, NotWantedError):
        raise
    except Exception as error:
        _log.exception("Unexpected failure")
        cause = f"an internal {type(error).__name__}"
        if isinstance(error, MemoryError):
            cause = "a lack of memory on the server"
        raise InputError(f"This could not be computed because of {cause}. The server's log has the details.") from error
