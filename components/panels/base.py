"""What a panel is, and what its views are given to work with."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

import analytics as ms
from analytics import Finding, ReturnSeries
from analytics.filters import FILTERS, STANDARDISED
from analytics.record import Record
from analytics.risk import Preset
from components import text
from components.blocks import Content, Note
from components.panels.assumptions import HORIZON, PRESET, assumptions, convention
from components.runtime import columns
from components.runtime.settings import Setting
from components.runtime.workbench import Workbench

T = TypeVar("T")
FILTER = Setting("filter", "Filter", "choice", "raw", FILTERS)
SEED = Setting("seed", "Random seed", "int", 0, low=0, high=2**31 - 1)
_DRAWS_OUTSIDE = 10  # the fewest that must lie outside a band to place its edges


def unit_of(series: ReturnSeries) -> text.Unit:
    if series.units == "money":
        return text.MONEY
    return text.POINTS if series.kind == "levels" else text.PERCENT


def return_name(series: ReturnSeries) -> str:
    """What ``compound_return`` is of."""
    if series.units == "money":
        return "P&L"
    return "Change" if series.kind == "levels" else "Return"


def few_draws(draws: int, level: float) -> list[Note]:
    """A warning if ``draws`` are too few for a band with the confidence ``level``."""
    if round(draws * (1 - level)) >= _DRAWS_OUTSIDE:
        return []
    enough = _DRAWS_OUTSIDE / (1 - level)
    words = f"{draws:,} draws are too few to place a {text.level(level)} band. Use {enough:,.0f} or more."
    return [Note(words, warning=True)]


@dataclass
class Inputs:
    """``run`` is the only way in which a view computes: see Workbench.run."""

    bench: Workbench
    settings: Mapping[str, Any]

    def __post_init__(self) -> None:
        self.run = self.bench.run
        self.automatic: dict[str, str] = {}
        self.given: dict[str, Any] = {}  # what the page's scripts need to know
        self._printed: list[str] = []

    def __getitem__(self, key: str) -> Any:
        return self.settings[key]

    def prints(self, label: str, expression: str, shown: str | None = None) -> None:
        """End the view's Python by printing what its headline rests on.

        ``expression`` is Python over the names that ``run`` has given. For a number, ``shown`` is how the page
        writes it, and the same digits are printed. Its strings take single quotes.
        """
        if shown is None:
            self._printed.append(f'print("{label}:", {expression})' if label else f"print({expression})")
            return
        fraction = re.search(r"\.(\d+)", shown)
        decimals = len(fraction[1]) if fraction else 0
        if "×" in shown:
            form = ".3g"
        elif "%" in shown:
            form = f",.{decimals}%"
        else:
            form = f",.{decimals}f"
        self._printed.append(f'print(f"{label}: {{{expression}:{form}}}")')

    def prints_p(self, label: str, expression: str) -> None:
        self.prints(label, expression, "0.001")

    def render(self, view: "View") -> Content:
        """The view's content. Its Python is then complete."""
        content = view.render(self)
        if self._printed:
            self.bench.lines += ["", *self._printed]
        return content

    def auto(self, key: str, usual: T) -> T:
        """A setting's value or, if it is blank, ``usual``, which its control then shows as a hint."""
        if self[key] is not None:
            return self[key]
        self.automatic[key] = f"{usual:.4g}" if isinstance(usual, float) else str(usual)
        return usual


