"""An installed copy after it has been moved, and `llnsim scratch`. tests/package checks more."""

import os
import re
import subprocess
from pathlib import Path

import pytest
from launcher.fetch import ns3_prefix, tool
from support import ROOT, llnsim, programs

SMALL = ["--set", "topology.nodes=9", "--set", "seeds=1", "--set", "duration=3min"]


def run(*command, status=0, cwd=None, **variables):
    """Runs a command in an environment that says nothing of the checkout."""
    done = subprocess.run(
        list(map(str, command)),
        capture_output=True,
        text=True,
        cwd=cwd,
        env={"PATH": os.environ["PATH"], **{k: str(v) for k, v in variables.items()}},
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done


def delivered(text):
    return int(re.search(r"sent 2400, delivered (\d+)", text)[1])


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    subprocess.run([ROOT / "llnsim", "install", folder / "first"], check=True)
    return (folder / "first").rename(folder / "moved, with a space")


def test_a_moved_install_gives_the_results_of_the_checkout(prefix, tmp_path):
    (tmp_path / "llnsim").symlink_to(prefix / "bin/llnsim")
    scenario = prefix / "share/lln/scenarios/quickstart.toml"
    run(tmp_path / "llnsim", "run", scenario, "--out", tmp_path / "installed", *SMALL)
    llnsim("run", scenario, "--out", tmp_path / "checkout", *SMALL)
    installed, checkout = (tmp_path / name / "runs.csv" for name in ("installed", "checkout"))
    assert installed.read_text() == checkout.read_text()


def test_an_install_needs_nothing_of_the_checkout_or_its_downloads(prefix):
    libraries = re.findall(
        r"(lib(?:lln|ns3)\S*) => (.*) \(", run("ldd", prefix / "bin/lln-runner").stdout
    )
    assert len(libraries) > 5
    for name, path in libraries:
        own_ns3 = os.environ.get("NS3_PREFIX") and name.startswith("libns3")
        assert own_ns3 or Path(path).resolve().is_relative_to(prefix), path
    foreign = [ROOT] if os.environ.get("NS3_PREFIX") else [ROOT, ns3_prefix()]
    texts = ["include/ns3/*", "lib/cmake/lln/*", "share/lln/scratch-flags.txt"]
    for file in (file for pattern in texts for file in prefix.glob(pattern)):
        assert not file.is_symlink()
        assert not any(f"{path}/" in file.read_text() for path in foreign), file


def test_an_install_has_the_licence_of_every_crate_and_bundled_library(prefix):
    crates = (prefix / "share/lln/LICENSES/rust-crates.txt").read_text()
    assert re.search(r"^cxx \S+: MIT", crates, re.MULTILINE)
    assert re.search(r"^clap \S+: MIT", crates, re.MULTILINE)
    assert "Permission is hereby granted" in crates and "proptest" not in crates
    overview = (prefix / "share/lln/LICENSE.md").read_text()
    for library in prefix.glob("lib/lln/ns3/lib/*"):
        assert f"`{re.match('[a-z0-9]+', library.name)[0]}" in overview, library.name


def test_an_outside_cmake_project_links_a_moved_install(prefix, tmp_path):
    program = tmp_path / "l2r.cc"
    example = (prefix / "share/lln/scratch/l2r.cc").read_text()
    program.write_text('#include "ns3/lln-module.h"\n' + example)
    configure = [tool("cmake"), "-S", ROOT / "tests/fixtures/outside-cmake", f"-DPROGRAM={program}"]
    configure += ["-GNinja", f"-DCMAKE_MAKE_PROGRAM={tool('ninja')}"]
    refused = run(*configure, "-B", tmp_path / "refused", f"-DCMAKE_PREFIX_PATH={prefix}", status=1)
    assert "comma" in refused.stderr
    moved = prefix.rename(prefix.with_name("moved again"))
    try:
        run(*configure, "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={moved}")
        run(tool("cmake"), "--build", tmp_path)
        assert run(tmp_path / "outside").stdout == run(programs() / "scratch-l2r").stdout
    finally:
        moved.rename(prefix)


def test_a_moved_install_builds_and_runs_a_scratch_file(prefix, tmp_path):
    command = [prefix / "bin/llnsim", "scratch", prefix / "share/lln/scratch/l2r.cc"]
    text = run(*command, "--ns3::lln::L2r::Metric=hop-count", HOME=tmp_path, CXXFLAGS="-O0").stdout
    assert "pqm 4\n" in text and delivered(text) >= 0.99 * 2400


def test_scratch_hands_over_arguments_and_status_and_follows_a_change_to_a_header(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    Path("my program.cc").write_text(
        '#include "status.h"\n#include <cstdio>\n'
        "int main(int count, char** words) { while (count--) puts(*words++); return STATUS; }"
    )

    def scratch(status):
        Path("status.h").write_text(f"#define STATUS {status}\n")
        command = [ROOT / "llnsim", "scratch", "my program.cc", "--help", "a b"]
        done = subprocess.run(command, capture_output=True, text=True)
        assert (done.returncode, done.stdout) == (status, "my program\n--help\na b\n"), done.stderr
        return "compiling my program.cc" in done.stderr

    assert [scratch(0), scratch(0), scratch(7)] == [True, False, True]
    assert len(list(tmp_path.glob("cache/lln/scratch/*/*"))) == 1


def test_scratch_explains_a_missing_file_a_mistake_and_a_missing_compiler(tmp_path):
    file, cache = tmp_path / "wrong.cc", {"XDG_CACHE_HOME": str(tmp_path)}
    assert "is no C++ file" in llnsim("scratch", file, status=2).stderr
    file.write_text("int main() { return undeclared; }")
    said = llnsim("scratch", file, status=2, env=cache).stderr
    assert "wrong.cc:1" in said and "does not compile" in said
    assert "install g++" in llnsim("scratch", file, status=1, env={"CXX": "no-such-c++"}).stderr
