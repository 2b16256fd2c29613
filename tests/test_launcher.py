"""`./llnsim` before the real program starts."""

import os
import subprocess
import sys

import pytest
from launcher import fetch, machine
from support import ROOT


def launch(*arguments, **environment):
    command = [sys.executable, ROOT / "llnsim", *arguments]
    return subprocess.run(
        command, capture_output=True, text=True, env={**os.environ, **environment}
    )


def test_the_quickstart_runs_from_any_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = launch("run", ROOT / "scenarios/quickstart.toml")
    assert done.returncode == 0, done.stderr
    assert "warning" not in done.stderr
    assert (tmp_path / "results/quickstart/runs.csv").read_text().count("\n") == 4


def test_missing_compilers_are_named_with_what_to_do(tmp_path):
    done = launch("protocols", PATH=str(tmp_path), CXX="")
    assert done.returncode == 1
    assert "rustup" in done.stderr and "apt-get install g++" in done.stderr


def test_a_prefix_without_ns3_is_refused(tmp_path):
    done = launch("run", "any.toml", NS3_PREFIX=str(tmp_path))
    assert done.returncode == 1
    assert "no include/ns3" in done.stderr


def test_an_unsupported_platform_is_named(monkeypatch):
    monkeypatch.setattr("platform.machine", lambda: "aarch64")
    with pytest.raises(machine.SetupError, match=r"aarch64.*NS3_PREFIX"):
        machine.check_platform()


def test_a_wheel_with_another_checksum_is_not_unpacked(tmp_path):
    (tmp_path / "ns3.whl").write_bytes(b"not ns-3")
    with pytest.raises(machine.SetupError, match="checksum"):
        fetch.unpack_ns3(tmp_path / "ns3.whl", tmp_path)


def test_an_interrupted_download_is_done_again_and_a_finished_one_is_not(tmp_path, monkeypatch):
    monkeypatch.setenv("LLN_DOWNLOADS", str(tmp_path))

    def interrupted(folder):
        (folder / "half").touch()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fetch.provide("thing", interrupted)
    fetch.provide("thing", lambda folder: (folder / "whole").touch())
    assert [file.name for file in fetch.provide("thing", interrupted).iterdir()] == ["whole"]


def test_the_help_lists_the_commands_of_the_launcher_too():
    done = launch("--help")
    assert done.returncode == 0
    for name in ("run", "scratch", "build", "install", "package"):
        assert f"\n  {name} " in done.stdout
    assert "prefix" in launch("install", "--help").stdout
    assert launch("install").returncode == 2
