"""The default threads and the free memory keep within a container's limits."""

import os

import pytest

import sirfast
from sirfast._base import cgroups, config
from sirfast._base.memory import require_memory

MB = 10**6
V2 = [("cgroup2", "/", "all groups", "rw")]
V1 = [("cgroup", "/", "cpuset", "rw,cpuset"), ("cgroup", "/", "cpu", "rw,cpu,cpuacct")]


@pytest.fixture
def machine(tmp_path, monkeypatch, write):
    """machine(groups, mounts, files) stands in for the kernel's files, with 64 cores."""

    def make(groups, mounts, files):
        lines = ["22 1 8:1 / / rw shared:1 - ext4 /dev/sda1 rw"]
        for kind, top, name, options in mounts:
            folder = (tmp_path / name).as_posix().replace(" ", r"\040")
            lines.append(f"30 22 0:26 {top} {folder} rw shared:4 - {kind} cgroup {options}")
        for name, text in {"cgroup": groups, "mountinfo": "\n".join(lines), **files}.items():
            write(f"{text}\n", name)

    monkeypatch.setattr(cgroups, "_PROCESS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    config._container_cores.cache_clear()
    yield make
    config._container_cores.cache_clear()


def quota(folder, microseconds):
    return {f"{folder}/cpu.cfs_quota_us": microseconds, f"{folder}/cpu.cfs_period_us": 100_000}


@pytest.mark.parametrize(
    ("groups", "mounts", "files", "threads"),
    [
        ("0::/", V2, {"all groups/cpu.max": "250000 100000"}, 3),
        ("0::/", V2, {"all groups/cpu.max": "1000 100000"}, 1),
        ("0::/", V2, {"all groups/cpu.max": "max 100000"}, 64),
        ("0::/", V2, {"all groups/cpu.max": "9900000 100000"}, 64),
        (
            "0::/job/step:1/task",
            V2,
            {
                "all groups/other/cpu.max": "100000 100000",
                "all groups/job/cpu.max": "200000 50000",
                "all groups/job/step/cpu.max": "100000 100000",
            },
            4,
        ),
        ("0::/../elsewhere", V2, {"all groups/cpu.max": "100000 100000"}, 64),
        ("2:cpu,cpuacct:/a/b\n0::/", V1 + V2, quota("cpu/a", 500_000) | quota("cpu/a/b", -1), 5),
        ("3:cpuset:/a\n2:cpu,cpuacct:/", V1, quota("cpu/a", 100_000) | quota("cpu", -1), 64),
        # Docker mounts the container's own group as the top, and names it by the host's path.
        ("2:cpu:/docker/1f", [("cgroup", "/docker/1f", "cpu", "cpu")], quota("cpu", 200_000), 2),
        ("nonsense", V2, {}, 64),
    ],
)
def test_the_default_threads_keep_within_the_quota(machine, capsys, groups, mounts, files, threads):
    machine(groups, mounts, files)
    sirfast.show_config()
    assert f"threads: {threads}\n" in capsys.readouterr().out


@pytest.mark.usefixtures("machine")
def test_a_system_without_control_groups_has_no_limits():
    assert (config.usable_cores(), list(cgroups.memory_left())) == (64, [])


@pytest.mark.parametrize(
    ("groups", "mounts", "files"),
    [
        (
            "0::/job/task",
            V2,
            {
                "all groups/job/memory.max": 1000 * MB,
                "all groups/job/memory.current": 950 * MB,
                "all groups/job/memory.stat": f"active_file {50 * MB}\ninactive_file {100 * MB}",
                "all groups/job/task/memory.max": "max",
                "all groups/job/task/memory.current": 10 * MB,
            },
        ),
        (
            "4:memory:/job",
            [("cgroup", "/", "memory", "rw,memory")],
            {
                "memory/memory.limit_in_bytes": 2**63 - 4096,
                "memory/memory.usage_in_bytes": 9000 * MB,
                "memory/job/memory.limit_in_bytes": 500 * MB,
                "memory/job/memory.usage_in_bytes": 400 * MB,
                "memory/job/memory.stat": f"inactive_file 0\ntotal_inactive_file {100 * MB}",
            },
        ),
        (
            "4:memory:/pod/own",
            [("cgroup", "/pod/own", "memory", "rw,memory")],
            {
                "memory/memory.limit_in_bytes": 2**63 - 4096,
                "memory/memory.usage_in_bytes": 100 * MB,
                "memory/memory.stat": f"hierarchical_memory_limit {300 * MB}",
            },
        ),
    ],
)
def test_free_memory_is_the_limit_less_what_cannot_be_dropped(machine, groups, mounts, files):
    machine(groups, mounts, files)
    require_memory("The sweep", 200, MB, "")
    with pytest.raises(sirfast.InputError, match=r"only 0\.2 GB is free"):
        require_memory("The sweep", 201, MB, "")
