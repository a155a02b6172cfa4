import analytics as ms


def test_renaming_one_results_axis_leaves_the_next_alone(sp500):
    first = ms.group_t(sp500)
    first.table.columns.name = first.mac.index.name = "mine"
    second = ms.group_t(sp500)
    assert second.table.columns.name is None and second.mac.index.name is None
