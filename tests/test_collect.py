"""The collection tree and L2R's routes in ns-3, and the dissector of their frames."""

import re
import struct
import subprocess

import pytest
from support import ROOT, programs, reference, tshark

LINE = ROOT / "scenarios/collect-line.toml"
STUDY = ROOT / "scenarios/collect.toml"
DISSECTOR = ROOT / "tools/wireshark/lln.lua"


def dissect(capture, *fields, where=""):
    return tshark(capture, *fields, where=where, options=("-X", f"lua_script:{DISSECTOR}"))


def test_both_protocols_deliver_up_and_down_fifteen_hops(simulate):
    runs = simulate(LINE, "seeds=1", "duration=5min").runs
    assert [run["protocol"] for run in runs] == ["collect", "l2r"]
    for run in runs:
        assert min(run["pdr_up"], run["pdr_down"]) >= 0.98
        assert run["hops_mean"] == pytest.approx(8, abs=0.3)


def test_both_protocols_deliver_up_and_down_the_intel_lab(simulate):
    layout = f"topology={{file='{reference('positions/intel-lab-mote_locs.txt')}'}}"
    for run in simulate(LINE, "seeds=1", "duration=3min", layout, "radio.range=10").runs:
        assert run["nodes"] == 54 and min(run["pdr_up"], run["pdr_down"]) >= 0.98


def test_a_tree_that_cannot_change_is_reported_once(simulate):
    results = simulate(LINE, "seeds=1", "protocol.name=collect", "topology.nodes=6")
    [run] = results.runs
    assert (run["parent_changes"], run["reports"], run["reports_repeated"]) == (0, 5, 0)
    parents = [(row["node"], row["parent"]) for row in results.table("parents.csv")]
    assert parents == [(node, node - 1) for node in range(1, 6)]


def test_a_longer_update_delay_piggybacks_more(simulate):
    delays = "sweep.protocol.collect.update_delay=['1s', '15s', '40s']"
    runs = simulate(STUDY, "seeds=1", "duration=5min", delays).runs
    short, middle, long = (run["piggybacked_share"] for run in runs)
    assert short < middle < long == 1


def test_l2r_carries_packets_between_peers(simulate):
    [run] = simulate("duration='3min'\nradio.model='unit-disk'\ntraffic.pattern='peer'").runs
    assert run["pdr"] >= 0.98 and run["hops_mean"] > 1.5


def test_the_collect_scratch_program_answers_every_packet():
    text = subprocess.check_output([programs() / "scratch-collect"], text=True)
    assert "sent 320, delivered 320" in text and "piggybacked 1 of 1" in text


def test_the_dissector_names_every_field_and_every_byte(simulate):
    results = simulate(
        LINE,
        "seeds=1",
        "duration=90s",
        "topology={nodes=16, spacing=30}",
        "traffic.0.start=5s",
        "protocol.l2r={siblings=true, lqt=1.2, metric='signal', signal_step=50, strong_signal=-70}",
        flags=["--pcap"],
    )
    declared = re.findall(r'protocol\("(\w+)"|^    \{ "([\w.]+)", \d', DISSECTOR.read_text(), re.M)
    fields = {}
    for name, key in declared:
        current = fields.setdefault(name, []) if name else list(fields.values())[-1]
        current += [key] if key else []
    for index, run in enumerate(results.runs):
        name, capture = run["protocol"], results.file("capture.pcap", index)
        columns = [f"{p}.{key}" for p in ("lln", name) for key in fields[p]]
        rest = ["data.len", "_ws.expert", "_ws.col.Info"]
        frames = dissect(capture, *columns, *rest, where="wpan.frame_type == 1")
        frames = [dict(zip(columns + rest, frame)) for frame in frames]
        assert len(frames) == run["control_frames"] + run["data_frames"]
        assert [column for column in columns if not any(f[column] for f in frames)] == []
        # Only the application's 30 bytes are left unnamed.
        assert [f["data.len"] for f in frames if f["data.len"]] == ["30"] * int(run["data_frames"])
        assert not any(f["_ws.expert"] for f in frames)
        if name == "collect":
            beacons = [f for f in frames if f["collect.cost"]]
            assert len(beacons) == run["control_beacon"]
            assert all(int(f["collect.cost"]) == 100 * int(f["collect.hops"]) for f in beacons)
        else:
            stated = {(f["l2r.interval"], f["l2r.lqt"]) for f in frames if f["l2r.lqt"]}
            assert stated == {("10000", "1200")}


def test_the_dissector_marks_damaged_frames(tmp_path):
    payloads = ["30", "3002", "3009 00010001", "31ff00", "31ff0002000188b509", "3202 0001000100 00"]
    capture = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 127, 230)
    for payload in payloads:
        frame = bytes.fromhex("418801 0000 ffff 0100" + payload)
        capture += struct.pack("<IIII", 0, 0, len(frame), len(frame)) + frame
    (tmp_path / "damaged.pcap").write_bytes(capture)
    marked = "(lln.malformed || l2r.malformed || collect.malformed) && !_ws.lua.error"
    assert len(dissect(tmp_path / "damaged.pcap", "frame.number", where=marked)) == len(payloads)
