"""The C++ side: ns-3 test suites, scratch programs, and what is linked with ns-3."""

import re
import subprocess

import pytest
from support import ROOT, programs

SUITES = {
    suite
    for source in (ROOT / "ns3-module/test").glob("*.cc")
    for suite in re.findall(r'^LLN_TEST\("([^"]+)"', source.read_text(), re.MULTILINE)
}


@pytest.mark.parametrize("suite", sorted(SUITES))
def test_ns3_suite(suite, tmp_path):
    # ns-3's runner looks for the root of an ns-3 source tree unless it is given a folder.
    arguments = [f"--suite=lln-{suite}", "--verbose", f"--tempdir={tmp_path}"]
    done = subprocess.run([programs() / "lln-test", *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert f"PASS lln-{suite}" in done.stdout


def test_the_l2r_scratch_program_is_short_delivers_and_takes_attributes():
    assert len((ROOT / "scratch/l2r.cc").read_text().splitlines()) <= 60
    command = [programs() / "scratch-l2r", "--ns3::lln::L2r::Metric=hop-count"]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "depth 4" in text and "pqm 4\n" in text
    assert int(re.search(r"sent 2400, delivered (\d+)", text)[1]) >= 0.99 * 2400
    assert "NOT BALANCE" not in text


def test_public_headers_expose_no_cxx_type():
    headers = list((programs().parent / "include/ns3").glob("lln-*.h"))
    assert headers
    for header in headers:
        source = next((ROOT / "ns3-module").glob(f"*/{header.name}"), header).read_text()
        assert not re.search(r"rust::|ffi::|lln-bridge", source), header.name


def test_every_crate_linked_with_ns3_has_a_licence_that_gpl_2_can_include():
    command = "cargo tree --locked -p lln-ffi -e normal,no-proc-macro --prefix none -f {l}"
    licences = subprocess.check_output(command.split(), cwd=ROOT, text=True).splitlines()
    assert len(licences) > 3
    for licence in licences:
        assert re.search(r"MIT|BSD-[23]-Clause|Zlib|Unlicense", licence) and "AND" not in licence
