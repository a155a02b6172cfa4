"""What is asked about a series."""

import analytics as ms


def question(series):
    """The error that stands in place of its figures, or None."""
    try:
        series.check()
    except ms.AmbiguousInputError as error:
        return error
    return None


def asked(source, **options):
    """The answers about its reading that are on offer, by the option that takes them. It is empty if there are none."""
    try:
        error = question(ms.read_series(source, **options))
    except ms.AmbiguousInputError as refusal:
        error = refusal
    return {error.option: set(error.answers)} if error and error.option != "fix" else {}


def answered(load, words):
    """What ``load`` gives under the answer to its question that has these words, as a program would pass it."""
    error = question(load())
    (key,) = (key for key, label in error.answers.items() if words in label)
    return load(**{error.option: key})
