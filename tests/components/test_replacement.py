"""An analysis follows its data from one month's file to the next."""

import json
import socket
from urllib.parse import urlencode

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import analytics as ms
from components.cli import main
from components.exports import report
from components.page import loading
from components.panels.replacement import replace_data
from components.runtime import sources
from components.runtime.cache import MemoryCache
from components.runtime.config import Config
from components.runtime.services import Services
from components.runtime.store import UploadStore
from components.runtime.workbench import Workbench
from tests.support.questions import question

DAYS = pd.bdate_range("2020-01-01", periods=321, name="Date")
RETURNS = pd.DataFrame(0.008 * np.random.default_rng(4).standard_t(5, (321, 3)), DAYS, ["A", "B", "C"])
LATER = (100 * np.exp(RETURNS.cumsum())).round(4)
EARLIER = LATER.iloc[:300]
WEIGHTS = "A 70%\nC 30%"


@pytest.fixture
def bench(tmp_path, monkeypatch):
    monkeypatch.setenv("MOMENTSCOPE_HOME", str(tmp_path / "server"))
    return Workbench(
        Services(Config.from_environment(), MemoryCache(), UploadStore(tmp_path / "server/uploads", 10**8))
    )


def stored(bench, table, name="prices.csv"):
    return "upload:" + bench.services.store.save(name, table.to_csv().encode())[0]


def on_the_page(bench, **values):
    """With what the page adds to a link."""
    return values | loading.load({"values": values}, bench)["series"]["spec"]


def replaced(bench, values, table, **answers):
    done = replace_data(bench, values, stored(bench, table, "next.csv"), answers)
    series = sources.load(bench, sources.checked_spec(done.values))
    return done.values, series, " ".join(done.changes.cautions)


def test_the_column_reading_repairs_and_settings_are_kept(bench):
    chosen = {"column": "B", "kind": "levels", "fix": "omit_2020-03-02", "start": "2020-02-03", "horizon": 5, "size": 9}
    before = on_the_page(bench, src=stored(bench, EARLIER), tab="risk", **chosen)
    done = replace_data(bench, before, stored(bench, LATER[["C", "B"]]))
    assert done.values.items() >= {**chosen, "tab": "risk"}.items()
    assert done.changes.notes == ["It adds 21 daily observations after 2021-02-23, up to 2021-03-24."]
    assert not done.changes.cautions
    series = sources.load(bench, sources.checked_spec(done.values))
    assert_allclose(series.returns, LATER["B"].drop(pd.Timestamp("2020-03-02"))["2020-02-03":].diff().dropna())


def test_a_column_that_was_only_the_first_is_followed_by_its_name(bench):
    series = replaced(bench, on_the_page(bench, src=stored(bench, EARLIER)), LATER[["C", "A"]])[1]
    assert_allclose(series.observations, LATER["A"])


def test_what_no_longer_applies_is_named(bench):
    split = EARLIER.assign(A=EARLIER["A"] * np.where(EARLIER.index < "2020-09-01", 4, 1))
    settings = {"own_var": "C", "own_es": "B", "ac_break": "2020-02-03", "origin": "2021-01-04", "since": "2021-01-29"}
    before = on_the_page(
        bench, src=stored(bench, split), fix="omit_2020-01-10_2020-10-01,split_2020-09-01_4", **settings
    )
    values, _, cautions = replaced(bench, before, LATER.loc["2020-03-02":, ["A", "B"]])
    assert values["fix"] == "omit_2020-10-01"
    assert settings.keys() & values.keys() == {"own_es", "origin", "since"}
    named = ("repair at 2020-01-10", "repair at 2020-09-01", "“VaR column”", "“Break date”", "“Forecast from”")
    assert [words for words in (*named, "begins on 2020-03-03", "is still 2021-01-29") if words not in cautions] == []
    assert "past has changed" not in cautions


def test_a_split_that_is_still_there_stays_adjusted(bench):
    split = LATER[["A"]].mul(np.where(DAYS < "2020-09-01", 4, 1), axis=0)
    before = on_the_page(bench, src=stored(bench, split.iloc[:300]), fix="split_2020-09-01_4")
    assert_allclose(replaced(bench, before, split)[1].observations, LATER["A"])


