"""What the reader would ask about a series' kind or unit."""

from typing import Any
from unittest.mock import patch

import analytics as ms
from analytics.data.reading import reader


def asked(source: Any, **options: Any) -> dict[str, set[str]]:
    """The answers on offer, by the option that takes them. It is empty if nothing is asked."""
    questions: dict[str, set[str]] = {}

    def watched(option: str, infer: Any) -> Any:
        def guess(*arguments: Any, **named: Any) -> Any:
            found = infer(*arguments, **named)
            if found.rival and not questions:
                questions[option] = {found.value, found.rival}
            return found

        return guess

    with (
        patch.object(reader, "infer_kind", watched("kind", reader.infer_kind)),
        patch.object(reader, "infer_units", watched("units", reader.infer_units)),
    ):
        try:
            ms.read_series(source, **options)
        except ms.AmbiguousInputError as error:
            return questions or {error.option: set(error.answers)}
    return questions
