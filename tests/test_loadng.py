"""LOADng and clustered LOADng inside ns-3."""

import collections
import math
import subprocess

import pytest
from scipy.cluster.hierarchy import linkage
from support import ROOT, programs, reference, tshark

SCENARIOS = ROOT / "scenarios"
IN_BAND = "protocol.loadng-cluster.positions=in-band"
GRID = """
duration = "2min"
topology = { kind = "grid", nodes = 25, spacing = 30 }
radio = { model = "unit-disk", range = 50 }
protocol = { name = "loadng-cluster" }
traffic = [{ pattern = "peer", sources = 8, interval = "5s" }]
"""


@pytest.mark.parametrize("host", ["ipv4", "mesh"])
def test_both_protocols_deliver_both_ways_over_15_hops(simulate, host):
    changes = ["seeds=1", "duration=3min", f"protocol.loadng.host={host}"]
    runs = simulate(SCENARIOS / "loadng-line.toml", *changes).runs
    assert [run["protocol"] for run in runs] == ["loadng", "loadng-cluster"]
    for run in runs:
        assert min(run["pdr_up"], run["pdr_down"]) >= 0.98 and run["hops_mean"] == 15
        assert run["routing_load"] == pytest.approx(run["control_frames"] / run["delivered"], 1e-4)
        # Fourteen jitters of up to 100 ms, and the destination's wait.
        assert 0.3 < run["discovery_delay_s"] < 1.7


def test_both_protocols_deliver_on_the_intel_lab_layout(simulate):
    layout = reference("positions/intel-lab-mote_locs.txt")
    changes = ["seeds=1", "duration=130s", "topology.kind=file", f"topology.file={layout}"]
    runs = simulate(SCENARIOS / "loadng-lab.toml", *changes).runs
    assert len(runs) == 4
    for run in runs:
        assert run["sent"] >= 100 and run["pdr"] >= 0.98 and run["hops_mean"] > 2


def test_clusters_halve_the_rreqs_in_a_dense_network(simulate):
    changes = ["seeds=1", "duration=90s", "traffic.sources=5"]
    plain, clustered = simulate(SCENARIOS / "loadng-dense.toml", *changes).runs
    assert 0 < 2 * clustered["control_rreq"] <= plain["control_rreq"]
    assert clustered["pdr"] >= plain["pdr"] - 0.01
    assert plain["assumptions"] is None and "all positions known" in clustered["assumptions"]


def test_tshark_reads_every_message_as_packetbb_and_counts_as_we_do(simulate):
    # All but the rim dies under traffic from every node, which breaks routes and kills heads.
    inner = [5 * row + column for row in (1, 2, 3) for column in (1, 2, 3)]
    scenario = GRID + f'event = [{{ at = "80s", action = "fail", node = {inner} }}]'
    options = ["metric=etx", "rrep_ack_required=true", "smart_rreq=true"]
    changes = [IN_BAND, "traffic.sources=24", *(f"protocol.loadng.{option}" for option in options)]
    results = simulate(scenario, *changes, flags=["--pcap"])
    capture = results.file("capture.pcap")
    frames = tshark(capture, "packetbb.msg.type", where="udp.port == 269")
    names = ["hello", "rreq", "rrep", "rrep_ack", "rerr", "report", "roles", "status"]
    types = zip([0, *range(224, 231)], names, strict=True)
    ours = {str(code): results.runs[0][f"control_{name}"] for code, name in types}
    assert collections.Counter(kind for [kind] in frames) == ours and all(ours.values())
    faulty = "_ws.malformed || packetbb.error || _ws.expert.severity >= warning"
    assert tshark(capture, "frame.number", where=faulty) == []


@pytest.mark.parametrize("method", ["single", "complete", "average"])
def test_a_run_writes_the_dendrogram_that_scipy_finds(simulate, tmp_path, method):
    points = [(40, 53), (22, 38), (35, 32), (26, 19), (8, 41), (45, 30)]
    layout = tmp_path / "six.txt"
    layout.write_text("".join(f"{n} {x} {y}\n" for n, (x, y) in enumerate(points, 1)))
    changes = ["topology.kind=file", f"topology.file={layout}", "traffic.sources=2"]
    rows = simulate(GRID, *changes, f"protocol.loadng-cluster.linkage={method}").table(
        "dendrogram.csv"
    )
    assert [row["height_m"] for row in rows] == pytest.approx(linkage(points, method)[:, 2], 1e-5)
    assert (rows[0]["left"], rows[0]["right"], rows[-1]["size"]) == (3, 6, 6)


@pytest.mark.parametrize("positions", ["known", "in-band"])
def test_a_run_writes_its_clusters_and_a_dead_head_is_replaced(simulate, positions):
    mode = f"protocol.loadng-cluster.positions={positions}"
    before = simulate(GRID, mode)
    rows = before.table("clusters.csv")
    heads = {row["node"] for row in rows if row["role"] == "head"}
    assert len(rows) == 25 and {row["head"] for row in rows} == heads and len(heads) == 5
    for row in rows:
        if row["role"] != "head":
            assert 30 * math.dist(divmod(row["node"], 5), divmod(row["parent"], 5)) <= 50
    assert (before.runs[0]["control_report"] > 0) == (positions == "in-band")

    member = next(row for row in rows if row["role"] == "member" and row["parent"] in heads - {0})
    dead, source = int(member["parent"]), int(member["node"])
    scenario = GRID + f'event = [{{ at = "55s", action = "fail", node = {dead} }}]'
    after = simulate(scenario, mode, f"traffic.sources=[{source}]")
    assert after.runs[0]["heads_lost"] == 1 and after.runs[0]["pdr"] == 1
    assert {row["head"] for row in after.table("clusters.csv")}.isdisjoint({dead, None})


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        (["scratch-loadng"], "sent 100, delivered 100"),
        (["scratch-loadng", "--protocol=loadng-cluster"], "sent 100, delivered 100"),
        (["scratch-loadng-wifi"], "received 100000 bytes"),
    ],
)
def test_the_scratch_programs_deliver(command, expected):
    text = subprocess.check_output([programs() / command[0], *command[1:]], text=True)
    assert expected in text and "NOT BALANCE" not in text