class Context(Inputs):
    """For a view of one series."""

    def __init__(
        self,
        bench: Workbench,
        series: ReturnSeries,
        spec: Mapping[str, Any],
        settings: Mapping[str, Any],
        path: Path | None = None,
    ) -> None:
        super().__init__(bench, settings)
        self.series = series
        self.spec = spec
        self.path = path
        self._findings: dict[str, Finding] = {}
        self._offers_convention = False

    @cached_property
    def convention(self) -> Preset | None:
        return convention(self.settings, self.series.frequency, is_offered=self._offers_convention)

    @cached_property
    def record(self) -> Record:
        """The series' figures of return and risk, under the settings of the Risk tab that the view takes."""
        record = Record(self.series, assumptions(self.settings, self.convention, self.series.frequency), self.run)
        if HORIZON.key in self.settings:
            self.auto(HORIZON.key, self.series.frequency.risk_horizon)
        return record

    def render(self, view: "View") -> Content:
        self._offers_convention = PRESET in view.settings
        if self.filter != "unsmoothed":
            return super().render(view)
        note = self._unsmoothing()
        content = super().render(view)
        return replace(content, lead=[*content.lead, note])

    def _unsmoothing(self) -> Note:
        """What the filter did, since it may do nothing."""
        reported = self.series.returns.to_numpy()[1:]
        if np.array_equal(reported, self.returns):
            return Note(f"No smoothing was found, so these are the {self.noun}s as reported, less the first.")
        return Note(
            f"Unsmoothing keeps the mean, and assumes that the true {self.noun}s are uncorrelated, so it removes a "
            "real trend as readily as the effect of stale prices. The Risk tab has the corrected volatility."
        )

    def column(self, name: str, column: str) -> pd.Series:
        """Another column of the series' file, as it stands."""
        return columns.column(self.bench, self.spec, column, name=name, path=self.path)

    def permutations(self, key: str) -> int:
        """Each costs a pass over the data, so a long series gets fewer unless more are asked for."""
        size = len(self.returns)
        if size <= 10_000:
            return self.auto(key, 999)
        return self.auto(key, 499 if size <= 25_000 else 199)

    @property
    def filter(self) -> str:
        return self.settings.get(FILTER.key, "raw")

    def filtered(self, series: ReturnSeries, name: str) -> Any:
        if self.filter == "raw":
            return series.returns
        return self.run(name, ms.filter_returns, series.returns, self.filter)

    @cached_property
    def returns(self) -> Any:
        """The returns under the side bar's filter, if the view takes it."""
        return self.filtered(self.series, "residuals")

    @property
    def dates(self) -> pd.Index:
        return self.series.returns.index[-len(self.returns) :]

    @property
    def period(self) -> str:
        return self.series.frequency.period

    def span(self, periods: int) -> str:
        return text.span(periods, self.period, self.series.frequency.per_year)

    @property
    def horizon_title(self) -> str:
        return f"Horizon ({self.period}s)"

    @property
    def unit(self) -> text.Unit:
        if self.filter in STANDARDISED:
            return text.STANDARD
        return unit_of(self.series)

    @property
    def noun(self) -> str:
        """An interest rate has changes, not returns."""
        if self.series.units == "money":
            return "outcome"
        return "change" if self.series.kind == "levels" else "return"

    @property
    def subject(self) -> str:
        if self.filter == "unsmoothed":
            return f"unsmoothed {self.noun}s"
        return f"{self.noun}s" if self.filter == "raw" else FILTERS[self.filter]

    def finding(self, question: str) -> Finding:
        """The verdict on one of the Overview's questions, for the returns under the view's filter."""
        if question not in self._findings:
            subject = self.series if self.filter == "raw" else self.returns
            options: dict[str, Any] = {"questions": [question], "corroborate": False}
            if question == "horizon_dependence":
                options["horizon"] = self.series.frequency.risk_horizon
            self._findings[question] = self.run(question, ms.diagnose, subject, **options).findings[question]
        return self._findings[question]

    def moment_flags(self, needs: Mapping[str, float], instead: str = "") -> list[Note]:
        """Names each statistic whose moment condition this series fails.

        Nearly every market series fails some, so this is fine print unless even the variance is in doubt.
        """
        tail, unmet = self.run("conditions", ms.unmet_moments, self.returns, dict(needs))
        if not unmet:
            return []
        failing = text.listed((f"{name} (sound only above {needs[name]:g})" for name in unmet), "or")
        index = "tail index unknown"
        if tail:
            index = f"tail index {tail.estimate:.1f}, perhaps as low as {max(tail.lower, 0):.1f}"
        if self.finding("fat_tails").found:
            words = f"The tails are heavy ({index}), so do not rely on {failing}."
        else:
            words = (
                f"The Overview's test does not establish fat tails, but the largest moves leave room for them "
                f"({index}), so be wary of {failing}."
            )
        grave = tail is None or tail.estimate <= 2
        return [Note(f"{words} {instead}".strip(), warning=grave, quiet=not grave)]


@dataclass(frozen=True)
class View:
    """One screen of a panel. It is computed again only when the data or one of its inputs change.

    ``settings`` have their controls shown with it; ``borrowed`` ones are set in another view.
    ``actions`` are the labels of its buttons, by their names in assets/js/actions.js.
    A view ``of_list`` gets a ListContext, and ``each`` gives the Work that it needs done on every series.
    Where a tab shows its views together, one that ``needs`` a setting is left out until that is set.
    One that lies ``within`` another, named by its key, is a folded section of it, and computes only when opened.
    """

    key: str
    title: str
    render: Callable[[Any], Content]
    settings: Sequence[Setting] = ()
    method: Sequence[str] = ()
    borrowed: Sequence[Setting] = ()
    actions: Mapping[str, str] = field(default_factory=dict)
    of_list: bool = False
    each: Callable[[Any], Any] | None = None
    needs: str = ""
    within: str = ""

    @property
    def inputs(self) -> list[Setting]:
        return [*self.settings, *(setting for setting in self.borrowed if setting not in self.settings)]


@dataclass(frozen=True)
class Panel:
    """A tab. Its views are shown one at a time, or all at once if ``together``."""

    key: str
    title: str
    views: Sequence[View]
    citation: str
    together: bool = False

    @property
    def choices(self) -> list[View]:
        """The views that a person chooses between. The others are their sections."""
        return [view for view in self.views if not view.within]

    def sections(self, view: View) -> list[View]:
        return [section for section in self.views if section.within == view.key]

    @property
    def settings(self) -> list[Setting]:
        """Those whose controls stand in the panel, and perhaps in another; those of the side bar are left out."""
        own = {s.key: s for view in self.views for s in view.settings if s not in (FILTER, SEED)}
        return list(own.values())
