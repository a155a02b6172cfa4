import errno
import hashlib
import json
import logging
import os
import sys

import pytest
from hypothesis import given, strategies as st

from analytics import InputError
from components.panels import SETTINGS
from components.panels.links import read_link
from components.runtime.cache import SharedCache, on_disk
from components.runtime.links import write_link
from components.runtime.logs import Discreet
from components.runtime.store import StoreFullError, UploadStore


@pytest.fixture
def store(tmp_path):
    return UploadStore(tmp_path / "uploads", 100_000)


def test_format_1_as_documented_opens(store):
    folder, data = store.folder / ("ab" * 16), b"1\n2\n3\n"
    folder.mkdir(parents=True)
    (folder / "data").write_bytes(data)
    meta = {"format": 1, "name": "a.csv", "size": 6, "sha256": hashlib.sha256(data).hexdigest()}
    meta |= {"uploaded": "2026-01-01T00:00:00+00:00", "delete_token_sha256": hashlib.sha256(b"t").hexdigest()}
    (folder / "meta.json").write_text(json.dumps(meta))
    assert store.read("ab" * 16) == data
    assert store.meta(store.save("b.csv", data)[0]).keys() == meta.keys()
    (folder / "meta.json").write_text(json.dumps(meta | {"format": 2}))
    with pytest.raises(InputError, match="newer Momentscope"):
        store.read("ab" * 16)


def test_only_the_token_deletes(store):
    identifier, token = store.save("a.csv", b"data")
    with pytest.raises(PermissionError):
        store.delete(identifier, identifier)
    store.delete(identifier, token)
    assert [path.name for path in store.folder.iterdir() if path.name != ".lock"] == []
    for name in (identifier, "..", ""):
        with pytest.raises(InputError, match="not on the server"):
            store.read(name)


def test_a_full_quota_or_disk_refuses_the_new_and_keeps_the_old(store, monkeypatch):
    kept, _ = store.save("a.csv", b"x" * 50_000)
    with pytest.raises(StoreFullError, match="space is full"):
        store.save("b.csv", b"y" * 50_000)

    def full(_handle):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(StoreFullError, match="No space left"):
        store.save("c.csv", b"z")
    assert store.read(kept) == b"x" * 50_000
    assert [path.name for path in store.folder.iterdir() if path.is_dir()] == [kept]


def test_damage_is_noticed(store):
    identifier, _ = store.save("a.csv", b"data")
    (store.folder / identifier / "data").write_bytes(b"dat")
    with pytest.raises(InputError, match="damaged"):
        store.read(identifier)


def test_the_cache_is_bounded_and_purged_by_owner(tmp_path):
    cache = SharedCache(on_disk(lambda: tmp_path / "cache", 2_000_000))
    for i in range(100):
        cache.set("a", str(i), bytes(100_000))
    assert sum(path.stat().st_size for path in (tmp_path / "cache").rglob("*.val")) < 2_200_000
    cache.set("b", "kept", 1)
    cache.purge("a")
    assert (cache.get("a", "99"), cache.get("b", "kept")) == (None, 1)


def test_a_link_round_trips_every_default():
    values = {key: setting.default for key, setting in SETTINGS.items() if setting.default is not None}
    link = read_link(write_link(values | {"compare": ["src=a&b", "c"]}))
    assert link.values == values | {"compare": ["src=a&b", "c"]} and not link.problems


@given(key=st.sampled_from(sorted(SETTINGS)) | st.text(min_size=1), value=st.text())
def test_any_link_gives_a_value_or_a_problem(key, value):
    link = read_link(write_link({key: value}), strict=True)
    assert len(link.values) + len(link.problems) == 1


def test_the_log_hides_an_identifier_wherever_it_stands():
    try:
        raise FileNotFoundError(f"uploads/{'ab' * 16}/data")
    except OSError:
        record = logging.LogRecord("any", logging.ERROR, "", 0, "DELETE /uploads/%s", ("cd" * 16,), sys.exc_info())
    line = Discreet().format(record)
    assert "/uploads/cdcdcdcd..." in line and "uploads/abababab.../data" in line


def test_a_spare_takes_what_the_first_ledger_cannot_and_is_purged_too(tmp_path):
    (tmp_path / "file").touch()  # nobody can make a folder inside it
    cache = SharedCache(on_disk(lambda: tmp_path / "file/cache", 10**6), on_disk(lambda: tmp_path / "spare", 10**6))
    assert cache.set("ab", "key", [1]) and cache.get("ab", "key") == [1]
    assert not cache.purge("ab")
    assert not cache.has("ab", "key") and not cache.set("ab", "late", [2])
