"""The board that a configuration calls for."""

from functools import cache

from components.jobs.board import Board
from components.jobs.ledger import FolderLedger, RedisLedger
from components.jobs.schedule import Timing
from components.runtime.config import Config


@cache
def board_for(config: Config, timing: Timing) -> Board:
    if config.redis_url:
        return Board(RedisLedger(config.redis_url), timing, None)
    return Board(FolderLedger(lambda: config.scratch_folder() / "jobs"), timing, config.jobs)
