"""The tabs, in order. A new panel is one module and one line here."""

from components.panels import (
    autocorrelation,
    gjr,
    moment_ratios,
    overview,
    predictability,
    risk,
    screen,
    skewness,
    time,
)
from components.panels.base import FILTER, SEED

PANELS = (
    overview.PANEL,
    moment_ratios.PANEL,
    skewness.PANEL,
    gjr.PANEL,
    autocorrelation.PANEL,
    predictability.PANEL,
    risk.PANEL,
    time.PANEL,
    screen.PANEL,
)

VIEWS = {view.key: view for panel in PANELS for view in panel.views}
SETTINGS = {setting.key: setting for setting in (FILTER, SEED, *(s for view in VIEWS.values() for s in view.inputs))}
