"""Any view of the page, in a notebook."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from difflib import get_close_matches
from functools import partial
from html import escape, unescape
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from analytics import InputError, ReturnSeries, SeriesSet
from analytics.data import UNDATED, as_series, frequency_of, tidied
from analytics.universe import as_set, as_typed, by_name
from components.blocks import Block, Figure, Figures, Table
from components.exports.document import sentences
from components.panels import PANELS, VIEWS
from components.panels.base import View
from components.panels.time import compare
from components.panels.views import compute
from components.runtime import lists
from components.runtime.cache import MemoryCache
from components.runtime.config import Config
from components.runtime.data_settings import PERIOD_KEYS
from components.runtime.services import Services
from components.runtime.workbench import Given, Workbench

_TABLE_ROWS = 24


@dataclass(frozen=True, repr=False)
class Shown:
    """``text`` has the view's sentences, ``figures`` its Plotly figures, and ``tables`` its data frames by title.

    A figure that has been edited is displayed as edited. ``code`` is the Python that gives the numbers.
    """

    title: str
    text: list[str]
    figures: list[go.Figure]
    tables: dict[str, pd.DataFrame]
    code: str

    def __repr__(self) -> str:
        figures = "; ".join(unescape(figure.layout.title.text or "") for figure in self.figures) or "none"
        return "\n".join([self.title, *self.text, f"figures: {figures}", f"tables: {', '.join(self.tables) or 'none'}"])

    def _words(self) -> str:
        first, *others = map(escape, self.text or [self.title])
        return f"<h4>{first}</h4>" + "".join(f"<p>{sentence}</p>" for sentence in others)

    def _tables(self) -> str:
        options: dict[str, Any] = {
            "index": False,
            "border": 0,
            "max_rows": _TABLE_ROWS,
            "float_format": "{:.4g}".format,
        }
        return "".join(
            f"<p><b>{escape(title)}</b></p>{frame.to_html(**options)}" for title, frame in self.tables.items()
        )

    def _repr_html_(self) -> str:
        """For a page that stands by itself, so Plotly's script comes with it."""
        figures = [figure.to_html(full_html=False, include_plotlyjs=not i) for i, figure in enumerate(self.figures)]
        return "".join([self._words(), *figures, self._tables()])

    def _ipython_display_(self) -> None:
        from IPython.display import display

        display({"text/html": self._words(), "text/plain": repr(self)}, raw=True)
        for figure in self.figures:
            figure.show(config={"showSendToCloud": False})
        if self.tables:
            display({"text/html": self._tables(), "text/plain": ""}, raw=True)


def _as_series(given: Any, name: str = "") -> ReturnSeries:
    name = name or str(getattr(given, "name", None) or "Returns")
    if not isinstance(given, ReturnSeries) and frequency_of(tidied(given)[0]) is UNDATED:
        numbers = as_series(given, name, log=True, any_unit=True)
        given = numbers.observations.set_axis(pd.RangeIndex(1, numbers.count + 1, name="observation"))
        return replace(as_series(given, name, log=True), cautions=numbers.cautions)
    return as_series(given, name, log=True)


def _as_list(given: Any, view: View) -> SeriesSet:
    """Plain numbers are taken as the library's function for that view takes them."""
    if view.key == "portfolio":
        return as_set(given, partial(as_series, log=False), asks=True)
    return as_set(given, _as_series)


def _is_query(value: Any) -> bool:
    """Whether ``compare`` names its series as a link does."""
    return isinstance(value, str) or (isinstance(value, list | tuple) and all(isinstance(one, str) for one in value))


def _loaded(given: Any) -> list[ReturnSeries]:
    """``compare`` as one series, a list of them, or a mapping from name to series."""
    if isinstance(given, Mapping | pd.DataFrame):
        return [replace(_as_series(one), name=name, column=name) for name, one in by_name(given).items()]
    if isinstance(given, list | tuple) and not np.isscalar(given[0]):
        return [_as_series(one) for one in given]
    return [_as_series(given)]


class _Bench(Workbench):
    """``others`` are the loaded series to compare with, by the names under which views load them."""

    others: Mapping[str, ReturnSeries] = {}

    def record(self, name: str, text: str, value: Any, key: str, owner: str) -> Any:
        if name in self.others and self.given and value is self.given.value:
            return super().record(name, name, self.others[name], key, owner)
        return super().record(name, text, value, key, owner)


def _views(name: str) -> Sequence[View]:
    """A view by its key or title, or a tab's first."""
    found: dict[str, Sequence[View]] = {}
    for panel in PANELS:
        found |= dict.fromkeys((panel.key, panel.title.lower()), panel.views if panel.together else panel.views[:1])
    found |= {view.title.lower(): [view] for view in VIEWS.values() if view.title.lower() not in found}
    found |= {key: [view] for key, view in VIEWS.items()} | {"atlas": [VIEWS["series_list"]]}
    if str(name).lower() not in found:
        raise InputError(f"There is no view {name!r}. Choose from overview, {', '.join(VIEWS)}.")
    return found[name.lower()]


