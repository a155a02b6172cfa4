"""Getting at the uploads that a request names, from a web process or from a worker on another machine."""

import hashlib
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any
from urllib.parse import unquote

from analytics import InputError
from analytics.core import Cost
from analytics.data import QUICK_BYTES, is_quick
from components.runtime.services import Services
from components.runtime.workbench import Workbench

_READING = Cost("Reading the file", seconds=30)
_SHARED = "upload"
_NAMED = re.compile(r"(upload:|@)([0-9a-f]{32})")
_LONGEST_TEXT = 500_000


def upload_id(values: Mapping[str, Any]) -> str:
    """The identifier of the upload that the settings name, or nothing."""
    scheme, _, target = str(values.get("src")).partition(":")
    return target if scheme == "upload" else ""


def _unquoted(value: object) -> str:
    """A spread holds its series' links, and may itself stand in one."""
    text = unquote(str(value))
    return text if text == str(value) else _unquoted(text)


def named_in(text: object) -> list[str]:
    """The identifiers of the uploads in a setting's value."""
    return [identifier for _, identifier in _NAMED.findall(_unquoted(text))]


def needed_by(services: Services, values: Mapping[str, Any]) -> list[str]:
    """The identifiers of the uploads that the settings name, also by way of a stored list, each once."""
    words = _unquoted(list(values.values()))
    for mark, identifier in _NAMED.findall(words):
        with suppress(InputError):  # the view that needs it will say so
            words += f" {spelled_out(Workbench(services), mark + identifier)}" if mark == "@" else ""
    return list(dict.fromkeys(named_in(words)))


def exists(services: Services, identifier: str) -> bool:
    """A Celery worker knows only of those that were shared with it."""
    if services.store is None:
        return services.cache.has(identifier, _SHARED)
    try:
        services.store.meta(identifier)
    except InputError:
        return False
    return True


def share_uploads(services: Services, values: Mapping[str, Any]) -> None:
    """Put the uploads that a job may need where Celery workers can get them, and take away any that were deleted."""
    if not (services.config.redis_url and services.store):
        return
    for identifier in needed_by(services, values):
        try:
            name = services.store.meta(identifier)["name"]
            if not services.cache.has(identifier, _SHARED):
                services.cache.set(identifier, _SHARED, (name, services.store.read(identifier)))
        except InputError:
            services.cache.purge(identifier)


def hold(services: Services, name: str, data: bytes, identifier: str = "") -> str:
    """Let a process without a store take a file as if it were an upload, and give its identifier."""
    identifier = identifier or hashlib.sha256(name.encode(errors="replace") + data).hexdigest()[:32]
    services.cache.set(identifier, _SHARED, (name, data))
    return identifier


def check_exists(services: Services, identifier: str) -> None:
    """So that a deleted upload does not live on in the cache."""
    if services.store:
        services.store.meta(identifier)


def uploaded(bench: Workbench, identifier: str) -> tuple[str, bytes]:
    """The name and content of a file that is about to be parsed. A large one is left to a job."""
    if (store := bench.services.store) is None:
        if shared := bench.services.cache.get(identifier, _SHARED):
            bench.spend(_READING)
            return shared
        raise InputError("The upload did not reach the job's worker: it was deleted, or Redis is full. Run it again.")
    meta = store.meta(identifier)
    if large := meta["size"] > QUICK_BYTES:
        bench.spend(_READING)
    data = store.read(identifier)
    if not (large or is_quick(data)):
        bench.spend(_READING)
    return meta["name"], data


def spelled_out(bench: Workbench, text: str) -> str:
    """A text too long for a link is stored as an upload, and the link holds "@" and its identifier."""
    if not text.startswith("@"):
        return text
    data = uploaded(bench, text[1:])[1]
    if len(data) > _LONGEST_TEXT:
        raise InputError("The link names a file where it should name a list or its weights.")
    bench.texts.add(text[1:])
    return data.decode(errors="replace")
