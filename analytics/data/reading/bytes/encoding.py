"""Turn bytes into text, and refuse files that are plainly not tables."""

import codecs
import re

from analytics.data.reading.bytes.foreign import refuse_foreign
from analytics.data.reading.vocabulary import known_words
from analytics.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    "cp1252",
    "gb18030",
    "cp1251",
    "cp1250",
    "cp932",
    "cp949",
    "big5",
    "cp1254",
    "cp1253",
    "cp850",
    "mac_roman",
)


def _code_page(data: bytes) -> str:
    """The code page in which most header words are recognised; failing that, the likeliest by statistics."""
    lines = [line for line in data[:200_000].splitlines()[:-1] or [data] if not line.isascii()]
    sample = b"\n".join(lines[:60])
    scores = {}
    for name in _CODE_PAGES:
        try:
            scores[name] = known_words(sample.decode(name))
        except UnicodeDecodeError:
            continue
    best = max(scores, key=lambda name: scores[name])
    if scores[best] > scores.get("cp1252", 0) or not re.search(rb"[\x80-\xff]{4}", sample):
        return best
    from charset_normalizer import from_bytes

    guess = from_bytes(sample, cp_isolation=list(scores)).best()
    return guess.encoding if guess else best


def decode(data: bytes) -> tuple[str, str]:
    refuse_foreign(data)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:4000]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        encoding = encoding or _code_page(data)
        text = data.decode(encoding, errors="replace")
    text = text.rstrip("\0\x1a")
    if len(re.findall("[\0-\x08\x0e-\x1f]", text[:4000])) > len(text[:4000]) / 200:
        raise InputError("This is a binary file, not a table. Use a CSV, Excel or Parquet file.")
    if not text or text.isspace():
        raise InputError("The file is empty.")
    return text, (encoding or "utf-8").removesuffix("-sig")
