"""Calendars, tables in blocks, several tables in one file, and rows with odd gaps."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import analytics as ms


def walk(index, name="Close", seed=0):
    steps = np.random.default_rng(seed).normal(0, 0.01, len(index))
    return pd.Series(100 * np.exp(steps.cumsum()), index, name=name).round(2).rename_axis("Date")


def assert_reads(series, expected):
    assert list(series.observations.index) == list(expected.index)
    assert_allclose(series.observations, expected)


def day_grid(prices, label="%b"):
    days = prices.index
    table = prices.groupby([days.day, days.strftime(label)]).first().unstack()
    return table[days.strftime(label).unique()].rename_axis(index="Day", columns=None)


YEAR = walk(pd.bdate_range("2019-01-01", "2019-12-31"))
TWO_YEARS = walk(pd.bdate_range("2019-01-01", "2020-12-31"))
FISCAL = walk(pd.bdate_range("2019-07-01", "2020-06-30"))
BY_YEAR = {year: day_grid(TWO_YEARS[str(year) : str(year)]) for year in (2020, 2019)}
CALENDARS = {
    "summary rows": ("Index, 2019\n" + day_grid(YEAR).to_csv() + "Min" + ",90.5" * 12 + "\n", YEAR),
    "year in the corner": (day_grid(YEAR).rename_axis("2019").to_csv(), YEAR),
    "year in the labels": (day_grid(FISCAL, "%b %Y").to_csv(), FISCAL),
    "months by alphabet": ("2019\n" + day_grid(YEAR).sort_index(axis=1).to_csv(), YEAR),
    "days last": ("2019\n" + day_grid(YEAR).reset_index().iloc[:, ::-1].to_csv(index=False), YEAR),
    "half a year": ("2019\n" + day_grid(YEAR[:"2019-06"]).to_csv(), YEAR[:"2019-06"]),
    "months down": ("Index in 2019\n" + day_grid(YEAR).T.to_csv(), YEAR),
    "a block a year": ("\n".join(f"Year {year}\n{grid.to_csv()}" for year, grid in BY_YEAR.items()), TWO_YEARS),
    "a year column": (pd.concat(BY_YEAR, names=["Year"]).to_csv(), TWO_YEARS),
}


@pytest.mark.parametrize("name", CALENDARS)
def test_a_grid_of_days_by_months_is_one_daily_series(name):
    text, expected = CALENDARS[name]
    assert_reads(ms.read_series(text), expected)


def test_a_grid_takes_its_year_from_its_sheet_and_is_refused_without_one():
    day_grid(YEAR).to_excel(book := io.BytesIO(), sheet_name="2019")
    assert_reads(ms.read_series(book.getvalue()), YEAR)
    with pytest.raises(ms.InputError, match="names no year"):
        ms.read_series(day_grid(YEAR).to_csv())


def test_contracts_named_by_month_are_no_calendar():
    frame = pd.concat([walk(YEAR.index, name, seed) for seed, name in enumerate(["Jan", "Feb", "Mar"])], axis=1)
    assert_reads(ms.read_series(frame.to_csv(), column="Feb"), frame["Feb"])
    assert_allclose(ms.read_series(frame.reset_index(drop=True).to_csv(), column="Feb").observations, frame["Feb"])


@pytest.mark.parametrize("cuts", [[30], [20, 40], [58]])
@pytest.mark.parametrize("years", [False, True])
def test_blocks_whose_dates_run_across_continue_each_other(cuts, years):
    index = pd.date_range("1960", periods=60, freq="YS" if years else "B")
    frame = pd.concat([walk(index, name, seed) for seed, name in enumerate("ABC")], axis=1)
    across = frame.set_axis(index.strftime("%Y" if years else "%d %b %Y")).T.rename_axis("Name")
    blocks = [across.iloc[:, columns] for columns in np.split(np.arange(60), cuts)]
    blocks[-1] = blocks[-1].iloc[::-1]
    found = ms.read_many("\nContinued\n".join(block.to_csv() for block in blocks))
    assert list(found) == ["A", "B", "C"] and not found.failures
    for name, column in frame.items():
        assert_reads(found[name], column)


def test_blocks_over_the_same_dates_stay_apart():
    first = walk(YEAR.index[:40], "A")
    second = walk(YEAR.index[:40], "A", seed=1)
    found = ms.read_many("\n".join(one.to_frame().T.to_csv() for one in (first, second)))
    for series, expected in zip(found.values(), (first, second), strict=True):
        assert_reads(series, expected)


GOLD = walk(YEAR.index[:60], "Gold")
OIL = walk(YEAR.index[:50], "Oil", seed=1)
STACKED = f"Metals\n{GOLD.to_csv()}\nEnergy\n{OIL.to_csv(date_format='%d.%m.%Y')}"


def test_a_further_table_is_found_by_its_column_and_offered_as_a_sheet():
    first = ms.read_series(STACKED)
    assert_reads(first, GOLD)
    assert first.sheets == ("Main table", "Energy, lines 64-115") and "sheet" not in first.options
    for asked in ({"column": "Oil"}, {"sheet": first.sheets[1]}):
        series = ms.read_series(STACKED, **asked)
        assert_reads(series, OIL)
        assert_reads(ms.read_series(STACKED, **series.options), OIL)
        assert series.sheets == first.sheets
    assert_reads(ms.read_series(STACKED, sheet="Main table"), GOLD)
    with pytest.raises(ms.InputError, match=r"no column.*'Corn'.*Energy"):
        ms.read_series(STACKED, column="Corn")
    with pytest.raises(ms.InputError, match="no table"):
        ms.read_series(STACKED, sheet="lines 900-950")


def test_a_list_names_the_further_tables():
    found = ms.read_many(STACKED)
    assert len(found) == 1 and list(found.left_out) == ["Energy, lines 64-115"]
    (series,) = ms.read_many(STACKED, sheet="Energy, lines 64-115").values()
    assert_reads(series, OIL)


def test_a_constant_table_gives_way_to_the_next_with_a_warning():
    text = f"Orders\n{(0 * GOLD).rename('Price').to_csv()}\nDeals\n{OIL.to_csv()}"
    series = ms.read_series(text)
    assert_reads(series, OIL)
    assert "constant" in series.warnings[0] and "Deals" in series.warnings[0]
    found = ms.read_many(text)
    assert len(found) == 1 and "constant" in found.failures["Price"]


def test_a_column_is_looked_for_on_every_sheet():
    with pd.ExcelWriter(book := io.BytesIO()) as writer:
        GOLD.to_excel(writer, sheet_name="metals")
        pd.DataFrame({"Notes": ["none"]}).to_excel(writer, sheet_name="notes", index=False)
        OIL.to_excel(writer, sheet_name="energy")
    series = ms.read_series(book.getvalue(), column="Oil")
    assert_reads(series, OIL)
    assert series.options["sheet"] == "energy"
    with pytest.raises(ms.InputError, match=r"no column.*'energy'"):
        ms.read_series(book.getvalue(), column="Oil", sheet="metals")


def test_yearly_rows_among_quarters_are_all_counted_and_can_be_read():
    yearly = walk(pd.date_range("1940", periods=70, freq="YS"))
    quarterly = walk(pd.date_range("1970", periods=160, freq="QS"), seed=1)
    lines = ["AREA,TIME,Value"]
    for area in ("AAA", "BBB", "CCC"):
        lines += [f"{area},{day.year},{value}" for day, value in yearly.items()]
        lines += [f"{area},{day.year}-Q{day.quarter},{value}" for day, value in quarterly.items()]
    text = "\n".join(lines)
    series = ms.read_series(text, column="BBB Value")
    assert_reads(series, quarterly)
    assert "210 rows dated by a year alone" in series.warnings[0]
    assert_reads(ms.read_series(text, sheet="Yearly rows", column="CCC"), yearly)
    assert "Yearly rows" in ms.read_many(text).left_out


@pytest.mark.parametrize("lost", [slice(0, 30), slice(-30, None)])
def test_unreadable_dates_at_either_end_are_all_counted(lost):
    dates = np.array(YEAR.index.strftime("%Y-%m-%d"), object)
    dates[lost] = YEAR.index[lost].strftime("%Y day %j")
    series = ms.read_series(YEAR.set_axis(dates).rename_axis("Date").to_csv())
    assert series.column == "Close" and series.observations.size == YEAR.size - 30
    assert "30 rows without a readable date" in series.warnings[0]


@pytest.mark.parametrize(
    ("usual", "odd"),
    [
        ("{}\t{}\t{}", "{}   {}\t\t{}"),
        ("{}\t{}\t{}", "{}\t\t{} {}"),
        ("{}\t{}\t{}", "{}\t\t{}\t{}"),
        ("{}\t{}\t{}", "{} {}\t\t\t{}\t"),
        ("{}\t{}\t\t{}", "{}  {}\t\t{}"),
    ],
)
@pytest.mark.parametrize("corner", ["Date", '"Date"'])
def test_a_tab_file_keeps_a_row_with_other_gaps(usual, odd, corner):
    other = walk(GOLD.index, seed=2)
    rows = zip(GOLD.index.date, GOLD, other, strict=True)
    lines = [(odd if i in (0, 17) else usual).format(*row) for i, row in enumerate(rows)]
    found = ms.read_many("\n".join([usual.format(corner, "A", "B"), *lines]))
    assert_reads(found["A"], GOLD)
    assert_reads(found["B"], other)


def test_two_tabs_that_stand_for_an_empty_cell_move_nothing():
    lines = [f"{day:%Y-%m-%d}\t{price}\t{price + 50:.2f}\t{price + 900:.2f}" for day, price in GOLD.items()]
    lines[5] = f"{GOLD.index[5]:%Y-%m-%d}  {GOLD.iloc[5]}\t\t{GOLD.iloc[5] + 900:.2f}"
    lines[9] = f"{GOLD.index[9]:%Y-%m-%d}\t{GOLD.iloc[9]}\t\t1 001.5"
    found = ms.read_many("\n".join(["Date\tA\tB\tC", *lines]))
    assert_reads(found["A"], GOLD)
    assert_reads(found["B"], GOLD.drop(GOLD.index[[5, 9]]) + 50)
    assert list(found["C"].observations.iloc[[5, 9]]) == pytest.approx([GOLD.iloc[5] + 900, 1001.5])
