"""Energy, low-power listening, lossy links, movement, traffic and faults, in ns-3."""

import itertools
import math
import re
import statistics
import subprocess

import pytest
from pytest import approx
from support import ROOT, llnsim, programs, tshark

PAIR = """
duration = "200s"
topology = { kind = "line", nodes = 2, spacing = 20 }
radio = { model = "unit-disk" }
"""
# Without its route announcements, all of L2R's control frames are broadcast.
BROADCAST_CONTROL = "protocol.l2r.downstream=false"
STATES = ("sleep_s", "listen_s", "rx_s", "tx_s")
BYTE_S = 32e-6
PROTOCOLS = [
    line.split()[0]
    for line in llnsim("protocols").stdout.split("\n\n")[0].splitlines()
    if line[0] != " "
]


def bytes_on_air(node):
    """With the PHY's six bytes before each frame."""
    frames = node["data_frames"] + node["control_frames"]
    return node["data_bytes"] + node["control_bytes"] + 6 * frames + 11 * node["ack_frames"]


def event(at, action, **keys):
    lines = "".join(f"{key} = {value!r}\n" for key, value in keys.items())
    return f"[[event]]\nat = '{at}s'\naction = '{action}'\n{lines}"


def arrivals(results):
    return [row["sent_s"] for row in results.table("ledger.csv") if row["fate"] == "delivered"]


@pytest.mark.parametrize("mac", ["csma", "lpl"])
def test_state_times_add_up_and_energy_is_as_by_hand(simulate, mac):
    scenario = PAIR + event(100, "fail", node=1) + event(130, "recover", node=1)
    results = simulate(scenario, f"mac.kind={mac}", "energy.rx_current=20")
    nodes = results.table("nodes.csv")
    for node, lifetime in zip(nodes, (200, 170)):
        assert sum(node[state] for state in STATES) == approx(lifetime, abs=1e-8)
        assert node["lifetime_s"] == lifetime
        assert node["tx_s"] == approx(bytes_on_air(node) * BYTE_S, abs=1e-8)
        charge = sum(node[state] * ma for state, ma in zip(STATES, (0.02, 18.8, 20, 17.4)))
        assert node["energy_j"] == approx(3 * charge / 1000, abs=1e-8)
        assert node["duty_cycle"] == approx(1 - node["sleep_s"] / lifetime, abs=1e-8)
    assert results.runs[0]["energy_j"] == approx(sum(node["energy_j"] for node in nodes))
    if mac == "csma":
        assert nodes[0]["rx_s"] == approx(nodes[1]["tx_s"], rel=0.1)
        assert results.runs[0]["duty_cycle"] == 1


def test_the_first_order_model_charges_bits_and_distance(simulate):
    results = simulate(PAIR, "energy.model=first-order", BROADCAST_CONTROL)
    for node in results.table("nodes.csv"):
        broadcast = 8 * (node["control_bytes"] + 6 * node["control_frames"])
        unicast = 8 * bytes_on_air(node) - broadcast
        heard = node["rx_s"] * 250e3
        joules = 50e-9 * (broadcast + unicast + heard) + 100e-12 * (
            broadcast * 50**2 + unicast * 20**2
        )
        assert node["energy_j"] == approx(joules, abs=1e-8)


@pytest.mark.parametrize(
    "changes",
    [
        ["energy.battery=5.64"],
        ["energy.battery=0.08", "mac.kind=lpl"],
        ["energy.battery=0.001", "energy.model=first-order"],
    ],
)
def test_an_empty_battery_kills_its_node_for_good(simulate, changes):
    scenario = PAIR + event(190, "recover", node=[1, 2, 3])
    results = simulate(scenario, "topology.nodes=4", "traffic.interval=2s", *changes)
    [run], (sink, *nodes) = results.runs, results.table("nodes.csv")
    deaths = sorted(node["died_s"] for node in nodes if node["died_s"])
    assert (run["first_death_s"], run["half_dead_s"], run["dead_nodes"]) == (
        *deaths[:2],
        len(deaths),
    )
    assert sink["died_s"] is None and sink["lifetime_s"] == 200
    battery = float(changes[0].split("=")[1])
    for node in (node for node in nodes if node["died_s"]):
        assert node["energy_j"] == approx(battery, rel=1e-3)
        assert node["lifetime_s"] == node["died_s"] and node["battery_left"] == 0
        sent = [
            row["sent_s"] for row in results.table("ledger.csv") if row["source"] == node["node"]
        ]
        assert max(sent, default=0) < node["died_s"]
    if len(changes) == 1:
        assert deaths == approx([5.64 / (3 * 0.0188)] * 3, abs=0.02)