def test_a_revised_past_is_named(bench):
    revised = LATER.copy()
    revised.loc["2020-06-01":, "A"] *= 1.02
    cautions = replaced(bench, on_the_page(bench, src=stored(bench, EARLIER)), revised)[2]
    assert all(words in cautions for words in ("changed on 1 of", "most on 2020-06-01"))


def test_an_end_that_would_hide_the_new_dates_is_asked_about_unless_it_was_the_datas_own(bench):
    before = on_the_page(bench, src=stored(bench, EARLIER), end="2020-12-31")
    with pytest.raises(ms.AmbiguousInputError) as asked:
        replaced(bench, before, LATER)
    assert asked.value.option == "end"
    assert replaced(bench, before, LATER, end=None)[1].observations.size == 321
    assert replaced(bench, before, LATER, end="2020-12-31")[1].observations.index[-1] == pd.Timestamp("2020-12-31")
    assert replaced(bench, before | {"end": "2021-02-23"}, LATER)[1].observations.size == 321


@pytest.mark.parametrize("dated", [True, False])
@pytest.mark.parametrize("by_hand", [True, False])
def test_a_repair_neither_outlives_its_flaw_nor_moves(bench, dated, by_hand):
    def file(table):
        return "upload:" + bench.services.store.save("a.csv", table.to_csv(index=dated).encode())[0]

    clean = LATER[["A"]]
    ticked = clean.mul(np.where(np.arange(321) == 100, 1.35, 1), axis=0)
    answer = next(iter(question(ms.read_series(ticked.to_csv(index=dated))).answers))
    place = "2020-05-20" if dated else "101"
    before = on_the_page(bench, src=file(ticked[:300]), fix=f"omit_{place}" if by_hand else answer)
    for table, rows, is_asked in ((ticked, 320, False), (clean, 321, False), (ticked[20:], 301 - dated, not dated)):
        series = sources.load(bench, sources.checked_spec(replace_data(bench, before, file(table)).values))
        assert (series.observations.size, bool(question(series))) == (rows, is_asked)


@pytest.mark.parametrize("at_hand", [True, False])
def test_a_chosen_unit_does_not_survive_a_file_in_another(bench, at_hand):
    returns = RETURNS[["A"]].set_axis(["Return"], axis=1)
    before = on_the_page(bench, src=stored(bench, 100 * returns.iloc[:300]), units="percent")
    if not at_hand:
        before["src"] = "upload:" + "0" * 32
    assert_allclose(replaced(bench, before, 100 * returns)[1].returns, RETURNS["A"])
    with pytest.raises(ms.AmbiguousInputError) as asked:
        replaced(bench, before, returns)
    assert (asked.value.option, list(asked.value.answers)) == ("units", ["decimal", "percent"])
    assert_allclose(replaced(bench, before, returns, units="decimal")[1].returns, RETURNS["A"])


@pytest.mark.parametrize("at_hand", [True, False])
def test_a_renamed_sheet_is_not_mistaken_for_another_with_that_column(bench, tmp_path, at_hand):
    def book(table, sheet):
        with pd.ExcelWriter(tmp_path / "a.xlsx") as writer:
            table[::-1].set_axis(table.index).to_excel(writer, sheet_name="Benchmark")
            table.to_excel(writer, sheet_name=sheet)
        return "upload:" + bench.services.store.save("a.xlsx", (tmp_path / "a.xlsx").read_bytes())[0]

    before = on_the_page(bench, src=book(EARLIER, "Feb"), sheet="Feb", column="B")
    answers = {}
    if not at_hand:
        before["src"] = "upload:" + "0" * 32
        with pytest.raises(ms.AmbiguousInputError) as asked:
            replace_data(bench, before, book(LATER, "Mar"))
        assert list(asked.value.answers) == ["Benchmark", "Mar"]
        answers = {"sheet": "Mar"}
    assert replace_data(bench, before, book(LATER, "Mar"), answers).values["sheet"] == "Mar"


@pytest.mark.parametrize(
    ("rows", "says"), [(300, "2021-02-23, as the earlier data did"), (299, "and the earlier data on 2021-02-23")]
)
def test_a_file_that_is_no_later_says_so(bench, rows, says):
    cautions = replaced(bench, on_the_page(bench, src=stored(bench, EARLIER)), LATER.iloc[:rows, :2])[2]
    assert "adds no later date" in cautions and says in cautions


