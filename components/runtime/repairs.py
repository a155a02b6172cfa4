"""Repairs that a person has chosen for a series, as a link holds them, and those that its warnings offer."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from analytics import InputError, ReturnSeries
from analytics.core.wording import listed, when
from analytics.data.dividends import DOUBTFUL_DIVIDEND
from analytics.data.jumps import Jump
from analytics.data.quality import Fault, split_name
from analytics.data.reading.meaning.closed_days import CARRIED
from components.runtime.data_settings import CLOSES, COMPOUNDING, REPAIRS as REPAIRS
from components.runtime.workbench import Workbench

# As in "omit_2020-03-02,net_2020-04-01,split_2020-08-31_4". A date may have a time, and an undated row has its number.
_MOST_OFFERED = 4
_MOST_AT_ONCE = 20
_UNDOING = {"tick": ("Leave out", "tick"), "reversal": ("Net out", "reversal")}


@dataclass(frozen=True)
class Cure:
    """A button's label, and the data settings that it changes."""

    label: str
    changes: Mapping[str, str]


def apply(bench: Workbench, name: str, series: ReturnSeries, repairs: str) -> ReturnSeries:
    for repair in repairs.split(","):
        match repair.split("_"):
            case ["omit", *places] if places:
                series = bench.run(name, series.without, *places)
            case ["net", *places] if places:
                series = bench.run(name, series.netted, *places)
            case ["split", place, ratio] if ratio.replace(".", "", 1).isdecimal():
                series = bench.run(name, series.adjusted, place, float(ratio))
            case _:
                raise InputError(
                    f"The repair “{repair[:40]}” is not valid. Write omit_DATE, net_DATE or split_DATE_RATIO."
                )
    return series


def _has(series: ReturnSeries, place: str) -> bool:
    try:
        series.without(place)
    except InputError:
        return False
    return True


def _is_still_split(series: ReturnSeries, place: str, ratio: str) -> bool:
    """A source that has since adjusted its history must not be adjusted twice."""
    if series.kind != "prices":
        return series.kind == "levels"
    adjusted = series.adjusted(place, float(ratio))
    return bool(adjusted.raw_returns.abs().sum() < series.raw_returns.abs().sum())


def still_needed(series: ReturnSeries, repairs: str) -> tuple[str, list[str]]:
    """Those of an earlier file's repairs that apply to this series, and a sentence for each that does not."""
    kept = []
    lapsed = []
    for repair in repairs.split(","):
        verb, *places = repair.split("_")
        ratio = [places.pop()] if verb == "split" and len(places) == 2 else []
        present = [place for place in places if _has(series, place)]
        if absent := [place for place in places if place not in present]:
            lapsed.append(f"The repair at {listed(absent)} no longer applies, because the file has no such row.")
        if present and ratio and not _is_still_split(series, present[0], ratio[0]):
            lapsed.append(f"The adjustment at {present[0]} no longer applies, because the file has no such jump.")
        elif present:
            kept.append("_".join([verb, *present, *ratio]))
    return ",".join(kept), lapsed


def _place(series: ReturnSeries, position: int) -> str:
    label = series.observations.index[position]
    return label.isoformat().removesuffix("T00:00:00") if series.dated else str(label)


def _omission(series: ReturnSeries, ticks: list[Jump]) -> str:
    """The price after a tick keeps the true move. A given return has to be netted with the one that undoes it."""
    verb = "net" if series.kind == "returns" else "omit"
    return "_".join([verb, *(_place(series, tick.at + k) for tick in ticks for k in range(tick.length))])


def _repairs(series: ReturnSeries, fault: Fault) -> dict[str, str]:
    """By their labels."""
    jumps = list(fault.jumps)
    if fault.kind in _UNDOING:
        verb, noun = _UNDOING[fault.kind]
        ticks = jumps[:_MOST_AT_ONCE]
        which = f"{'these' if ticks == jumps else 'the first'} {len(ticks)} {noun}s"
        label = f"{verb} {which}" if len(ticks) > 1 else f"{verb} this {noun}"
        return {label: _omission(series, ticks)}
    found = {}
    for jump in jumps[:_MOST_OFFERED]:
        day = f" of {when(series.observations.index[jump.at])}" if len(jumps) > 1 else ""
        if jump.kind in ("split", "unit"):
            what = f"{split_name(jump.ratio)} split" if jump.kind == "split" else "change of unit"
            found[f"Adjust for the {what}{day}"] = f"split_{_place(series, jump.at)}_{jump.ratio:.12g}"
    return found


def cures(series: ReturnSeries, spec: Mapping[str, Any], warning: str) -> list[Cure]:
    """What one click can do about one of the series' warnings."""
    drop = [Cure("Leave out unchanged rows", {"closed": "drop"})] if spec["src"].startswith("upload:") else []
    if warning.startswith(CARRIED):
        return drop
    if warning.startswith(DOUBTFUL_DIVIDEND) and spec["src"].startswith("ticker:"):
        return [Cure("Use plain closes", {CLOSES.key: "plain"})]
    fault = next((fault for fault in series.faults if fault.text == warning), None)
    if fault is None or "freq" in spec:  # a resampled series' dates are not those of the fault
        return []
    if fault.kind == "stale":
        return drop
    if fault.sound_from is not None:
        if not series.dated:
            return []
        day = _place(series, fault.sound_from)[:10]
        return [Cure(f"Start from {day}", {"start": day})]
    earlier = [spec[REPAIRS.key]] if REPAIRS.key in spec else []
    offered = {label: ",".join([*earlier, repair]) for label, repair in _repairs(series, fault).items()}
    suffix = f", as {fault.form} returns" if fault.form else ""
    form = {COMPOUNDING.key: "given" if fault.form == "log" else "simple"} if fault.form else {}
    return [Cure(label + suffix, {**form, REPAIRS.key: text}) for label, text in offered.items() if len(text) <= 1000]