def test_lpl_waits_half_an_interval_and_phase_lock_saves_frames(simulate):
    results = simulate(ROOT / "scenarios/lpl-link.toml", "duration=600s")
    unlocked, locked = results.runs
    for run in results.runs:
        assert run["pdr"] == 1 and 0.125 * 0.45 < run["delay_mean_s"] < 0.125 * 0.7
    assert locked["data_frames"] < unlocked["data_frames"] / 4


def test_an_awake_sink_needs_no_train_and_stays_out_of_the_mean(simulate):
    results = simulate(
        PAIR, "mac.kind=lpl", "mac.sink_awake=true", BROADCAST_CONTROL, flags=["--pcap"]
    )
    [run], (sink, node) = results.runs, results.table("nodes.csv")
    assert run["data_frames"] == run["delivered"] == run["sent"] > 0
    assert sink["duty_cycle"] == 1 and run["duty_cycle"] == node["duty_cycle"] < 0.03
    acks = tshark(results.file("capture.pcap"), "wpan.fcs_ok", where="wpan.frame_type == 2")
    assert len(acks) == run["sent"]


def test_the_ledger_balances_when_lpl_is_overloaded_and_lossy(simulate):
    scenario = (
        "duration = '60s'\ntraffic.interval = '500ms'\nmac.kind = 'lpl'\ntopology.nodes = 9\n"
    )
    scenario += "radio = { model = 'unit-disk', success_rx = 0.5, success_tx = 0.95 }\n"
    for step in range(20):
        scenario += event(31.003 + step * 1.1, "recover" if step % 2 else "fail", node=[1, 4])
    [run] = simulate(scenario).runs
    assert run["delivered"] > 20 and run["drop_node_down"] > 0


def test_a_trace_link_loses_what_the_file_says_and_changes_with_it(simulate, tmp_path):
    rows = ["00:00,1,0,,-90,0.7", "00:00,0,1,,-60,1", "03:20,1,0,,-105,0.3", "09:00,0,1,,-60,1"]
    text = "{}\ndatetime,src,dst,channel,mean_rssi,pdr\n"
    (tmp_path / "a.k7").write_text(text + "".join(f"2020-01-01 00:{row}\n" for row in rows))
    scenario = (
        "duration = '400s'\nradio.file = 'a.k7'\ntraffic = { interval = '200ms', start = '20s' }"
    )
    results = simulate(scenario, flags=["--pcap"])
    where = "wpan.frame_type == 2 || wpan.dst16 == 1"
    frames = tshark(results.file("capture.pcap"), "frame.time_epoch", "frame.len", where=where)
    for late, pdr in ((False, 0.7), (True, 0.3)):
        lengths = [int(length) for time, length in frames if (float(time) > 200) == late]
        acks = lengths.count(5)
        sent = len(lengths) - acks
        assert sent > 500 and acks / sent == approx(
            pdr, abs=3.3 * math.sqrt(pdr * (1 - pdr) / sent)
        )


def test_random_waypoints_keep_to_speed_and_field_whatever_the_protocol(simulate):
    scenario = """
        duration = "100s"
        topology = { kind = "random", nodes = 8, area = [80, 40] }
        mobility = { nodes = 3, speed = [2, 4] }
        traffic = { timing = "poisson", interval = "5s" }
    """
    first, second = (
        simulate(scenario),
        simulate(scenario, "protocol.name=loadng", "mac.kind=lpl"),
    )
    rows = first.table("positions.csv")
    assert rows == second.table("positions.csv") and len(rows) == 8 + 3 * 1000
    times = [
        sorted((r["sent_s"], r["source"]) for r in each.table("ledger.csv"))
        for each in (first, second)
    ]
    assert times[0] == times[1]
    assert all(0 <= row["x"] <= 80 and 0 <= row["y"] <= 40 for row in rows)
    way = [(row["x"], row["y"]) for row in rows if row["node"] == rows[-1]["node"]]
    speeds = [math.dist(*step) / 0.1 for step in itertools.pairwise(way)]
    assert max(speeds) < 4.02 and statistics.median(speeds) > 1.98


