"""The moving window that the views of this tab share."""

import math
from typing import Any

import analytics as ms
from analytics import Rolling
from analytics.stability import usual_window
from components.panels.base import Context
from components.runtime.settings import IN_PERIODS, Setting
from components.text import day

WINDOW = Setting("tt_window", "Window length", "int", low=30, high=1_000_000, of_data=IN_PERIODS)
STEP = Setting("tt_step", "Step", "int", low=1, high=1_000_000, of_data=IN_PERIODS, advanced=True)
_MOST_WINDOWS = 400
_LEAST_ROOM = 2


def size(ctx: Context) -> int:
    return ctx.auto(WINDOW.key, usual_window(len(ctx.returns)))


def rolled(ctx: Context) -> Rolling:
    window = size(ctx)
    step = ctx[STEP.key]
    room = len(ctx.returns) - window
    if room < _LEAST_ROOM:
        raise ms.InputError(
            f"A window of {window:,} has no room to move in {len(ctx.returns):,} returns. Use a shorter window or a "
            "longer period."
        )
    least = math.ceil(room / _MOST_WINDOWS)
    if step and not least <= step <= room:
        raise ms.InputError(f"For this window the step must be from {least:,} to {room:,}, to fit in the picture.")
    result = ctx.run("windows", ms.rolling, ctx.series, window=window, step=step)
    ctx.auto(STEP.key, result.step)
    return result


def is_short(length: int) -> bool:
    """Whether so many returns leave the usual window no room to move."""
    return length - usual_window(length) < _LEAST_ROOM


def date_range(ctx: Context, start: Any, end: Any) -> list[str]:
    """The dates that give the returns from ``start`` to ``end``. A first return needs the price before it."""
    observed = ctx.series.observations.index
    return [day(observed[max(observed.get_loc(start) - (ctx.series.kind != "returns"), 0)]), day(end)]


def end_axis(ctx: Context) -> str:
    return "End of the window" if ctx.series.dated else "Last observation of the window"
