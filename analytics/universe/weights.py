"""A portfolio's weights: from typed text to shares of its capital."""

import re
from collections.abc import Collection, Mapping, Sequence
from difflib import get_close_matches
from typing import TypeAlias

import pandas as pd

from analytics._checks import Array, real
from analytics.errors import InputError

Weights: TypeAlias = Mapping[str, float] | pd.Series | Sequence[float] | Array | str | None
CASH = "cash"
_NUMBER = r"[-+−]?(?:\d[\d,.]*|\.\d+)"
_ENTRY = re.compile(rf"(?P<name>.*?\S)[\s:=,;]+(?P<number>{_NUMBER})\s*(?P<percent>%?)")
_ONE_LINE = re.compile(rf"(?<=[\d%])\s*[,;]\s+(?!{_NUMBER}\s*%?$)|(?<=[\d%]);|(?<=[\d%]),(?=[^\d.+−-])")


def _number(text: str, percent: str, line: str) -> float:
    plain = text.replace("−", "-").rstrip(",")
    thousands = re.fullmatch(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", plain)
    try:
        return float(plain.replace(",", "" if thousands else ".")) / (100 if percent else 1)
    except ValueError:
        raise InputError(f"The weight in {line[:60]!r} is not a number.") from None


def parse_weights(text: str, names: Sequence[str]) -> dict[str, float]:
    """A name and a weight on each line, or several on one. Bare numbers follow the order of ``names``."""
    text = re.sub(r"(?<![\w$])[$€£¥](?=\d)", "", text)
    bare = [re.fullmatch(rf"({_NUMBER})(%?)", part) for part in re.split(r"[\s;]+|,\s+", text.strip())]
    if all(bare) and not any(match and match[1] in names for match in bare):
        if len(bare) != len(names):
            raise InputError(f"There are {len(bare)} weights for {len(names)} series. Put a name before each weight.")
        return {name: _number(m[1], m[2], m[0]) for name, m in zip(names, bare, strict=True) if m}
    lines = [line.strip() for line in text.strip().splitlines() if line.strip()]
    weights: dict[str, float] = {}
    for number, line in enumerate(_ONE_LINE.split(lines[0]) if len(lines) == 1 else lines):
        # A name may end in a number, and a number may hold a comma, so known names are tried first.
        known = max((name for name in names if line.startswith(name)), key=len, default="")
        entry = _ENTRY.fullmatch("_" + line.removeprefix(known)) if known else None
        if not (entry and entry["name"] == "_"):
            known, entry = "", _ENTRY.fullmatch(line.strip())
        if not entry:
            if number == 0 and len(lines) > 1 and line not in names and not re.search(r"\d", line):
                continue  # a pasted header
            raise InputError(f"{line[:60]!r} is not a name followed by a weight, such as “{names[0]} 25%”.")
        name = known or entry["name"].strip("\"' :=,;")
        weights[name] = weights.get(name, 0.0) + _number(entry["number"], entry["percent"], line)
    return weights


def _known(name: str, names: Collection[str], failures: Mapping[str, str]) -> str:
    if name in names:
        return name
    if len(alike := [known for known in names if known.casefold() == name.casefold()]) == 1:
        return alike[0]
    if name in failures:
        raise InputError(f"{name} has a weight, but could not be read. {failures[name]}")
    near = get_close_matches(name, list(names), 1)
    raise InputError(
        f"{name[:60]!r} has a weight, but is not in the list." + (f" Did you mean {near[0]!r}?" if near else "")
    )


def is_equal(weights: Weights) -> bool:
    return weights is None or (isinstance(weights, str) and not weights.strip())


def _by_name(weights: Weights, names: Sequence[str]) -> Mapping[str, float] | pd.Series:
    if isinstance(weights, str):
        return parse_weights(weights, names)
    if isinstance(weights, Mapping | pd.Series):
        return weights
    if not isinstance(weights, Collection) or len(weights) != len(names):
        raise InputError(f"Give the weights as a mapping from name to weight, or as a list of {len(names)}.")
    return dict(zip(names, weights, strict=True))


def shares(weights: Weights, names: Sequence[str], failures: Mapping[str, str]) -> tuple[pd.Series, list[str]]:
    """Each holding's share of the capital, and what had to be assumed."""
    if is_equal(weights):
        return pd.Series(1 / len(names), names), []
    cash, totals = [] if CASH in map(str.casefold, names) else [CASH], dict[str, float]()
    for name, weight in _by_name(weights, names).items():
        known = _known(str(name), [*names, *cash], failures)
        totals[known] = totals.get(known, 0.0) + real(weight, f"The weight of {name}")
    found = pd.Series({name: weight for name, weight in totals.items() if weight}, dtype=float)
    if found.drop(cash, errors="ignore").empty:
        raise InputError("Every weight is zero, so the portfolio holds nothing.")
    notes, net, longs = [], found.sum(), found[found > 0].sum()
    amounts = found.abs().sum() > 10
    if amounts or (found.min() > 0 and net > 1 + 1e-6):
        whole = net if net > 0.1 * longs else max(longs, longs - net)
        notes.append(f"The weights were taken as parts of {whole:,.6g}.")
        found = found / whole
    found = found.drop(cash, errors="ignore")
    if abs((net := found.sum()) - 1) > 1e-6:
        rest = f"{1 - net:.1%} is cash" if net < 1 else f"{net - 1:.1%} is borrowed"
        notes.append(f"The weights add up to {net:z.1%}, so {rest}, at no interest.")
    return found, notes
