"""Autocorrelation: intervals that stay valid under heavy tails, and the tail index that says which do."""

from components.panels.autocorrelation import intervals, stability, tails
from components.panels.base import Panel

PANEL = Panel(
    "autocorr",
    "Autocorrelation",
    [intervals.INTERVALS, intervals.POWERS, stability.GROUPS, stability.BREAK, tails.VIEW],
    "Ibragimov, Pedersen and Skrobotov (2020); Ibragimov and Müller (2010, 2016); Gabaix and Ibragimov (2011).",
)
