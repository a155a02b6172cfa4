"""The full references behind the author-year citations in panels, as text and as BibTeX.

The five papers are described as their own first pages describe them, and the other works as reference lists do.
A detail that could not be checked is left out, and a citation that is not here stays as it is written.
"""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from components import text
from components.exports.markup import latex_text


@dataclass(frozen=True)
class Reference:
    """``authors`` are written "Surname, Initials", with semicolons between them."""

    authors: str
    year: int | None
    title: str
    journal: str = ""
    volume: str = ""
    pages: str = ""
    number: str = ""
    doi: str = ""
    note: str = ""

    @property
    def _names(self) -> list[str]:
        return self.authors.split("; ")

    def __str__(self) -> str:
        issue = f"({self.number})" if self.number else ""
        place = ", ".join(filter(None, (f"{self.journal} {self.volume}{issue}".strip(), self.pages, self.note)))
        year = f" ({self.year})." if self.year else ""
        doi = f" doi:{self.doi}" if self.doi else ""
        return f"{text.listed(self._names)}{year} {self.title}. {place}.{doi}"

    @property
    def bibtex(self) -> str:
        surname = unicodedata.normalize("NFKD", self.authors.partition(",")[0])
        key = re.sub("[^a-z]", "", surname.lower()) + str(self.year or "")
        # Braces keep BibTeX's styles from lowering an acronym's capitals.
        title = re.sub(r"\b\w*[A-Z]\w*[A-Z]\w*\b", r"{\g<0>}", latex_text(self.title))
        fields = {
            "author": latex_text(" and ".join(self._names)),
            "title": title,
            "journal": latex_text(self.journal),
            "year": self.year,
            "volume": self.volume,
            "number": self.number,
            "pages": latex_text(self.pages),
            "doi": self.doi,
            "note": self.note,
        }
        lines = ",\n".join(f"  {name} = {{{value}}}" for name, value in fields.items() if value)
        return f"@{'article' if self.journal else 'unpublished'}{{{key},\n{lines}\n}}"


_JBES = "Journal of Business & Economic Statistics"

