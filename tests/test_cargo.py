"""How the Rust workspace is built."""

import subprocess

from support import ROOT


def crates(kinds):
    """Each crate of a build, with its features."""
    command = ["cargo", "tree", "--locked", "--prefix=none", "--format={p} {f}", f"--edges={kinds}"]
    lines = subprocess.check_output(command, cwd=ROOT, text=True).splitlines()
    return {line.removesuffix(" (*)").strip() for line in lines}


def test_the_tests_use_the_crates_as_the_product_compiles_them():
    # A feature that only tests turn on has its crate compiled twice, and all that depends on it.
    assert crates("normal,build") - crates("normal,build,dev") == set()
