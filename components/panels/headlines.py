"""A paper's view headlines its own test. The Overview's verdict stands beside that, in the one line made here."""

from collections.abc import Mapping
from dataclasses import dataclass

from analytics import Finding
from analytics.diagnosis import LEVEL, QUESTIONS, SHORT_SAMPLE
from components import text
from components.blocks import Note
from components.panels.base import Context

_TENDENCIES = {1: "persistence", -1: "reversal"}


@dataclass(frozen=True)
class Sighting:
    """Whether a view's own test shows an effect, after allowing for all that it tried.

    ``direction`` is 1 if returns persist, -1 if they reverse, and 0 if the test does not say. ``lag`` is where it
    shows. A ``robust`` test already allows for the series' other traits, so they cannot explain what it sees.
    """

    clear: bool
    direction: int = 0
    lag: int | None = None
    robust: bool = False


def _tendency(direction: int, lag: int | None) -> str:
    return f"{_TENDENCIES[direction]} at lag {lag}" if lag else _TENDENCIES[direction]


def own_result(ctx: Context, opening: str, sightings: Mapping[str, Sighting]) -> str:
    """Such as "The curves show fat tails, but no clear sign of volatility clustering.", from its first words."""
    shown = text.listed(
        _tendency(seen.direction, seen.lag) if seen.direction else QUESTIONS[name].effect
        for name, seen in sightings.items()
        if seen.clear
    )
    unseen = text.listed((QUESTIONS[name].effect for name, seen in sightings.items() if not seen.clear), "or")
    where = "" if ctx.subject == "returns" else f" in the {ctx.subject}"
    if shown and unseen:
        return f"{opening} {shown}{where}, but no clear sign of {unseen}."
    return f"{opening} {shown or f'no clear sign of {unseen}'}{where}."


def badge(name: str, finding: Finding) -> str:
    """The verdict in a word or three. An effect that is not expected to last is in the past."""
    if finding.from_closing_hours:
        return "Closing hours"
    if finding.found and (finding.lasts is False or name == "slow_reversion"):
        return "In the past"
    return QUESTIONS[name].verdict(finding.found)


def _tendencies(finding: Finding) -> list[tuple[int, int | None]]:
    """Each direction that the verdict on linear dependence gives, with its lag if that is a single one."""
    found: list[tuple[int, int | None]] = [(finding.direction, None)] if finding.direction else []
    if finding.echo and (finding.echo.lag > 1 or finding.echo.direction != finding.direction):
        found.append((finding.echo.direction, finding.echo.lag))
    return found


def _differs(finding: Finding, seen: Sighting, directions: list[int]) -> bool:
    if seen.clear and seen.direction and directions:
        return seen.direction not in directions
    return seen.clear != bool(finding.found)


def _verdict(name: str, finding: Finding, seen: Sighting | None) -> str:
    said = f"{QUESTIONS[name].topic}: {badge(name, finding).lower()}"
    tendencies = _tendencies(finding) if name == "linear_dependence" else []
    if tendencies:
        said += f", {text.listed(_tendency(*one) for one in tendencies)}"
    if seen and finding.p is not None and _differs(finding, seen, [direction for direction, _ in tendencies]):
        if finding.confounder and not seen.robust:
            return f"{said} ({finding.confounder} can pass for it here)."
        return f"{said} (its test {QUESTIONS[name].method}, at the {text.level(LEVEL)} level)."
    return f"{said}."


def verdicts(ctx: Context, sightings: Mapping[str, Sighting | None]) -> Note:
    """By question, what the view's own test shows, or None if it has no test of that."""
    findings = {name: ctx.finding(name) for name in sightings}
    subject = "" if ctx.filter == "raw" else f" on the {ctx.subject}"
    if len(ctx.returns) < SHORT_SAMPLE:
        subject = f" on only {len(ctx.returns)} {ctx.subject}"
    said = [_verdict(name, findings[name], seen) for name, seen in sightings.items()]
    # A question that could not be tested has the reason as its evidence.
    reasons = dict.fromkeys(finding.evidence for finding in findings.values() if finding.p is None)
    return Note(text.paragraph(f"The Overview's verdict{subject}.", *said, *reasons))
