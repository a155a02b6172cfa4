"""List the server's uploads, or prune them."""

import argparse
from datetime import UTC, datetime

from analytics import InputError
from analytics.core import counted
from components.jobs import forget_upload
from components.runtime.config import Config
from components.runtime.services import services

_SECONDS_A_DAY = 24 * 3600


def uploads(args: argparse.Namespace, _config: Config) -> None:
    store = services().store
    now = datetime.now(UTC)
    days = args.older_than
    assert store
    if (days is None and args.action == "prune") or (days is not None and not days >= 0):
        raise InputError("Give an age of zero days or more, as in: momentscope uploads prune --older-than 90")
    chosen = store.listing()
    if days is not None:
        chosen = [u for u in chosen if u.uploaded and (now - u.uploaded).total_seconds() > _SECONDS_A_DAY * days]
    deleting = args.action == "prune" and not args.dry_run
    for upload in chosen:
        if deleting:
            store.remove(upload.identifier)
            if not forget_upload(services(), upload.identifier):
                print(f"The cached results of {upload.identifier[:8]} could not be reached. They expire within a day.")
        when = f"{upload.uploaded:%Y-%m-%d %H:%M}" if upload.uploaded else "unknown"
        print(f"{upload.identifier[:8]}  {when:16}  {upload.size / 1e6:8.2f} MB  {upload.name}")
    total = f"{counted(len(chosen), 'upload')}, {sum(upload.size for upload in chosen) / 1e6:,.2f} MB"
    if deleting:
        print(f"Deleted {total}")
    elif args.action == "prune":
        print(f"Would delete {total}")
    else:
        print(total)
