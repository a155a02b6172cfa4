"""The settings that say which series to load, and how. The command line reads them before anything heavy."""

from components.runtime.settings import OF_SERIES, Setting

REPAIRS = Setting("fix", "Answers and repairs", "text")
GUESSED = Setting("guessed", "Guesses about the file", "text")
FINGERPRINT = Setting("data", "Fingerprint of the data", "text")
DEFAULT_SOURCE = "sample:sp500"
KIND = Setting(
    "kind",
    "Kind",
    "choice",
    options={"prices": "Prices", "returns": "Returns", "levels": "Levels (rates)"},
    of_data=OF_SERIES,
)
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
        of_data=OF_SERIES,
    ),
    Setting(
        "date_order",
        "Date order",
        "choice",
        options={"dmy": "Day first", "mdy": "Month first", "ymd": "Year first", "none": "Ignore dates"},
    ),
    Setting("decimal", "Decimal mark", "choice", options={".": "Point (1,234.5)", ",": "Comma (1.234,5)"}),
    Setting("repeats", "Repeated dates", "choice", options={"last": "Keep the last"}),
    Setting(
        "closed",
        "Closed days",
        "choice",
        options={"keep": "Keep every row", "drop": "Leave out all unchanged"},
        of_data=OF_SERIES,
    ),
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
    of_data=OF_SERIES,
)
SPACING = Setting(
    "spacing",
    "Frequency of the rows",
    "choice",
    options={name: name.capitalize() for name in ("daily", "weekly", "monthly", "quarterly", "annual")},
    of_data=OF_SERIES,
)
INTRADAY = Setting(
    "intraday", "Intraday returns", "choice", options={"raw": "Raw, with nights"}, control=False, of_data=OF_SERIES
)
CLOSES = Setting("closes", "A ticker's closes", "choice", options={"plain": "Without dividends"}, control=False)
START = Setting("start", "From", "date", blank="First date")
END = Setting("end", "To", "date", blank="Last date", is_end=True)
FREQUENCY = Setting(
    "freq",
    "Frequency",
    "choice",
    options={name: name.capitalize() for name in ("weekly", "monthly", "quarterly")},
    blank="As read",
)
WEIGHTS = Setting("weights", "Weights", "text")
WEIGHTS_ARE = Setting(
    "weights_are",
    "What the weights are",
    "choice",
    options={"shares": "Shares", "percent": "Percentages", "amounts": "Amounts"},
    control=False,
)
CAPITAL = Setting("capital", "Capital", "text")
CURRENCY = Setting("currency", "Currency", "text", control=False)
YIELD_UNITS = Setting(
    "yield_units",
    "Unit of the yields",
    "choice",
    options={"percent": "Percent", "decimal": "Decimals", "bps": "Basis points"},
    control=False,
)
REBALANCE = Setting(
    "rebalance",
    "Rebalance",
    "choice",
    options={
        "period": "Every period",
        "monthly": "Monthly",
        "quarterly": "Quarterly",
        "yearly": "Yearly",
        "never": "Never",
    },
    control=False,
)
DATA_SETTINGS = (
    Setting("src", "Source", "text", DEFAULT_SOURCE),
    Setting("asof", "Last date of the ticker", "date", is_end=True),
    COLUMN,
    *OVERRIDES,
    COMPOUNDING,
    SPACING,
    INTRADAY,
    CLOSES,
    REPAIRS,
    START,
    END,
    FREQUENCY,
    WEIGHTS,
    WEIGHTS_ARE,
    CAPITAL,
    CURRENCY,
    YIELD_UNITS,
    REBALANCE,
    GUESSED,
    FINGERPRINT,
)
OF_A_PORTFOLIO = (WEIGHTS, WEIGHTS_ARE, CAPITAL, CURRENCY, YIELD_UNITS, REBALANCE)
# What a list takes from the series on screen. An answer names its flaw, so one text of them serves every series.
PERIOD_KEYS = (START.key, END.key, FREQUENCY.key, REPAIRS.key)
