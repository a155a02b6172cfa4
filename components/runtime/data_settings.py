"""The settings that say which series to load, and how. The command line reads them before anything heavy."""

from components.runtime.settings import Setting

REPAIRS = Setting("fix", "Repairs", "text")
GUESSED = Setting("guessed", "Guesses about the file", "text")
FINGERPRINT = Setting("data", "Fingerprint of the data", "text")
DEFAULT_SOURCE = "sample:sp500"
KIND = Setting("kind", "Kind", "choice", options={"prices": "Prices", "returns": "Returns", "levels": "Levels (rates)"})
OVERRIDES = (
    Setting("sheet", "Sheet", "text"),
    KIND,
    Setting(
        "units",
        "Unit of returns",
        "choice",
        options={
            "decimal": "Decimal (0.01)",
            "percent": "Percent (1)",
            "bps": "Basis points",
            "gross": "Gross (1.01)",
            "money": "Money (P&L)",
        },
    ),
    Setting(
        "date_order",
        "Date order",
        "choice",
        options={"dmy": "Day first", "mdy": "Month first", "ymd": "Year first", "none": "Ignore dates"},
    ),
    Setting("decimal", "Decimal mark", "choice", options={".": "Point (1,234.5)", ",": "Comma (1.234,5)"}),
    Setting("repeats", "Repeated dates", "choice", options={"last": "Keep the last"}),
    Setting("closed", "Closed days", "choice", options={"keep": "Keep every row", "drop": "Leave out all unchanged"}),
)
COLUMN = Setting("column", "Series in the file", "text")
COMPOUNDING = Setting(
    "log",
    "Simple or log returns",
    "choice",
    options={
        "convert": "Convert simple to log",
        "given": "Already log returns",
        "simple": "Simple, as given",
    },
)
SPACING = Setting(
    "spacing",
    "Frequency of the rows",
    "choice",
    options={name: name.capitalize() for name in ("daily", "weekly", "monthly", "quarterly", "annual")},
)
INTRADAY = Setting("intraday", "Intraday returns", "choice", options={"raw": "Raw, with nights"})
START, END = (
    Setting("start", "From", "date", blank="First date"),
    Setting("end", "To", "date", blank="Last date"),
)
FREQUENCY = Setting(
    "freq",
    "Frequency",
    "choice",
    options={name: name.capitalize() for name in ("weekly", "monthly", "quarterly")},
    blank="As read",
)
WEIGHTS = Setting("weights", "Weights", "text")
REBALANCE = Setting(
    "rebalance", "Rebalance", "choice", options={"period": "Every period", "monthly": "Monthly", "never": "Never"}
)
DATA_SETTINGS = (
    Setting("src", "Source", "text", DEFAULT_SOURCE),
    Setting("asof", "Last date of the ticker", "date"),
    COLUMN,
    *OVERRIDES,
    COMPOUNDING,
    SPACING,
    INTRADAY,
    REPAIRS,
    START,
    END,
    FREQUENCY,
    WEIGHTS,
    REBALANCE,
    GUESSED,
    FINGERPRINT,
)
