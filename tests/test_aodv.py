"""AODV, ns-3's AODV as a baseline, and the IPv4 host, end to end."""

import re
import subprocess

import pytest
from support import ROOT, llnsim, programs, reference, tshark

BOTH = 'sweep."protocol.name" = ["aodv", "ns3-aodv"]\n'
LINE = """
duration = "40s"
topology = { kind = "line", nodes = 5, spacing = 40 }
radio = { model = "unit-disk", range = 50 }
traffic = { sources = [4], interval = "1s", start = "5s", stop = "35s" }
"""
# A line from node 6 to the sink. Node 7 comes to stand beside node 2, which then fails.
BYPASS = """
duration = "40s"
topology = { kind = "line", nodes = 8, spacing = 40 }
radio = { model = "unit-disk", range = 50 }
protocol = { name = "aodv", aodv = { repair = "two-hop" } }
traffic = { sources = [6], interval = "500ms", start = "5s", stop = "35s" }
event = [
  { at = "10s", action = "move", node = 7, to = [80, 20] },
  { at = "20s", action = "fail", node = 2 },
]
"""
DAMAGED = "_ws.malformed || _ws.expert.severity >= warning"


def test_the_intel_lab_delivers_at_light_load(simulate):
    results = simulate(f"""
        duration = "5min"
        topology.file = '{reference("positions/intel-lab-mote_locs.txt")}'
        radio = {{ model = "unit-disk", range = 10 }}
        protocol.name = "aodv"
        traffic.interval = "30s"
    """)
    assert results.runs[0]["pdr"] >= 0.98 and results.runs[0]["hops_mean"] > 2


@pytest.mark.parametrize("payload", [30, 400])
def test_both_aodvs_count_hops_and_frames_as_the_capture_does(simulate, payload):
    results = simulate(LINE + BOTH, f"traffic.payload={payload}", flags=["--pcap"])
    for index, run in enumerate(results.runs):
        assert run["pdr"] >= 0.85 and run["hops_mean"] == 4
        assert run["forwarded"] >= 3 * run["delivered"]
        capture = results.file("capture.pcap", index)
        assert tshark(capture, "frame.number", where=f"arp || {DAMAGED}") == []
        types = [kind for (kind,) in tshark(capture, "aodv.type", where="aodv")]
        assert types.count("1") == run["control_rreq"]
        assert types.count("2") == run["control_rrep"] + run["control_hello"]
        assert len(types) == run["control_frames"]
        last_hop = "udp.dstport == 9 && wpan.dst16 == 1"
        arrivals = tshark(capture, "ip.id", "udp.length", where=last_hop)
        assert {length for _, length in arrivals} == {str(payload + 8)}
        assert len({number for number, _ in arrivals}) >= run["delivered"]


def test_two_hop_repair_mends_a_break_without_a_broadcast_or_a_loss(simulate):
    results = simulate(BYPASS, "protocol.aodv.rrep_ack=true", flags=["--pcap"])
    run, capture = results.runs[0], results.file("capture.pcap")
    assert run["pdr"] == 1 and run["repairs_tried"] == run["two_hop_repairs_succeeded"] == 1
    assert 0 < run["repair_time_s"] < 0.1
    late = "frame.time_epoch > 20 && aodv.type != 2"
    assert tshark(capture, "frame.number", where=f"{late} && wpan.dst16 == 0xffff") == []
    assert tshark(capture, "frame.number", where=DAMAGED) == []
    seen = tshark(capture, "aodv.type", "aodv.ext_type", where="aodv")
    assert {kind for kind, _ in seen} == {"1", "2", "3", "4"}
    assert {extension for _, extension in seen} == {"", "100", "101", "102"}


def test_both_ledgers_balance_with_fragments_overload_and_deaths(simulate):
    results = simulate(
        BOTH
        + """
        duration = "30s"
        topology = { kind = "grid", nodes = 9, spacing = 40 }
        radio = { model = "unit-disk", range = 50 }
        mac.queue = 4
        protocol.aodv = { buffer = 8, reboot_wait = false, repair = "source" }
        traffic = { interval = "100ms", payload = 250, start = "2s", stop = "1h" }
        event = [
          { at = "10s", action = "fail", node = 1 },
          { at = "12s", action = "fail", node = 4 },
          { at = "15s", action = "recover", node = 1 },
        ]
        """
    )
    for run in results.runs:
        assert run["delivered"] and run["in_flight"]
        assert run["drop_node_down"] and run["drop_queue_full"] and run["drop_no_ack"]


def test_ns3_aodv_reads_our_table_and_its_own_over_it(simulate):
    shared = ("protocol.name=ns3-aodv", "protocol.aodv.hello_interval=500ms")
    usual, fast, silent = (
        simulate(LINE, *changes).runs[0]["control_hello"]
        for changes in (shared[:1], shared, (*shared, "protocol.ns3-aodv.hello=false"))
    )
    assert silent == 0 and 1.7 * usual < fast < 2.3 * usual


def test_ns3_aodv_is_listed_and_refuses_what_it_lacks(tmp_path):
    assert "ns3-aodv" in llnsim("protocols").stdout
    assert "ns3::aodv::RoutingProtocol::MaxQueueLen" in llnsim("protocols", "ns3-aodv").stdout
    scenario = tmp_path / "scenario.toml"
    scenario.write_text(LINE + '[protocol.ns3-aodv]\nrepair = "local"\n')
    assert "protocol.ns3-aodv.repair" in llnsim("check", scenario, status=2).stderr


@pytest.mark.parametrize(("repair", "delivered"), [("two-hop", 30), ("source", 29)])
def test_the_scratch_program_goes_round_the_failure(repair, delivered):
    command = [programs() / "scratch-aodv", f"--ns3::lln::Aodv::Repair={repair}"]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert re.search(r"10\.0\.0\.6 +10\.0\.0\.\d+ +5", text)
    assert f"sent 30, delivered {delivered}," in text and "NOT BALANCE" not in text


@pytest.mark.parametrize("name", ["aodv-grid", "aodv-repair"])
def test_the_scenarios_are_valid(name):
    llnsim("check", ROOT / f"scenarios/{name}.toml")