def test_a_circling_sink_is_heard_only_while_it_is_in_range(simulate):
    mobility = "mobility = { model = 'circle', centre = [-100, 0], period = '100s' }\n"
    results = simulate(
        PAIR + mobility, "traffic.interval=1s", "traffic.start=0s", "protocol.l2r.tc_interval=1s"
    )
    for row in results.table("positions.csv")[2:]:
        angle = math.tau * row["time_s"] / 100
        assert (
            math.dist((row["x"], row["y"]), (100 * math.cos(angle) - 100, 100 * math.sin(angle)))
            < 0.05
        )
    # In range while 100² + 120² - 2·100·120·cos(angle) <= 50²: 6.7 s either side of a full lap.
    ledger = [row for row in results.table("ledger.csv") if row["fate"] == "delivered"]
    offsets = [abs((row["sent_s"] + row["delay_s"] + 50) % 100 - 50) for row in ledger]
    assert 5.5 < max(offsets) < 6.8 and any(90 < time < 110 for time in arrivals(results))


def test_a_late_node_and_a_cut_link_carry_nothing_meanwhile(simulate):
    scenario = PAIR + event(70, "start", node=1) + event(120, "cut", link=[1, 0], until="150s")
    results = simulate(scenario, "traffic.interval=1s")
    assert min(row["sent_s"] for row in results.table("ledger.csv")) >= 70
    assert results.table("nodes.csv")[1]["lifetime_s"] == 130
    times = arrivals(results)
    assert min(times) < 90 and max(times) > 180 and not [t for t in times if 120 < t < 149]


def test_poisson_and_on_off_traffic_have_their_rates_and_shapes(simulate):
    def gaps(*changes):
        results = simulate(PAIR, "duration=1000s", "traffic.interval=500ms", *changes)
        times = sorted(row["sent_s"] for row in results.table("ledger.csv"))
        return [b - a for a, b in itertools.pairwise(times)]

    poisson = gaps("traffic.timing=poisson")
    assert (statistics.mean(poisson), statistics.stdev(poisson)) == approx((0.5, 0.5), rel=0.12)
    bursts = gaps("traffic.timing=on-off", "traffic.on=2s", "traffic.off=6s")
    assert statistics.mean(bursts) == approx(2, rel=0.3)
    assert (min(bursts), statistics.median(bursts)) == approx((0.5, 0.5))


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_every_protocol_delivers_again_when_its_relay_is_killed(simulate, protocol):
    scenario = ROOT / "scenarios/relay-failure.toml"
    results = simulate(scenario, f"protocol.name={protocol}", "seeds=1")
    delivered = [row for row in results.table("ledger.csv") if row["fate"] == "delivered"]
    before = [row["hops"] for row in delivered if 290 < row["sent_s"] < 299]
    after = [row["hops"] for row in delivered if 700 < row["sent_s"] < 800]
    assert set(before) == {2} and set(after) == {3} and len(after) >= 95
    assert sum(row["sent_s"] > 850 for row in delivered) >= 35


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_every_protocol_runs_on_sleeping_radios_until_the_batteries_die(simulate, protocol):
    changes = ["topology.nodes=3", "topology.spacing=40", "mac.kind=lpl", "energy.battery=0.5"]
    scenario = PAIR + event(80.01, "fail", node=1) + event(85, "recover", node=1)
    results = simulate(
        scenario,
        *changes,
        "traffic.interval=2s",
        "traffic.start=10s",
        "energy.sleep_current=0.7",
        f"protocol.name={protocol}",
    )
    delivered = [row for row in results.table("ledger.csv") if row["fate"] == "delivered"]
    assert any(row["hops"] == 2 for row in delivered) and results.runs[0]["dead_nodes"] == 2


def test_a_program_builds_a_world_by_helpers_or_from_a_scenario(tmp_path):
    def run(*arguments):
        program = programs() / "scratch-world"
        return subprocess.run([program, *arguments], capture_output=True, text=True, check=True)

    joules, lifetime = re.search(r"node 1: (\S+) J in (\S+) s", run().stdout).groups()
    assert float(joules) == approx(0.6, rel=1e-5) and 60 < float(lifetime) < 600
    (tmp_path / "plan").write_text(
        llnsim("check", ROOT / "scenarios/relay-failure.toml", "--plan").stdout
    )
    assert " J in 300 s, awake 100 %" in run(f"--plan={tmp_path}/plan").stdout
