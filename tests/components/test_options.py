"""Every option of every menu and switch, on each view that shows it."""

import pytest

from components.panels import VIEWS
from components.panels.views import compute
from components.runtime.settings import checked
from components.runtime.workbench import Workbench
from tests.support.views import QUICK, check, own_var_file


def options_of(view):
    """Each with whatever makes its control appear."""
    for setting in view.settings:
        values = {"choice": setting.options, "flag": [not setting.default]}.get(setting.kind, [])
        shown = {} if setting.applies(checked(view.inputs, {})) else {setting.when[0]: setting.when[1][0]}
        yield from ({**shown, setting.key: value} for value in values if value != setting.default)


@pytest.mark.parametrize(
    ("view", "option"), [(key, option) for key, view in VIEWS.items() for option in options_of(view)], ids=str
)
def test_the_option_gives_a_sound_view(shared_services, tmp_path, view, option):
    values, path = QUICK | option, None
    if view == "own":
        values, path = {"src": "file:own", **option}, own_var_file(tmp_path)
    elif VIEWS[view].of_list:
        values = {"start": "2015-01-01", **option}
    assert check(view, compute(Workbench(shared_services), VIEWS[view], values, path)[1])
