"""From the bytes of a file to one series: containers, text, layout, dates, numbers, columns, kinds."""

from analytics.core.moved import forward

_STAGES = {
    "bytes": ("containers", "encoding", "workbook", "text", "separators"),
    "cells": ("dates", "date_codes", "numbers"),
    "table": ("date_column", "headers", "layout", "reshape", "timeline", "roles", "identifiers", "columns", "values"),
    "meaning": ("evidence", "kinds", "units"),
}
forward({f"{__name__}.{name}": f"{__name__}.{stage}.{name}" for stage, names in _STAGES.items() for name in names})
