"""The errors that the library raises for bad input."""

from collections.abc import Mapping


class InputError(ValueError):
    """Bad input. The message names the cause and the cure."""


class AmbiguousInputError(InputError):
    """Input that can be taken in more than one way.

    Pass one key of ``answers`` as the argument named by ``option``. For a series, that is an argument of the function
    that loaded it.
    """

    def __init__(self, question: str, option: str, answers: Mapping[str, str]) -> None:
        self.question = question
        self.option = option
        self.answers = dict(answers)
        super().__init__(question, option, self.answers)

    def about(self, name: str) -> "AmbiguousInputError":
        """The same question, about one series of many."""
        return AmbiguousInputError(f"{name}: {self.question}", self.option, self.answers)

    def __str__(self) -> str:
        cures = " or ".join(f"{self.option}={key!r} ({text})" for key, text in self.answers.items())
        return f"{self.question} Choose {cures}."
