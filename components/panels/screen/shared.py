"""What the views of a list have in common: its controls, and the account of what is missing."""

from typing import Any

import pandas as pd

from analytics.data import left_out_sentences
from components import text
from components.blocks import Block, Column, Note, Table
from components.panels import assumptions, question
from components.panels.assumptions import level_setting
from components.panels.base import SEED
from components.panels.list_context import Gathered, ListContext
from components.runtime import lists
from components.runtime.data_settings import REPAIRS
from components.runtime.settings import IN_LIST_PERIODS, Setting

HORIZON = Setting("list_horizon", "VaR horizon", "int", low=1, high=1000, of_data=IN_LIST_PERIODS)
LEVEL = level_setting("list_level", assumptions.RISK_LEVELS, 0.99)
# What a series' own settings become when it is opened from the list: one of the list's, or else their default.
FROM_LIST = {
    assumptions.HORIZON.key: HORIZON.key,
    assumptions.LEVEL.key: LEVEL.key,
    assumptions.PRESET.key: "",
    assumptions.SIDE.key: "",
}
ACTIONS = {
    "ask-tickers": "Tickers…",
    "ask-files": "Files…",
    "list-samples": "Samples",
    "confirm-delete-list": "Delete files",
}
_NAMED_FAILURES = 3


def options(ctx: ListContext) -> dict[str, Any]:
    return {"horizon": ctx[HORIZON.key], "level": float(ctx[LEVEL.key]), "rng": ctx[SEED.key]}


def progress_notes(ctx: ListContext, found: Gathered) -> list[Block]:
    notes: list[Block] = []
    total = len(ctx.catalogue.members)
    if found.pending:
        done = f"{total - found.pending:,} of {total:,} series are done, and everything here describes those alone."
        notes.append(Note(f"Stopped. {done}", action=("Continue", "retry")) if ctx.paused else Note(f"So far, {done}"))
    notes += question.of_a_list(found.waiting)
    if names := [name for name in found.failures if name not in found.waiting]:
        some = [*names[:_NAMED_FAILURES], f"{len(names) - _NAMED_FAILURES:,} more"] if len(names) > 4 else names
        again = bool(ctx.lost) or any(member.source.startswith("tickers:") for member in ctx.catalogue.members[:1])
        words = f"This leaves out {text.listed(some)}. The table “Left out” says why."
        notes.append(Note(words, warning=True, action=("Try again", "retry") if again else None))
    return [*notes, *reading_notes(ctx)]


def reading_notes(ctx: ListContext) -> list[Block]:
    """How the files were read, and what they hold besides their series. An unread volume is only fine print."""
    notes: list[Block] = [Note(sentence, quiet=True) for sentence in left_out_sentences(ctx.catalogue.left_out)]
    if ctx.period.get(REPAIRS.key):
        notes.insert(0, Note("Your answers about these series are applied.", choices={"Ask again": {REPAIRS.key: ""}}))
    if chosen := lists.chosen_meaning(ctx.spec[lists.LIST.key]):
        words = f"Every series of the file is read as {chosen}, which was chosen for one of them."
        notes.insert(0, Note(words, warning=True, action=("Read each by itself", "list-unchosen")))
    return notes


def failure_table(failures: dict[str, str]) -> list[Block]:
    frame = pd.DataFrame({"name": list(failures), "cause": list(failures.values())})
    return (
        [Table("Left out", frame, [Column("name", "Series", str), Column("cause", "Cause", str)], wraps=True)]
        if failures
        else []
    )
