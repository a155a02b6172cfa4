"""A job, and what can be known of it."""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, TypeAlias

from components.runtime.workbench import OnProgress, code_version

# A task is a function at the top of a module. Its payload and its result must be JSON.
Task: TypeAlias = Callable[[Any, OnProgress], Any]


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:24]


@dataclass(frozen=True)
class Job:
    """``task`` applied to each of ``payloads``, which are its parts and may run on different workers."""

    task: Task
    payloads: Sequence[Any]
    label: str = "Computing"

    @property
    def task_name(self) -> str:
        return f"{self.task.__module__}:{self.task.__name__}"

    @cached_property
    def part_keys(self) -> list[str]:
        """What each part computes. Nothing else identifies it, so identical requests meet."""
        return [_digest(json.dumps([code_version(), self.task_name, part], sort_keys=True)) for part in self.payloads]

    @cached_property
    def key(self) -> str:
        return _digest(" ".join(self.part_keys))


@dataclass(frozen=True)
class Status:
    """``results`` and ``errors`` hold the parts that have ended, by their positions, also while others run.

    A job is "done" once every part has ended either way, and "stopped", with a ``reason``, if it never will.
    """

    state: Literal["waiting", "running", "done", "stopped"]
    label: str = ""
    done: float = 0.0
    results: Mapping[int, Any] = field(default_factory=dict)
    errors: Mapping[int, str] = field(default_factory=dict)
    reason: str = ""