def _as_in_a_link(name: str, value: Any) -> Any:
    if value is None or name in ("compare", "benchmark"):
        return value
    if name.endswith(("periods", "typed")) and isinstance(value, Mapping):
        return as_typed(value)
    if isinstance(value, Mapping | pd.Series):
        return "\n".join(f"{holding}\t{weight:.12f}" for holding, weight in value.items())
    if isinstance(value, list | tuple | range | np.ndarray):
        return ", ".join(map(str, value))
    return str(value)[:10] if isinstance(value, date) else str(value)


def _values(views: Sequence[View], settings: Mapping[str, Any]) -> dict[str, Any]:
    """By the names that links use. A setting's prefix may be left off, as in ``draws`` for ``mr_draws``."""
    keys = [*PERIOD_KEYS, *(setting.key for view in views for setting in view.inputs if setting is not lists.LIST)]
    values = {}
    for name, value in settings.items():
        matches = {key for key in keys if key == name} or {key for key in keys if key.partition("_")[2] == name}
        if len(matches) != 1:
            near = get_close_matches(name, keys, 1)
            hint = f"Did you mean {near[0]!r}? " if near else ""
            raise InputError(f"This view has no setting {name!r}. {hint}It takes {', '.join(dict.fromkeys(keys))}.")
        values[matches.pop()] = _as_in_a_link(name, value)
    return values | compare.chosen_periods(values.get(compare.PERIODS.key))


def _editable(figure: Figure, height: int) -> go.Figure:
    """With the title and legend that the page draws around it."""
    layout = {**figure.layout, "template": "plotly_white", "height": height + 130, "showlegend": True}
    layout |= {"title": {"text": escape(figure.title, quote=False), "font": {"size": 15}}}
    layout["margin"] = {**layout["margin"], "t": 45}
    return go.Figure([trace for trace in figure.data if "selected" not in trace.get("meta", ())], layout)


def show(series: Any, view: str = "overview", **settings: Any) -> Shown:
    """A view of the page: its sentences, its figures and its tables. It displays itself in a notebook.

    Parameters
    ----------
    series : ReturnSeries, or log returns as decimals
        For a view of the Screen tab, a mapping from name to those. A portfolio's plain numbers are simple returns.
    view : str
        A view's name in a link, such as "curves", "gallery", "forecast" or "heat", or the title of a view or a tab.
    **settings
        The view's controls, by their names in a link; also ``start``, ``end``, ``freq`` and ``fix``.
        ``benchmark`` also takes a loaded series, ``compare`` one or a list or mapping of up to four, and ``periods``
        takes what ``ms.compare`` does.

    Returns
    -------
    Shown

    Examples
    --------
    >>> import momentscope as ms
    >>> shown = ms.show(ms.load_sample("sp500"), "forecast", horizon=20)
    >>> shown.text[0][:18]
    'The 20-day 99% VaR'
    >>> figure = shown.figures[1].update_layout(title="My own title")
    """
    views = _views(view)
    tools = Services(Config.from_environment(), MemoryCache())
    values = _values(views, settings)
    subject = _as_list(series, views[0]) if views[0].of_list else _as_series(series)
    values |= {lists.LIST.key if views[0].of_list else "src": lists.GIVEN}
    bench = _Bench(tools)
    if values.get("compare") is not None and not _is_query(values["compare"]):
        bench.others = {f"other_{number}": one for number, one in enumerate(_loaded(values["compare"]), 1)}
        values["compare"] = [f"src={lists.GIVEN}&column={name}" for name in bench.others]
    if values.get("benchmark") is not None and not _is_query(values["benchmark"]):
        bench.others = {**bench.others, "benchmark": _as_series(values["benchmark"])}
        values["benchmark"] = f"src={lists.GIVEN}&column=benchmark"
    handed_over = {f"{name} = {name}" for name in ("series", *bench.others)}
    bench.given = Given(subject, "List", "series")
    bench.workers = None
    blocks: list[Block] = [block for one in views for block in compute(bench, one, values)[1]]
    shown = bench.results.get("series")
    warnings = (*shown.warnings, *shown.mends) if isinstance(shown, ReturnSeries) else ()
    return Shown(
        title=views[0].title if len(views) == 1 else "Overview",
        text=[*sentences(blocks), *warnings],
        figures=[
            _editable(one, block.height) for block in blocks if isinstance(block, Figures) for one in block.figures
        ],
        tables={
            block.title: pd.DataFrame(block.values, columns=block.head) for block in blocks if isinstance(block, Table)
        },
        code="\n".join(dict.fromkeys(line for line in bench.lines if line not in handed_over)),
    )
