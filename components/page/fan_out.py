"""Answer for a view of many series. Its work is shared out in parts, and it is drawn again as they arrive.

Results go to the cache by series, so a part sends nothing back, and whatever is done stays done.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from analytics import InputError
from components.jobs import Job, Status, jobs
from components.jobs.queue import CANCELLED
from components.panels import VIEWS
from components.panels.base import View
from components.panels.list_context import ListContext
from components.panels.views import list_context
from components.runtime import uploads
from components.runtime.failures import NeedsJobError
from components.runtime.lists import Catalogue, Member
from components.runtime.services import services, worker_services
from components.runtime.workbench import INLINE_SECONDS, OnProgress, Workbench

Reply = dict[str, Any]
_LARGEST_PART = 20  # series, which is under a second's wait for another user's job
_FEWEST_PARTS = 24  # so that a short list still spreads over the workers
_PARTS_IF_UNCACHED = 4  # each of them reads the whole source again
_GROWTH = 2  # of the results between two drawings, which keeps their total cost linear
_NO_ROOM = "The server has no room to keep this list. Ask whoever runs it to check its disk, or MOMENTSCOPE_CACHE_MB."


@dataclass(frozen=True)
class Asking:
    """``memo`` is what the last reply told the page to send back."""

    wanted: Mapping[str, Any]
    user: str
    asker: str
    memo: Mapping[str, Any]


def _parts(catalogue: Catalogue) -> list[Sequence[Member]]:
    members = catalogue.members
    if catalogue.fits:
        size = max(1, min(_LARGEST_PART, len(members) // _FEWEST_PARTS))
    else:
        size = math.ceil(len(members) / _PARTS_IF_UNCACHED)
    return [members[start : start + size] for start in range(0, len(members), size)]


def _context(wanted: Mapping[str, Any], bench: Workbench) -> ListContext:
    return list_context(bench, VIEWS[wanted["view"]], wanted["values"])


def read_list(wanted: Mapping[str, Any], progress: OnProgress) -> bool:
    _context(wanted, Workbench(worker_services(), report=progress))
    return True


def run_part(payload: Mapping[str, Any], progress: OnProgress) -> bool:
    ctx = _context(payload, Workbench(worker_services(), report=progress))
    each = VIEWS[payload["view"]].each
    assert each
    if ctx.catalogue.key != payload["catalogue"]:
        raise InputError("The list changed while it was being worked on. Try again.")
    work = each(ctx)
    part = _parts(ctx.catalogue)[payload["part"]]
    ctx.compute(work, ctx.missing(work, part))
    return True


def _waiting(status: Status, memo: Mapping[str, Any]) -> Reply:
    return {"job": {"state": status.state, "label": status.label, "done": status.done, "memo": memo}}


def _while_reading(asking: Asking, label: str) -> Reply | None:
    """Nothing, once the list has been read."""
    job = Job(read_list, [asking.wanted], label)
    if not asking.memo:
        uploads.share_uploads(services(), asking.wanted["values"])
    status = jobs().ask(job, user=asking.user, asker=asking.asker)
    if status.state in ("waiting", "running"):
        return _waiting(status, {"reading": True})
    if status.results:
        return None
    return {"error": status.reason or status.errors[0], "retry": True}


def _whole_numbers(value: Any) -> set[int]:
    return {item for item in value if isinstance(item, int)} if isinstance(value, list) else set()


def answer(asking: Asking, view: View, draw: Callable[[ListContext], Reply]) -> Reply:
    assert view.each
    paused = bool(asking.wanted.get("paused"))
    try:
        ctx = _context(asking.wanted, Workbench(services(), allowance=INLINE_SECONDS))
    except NeedsJobError as reading:
        if paused:
            return {"error": CANCELLED, "retry": True}
        if reply := _while_reading(asking, str(reading)):
            return reply
        try:
            ctx = _context(asking.wanted, Workbench(services(), allowance=INLINE_SECONDS))
        except NeedsJobError:
            raise InputError(_NO_ROOM) from None
    work = view.each(ctx)
    parts = _parts(ctx.catalogue)
    ctx.only_cached = ctx.paused = paused
    seen = _whole_numbers(asking.memo.get("seen"))
    label = work.cost(ctx.catalogue.members[:1]).label
    if "seen" not in asking.memo:
        try:
            return draw(ctx)
        except NeedsJobError:
            seen = {number for number, part in enumerate(parts) if not ctx.missing(work, part)}
            uploads.share_uploads(services(), asking.wanted["values"])

    common = {**asking.wanted, "catalogue": ctx.catalogue.key}
    job = Job(run_part, [common | {"part": number} for number in range(len(parts))], label)
    status = jobs().ask(job, user=asking.user, asker=asking.asker, seen=seen)
    seen |= set(status.results)
    ctx.only_cached = True
    if status.state in ("done", "stopped"):
        causes = [status.errors.get(number) or status.reason or _NO_ROOM for number in range(len(parts))]
        ctx.lost = {member.name: cause for cause, part in zip(causes, parts, strict=True) for member in part}
        return draw(ctx)
    drawn = min(_whole_numbers([asking.memo.get("drawn")]), default=0)
    if len(seen) <= drawn or len(seen) < _GROWTH * drawn:
        return _waiting(status, {"seen": sorted(seen), "drawn": drawn})
    return _waiting(status, {"seen": sorted(seen), "drawn": len(seen)}) | {"partial": draw(ctx)}
