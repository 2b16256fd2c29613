"""The published studies: their files, their quick variants, and how their claims are judged."""

import math
import re
import subprocess
import sys

import pytest
from scipy import stats
from studies.aodv import lost_after_search, lost_otherwise, searched
from studies.estimate import LESS, MORE, Claim, Figure, student_95
from studies.intel_lab import looped
from studies.main import PAGES, STUDIES, parse, scenario_arguments
from studies.runs import Runs
from studies.study import SCENARIOS
from studies.tables import fill
from support import command, llnsim, read_csv, reference


def data(name):
    needed = any(campaign.download for campaign in STUDIES[name].campaigns)
    return ["--data", str(reference("."))] if needed else []


def run(*arguments, status=0):
    program, environment = command()
    done = subprocess.run(
        [sys.executable, SCENARIOS / "run", *map(str, arguments)],
        capture_output=True,
        text=True,
        env={**environment, "LLNSIM": str(program)},
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done


@pytest.fixture
def quick(tmp_path):
    """Runs a quick variant on one seed, finds its tables in the manual, and gives its runs."""

    def campaigns(name, *changes):
        sets = [word for change in ["seeds=1", *changes] for word in ("--set", change)]
        done = run(name, "--quick", "--out", tmp_path, "--jobs", 1, *data(name), *sets)
        assert done.stdout.startswith((tmp_path / "tables.md").read_text())
        assert "mean nothing" in done.stdout and "nan" not in done.stdout
        manual = "".join(page.read_text() for page in PAGES)
        tables = re.findall(r"^## (.*)", done.stdout, flags=re.MULTILINE)
        assert tables and all(f"<!-- table {table} -->" in manual for table in tables)
        return {each.name: Runs.read(tmp_path / each.name) for each in STUDIES[name].campaigns}

    return campaigns


@pytest.mark.parametrize("name", STUDIES)
def test_the_full_campaigns_are_valid_and_every_key_has_an_effect(name):
    options = parse([name, *data(name)])
    for campaign in STUDIES[name].campaigns:
        done = llnsim("check", *scenario_arguments(campaign, options))
        assert done.stderr.count("warning") == done.stderr.count("not carried over from Cooja")


def test_every_scenario_belongs_to_a_study():
    used = {campaign.scenario for study in STUDIES.values() for campaign in study.campaigns}
    assert {file.name for file in SCENARIOS.glob("*.toml")} - used == {"l2r-training.toml"}
    llnsim("check", SCENARIOS / "l2r-training.toml")


def test_l2r_is_judged_on_seeds_that_its_policy_never_saw(quick):
    runs = quick("l2r")["controllers"]
    policy, off = runs.where(controller="policy"), runs.where(controller="off")
    assert policy["trained_on_seed"].mean == 0 and policy["sent"] == off["sent"]
    assert runs.where(controller="action-4")["action_mean"].mean == 4
    assert policy.delivery.mean > off.delivery.mean + 20


def test_clusters_save_requests_and_the_tables_agree_with_llnsims_summary(quick):
    campaigns = quick("loadng", "seeds=2", "topology.nodes=16")
    runs = campaigns["service"].where(interval="150s")
    plain, clustered = (runs.where(name=name)["control_rreq"] for name in runs.values("name"))
    assert clustered.mean < plain.mean
    assert len(campaigns["lifetime"]["first_death_s"].defined) == 2
    [row] = [
        row
        for row in read_csv(runs.folder / "summary.csv")
        if row["traffic.interval"] == "150s" and row["metric"] == "control_rreq" and row["pairs"]
    ]
    change = clustered - plain
    assert change.mean == pytest.approx(row["diff_mean"])
    assert change.mean + change.margin == pytest.approx(row["diff_ci95_high"])


def test_aodv_varies_one_thing_at_a_time_and_repairs_as_each_mode_should(quick):
    campaigns = quick("aodv")
    # The packets of the quick variant's one second of traffic.
    sent = {
        "sources": [50, 100, 400],
        "interval": [20, 200],
        "queue": [100] * 2,
        "nodes": [100] * 2,
    }
    for name, expected in sent.items():
        assert [runs["sent"].mean for _, runs in campaigns[name].each(name)] == expected
    modes = dict(campaigns["mobile"].each("repair"))
    assert modes["source"]["local_repairs_tried"].mean == 0 < modes["source"]["link_breaks"].mean
    assert modes["local"]["local_repairs_tried"].mean > 0
    assert modes["standard"]["control_hello"].mean > 0.8 * modes["two-hop"]["control_hello"].mean


def test_a_packet_began_a_search_if_its_own_source_started_one_as_it_was_sent():
    packets = [("1", "5.5", "dropped"), ("2", "5.5", "dropped"), ("1", "6.5", "delivered")]
    packets += [("2", "7", "in_flight"), ("2", "8", "delivered")]
    ledger = [dict(zip(["source", "sent_s", "fate"], row)) for row in packets]
    happened = [("1", "5.5", "discovery_started"), ("2", "7", "route_lost")]
    events = [dict(zip(["node", "time_s", "event"], row)) for row in happened]
    shares = searched, lost_after_search, lost_otherwise
    assert [share(ledger, events) for share in shares] == [20, 100, 25]


def test_qu_mrpl_meets_the_same_packets_as_rpl_on_sleeping_radios(quick):
    runs = quick("qu-mrpl")["table"]
    assert runs.where(name="rpl")["sent"] == runs.where(name="qu-mrpl")["sent"]
    assert runs["duty_cycle"].mean < 0.2 and runs.delivery.mean > 50


def test_collect_runs_on_the_studys_layouts_and_follows_its_sink(quick):
    campaigns = quick("collect")
    assert [runs["nodes"].mean for runs in campaigns.values()] == [10, 10, 10, 10, 36]
    static = campaigns["static"]
    assert static.delivery.mean > 90 and static.where(kind="lpl")["duty_cycle"].mean < 0.03
    assert campaigns["mobile-20s"]["parent_changes"].mean > static["parent_changes"].mean + 2


def test_all_seven_protocols_deliver_in_the_intel_lab(quick):
    campaigns = quick("intel-lab", f"topology.only={list(range(1, 13))}")
    light = dict(campaigns["light"].each("name"))
    assert len(light) == 7 and all(runs["nodes"].mean == 12 for runs in light.values())
    assert all(runs["pdr_up"].mean > 0.8 for runs in light.values())
    assert campaigns["sleeping"]["duty_cycle"].mean < 0.2 < campaigns["light"]["duty_cycle"].mean


def test_a_loop_of_parents_lasts_until_one_of_its_nodes_leaves_it():
    events = [
        (1, "joined", "1", "0"),
        (1, "joined", "2", "1"),
        (2, "joined", "3", "2"),
        (10, "parent_changed", "1", "3"),
        (11, "link_broken", "1", "0"),
        (14, "parent_changed", "3", "0"),
        (20, "parent_changed", "3", "2"),
        (21, "left", "2", ""),
        (30, "joined", "2", "0"),
    ]
    assert looped([dict(zip(["time_s", "event", "node", "peer"], row)) for row in events]) == 5


def test_a_missing_download_is_named_before_anything_runs(tmp_path):
    (tmp_path / "trento-test_nogui.csc").touch()
    done = run("collect", "--data", tmp_path, "--out", tmp_path / "out", status=2)
    assert "DEPT_evb1000_map.csv" in done.stderr and "DisSTrack-on-CLOVES" in done.stderr
    assert not (tmp_path / "out").exists()


def test_only_whole_and_unchanged_studies_make_tables_for_the_manual(tmp_path):
    assert "no finished" in run("loadng", "--tables-only", "--out", tmp_path, status=2).stderr
    assert "leave out --quick" in run("loadng", "--quick", "--update-docs", status=2).stderr
    assert "mac.queu" in run("loadng", "--set", "mac.queu=3", "--out", tmp_path, status=2).stderr


def test_students_t_is_scipys():
    for freedom in [*range(1, 12), 30, 999]:
        assert student_95(freedom) == pytest.approx(stats.t.ppf(0.975, freedom), rel=1e-8)


@pytest.mark.parametrize(
    ("values", "claim", "verdict"),
    [
        ([4, 5, 6], MORE, "holds"),  # 5 ± 2.48
        ([4, 5, 6], LESS, "does not hold"),
        ([4, 5, 6], Claim.effect(5), "holds"),
        ([4, 5, 6], Claim.effect(6), "cannot tell"),
        ([4, 5, 6], Claim.effect(15), "does not hold"),
        ([-4, -5, -6], Claim.effect(-5), "holds"),
        ([4, 5, 6], Claim.near(5, 3), "holds"),
        ([4, 5, 6], Claim.near(5, 2), "cannot tell"),
        ([0, 0, 0], MORE, "does not hold"),
        ([5], MORE, "cannot tell"),
        ([4, 5, 6, math.nan], MORE, "cannot tell"),
    ],
)
def test_a_verdict_compares_the_interval_with_the_claimed_range(values, claim, verdict):
    assert claim.verdict(Figure(dict(enumerate(values)))) == verdict


def test_figures_are_paired_by_seed_and_own_up_to_missing_ones():
    change = Figure({1: 11, 2: 21, 3: 5}) - Figure({2: 20, 1: 10})
    assert change.text(signed=True) == "+1.0 ± 0.0 (2 of 3 seeds)"
    assert Figure({1: 30, 2: 30}).change_from(Figure({1: 20, 2: 40})).seeds == {1: 50, 2: -25}


def test_a_page_gets_new_tables_and_keeps_the_rest():
    page = "<!-- table a -->\n| old |\n|---|\n\nText\n\n<!-- table b -->\n| kept |\n"
    filled = (
        "<!-- table a -->\n| x | y |\n|---|---|\n| 1 | 2 |\n\nText\n\n<!-- table b -->\n| kept |\n"
    )
    assert fill(page, {"a": [["x", "y"], ["1", "2"]]}) == filled
