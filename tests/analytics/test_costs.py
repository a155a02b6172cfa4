import pytest

from analytics.core.cost import cost_of, costs


def declared(length, options, **rates):
    return cost_of(costs("Working", **rates)(lambda: None), length, options)


def test_every_rate_counts_for_each_draw_at_the_longest_horizon():
    rates = {"fixed": 1, "a_return": 0.01, "a_step": 0.1, "a_sum": 0.001, "times": lambda _, options: options["count"]}
    cost = declared(1000, {"draws": 7, "horizons": [5, 30], "count": 2}, **rates)
    assert cost.seconds == pytest.approx(7 * 2 * (1 + 10 + 3 + 30))


def test_the_work_of_resampling_is_draws_times_length_times_horizon():
    assert declared(1000, {"draws": 7, "max_horizon": 100}, a_sum=1e-11).work == 7 * 1000 * 100
    assert declared(1000, {"draws": 7, "max_horizon": 900}, a_sum=1e-11).work == 7 * 1000 * 250


def test_other_work_goes_by_its_time():
    assert declared(1000, {}, fixed=3, work_a_second=1e8).work == 3e8


def test_a_function_that_declares_nothing_is_quick_but_takes_memory():
    cost = cost_of(print, 1000, {})
    assert cost.seconds == cost.work == 0 < cost.memory
