"""`llnsim run` from end to end, with L2R."""

import statistics

import pytest
from support import ROOT, llnsim, reference, tshark

QUICKSTART = ROOT / "scenarios/quickstart.toml"
SMALL = ("duration=2min", "seeds=1", "topology.nodes=16")
LINE = """
duration = "5min"
topology = { kind = "line", nodes = 4, spacing = 40 }
radio = { model = "unit-disk" }
traffic = { interval = "1s", sources = [3], start = "20s" }
"""


def test_the_intel_lab_delivers_over_several_hops_with_every_metric(simulate):
    results = simulate(f"""
        seeds = 3
        topology.file = '{reference("positions/intel-lab-mote_locs.txt")}'
        radio = {{ model = "unit-disk", range = 10 }}
        traffic.interval = "30s"
        sweep."protocol.l2r.metric" = ["etx", "hop-count", "signal", "congestion"]
    """)
    assert len(results.runs) == 12
    for run in results.runs:
        assert run["nodes"] == 54 and run["pdr"] >= 0.99 and run["hops_mean"] > 2


def test_overload_balances_and_names_the_causes(simulate):
    # Long and heavy enough for the ledger to close entries while the run goes on.
    load = ("duration=140s", "traffic.interval=50ms", "traffic.start=10s", "traffic.stop=1h")
    results = simulate(QUICKSTART, *SMALL, *load, "mac.queue=4")
    [run] = results.runs
    assert run["sent"] == 15 * 130 * 20 and 0 < run["pdr"] < 0.7
    assert (
        min(run[c] for c in ("drop_queue_full", "drop_channel_busy", "drop_no_ack", "in_flight"))
        > 0
    )
    assert "queue_full" in results.stdout
    nodes = results.table("nodes.csv")
    assert sum(node["drop_queue_full"] for node in nodes) == run["drop_queue_full"]
    assert sorted(row["packet"] for row in results.table("ledger.csv")) == list(range(39000))


def test_lost_acks_give_duplicates_that_are_counted_apart(simulate):
    results = simulate("""
        duration = "5min"
        topology = { nodes = 16, spacing = 78 }
        protocol.l2r.metric = "hop-count"
        mac.max_retries = 1
        traffic.interval = "1s"
    """)
    [run] = results.runs
    assert run["duplicates"] > 0 and run["link_duplicates"] > 0 and 0 < run["pdr"] <= 1
    assert run["duplicates"] == sum(row["duplicates"] for row in results.table("ledger.csv"))


def test_a_node_out_of_range_drops_for_want_of_a_route_and_is_named(simulate, tmp_path):
    (tmp_path / "motes.txt").write_text("root 0 0\nnear 10 0\nfar 900 0\n")
    results = simulate("topology.file = 'motes.txt'")
    _, near, far = results.table("nodes.csv")
    assert near["pdr"] == 1 and far["drop_no_route"] == far["sent"] == 53
    assert far["delay_mean_s"] is None
    assert "warning: seed-1: 1 node out of range" in results.stderr and ": far\n" in results.stderr


def test_results_depend_on_the_seed_and_not_on_jobs(simulate):
    def table(seeds, jobs):
        results = simulate(QUICKSTART, *SMALL, f"seeds={seeds}", flags=("--jobs", jobs))
        return results, (results.folder / "runs.csv").read_bytes()

    one, text = table(4, 1)
    assert text == table(4, 4)[1]
    assert table([3], 1)[0].runs == one.runs[2:3]
    assert len({run["delay_mean_s"] for run in one.runs}) == 4


