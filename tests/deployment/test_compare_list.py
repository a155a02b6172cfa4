"""A comparison of a whole list is shared out in parts, by either engine."""

from contextlib import ExitStack

import pytest

from tests.support.client import Client, wide_file
from tests.support.server import redis_server, server, worker


@pytest.mark.parametrize("engine", ["local", "celery"])
def test_each_series_is_a_part(tmp_path, engine):
    with ExitStack() as stack:
        if engine == "celery":
            redis = stack.enter_context(redis_server(tmp_path / "redis"))
            web = stack.enter_context(server(tmp_path / "web", workers=1, redis_url=redis.url))
            pool = stack.enter_context(worker(tmp_path / "worker", redis.url))
        else:
            web = pool = stack.enter_context(server(tmp_path / "web", workers=1))
        client = Client(web.url)
        source = f"upload:{client.upload(wide_file(4, 200)).json()['id']}"
        reply = client.view("compare", every_series=True, list=source)
    assert reply["as_job"] and all(f"S{number}" in str(reply["rest"]) for number in range(4))
    assert pool.log.read_text().count("(run_part) finished") == 4