REFERENCES = {
    "Acerbi and Szekely (2014)": Reference(
        "Acerbi, C.; Szekely, B.", 2014, "Back-testing expected shortfall", "Risk", "27", "76–81"
    ),
    "Alexander, Lazar and Stanescu (2021)": Reference(
        "Alexander, C.; Lazar, E.; Stanescu, S.",
        2021,
        "Analytic moments for GJR-GARCH (1,1) processes",
        "International Journal of Forecasting",
        "37",
        "105–124",
        number="1",
        doi="10.1016/j.ijforecast.2020.03.005",
    ),
    "Barone-Adesi, Giannopoulos and Vosper (1999)": Reference(
        "Barone-Adesi, G.; Giannopoulos, K.; Vosper, L.",
        1999,
        "VaR without correlations for portfolios of derivative securities",
        "Journal of Futures Markets",
        "19",
        "583–602",
    ),
    "Benjamini and Hochberg (1995)": Reference(
        "Benjamini, Y.; Hochberg, Y.",
        1995,
        "Controlling the false discovery rate: A practical and powerful approach to multiple testing",
        "Journal of the Royal Statistical Society, Series B",
        "57",
        "289–300",
    ),
    "Choi (1999)": Reference(
        "Choi, I.",
        1999,
        "Testing the random walk hypothesis for real exchange rates",
        "Journal of Applied Econometrics",
        "14",
        "293–308",
    ),
    "Chow and Denning (1993)": Reference(
        "Chow, K. V.; Denning, K. C.",
        1993,
        "A simple multiple variance ratio test",
        "Journal of Econometrics",
        "58",
        "385–401",
    ),
    "Christoffersen (1998)": Reference(
        "Christoffersen, P. F.", 1998, "Evaluating interval forecasts", "International Economic Review", "39", "841–862"
    ),
    "Christoffersen and Pelletier (2004)": Reference(
        "Christoffersen, P.; Pelletier, D.",
        2004,
        "Backtesting value-at-risk: A duration-based approach",
        "Journal of Financial Econometrics",
        "2",
        "84–108",
    ),
    "Du and Escanciano (2017)": Reference(
        "Du, Z.; Escanciano, J. C.",
        2017,
        "Backtesting expected shortfall: Accounting for tail risk",
        "Management Science",
        "63",
        "940–958",
    ),
    "Engle and Manganelli (2004)": Reference(
        "Engle, R. F.; Manganelli, S.",
        2004,
        "CAViaR: Conditional autoregressive value at risk by regression quantiles",
        _JBES,
        "22",
        "367–381",
    ),
    "Escanciano and Lobato (2009)": Reference(
        "Escanciano, J. C.; Lobato, I. N.",
        2009,
        "An automatic portmanteau test for serial correlation",
        "Journal of Econometrics",
        "151",
        "140–149",
    ),
    "Fiorentini and Sentana (2018)": Reference(
        "Fiorentini, G.; Sentana, E.",
        2018,
        "New testing approaches for mean-variance predictability",
        note="CEMFI Working Paper 1814",
    ),
    "Gabaix and Ibragimov (2011)": Reference(
        "Gabaix, X.; Ibragimov, R.",
        2011,
        "Rank − 1/2: A simple way to improve the OLS estimation of tail exponents",
        _JBES,
        "29",
        "24–39",
    ),
    "Geary (1935)": Reference(
        "Geary, R. C.",
        1935,
        "The ratio of the mean deviation to the standard deviation as a test of normality",
        "Biometrika",
        "27",
        "310–332",
    ),
    "Getmansky, Lo and Makarov (2004)": Reference(
        "Getmansky, M.; Lo, A. W.; Makarov, I.",
        2004,
        "An econometric model of serial correlation and illiquidity in hedge fund returns",
        "Journal of Financial Economics",
        "74",
        "529–609",
    ),
    "Glosten, Jagannathan and Runkle (1993)": Reference(
        "Glosten, L. R.; Jagannathan, R.; Runkle, D. E.",
        1993,
        "On the relation between the expected value and the volatility of the nominal excess return on stocks",
        "Journal of Finance",
        "48",
        "1779–1801",
    ),
    "Groenendijk, Lucas and de Vries (1998)": Reference(
        "Groenendijk, P. A.; Lucas, A.; de Vries, C. G.",
        1998,
        "A hybrid joint moment ratio test for financial time series",
        note="Working paper, 8 September 1998",
    ),
    "Hansen, Lunde and Nason (2011)": Reference(
        "Hansen, P. R.; Lunde, A.; Nason, J. M.", 2011, "The model confidence set", "Econometrica", "79", "453–497"
    ),
    "Ibragimov and Müller (2010)": Reference(
        "Ibragimov, R.; Müller, U. K.",
        2010,
        "t-statistic based correlation and heterogeneity robust inference",
        _JBES,
        "28",
        "453–468",
    ),
    "Ibragimov and Müller (2016)": Reference(
        "Ibragimov, R.; Müller, U. K.",
        2016,
        "Inference with few heterogeneous clusters",
        "Review of Economics and Statistics",
        "98",
        "83–96",
    ),
    "Ibragimov, Pedersen and Skrobotov (2020)": Reference(
        "Ibragimov, R.; Pedersen, R. S.; Skrobotov, A.",
        None,  # the paper bears no date
        "New approaches to robust inference on market (non-)efficiency, volatility clustering and nonlinear dependence",
        note="Working paper",
    ),
    "Kim (2006)": Reference(
        "Kim, J. H.", 2006, "Wild bootstrapping variance ratio tests", "Economics Letters", "92", "38–43"
    ),
    "Kupiec (1995)": Reference(
        "Kupiec, P.",
        1995,
        "Techniques for verifying the accuracy of risk measurement models",
        "Journal of Derivatives",
        "3",
        "73–84",
    ),
    "Li and Mak (1994)": Reference(
        "Li, W. K.; Mak, T. K.",
        1994,
        "On the squared residual autocorrelations in non-linear time series with conditional heteroskedasticity",
        "Journal of Time Series Analysis",
        "15",
        "627–636",
    ),
    "Ljung and Box (1978)": Reference(
        "Ljung, G. M.; Box, G. E. P.",
        1978,
        "On a measure of lack of fit in time series models",
        "Biometrika",
        "65",
        "297–303",
    ),
    "Lo and MacKinlay (1988)": Reference(
        "Lo, A. W.; MacKinlay, A. C.",
        1988,
        "Stock market prices do not follow random walks: Evidence from a simple specification test",
        "Review of Financial Studies",
        "1",
        "41–66",
    ),
    "Miller and Siegmund (1982)": Reference(
        "Miller, R.; Siegmund, D.", 1982, "Maximally selected chi square statistics", "Biometrics", "38", "1011–1016"
    ),
    "Poterba and Summers (1988)": Reference(
        "Poterba, J. M.; Summers, L. H.",
        1988,
        "Mean reversion in stock prices: Evidence and implications",
        "Journal of Financial Economics",
        "22",
        "27–59",
    ),
    "Wong (2020)": Reference(
        "Wong, W. K.",
        2020,
        "A GMM skewness and kurtosis ratio test for higher moment dependence",
        "Journal of Financial Econometrics",
        "18",
        "307–332",
        number="2",
        doi="10.1093/jjfinec/nbz011",
    ),
    "Wright (2000)": Reference(
        "Wright, J. H.", 2000, "Alternative variance-ratio tests using ranks and signs", _JBES, "18", "1–9"
    ),
}


def _mention(citation: str, words: str) -> re.Match[str] | None:
    """Also as in "Kupiec's (1995)", "Ibragimov and Müller (2010, 2016)" and "(Kim 2006)"."""
    authors, _, year = citation.removesuffix(")").rpartition(" (")
    return re.search(rf"(?<!and )\b{re.escape(authors)}(?:['’]s?|,)? \(?(?:\d{{4}}, )*{year}", words)


def cited_in(passages: Iterable[str]) -> list[Reference]:
    """The works that these passages cite, in the order of their first mention."""
    words = " ".join(passages)
    places = {citation: found.start() for citation in REFERENCES if (found := _mention(citation, words))}
    return [REFERENCES[citation] for citation in sorted(places, key=places.__getitem__)]


def bibtex(references: Iterable[Reference]) -> str:
    return "\n\n".join(reference.bibtex for reference in references)
