"""A sign of bad data."""

from dataclasses import dataclass

from analytics.data.jumps import Form, Jump


@dataclass(frozen=True)
class Fault:
    """A warning, with the ``jumps`` that it names, or the position from which the series is free of it.

    ``form`` is set if the jumps are ticks only when the returns are taken to be of that form.
    """

    kind: str
    text: str
    jumps: tuple[Jump, ...] = ()
    sound_from: int | None = None
    form: Form | None = None

    @property
    def is_grave(self) -> bool:
        """Whether some values seem to be wrong, and not merely stale or missing."""
        return self.kind in ("tick", "unit", "split", "scale")
