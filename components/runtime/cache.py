"""A bounded cache of derived results that all workers share. Losing it costs only time, so it never raises."""

import hashlib
import logging
import pickle
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol, TypeVar

from components.runtime.failures import UnavailableError
from components.runtime.ledger import FolderLedger, Ledger

T = TypeVar("T")
_LIFETIME = 24 * 3600
_SECONDS_BETWEEN_WARNINGS = 60
_LARGEST_ROW_BYTES = 4096  # larger values are files, so the database is quick to write anew
_LATE_SECONDS = 300  # for which work that began before a deletion may still bring results
_log = logging.getLogger(__name__)


def jointly(*owners: str) -> str:
    """The owner of a result that derives from all of these."""
    return " ".join(sorted({identifier for owner in owners for identifier in owner.split()}))


class Cache(Protocol):
    """``owner`` has the identifiers of the uploads that a result derives from. Purging any one of them removes it.

    ``set`` and ``purge`` say whether they succeeded.
    """

    def get(self, owner: str, key: str) -> Any: ...
    def has(self, owner: str, key: str) -> bool: ...
    def set(self, owner: str, key: str, value: Any) -> bool: ...
    def purge(self, identifier: str) -> bool: ...


class MemoryCache:
    """For one command-line run."""

    def __init__(self) -> None:
        self.entries: dict[tuple[str, str], Any] = {}

    def get(self, owner: str, key: str) -> Any:
        return self.entries.get((owner, key))

    def has(self, owner: str, key: str) -> bool:
        return (owner, key) in self.entries

    def set(self, owner: str, key: str, value: Any) -> bool:
        self.entries[owner, key] = value
        return True

    def purge(self, identifier: str) -> bool:
        self.entries = {key: value for key, value in self.entries.items() if identifier not in key[0].split()}
        return True


def on_disk(find_folder: Callable[[], Path], size_limit: int) -> Ledger:
    """A ledger that drops its oldest values beyond ``size_limit`` bytes."""
    return FolderLedger(find_folder, size_limit=size_limit, disk_min_file_size=_LARGEST_ROW_BYTES)


class SharedCache:
    """Results go to the first of ``ledgers``. Any other is a spare, which takes them while the first cannot."""

    def __init__(self, *ledgers: Ledger) -> None:
        self._ledgers = ledgers
        self._quiet_until = 0.0

    def _try(self, action: Callable[..., T], *arguments: Any) -> T | None:
        """A failure counts as a miss, and is logged now and then."""
        try:
            return action(*arguments)
        except (UnavailableError, pickle.UnpicklingError, EOFError) as error:
            if time.monotonic() > self._quiet_until:
                self._quiet_until = time.monotonic() + _SECONDS_BETWEEN_WARNINGS
                _log.warning("The cache cannot be used: %r", error.__cause__ or error)
            return None

    def get(self, owner: str, key: str) -> Any:
        for ledger in self._ledgers:
            (data,) = self._try(ledger.get, [f"{owner}/{key}"]) or [None]
            if isinstance(data, bytes):
                return self._try(pickle.loads, data)
        return None

    def has(self, owner: str, key: str) -> bool:
        return any(self._try(ledger.has, f"{owner}/{key}") for ledger in self._ledgers)

    def set(self, owner: str, key: str, value: Any) -> bool:
        """A result that arrives after its upload was purged, from whichever process, is not kept."""
        data = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        is_stored = any(self._try(ledger.put, f"{owner}/{key}", data, _LIFETIME) for ledger in self._ledgers)
        # Looking afterwards needs no lock: either this sees the mark, or the purge sees the value.
        for identifier in owner.split():
            if self.has("", _mark(identifier)):
                self._erase(identifier)
                return False
        return is_stored

    def purge(self, identifier: str) -> bool:
        for ledger in self._ledgers:
            self._try(ledger.put, f"/{_mark(identifier)}", b"", _LATE_SECONDS)
        return self._erase(identifier)

    def _erase(self, identifier: str) -> bool:
        def erase(ledger: Ledger) -> bool:
            ledger.erase(ledger.names(f"*{identifier}*/*"))
            return True

        erased = [self._try(erase, ledger) for ledger in self._ledgers]
        return bool(erased[0])  # a server may have no room for a spare at all


def _mark(identifier: str) -> str:
    return f"deleted-{hashlib.sha256(identifier.encode()).hexdigest()}"