def test_figures_are_those_of_the_ledger_and_of_the_air(simulate):
    results = simulate(LINE, "protocol.l2r.downstream=false", flags=["--pcap"])
    [run] = results.runs
    delays = sorted(row["delay_s"] for row in results.table("ledger.csv") if row["delay_s"])
    assert run["sent"] == len(delays) == 270 and run["hops_mean"] == 3
    assert run["delay_mean_s"] == pytest.approx(statistics.mean(delays), abs=1e-9)
    assert run["delay_p95_s"] == delays[256]
    # A hop is a mean backoff of 1.12 ms, 0.32 ms to assess and turn, and 57 bytes on air; each of
    # the two relays first takes 0.736 ms to acknowledge and turn back.
    assert run["delay_mean_s"] == pytest.approx(3 * (1.44e-3 + 57 * 32e-6) + 2 * 0.736e-3, rel=0.03)

    fields = ("frame.len", "wpan.fcs_ok", "wpan.dst16", "frame.time_epoch", "wpan.src16")
    frames = tshark(results.file("capture.pcap"), *fields)
    assert len(frames) == run["control_frames"] + run["data_frames"] + run["ack_frames"]
    assert len({tuple(frame) for frame in frames}) == len(frames)
    assert {frame[1] for frame in frames} <= {"1", "True"}
    assert sum(int(f[0]) for f in frames if f[2] == "0xffff") == run["control_bytes"]
    assert tshark(results.file("capture.pcap"), "frame.number", where="_ws.malformed") == []
    assert [(r["node"], r["next_hop"]) for r in results.table("routes.csv")] == [
        (1, 0),
        (2, 1),
        (3, 2),
    ]


def test_the_ledger_gives_the_same_payload_on_every_host(simulate):
    protocols = "sweep.protocol.name=['l2r', 'aodv', 'ns3-aodv', 'rpl']"
    results = simulate(LINE, protocols, "duration=40s", "traffic.payload=21")
    for run in range(4):
        assert {row["bytes"] for row in results.table("ledger.csv", run)} == {21}


def test_a_time_of_death_that_only_some_seeds_reach_gives_a_warning(simulate):
    battery = ("seeds=2", "mac.kind=lpl", "energy.battery=0.05")
    whole = simulate(LINE, *battery, "duration=100s")
    assert "first_death_s" not in whole.stderr
    between = statistics.mean(run["first_death_s"] for run in whole.runs)
    cut = simulate(LINE, *battery, f"duration={between}s", "traffic.stop=90s")
    assert "the run ended before first_death_s" in cut.stderr


def test_nodes_follow_a_root_that_restarts(simulate):
    events = "event=[{at='100s', action='fail', node=0}, {at='110s', action='recover', node=0}]"
    results = simulate(LINE, events)
    restarted = [e["node"] for e in results.table("events.csv") if e["event"] == "root_restarted"]
    assert restarted == [1, 2, 3]
    lost = [row["sent_s"] for row in results.table("ledger.csv") if row["fate"] != "delivered"]
    assert len(lost) >= 10 and 99.9 < min(lost) < max(lost) < 114


def test_transmit_power_and_sensitivity_set_the_range(simulate):
    pair = "duration = '2min'\ntopology = { kind = 'line', nodes = 2, spacing = 60 }"
    settings = [("tx_power=0", 1), ("tx_power=-15", 0), ("sensitivity=-90", 0)]
    assert [simulate(pair, f"radio.{s}").runs[0]["pdr"] for s, _ in settings] == [
        p for _, p in settings
    ]
    assert simulate(pair, "radio.sensitivity=-90", "radio.tx_power=15").runs[0]["pdr"] == 1


def test_another_scenarios_results_are_not_overwritten(simulate):
    results = simulate(QUICKSTART, *SMALL)
    before = (results.folder / "runs.csv").read_bytes()
    assert "--out" in llnsim("run", QUICKSTART, "--out", results.folder, status=2).stderr
    assert (results.folder / "runs.csv").read_bytes() == before


def test_a_run_that_fails_gives_status_1_and_its_log(tmp_path):
    runner = tmp_path / "runner"
    runner.write_text('#!/bin/sh\n[ "$1" = --version ] || { echo "it broke" >&2; exit 1; }\n')
    runner.chmod(0o755)
    done = llnsim("run", QUICKSTART, status=1, cwd=tmp_path, env={"LLN_RUNNER": str(runner)})
    assert "it broke" in done.stderr and "3 of 3 runs failed" in done.stderr
