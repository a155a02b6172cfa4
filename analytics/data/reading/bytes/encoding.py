"""Turn bytes into text, and refuse files that are plainly not tables."""

import io
import re
from itertools import filterfalse, islice

import chardetng_py
import webencodings

from analytics.data.reading.bytes.foreign import refuse_foreign
from analytics.errors import InputError

_TELLING_LINES = 1000  # the detector would take eight seconds over the largest file


def decode(data: bytes) -> tuple[str, str]:
    """The text, and the name of its encoding."""
    refuse_foreign(data)
    beyond_ascii = filterfalse(bytes.isascii, io.BytesIO(data))
    guess = chardetng_py.detect(b"".join(islice(beyond_ascii, _TELLING_LINES)), allow_utf8=True)
    text, encoding = webencodings.decode(data, guess)
    text = text.rstrip("\0\x1a")
    if len(re.findall("[\0-\x08\x0e-\x1f]", text[:4000])) > len(text[:4000]) / 200:
        raise InputError("This is a binary file, or text in a rare encoding. Save it as CSV in UTF-8, or as Excel.")
    if not text or text.isspace():
        raise InputError("The file is empty.")
    return text, encoding.name
