"""When each finding held."""

from collections.abc import Iterable
from functools import partial

import pandas as pd

from analytics.core.checks import Returns, as_returns, labels_of, some_of
from analytics.core.cost import costs
from analytics.core.resampling import SEED, Progress, Seed, fixed_seed
from analytics.data.series import ReturnSeries
from analytics.diagnosis.findings import diagnose
from analytics.diagnosis.questions import QUESTIONS
from analytics.errors import InputError
from analytics.stability.rolling import passes_of_windows, window_starts

_USUAL_WINDOWS = 30


def _part(returns: Returns, start: int, stop: int) -> Returns:
    """Those returns, in the form in which the whole came."""
    if not isinstance(returns, ReturnSeries) or returns.day:
        return as_returns(returns)[start:stop]
    index = returns.observations.index
    first = index.get_loc(returns.returns.index[start]) - (returns.kind != "returns")
    return returns.cut(index[first], returns.returns.index[stop - 1])


@costs(
    "Answering the questions in each window",
    a_return=6e-6,
    times=partial(passes_of_windows, usual_count=_USUAL_WINDOWS),
    work_a_second=4e9,
)
def rolling_findings(
    returns: Returns,
    *,
    window: int | None = None,
    step: int | None = None,
    questions: Iterable[str] = tuple(QUESTIONS),
    horizon: int = 10,
    period: str = "period",
    rng: Seed = SEED,
    progress: Progress = None,
) -> pd.DataFrame:
    """``diagnose`` in a moving window, by its planned tests alone.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        In any unit.
    window : int, optional
        The number of returns in each window. By default a fifth to a tenth of the series.
    step : int, optional
        The number of returns between one window's end and the next. The default gives about 30 windows.
    questions : names, optional
        Some of the questions of ``diagnose``. By default all.
    horizon : int, default 10
        The number of periods at which skewness, kurtosis and the square-root rule are judged.
    period : str, default "period"
        What the summaries call one period, such as "day".

    Returns
    -------
    DataFrame
        By the window's end and question: the window's ``start``, and the finding's ``found``, ``direction``
        and ``summary``.

    Examples
    --------
    >>> import momentscope as ms
    >>> held = ms.rolling_findings(ms.load_sample("sp500"), step=1000, questions=["volatility_clustering"])
    >>> held["found"].tolist()
    [True, True, True, True, True]
    """
    x = as_returns(returns)
    labels = labels_of(returns)
    seed = fixed_seed(rng)
    asked = some_of(questions, "Each of questions", QUESTIONS)
    starts, window, _ = window_starts(x.size, window, step, _USUAL_WINDOWS)
    ask = partial(
        diagnose, questions=asked, horizon=horizon, period=period, corroborate=False, second_look=False, rng=seed
    )
    rows = []
    for done, start in enumerate(starts, 1):
        part = _part(returns, start, start + window)
        span = {"start": labels[start], "end": labels[start + window - 1]}
        try:
            as_returns(part)
        except InputError as error:
            answers = dict.fromkeys(asked, (None, 0, str(error)))
        else:
            answers = {name: (one.found, one.direction, one.summary) for name, one in ask(part).findings.items()}
        for name, (found, direction, summary) in answers.items():
            rows.append({**span, "question": name, "found": found, "direction": direction, "summary": summary})
        if progress:
            progress(done / starts.size)
    return pd.DataFrame(rows).astype({"found": object}).set_index(["end", "question"])
