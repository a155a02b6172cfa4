"""Deployment settings, from MOMENTSCOPE_* environment variables."""

import os
from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_data_path

from analytics import InputError


def _number(name: str, default: float) -> float:
    text = os.environ.get(f"MOMENTSCOPE_{name}") or str(default)
    try:
        if 0 < (value := float(text)) < float("inf"):
            return value
    except ValueError:
        pass
    raise InputError(f"MOMENTSCOPE_{name} must be a positive number, not {text!r}.")


@dataclass(frozen=True)
class Config:
    home: Path
    password: str
    redis_url: str
    offline: bool
    quota_bytes: int
    cache_bytes: int
    workers: int
    jobs: int
    budget: float

    @classmethod
    def from_environment(cls) -> "Config":
        return cls(
            home=Path(os.environ.get("MOMENTSCOPE_HOME") or user_data_path("momentscope")),
            password=os.environ.get("MOMENTSCOPE_PASSWORD", ""),
            redis_url=os.environ.get("MOMENTSCOPE_REDIS_URL", ""),
            offline=os.environ.get("MOMENTSCOPE_OFFLINE", "").lower() not in ("", "0", "false", "no"),
            quota_bytes=int(_number("QUOTA_MB", 2000) * 1e6),
            cache_bytes=int(_number("CACHE_MB", 1000) * 1e6),
            workers=max(1, int(_number("WORKERS", 2))),
            jobs=max(1, int(_number("JOBS", 2))),
            budget=_number("BUDGET", 2e11),
        )