def test_another_frequency_sets_horizons_back_and_a_range_outside_is_dropped(bench):
    before = on_the_page(bench, src=stored(bench, EARLIER), horizon=20, size=9, end="2020-12-31")
    monthly = LATER.set_axis(pd.date_range("2021-01-31", periods=321, freq="ME", name="Date")).iloc[:48]
    values, series, cautions = replaced(bench, before, monthly)
    assert (series.returns.size, values["size"]) == (47, 9)
    assert not {"horizon", "end"} & values.keys()
    assert all(words in cautions for words in ("“Horizon”", "“To” (2020-12-31)", "It is monthly"))


def test_a_change_of_unit_is_asked_about(bench):
    returns = RETURNS[["A"]].set_axis(["Return"], axis=1)
    before = on_the_page(bench, src=stored(bench, 100 * returns.iloc[:300]))
    with pytest.raises(ms.AmbiguousInputError) as asked:
        replaced(bench, before, returns)
    assert (asked.value.option, list(asked.value.answers)) == ("units", ["percent", "decimal"])
    _, series, cautions = replaced(bench, before, returns, units="decimal")
    assert_allclose(series.returns, RETURNS["A"])
    assert not cautions


def test_a_renamed_sheet_is_found(bench, tmp_path):
    def book(table, sheet):
        with pd.ExcelWriter(tmp_path / "a.xlsx") as writer:
            table.to_excel(writer, sheet_name=sheet)
            table.add_prefix("Old ").to_excel(writer, sheet_name="Old")
        return "upload:" + bench.services.store.save("a.xlsx", (tmp_path / "a.xlsx").read_bytes())[0]

    done = replace_data(bench, on_the_page(bench, src=book(EARLIER, "Feb"), column="B"), book(LATER, "Mar"))
    assert (done.values["sheet"], done.values["column"]) == ("Mar", "B")
    assert "“Feb”" in done.changes.cautions[0]


def test_compared_columns_follow_the_file(bench):
    old = stored(bench, EARLIER)
    before = on_the_page(bench, src=old, compare=[f"src={old}&column=B", f"src={old}&column=C", "src=sample:wti"])
    values, _, cautions = replaced(bench, before, LATER[["A", "B"]])
    assert [sources.spec_of(query)["src"] for query in values["compare"]] == [values["src"], "sample:wti"]
    assert "compared with is left out" in cautions


@pytest.mark.parametrize("weights", [WEIGHTS, "0.7 0 0.3"])
def test_weights_stay_with_their_holdings_in_any_order(bench, weights):
    before = on_the_page(bench, src=f"portfolio:{stored(bench, EARLIER)}", weights=weights, rebalance="quarterly")
    series = replaced(bench, before, LATER[["C", "B", "A"]])[1]
    assert_allclose(series.returns, ms.portfolio(ms.read_many(LATER), WEIGHTS, rebalance="quarterly").returns)


def test_the_screens_list_is_replaced_even_if_the_series_behind_it_is_gone(bench):
    before = on_the_page(bench, src=stored(bench, EARLIER), column="B", view="portfolio", pf_weights=WEIGHTS)
    values, series, cautions = replaced(bench, before, LATER[["A", "C"]])
    assert (values["list"], values["pf_weights"], series.column) == (values["src"], WEIGHTS, "A")
    assert "No longer in the list: B." in cautions


def test_a_list_of_files_is_replaced_by_files(bench):
    old, new = (";".join(stored(bench, table[name], f"{name}.csv") for name in "AC") for table in (EARLIER, LATER))
    done = replace_data(bench, on_the_page(bench, src=old.split(";")[1], list=old, pf_weights=WEIGHTS), new)
    assert (done.values["src"], done.values["list"], done.values["pf_weights"]) == (new.split(";")[1], new, WEIGHTS)


@pytest.mark.parametrize(
    ("kind", "table", "words"),
    [
        ("", LATER[["B", "C"]], "'A'"),
        ("", LATER.iloc[:9], "too short"),
        ("portfolio:", LATER[["A", "B"]], "'C' has a weight"),
        ("portfolio:", LATER.add_prefix("X"), "none of the list's series"),
        ("portfolio:", pd.DataFrame({"Words": ["a", "b"]}), "2 rows"),
    ],
)
def test_a_file_that_does_not_fit_is_refused(bench, kind, table, words):
    before = on_the_page(bench, src=kind + stored(bench, EARLIER), **({"weights": WEIGHTS} if kind else {}))
    with pytest.raises(ms.InputError, match=words):
        replaced(bench, before, table)


