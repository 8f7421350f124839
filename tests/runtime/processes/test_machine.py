"""Containers, as the files in which Linux describes them."""

import math
import os
from types import SimpleNamespace

import psutil
import pytest

from rcsp_sat.runtime.processes import cgroups, machine
from tests.support import ROOT

GB = 2**30
V2 = "30 24 0:26 {root} {top} rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"
V1 = (
    "33 32 0:30 {root} {top}/cpuset rw - cgroup cgroup rw,cpuset\n"
    "34 32 0:31 {root} {top}/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
    "35 32 0:32 {root} {top}/memory rw - cgroup cgroup rw,memory\n"
)


@pytest.fixture
def container(tmp_path, monkeypatch):
    """Put this process in a group, on a machine with 64 cores and 100 GB free."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(psutil, "cpu_count", lambda logical: 32)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=100 * GB))
    monkeypatch.setattr(cgroups, "_PROC", tmp_path)

    def enter(mounts, membership, files, root="/"):
        top = tmp_path / "control groups"
        escaped = str(top).replace(" ", r"\040")
        (tmp_path / "mountinfo").write_text(mounts.format(root=root, top=escaped))
        (tmp_path / "cgroup").write_text(membership)
        for name, content in files.items():
            (top / name).parent.mkdir(parents=True, exist_ok=True)
            (top / name).write_text(f"{content}\n")

    return enter


def what_it_has():
    return machine.cores(), machine.whole_cores(), machine.free_memory() / GB


def test_no_groups_or_no_limits_leave_the_whole_machine(container):
    assert what_it_has() == (64, 32, 100)
    container(V2, "0::/\n", {"cpu.max": "max 100000", "memory.max": "max", "memory.current": GB})
    assert what_it_has() == (64, 32, 100)


def test_version_2_and_file_cache_is_free(container):
    files = {
        "cpu.max": "250000 100000",
        "memory.max": 4 * GB,
        "memory.current": 3 * GB,
        "memory.stat": f"anon {GB}\nactive_file {GB}\ninactive_file {GB}",
    }
    container(V2, "0::/\n", files)
    assert what_it_has() == (3, 2, 3)


def test_the_tightest_limit_above_counts(container):
    files = {
        "batch/cpu.max": "50000 100000",
        "batch/job/cpu.max": "400000 100000",
        "batch/memory.max": 8 * GB,
        "batch/memory.current": 7 * GB,
        "batch/job/memory.high": 2 * GB,
        "other/memory.max": 1,
    }
    container(V2, "0::/batch/job\n", files)
    assert what_it_has() == (1, 1, 1)


@pytest.mark.parametrize(("root", "below"), [("/", "docker/1f/"), ("/docker/1f", ""), ("/x", "")])
def test_version_1_wherever_the_group_is_mounted(container, root, below):
    files = {
        "cpu,cpuacct/cpu.cfs_quota_us": -1,
        "cpu,cpuacct/cpu.cfs_period_us": 100000,
        "memory/memory.limit_in_bytes": 2**63 - 4096,
    } | {
        f"cpu,cpuacct/{below}cpu.cfs_quota_us": 200000,
        f"cpu,cpuacct/{below}cpu.cfs_period_us": 100000,
        f"memory/{below}memory.limit_in_bytes": 4 * GB,
        f"memory/{below}memory.usage_in_bytes": 3 * GB,
        f"memory/{below}memory.stat": f"inactive_file 5\ntotal_inactive_file {GB}",
    }
    container(V1, "5:memory:/docker/1f\n4:cpu,cpuacct:/docker/1f\n3:cpuset:/\n0::/\n", files, root)
    assert what_it_has() == (2, 2, 2)


def test_files_that_make_no_sense_are_no_limit(container):
    container(V2 + "nonsense\n", "0::/\nnonsense", {"cpu.max": "1 0", "memory.max": "lots"})
    assert (cgroups.cores(), cgroups.free_memory()) == (math.inf, math.inf)


@pytest.mark.parametrize(
    ("files", "threads"), [({"cpu.max": "300000 100000"}, 3), ({"memory.max": GB // 4}, 1)]
)
def test_a_run_starts_no_more_engines_than_fit(api, container, files, threads):
    container(V2, "0::/\n", files)
    seen = []
    api.solve(
        api.read(ROOT / "instances/industrial-shift.json"),
        engine="search",
        on_progress=lambda progress: bool(seen.append(progress.engines) or progress.engines),
    )
    assert max(map(len, seen)) == threads
