"""The command `scenarios/studies/run`."""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

from . import aodv, collect, intel_lab, l2r, loadng, qu_mrpl
from .runs import Runs
from .study import ROOT, SCENARIOS, Campaign, Study, StudyError
from .tables import Table, fill, markdown

STUDIES = {
    module.STUDY.name: module.STUDY for module in (l2r, loadng, aodv, qu_mrpl, collect, intel_lab)
}
PAGES = [ROOT / "docs/studies.md", ROOT / "docs/choosing.md"]
QUICK_NOTE = "A quick variant: it shows that the study runs, and its verdicts mean nothing.\n\n"


def parse(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="scenarios/studies/run",
        description="Runs a study's campaigns, and prints its tables. The same command again "
        "runs only what is missing. docs/studies.md describes the studies.",
    )
    add = parser.add_argument
    add("study", choices=STUDIES)
    add("--quick", action="store_true", help="a small variant that takes under a minute")
    add("--out", type=Path, metavar="DIR", help="[default: results/studies/STUDY, or STUDY-quick]")
    add(
        "--data",
        type=Path,
        metavar="DIR",
        default=os.environ.get("LLN_REFERENCE_DATA") or SCENARIOS / "data",
        help="the downloaded layouts [default: LLN_REFERENCE_DATA, or scenarios/studies/data]",
    )
    add("--jobs", metavar="N", help="how many runs go on at once [default: all cores]")
    add(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="a change to every campaign, such as seeds=20",
    )
    add("--tables-only", action="store_true", help="simulate nothing, and read what is in --out")
    add("--update-docs", action="store_true", help="put the tables into the pages under docs/")
    options = parser.parse_args(arguments)
    if options.update_docs and (options.quick or options.set):
        parser.error("the manual holds the studies as they are; leave out --quick and --set")
    if options.tables_only and options.set:
        parser.error("--set has no effect with --tables-only")
    options.out = options.out or Path("results/studies", options.study + "-quick" * options.quick)
    return options


def scenario_arguments(campaign: Campaign, options: argparse.Namespace) -> list[str]:
    """The file and its changes, for `llnsim run` or `llnsim check`."""
    changes = list(campaign.changes)
    if campaign.download:
        path = json.dumps(str(campaign.download.find(options.data)), ensure_ascii=False)
        changes.append(f"topology.file={path}")
    if options.quick:
        changes += ["seeds=2", *campaign.quick]
    sets = [word for change in changes + options.set for word in ("--set", change)]
    return [os.path.relpath(SCENARIOS / campaign.scenario), *sets]


def simulate(study: Study, options: argparse.Namespace) -> None:
    llnsim = os.environ.get("LLNSIM", str(ROOT / "llnsim"))
    scenarios = {each.name: scenario_arguments(each, options) for each in study.campaigns}
    # All input is checked before the first run.
    for arguments in scenarios.values():
        subprocess.run([llnsim, "check", *arguments], stdout=subprocess.DEVNULL, check=True)
    jobs = ["--jobs", options.jobs] if options.jobs else []
    for number, (name, arguments) in enumerate(scenarios.items(), 1):
        print(f"== {study.name}: {name}, {number} of {len(scenarios)}", file=sys.stderr)
        run = [llnsim, "run", *arguments, "--out", str(options.out / name), *jobs]
        subprocess.run(run, stdout=subprocess.DEVNULL, check=True)


def publish(tables: dict[str, Table], options: argparse.Namespace) -> None:
    text = QUICK_NOTE * options.quick
    text += "\n".join(f"## {name}\n\n{markdown(table)}" for name, table in tables.items())
    (options.out / "tables.md").write_text(text, encoding="utf-8")
    print(text)
    print(f"The tables are in {options.out}/tables.md, and a report.html in each folder beside it")
    for page in PAGES if options.update_docs else []:
        page.write_text(fill(page.read_text(encoding="utf-8"), tables), encoding="utf-8")


def main(arguments: list[str]) -> int:
    """The exit status is llnsim's: 1 if a run failed, and 2 for bad input."""
    options = parse(arguments)
    study = STUDIES[options.study]
    try:
        if not options.tables_only:
            simulate(study, options)
        runs = {each.name: Runs.read(options.out / each.name) for each in study.campaigns}
        publish(study.tables(runs), options)
    except subprocess.CalledProcessError as failed:
        return max(failed.returncode, 1)
    except (StudyError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, StudyError) else 1
    except KeyboardInterrupt:
        return 130
    return 0
