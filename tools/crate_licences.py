"""Writes the licences of the crates that are compiled into an installed lln to one file.

Usage, from the project's root: crate_licences.py CARGO FILE
"""

from __future__ import annotations

import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

LICENCE_FILE = re.compile(r"licen[sc]e|copying|copyright|notice|unlicense", re.IGNORECASE)
RULE = "=" * 100


def notices(cargo: str) -> str:
    """Each crate with its licence and authors, then each distinct text with its crates."""

    def ask(arguments: str) -> str:
        return subprocess.check_output([cargo, *arguments.split(), "--locked"], text=True)

    tree = ask("tree -p llnsim -p lln-ffi -e normal,no-proc-macro --prefix none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    host = subprocess.check_output([cargo, "-vV"], text=True).partition("host: ")[2].split()[0]
    metadata = json.loads(ask(f"metadata --format-version 1 --filter-platform {host}"))

    lines = ["The Rust standard library: MIT OR Apache-2.0; The Rust Project Developers"]
    texts: dict[str, list[str]] = defaultdict(list)
    for crate in metadata["packages"]:
        # Our own crates have no source.
        if not crate["source"] or (crate["name"], f"v{crate['version']}") not in linked:
            continue
        name = f"{crate['name']} {crate['version']}"
        lines.append("; ".join([f"{name}: {crate['license']}", *crate["authors"]]))
        for file in sorted(Path(crate["manifest_path"]).parent.iterdir()):
            if file.is_file() and LICENCE_FILE.match(file.name):
                texts[file.read_text("utf-8", errors="replace").strip()].append(name)
    for text, names in texts.items():
        lines += ["", RULE, ", ".join(names), RULE, "", text]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    Path(sys.argv[2]).write_text(notices(sys.argv[1]), "utf-8")