def command(tmp_path, *arguments):
    assert main(["report", *map(str, arguments), "-o", str(tmp_path / "out.json")]) == 0
    return json.loads((tmp_path / "out.json").read_text())


def test_the_command_follows_a_portfolio_to_the_pages_report(bench, tmp_path, monkeypatch):
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("A link must not be fetched."))
    chosen = {"weights": WEIGHTS, "rebalance": "quarterly", "pr_lags": 7, "seed": 3}
    before = on_the_page(bench, src=f"portfolio:{stored(bench, EARLIER)}", **chosen)
    after = replaced(bench, before, LATER)[0]
    link = f"https://risk.example/tools/?{urlencode(before)}"
    LATER.to_csv(path := tmp_path / "next.csv")

    def exported(values):
        return json.loads(report.FORMATS["json"](report.build(bench.services, values | {"sections": "predict"})))

    assert command(tmp_path, link, "--sections", "predict") == exported(before)
    monkeypatch.setenv("MOMENTSCOPE_HOME", str(tmp_path / "another machine"))
    found = command(tmp_path, link, path, "--sections", "predict")
    assert found == exported(after)
    expected = ms.portfolio(ms.read_many(LATER), WEIGHTS, rebalance="quarterly")
    assert_allclose(found["returns"]["values"], expected.returns)

    (tmp_path / "weights.csv").write_text("Name,Weight\nA,700\nC,300\n")
    flags = ["--weights-are", "amounts", "--capital", "1000", "--rebalance", "quarterly", "--sections", "predict"]
    typed = command(tmp_path, path, "--weights", tmp_path / "weights.csv", *flags)
    assert_allclose(typed["returns"]["values"], expected.returns)


def test_flags_count_for_more_than_the_link(bench, tmp_path):
    link = urlencode(on_the_page(bench, src=stored(bench, EARLIER), seed=3, pr_lags=7))
    LATER.to_csv(path := tmp_path / "next.csv")
    found = command(tmp_path, path, "--link", link, "--column", "C", "--seed", "4", "--sections", "predict")
    assert (found["data"]["column"], found["seed"], found["settings"]["pr_lags"]) == ("C", 4, 7)


def test_a_link_to_the_screen_tab_gives_that_view(bench, tmp_path):
    link = "?" + urlencode(
        {"list": stored(bench, EARLIER), "tab": "screen", "view": "portfolio", "pf_weights": WEIGHTS}
    )
    LATER.to_csv(path := tmp_path / "next.csv")
    (table,) = command(tmp_path, link, path, "--weights", "equal")["views"]["portfolio"]["tables"]
    expected = ms.es_contributions(ms.read_many(LATER)).table["contribution"]
    assert {row[0]: row[3] for row in table["rows"]} == pytest.approx(expected.to_dict())


def test_a_links_ticker_ends_where_it_did_unless_the_latest_is_asked_for(tmp_path, capsys):
    arguments = ("?src=ticker:ACME&asof=2017-06-30", "--sections", "predict")
    assert command(tmp_path, *arguments)["data"]["last_date"] == "2017-06-30"
    assert "--latest" in capsys.readouterr().err
    assert command(tmp_path, *arguments, "--latest")["data"]["last_date"] > "2017-06-30"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "Give a file"),
        (["wti", "--since", "soon"], "What changed since"),
        (["https://risk.example/"], "holds no analysis"),
        (["?src=sample:wti&horizon=soon"], "damaged"),
        ([f"?src=upload:{'0' * 32}"], "Give the file after the link"),
        ([f"?src=portfolio:sample&weights=@{'0' * 32}"], "--weights FILE"),
        (["?src=sample:wti", "AAPL"], "Only files"),
        (["?src=sample:wti", "?src=sample:sp500"], "one link"),
        (["wti", "sp500"], "Add --weights"),
        (["wti", "--rebalance", "yearly"], "applies to a portfolio"),
        (["wti", "--weights", "equal"], "give “samples”"),
        (["samples", "--weights", "Gold 100%"], "not in the list"),
        (["samples", "--weights", "missing.csv"], "Cannot open"),
        (["samples", "--weights", "equal", "--column", "A"], "one series"),
    ],
)
def test_a_bad_command_says_why_in_a_line(tmp_path, capsys, arguments, words):
    assert main(["report", *arguments, "-o", str(tmp_path / "a.html")]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line
