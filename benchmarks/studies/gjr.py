"""Alexander, Lazar and Stanescu's (2021) Figures 1-3 and KS comparison."""

from pathlib import Path

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots
from scipy import stats

import analytics as ms
from analytics.gjr.distributions import Edgeworth
from analytics.gjr.fit import GJRFit
from benchmarks.tools import table
from components.theme import SERIES
from tests.support.browser import chromium
from tests.support.gjr_reference import CASES

PICTURE = Path(__file__).parents[2] / "docs" / "images" / "gjr-paper-figures.png"
# Average KS distances of Johnson SU and Edgeworth for 5-day aggregated returns, from the paper's Table 4.
PAPER_KS = {
    ("normal", False): "–",
    ("normal", True): "–",
    ("t", False): "0.0102 / 0.0199",
    ("t", True): "0.0131 / 0.0237",
}


def figures() -> None:
    """The paper does not list the values of λ in Figure 1 or the starting variances in Figure 2."""

    def model(alpha: float = 0.075, gamma: float = 0.0, nu: float | None = None) -> ms.GJR:
        return ms.GJR(0, 0.05, alpha, gamma, 0.9, ms.StudentT(nu) if nu else ms.Normal())

    panels = {
        "Figure 1: skewness, normal GJR": [(f"λ = {g}", model(gamma=g), 2) for g in (0.01, 0.02, 0.03, 0.04)],
        "Figure 2: kurtosis, normal GARCH": [(f"h = {h}", model(), h) for h in (0.5, 2, 5, 10)],
        "Figure 2: kurtosis, t(6) GARCH": [(f"h = {h}", model(nu=6), h) for h in (0.5, 2, 5, 10)],
        "Figure 3: kurtosis, t(6) GARCH": [(f"α = {a}", model(a, nu=6), 10) for a in (0.06, 0.065, 0.07, 0.075, 0.08)],
    }
    figure = make_subplots(2, 2, subplot_titles=list(panels), horizontal_spacing=0.14, vertical_spacing=0.16)
    for k, curves in enumerate(panels.values()):
        place = {"row": k // 2 + 1, "col": k % 2 + 1}
        for (name, gjr, start), (colour, dash) in zip(curves, SERIES, strict=False):
            y = ms.gjr_moments(gjr, start, horizon=250).aggregated["kurtosis" if k else "skewness"]
            line = {"color": colour, "dash": dash}
            figure.add_trace(go.Scatter(x=y.index, y=y, name=name, line=line, legend=f"legend{k + 2}"), **place)
        figure.update_layout({f"legend{k + 2}": {"x": 0.43 + 0.57 * (k % 2), "y": 1 - 0.58 * (k // 2)}})
    figure.update_xaxes(title="Horizon").update_layout(template="plotly_white", margin={"t": 40, "l": 40, "b": 40})
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1100, "height": 680})
        page.set_content(figure.to_html(default_height="660px", config={"displayModeBar": False}))
        page.screenshot(path=PICTURE)


def accuracy() -> None:
    gaps = [
        abs(found / value - 1)
        for model, start, expected in CASES
        for h, values in expected["exact"].items()
        for found, value in zip(ms.gjr_moments(model, start).aggregated.loc[h].iloc[1:], values, strict=True)
        if value
    ]
    print(f"\nLargest relative gap of the exact moments to a separate implementation: {max(gaps):.0e}")


def _paper_distances(fit: GJRFit, seed: int) -> list[float]:
    """From 10,000 paths, as in the paper, and not from the exact law."""
    sample = ms.simulate_gjr(fit.model, fit.next_variance, horizon=5, paths=10_000, rng=seed)
    moments = ms.gjr_moments(fit.model, fit.next_variance, horizon=5).aggregated.iloc[-1]
    found = []
    for make in (ms.johnson_su, Edgeworth, lambda mean, variance, *_: stats.norm(mean, variance**0.5)):
        try:
            found.append(stats.kstest(sample, make(*moments).cdf).statistic if np.isfinite(moments).all() else np.nan)
        except ms.InputError:
            found.append(np.nan)
    return found


def distances(returns: ms.ReturnSeries) -> None:
    periods = (("2006-01-01", "2006-08-07"), ("2008-08-01", "2009-03-06"), ("2018-01-01", "2018-03-30"))
    origins = [day for start, end in periods for day in returns.between(start, end).returns.index[::3]]
    rows = []
    for (dist, asymmetric), paper in PAPER_KS.items():
        found = []
        for seed, day in enumerate(origins):
            fit = ms.fit_gjr(returns.returns[:day].iloc[-2500:], dist=dist, asymmetric=asymmetric, errors=False)
            found.append(_paper_distances(fit, seed))
        rows.append(
            [f"{'GJR' if asymmetric else 'GARCH'}, {dist}", *(f"{ks:.4f}" for ks in np.nanmean(found, axis=0)), paper]
        )
    title = f"Mean KS distance of the 5-day return from 10,000 paths, over {len(origins)} S&P 500 origins"
    table(title, ["Model", "Johnson SU", "Edgeworth", "Normal", "Paper: Johnson SU / Edgeworth"], rows)


def main() -> None:
    sp500 = ms.load_sample("sp500")
    figures()
    accuracy()
    distances(sp500)
