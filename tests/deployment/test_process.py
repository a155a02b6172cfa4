"""How a process fits itself to its machine."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest

import analytics as ms
from analytics.core import machine
from components.runtime import process
from components.runtime.cache import MemoryCache
from components.runtime.config import Config
from components.runtime.services import Services
from components.runtime.workbench import Workbench
from components.server import warm
from tests.support.server import ROOT

# The test server, with its command replaced by one job.
ASK_A_JOB_FOR_ITS_TRANSPORT = """
import runpy, sys, types
import components.cli
from components.jobs import Job, Jobs, local
from components.runtime.config import Config
from tests.support import server, tasks

def main():
    jobs = Jobs(Config.from_environment())
    job = Job(tasks.yahoo_transport, [sys.argv[1]])
    print(server.wait_for(lambda: jobs.ask(job, user="ann", asker="1").results)[0])
    jobs.engine.close()

local.sys = types.SimpleNamespace(platform=sys.argv[1])
components.cli.main = main
runpy.run_module("tests.support.serve", run_name="__main__", alter_sys=True)
"""

# It has a process to itself, because all pools of a process share one fork server.
TWO_JOBS_WITH_A_PAUSE = """
import dataclasses, sys, psutil
from components.jobs import Job, Jobs
from components.runtime.config import Config
from tests.support import server, tasks

def job_processes():
    return [child for child in psutil.Process().children(recursive=True) if "forkserver" in " ".join(child.cmdline())]

jobs = Jobs(Config.from_environment(), dataclasses.replace(tasks.TIMING, idle=0.2, silence=30, unasked=30))
for name in "ab":
    job = Job(tasks.note, [{"name": name, "log": sys.argv[1], "sleep": 1}])
    print(server.wait_for(lambda: jobs.ask(job, user="ann", asker=name).results)[0])
    server.wait_for(lambda: jobs.engine._pool is None and not jobs.engine._lock.locked())
    assert not job_processes()
"""


@pytest.fixture
def environment(monkeypatch):
    monkeypatch.setattr(os, "environ", dict(os.environ))
    return os.environ


def test_kernels_in_a_read_only_folder_are_copied_to_one_that_numba_accepts(environment, tmp_path, monkeypatch):
    built = tmp_path / "built"
    (built / "core").mkdir(parents=True)
    (built / "core" / "kernel.nbi").write_text("compiled")
    environment["NUMBA_CACHE_DIR"] = str(built)
    process.tune_process()
    assert process.kernel_folder() == built

    monkeypatch.setattr(process, "_is_writable", lambda folder: folder != built)  # permissions do not stop root
    process.tune_process()
    assert process.kernel_folder().parent == Config.from_environment().scratch_folder()
    assert (process.kernel_folder() / "core" / "kernel.nbi").read_text() == "compiled"


def test_the_scratch_folder_stands_in_for_a_missing_temporary_one(environment, monkeypatch):
    environment.pop("TMPDIR", None)
    monkeypatch.setattr(tempfile, "tempdir", None)
    monkeypatch.setattr(tempfile, "_candidate_tempdir_list", lambda: [environment.get("TMPDIR", "/no/such/folder")])
    process.tune_process()
    assert Path(tempfile.gettempdir()) == Config.from_environment().scratch_folder()


def test_kernels_for_another_processor_do_not_count_as_compiled(monkeypatch):
    here = warm._marker.__wrapped__()
    monkeypatch.setattr("llvmlite.binding.get_host_cpu_name", lambda: "another")
    assert warm._marker.__wrapped__() != here


def test_jobs_share_what_the_server_leaves_of_a_containers_memory(tmp_path, monkeypatch):
    limit = tmp_path / "memory.max"
    monkeypatch.setattr(machine, "_MEMORY_LIMITS", [limit])
    limit.write_text("1000000000\n")
    assert Config.from_environment().job_bytes == 200e6
    limit.write_text("max\n")
    assert Config.from_environment().job_bytes > 200e6


def test_a_computation_beyond_a_jobs_memory_is_refused_before_it_starts(monkeypatch, rng):
    monkeypatch.setenv("MOMENTSCOPE_JOB_MB", "100")
    bench = Workbench(Services(Config.from_environment(), MemoryCache()))
    with pytest.raises(ms.InputError, match=r"MB of memory, and one job may take 100 MB.*MOMENTSCOPE_JOB_MB"):
        bench.run("tests", ms.predictability, np.zeros(2_000_000), draws=0)
    assert len(bench.run("tests", ms.predictability, rng.standard_normal(500), draws=0).table)


def test_job_processes_end_when_idle_but_not_within_a_job_and_start_again(tmp_path):
    log = tmp_path / "log"
    command = [sys.executable, "-c", TWO_JOBS_WITH_A_PAUSE, log]
    assert subprocess.check_output(command, cwd=ROOT, text=True, timeout=300) == "A\nB\n"
    assert len(log.read_text().splitlines()) == 2


@pytest.mark.parametrize("platform", ["linux", "darwin"])
def test_the_test_servers_jobs_cannot_reach_yahoo(platform):
    command = [sys.executable, "-c", ASK_A_JOB_FOR_ITS_TRANSPORT, platform]
    assert subprocess.check_output(command, cwd=ROOT, text=True, timeout=300) == "FakeYahoo\n"
