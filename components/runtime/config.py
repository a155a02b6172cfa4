"""Deployment settings, from MOMENTSCOPE_* environment variables."""

import hashlib
import math
import os
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_data_path

from analytics import InputError
from analytics.core import memory

_SERVER_BYTES = 600e6  # what an idle server takes: see benchmarks/memory.py
_LEAST_JOB_BYTES = 100e6  # so that a small container still analyses ordinary series


def _number(name: str, default: float) -> float:
    text = os.environ.get(f"MOMENTSCOPE_{name}") or str(default)
    try:
        if 0 < (value := float(text)) < math.inf:
            return value
    except ValueError:
        pass
    raise InputError(f"MOMENTSCOPE_{name} must be a positive number, not {text!r}.")


def _prefix() -> str:
    text = os.environ.get("MOMENTSCOPE_PREFIX", "").strip("/")
    if text and not all(re.fullmatch(r"[\w~-][\w.~-]*", part, re.ASCII) for part in text.split("/")):
        raise InputError(f"MOMENTSCOPE_PREFIX must be a plain path such as /tools/momentscope, not {text!r}.")
    return f"/{text}" if text else ""


def _job_bytes(jobs: int) -> float:
    """By default the jobs share what the server leaves of the machine's or the container's memory."""
    if os.environ.get("MOMENTSCOPE_JOB_MB"):
        return _number("JOB_MB", math.inf) * 1e6
    return max((memory() - _SERVER_BYTES) / jobs, _LEAST_JOB_BYTES)


@dataclass(frozen=True)
class Config:
    """``prefix`` is empty, or a path with a slash before it and none after. ``job_bytes`` is one job's memory."""

    home: Path
    password: str
    redis_url: str
    offline: bool
    quota_bytes: int
    cache_bytes: int
    workers: int
    jobs: int
    budget: float
    prefix: str = ""
    ticker_bytes: int = 200_000_000
    scratch: Path | None = None
    job_bytes: float = math.inf
    no_password: bool = False
    allowed_hosts: tuple[str, ...] = ()

    @classmethod
    def from_environment(cls) -> "Config":
        scratch = os.environ.get("MOMENTSCOPE_SCRATCH")
        hosts = os.environ.get("MOMENTSCOPE_ALLOWED_HOSTS", "")
        jobs = max(1, int(_number("JOBS", 2)))
        return cls(
            home=Path(os.environ.get("MOMENTSCOPE_HOME") or user_data_path("momentscope")),
            password=os.environ.get("MOMENTSCOPE_PASSWORD", ""),
            redis_url=os.environ.get("MOMENTSCOPE_REDIS_URL", ""),
            offline=os.environ.get("MOMENTSCOPE_OFFLINE", "").lower() not in ("", "0", "false", "no"),
            quota_bytes=int(_number("QUOTA_MB", 2000) * 1e6),
            cache_bytes=int(_number("CACHE_MB", 1000) * 1e6),
            workers=max(1, int(_number("WORKERS", 1))),
            jobs=jobs,
            budget=_number("BUDGET", 2e11),
            prefix=_prefix(),
            ticker_bytes=int(_number("TICKERS_MB", 200) * 1e6),
            scratch=Path(scratch) if scratch else None,
            job_bytes=_job_bytes(jobs),
            # Only a plain yes, so that no slip turns the password off.
            no_password=os.environ.get("MOMENTSCOPE_NO_PASSWORD", "").lower() in ("1", "true", "yes"),
            allowed_hosts=tuple(hosts.lower().replace(",", " ").split()),
        )

    def scratch_folder(self) -> Path:
        """A private folder that all servers of this home share, apart from its disk. Raises OSError."""
        memory = Path("/dev/shm")
        parent = self.scratch or (memory if os.access(memory, os.W_OK) else Path(tempfile.gettempdir()))
        user = os.getuid() if hasattr(os, "getuid") else None
        digest = hashlib.sha256(f"{user} {self.home.absolute()}".encode()).hexdigest()
        folder = parent / f"momentscope-{digest[:12]}"
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        # Others can write beside it, and what lies in it is trusted.
        found = folder.lstat()
        if user is not None and (found.st_uid != user or found.st_mode & 0o077):
            raise PermissionError(f"{folder} is not private to this user.")
        return folder
