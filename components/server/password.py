"""The password that a server asks for: the one that is set or, beyond loopback, one of its own making."""

import ipaddress
import logging
import secrets
from functools import cache
from pathlib import Path

from filelock import FileLock

from analytics import InputError
from components.runtime.config import Config
from components.runtime.store import write_durably

_RANDOM_BYTES = 12
_log = logging.getLogger(__name__)


def is_local(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def password_for(config: Config, *addresses: str) -> str:
    """Empty if a connection between these addresses needs none. Raises InputError if a new one cannot be kept."""
    if config.password or config.no_password or all(map(is_local, addresses)):
        return config.password
    return _own(config.home / "password")


@cache
def _own(path: Path) -> str:
    try:
        password = _read(path) or _make(path)
    except (OSError, UnicodeError) as error:
        raise InputError(
            f"A server that listens beyond this machine needs a password, and cannot keep one in {path} ({error}). "
            "Set MOMENTSCOPE_PASSWORD, or a MOMENTSCOPE_HOME that it can write in."
        ) from error
    _log.warning("The password is %s, with any user name. It is kept in %s", password, path)
    return password


def _read(path: Path) -> str:
    return path.read_text("utf-8").strip() if path.exists() else ""


def _make(path: Path) -> str:
    path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    with FileLock(path.with_suffix(".lock"), timeout=60):
        if not _read(path):  # another worker may have been first
            draft = path.with_suffix(".draft")  # so that nobody reads half a password
            draft.unlink(missing_ok=True)
            draft.touch(mode=0o600, exist_ok=False)
            write_durably(draft, f"{secrets.token_hex(_RANDOM_BYTES)}\n".encode())
            draft.replace(path)
        return _read(path)
