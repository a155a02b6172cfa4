"""The errors and warnings that the library raises for bad input."""

from collections.abc import Mapping


class InputError(ValueError):
    """Bad input. The message names the cause and the cure."""


class LooksLikePricesWarning(UserWarning):
    """Numbers that were given as returns, but follow one another as prices do."""


class AmbiguousInputError(InputError):
    """A file that can be read in more than one way.

    Pass one key of ``answers`` as the ``read_series`` argument named by ``option``.
    """

    def __init__(self, question: str, option: str, answers: Mapping[str, str]) -> None:
        self.question = question
        self.option = option
        self.answers = dict(answers)
        super().__init__(question, option, self.answers)

    def __str__(self) -> str:
        cures = " or ".join(f"{self.option}={key!r} ({text})" for key, text in self.answers.items())
        return f"{self.question} Choose {cures}."
