"""RPL and QU-MRPL in ns-3, and their messages as tshark reads them."""

import ipaddress
import re
import subprocess
from collections import Counter, defaultdict

import pytest
from support import ROOT, programs, reference, tshark

MODES = 'sweep.protocol.rpl.mode=["storing", "non-storing"]'
CHECKED = ("-o", "6lowpan.context0:fd00:2ff::/64", "-o", "udp.check_checksum:TRUE")
PARSER = ["cargo", "run", "--quiet", "--release", "--locked", "--example", "rpl_fields"]
OPTIONS = dict(
    enumerate(["metric", "route", "config", "target", "transit", "solicited", "prefix"], start=2)
)

BOTH_WAYS = """
duration = "6min"
[topology]
{topology}
[radio]
model = "unit-disk"
range = {range}
[protocol]
name = "rpl"
[[traffic]]
interval = "60s"
[[traffic]]
pattern = "from-sink"
interval = "60s"
"""
LINE = BOTH_WAYS.format(topology='kind = "line"\nnodes = 6\nspacing = 40', range=50)


def event(at, action, node, more=""):
    return f'[[event]]\nat = "{at}"\naction = "{action}"\nnode = {node}\n{more}\n'


def value(text):
    if ":" in text:
        return ipaddress.ip_address(text)
    return {"true": 1, "false": 0}[text.lower()] if text.isalpha() else int(text, 0)


def compare_parsers(capture, options=()):
    """Checks that we find the options that tshark does, with the same fields. Counts by code."""
    undissected = (*options, "--disable-protocol", "icmpv6")
    payloads = tshark(capture, "data.data", where="ipv6 && !udp", options=undissected)
    raw = [data for (row,) in payloads if (data := row.split(",")[-1]).startswith("9b")]
    messages = "\n".join(raw)
    done = subprocess.run(PARSER, input=messages, stdout=subprocess.PIPE, text=True, cwd=ROOT)
    assert done.returncode == 0 and "refused" not in done.stdout
    lines = [[field.split("=") for field in line.split()] for line in done.stdout.splitlines()]
    names = sorted({name for line in lines for name, _ in line})
    fields = [f"icmpv6.rpl.{name}" for name in [*names, "opt.type"]]
    rows = tshark(capture, *fields, where="icmpv6.type == 155", options=options)
    for line, (*row, types) in zip(lines, rows, strict=True):
        ours = defaultdict(list)
        for name, text in line:
            ours[name].append(value(text))
        theirs = {n: [*map(value, t.split(","))] for n, t in zip(names, row, strict=True) if t}
        assert ours == theirs
        assert {OPTIONS[int(kind)] for kind in types.split(",") if kind and int(kind) > 1} == {
            name.split(".")[1] for name in ours if name.startswith("opt.")
        }
    return Counter(message[3] for message in raw)


@pytest.mark.parametrize(
    ("name", "codes"),
    [
        ("foren6-example1-rpl-collect", {"0": 608, "1": 6193, "2": 6344}),
        ("tcpdump-rpl-14-dao", {"2": 1}),
        ("tcpdump-rpl-26-senddaoack", {"3": 1}),
    ],
)
def test_our_parser_agrees_with_tshark_on_real_captures(name, codes):
    assert compare_parsers(reference(f"pcap/{name}.pcap")) == codes


@pytest.mark.parametrize("mode", ["no-downward", "storing", "non-storing"])
def test_tshark_finds_no_fault_in_our_frames(simulate, mode):
    scenario = LINE + '[[traffic]]\npattern = "peer"\npayload = 200\ninterval = "60s"\n'
    scenario += event("3min", "fail", 4) + event("5min", "recover", 4)
    changes = [f"protocol.rpl.mode={mode}"]
    if mode == "no-downward":
        changes += ["traffic.pattern=to-sink", "protocol.name=qu-mrpl"]
    results = simulate(scenario, *changes, flags=["--pcap"])
    capture, run = results.file("capture.pcap"), results.runs[0]

    fields = "_ws.expert.message", "icmpv6.checksum.status", "udp.checksum.status", "icmpv6.type"
    fields += "ipv6.opt.rpl.sender_rank", "ipv6.routing.type", "ipv6.src"
    # The default prefix leaves checksums as they are, so tshark need not know the context.
    for options in (CHECKED, CHECKED[2:]):
        packets = tshark(capture, *fields, where="wpan.frame_type == 1", options=options)
        assert {row[0] for row in packets} == {""}
        assert {(*row[1:4],) for row in packets if row[6]} == {("1", "", "155"), ("", "1", "")}
    assert len(packets) == run["control_frames"] + run["data_frames"]
    assert all(row[4] for row in packets if row[2]), "each data packet has the RPL option"
    assert any(row[5] == "3" and "," in row[6] for row in packets) == (mode == "non-storing")
    codes = compare_parsers(capture, CHECKED)
    assert set(codes) == ({"0", "1"} if mode == "no-downward" else {"0", "1", "2", "3"})
    assert codes["1"] == run["control_dio"]


def test_headers_are_compressed(simulate):
    run = simulate(LINE).runs[0]
    # MAC 11, IPHC 2 to 7, RPL option 8, UDP 4 and the payload; up to 32 more without the context.
    assert 55 <= run["data_bytes"] / run["data_frames"] <= 60


def test_delivery_on_the_intel_lab_layout(simulate):
    layout = f'file = "{reference("positions/intel-lab-mote_locs.txt")}"'
    for run in simulate(BOTH_WAYS.format(topology=layout, range=8), MODES).runs:
        assert run["sent"] > 500 and min(run["pdr_up"], run["pdr_down"]) >= 0.99


def test_delivery_up_and_down_fifteen_hops(simulate):
    results = simulate(ROOT / "scenarios/rpl-line.toml", "seeds=1", "duration=8min")
    for index, run in enumerate(results.runs):
        assert min(run["pdr_up"], run["pdr_down"]) >= 0.99
        assert max(row["hops"] for row in results.table("ledger.csv", index)) == 15
    storing, source_routed = results.runs
    assert source_routed["data_frames"] > 1.2 * storing["data_frames"], "it takes fragments"


def test_all_grenoble_nodes_booted_at_once_join(simulate):
    layout = f'file = "{reference("positions/iotlab-grenoble.csv")}"'
    results = simulate(BOTH_WAYS.format(topology=layout, range=3), "duration=1min", "traffic=[]")
    nodes = results.table("nodes.csv")
    assert len(nodes) == 250 and all(node["joined"] for node in nodes)
    assert nodes[0]["routes"] == 249


def test_downward_routes_are_back_within_three_minutes_of_a_reboot_of_the_root(simulate):
    scenario = LINE + event("25min", "fail", 0) + event("1501s", "recover", 0)
    changes = "duration=30min", "traffic.start=28min", "traffic.interval=10s", MODES
    for run in simulate(scenario, *changes).runs:
        assert run["pdr_down"] == 1


def test_a_moved_node_is_reached_and_its_old_ancestors_drop_its_route(simulate):
    scenario = LINE + event("2min", "move", 5, "to = [-40, 0]")
    results = simulate(scenario, "duration=9min", "traffic.start=7min")
    assert results.runs[0]["pdr"] == 1
    assert [row["node"] for row in results.table("routes.csv") if row["destination"] == 5] == [0]


def test_traffic_goes_on_through_another_root_when_the_nearest_fails(simulate):
    changes = "topology.sink=[0, 5]", "duration=9min", "traffic.start=6min", MODES
    for run in simulate(LINE + event("2min", "fail", 5), *changes).runs:
        assert run["pdr"] == 1 and run["hops_mean"] > 2 and "backbone" in run["assumptions"]


def test_one_root_assumes_no_backbone(simulate):
    assert simulate(LINE).runs[0]["assumptions"] is None


def test_the_ledger_balances_with_fragments_overload_and_deaths(simulate):
    scenario = LINE + '[[traffic]]\npattern = "peer"\n'
    for second in range(61, 70):
        scenario += event(f"{second}s", "fail", second % 6)
        scenario += event(f"{second * 1000 + 1 + second % 2 * 700}ms", "recover", second % 6)
    changes = (
        "duration=72s",
        "traffic.start=60s",
        "traffic.stop=72s",
        "traffic.payload=600",
        "traffic.interval=400ms",
    )
    for run in simulate(scenario, *changes, "mac.queue=4", MODES).runs:
        assert run["delivered"] and run["drop_node_down"] and run["drop_queue_full"]


def test_qu_mrpl_equals_rpl_without_congestion(simulate):
    grid = BOTH_WAYS.format(topology="nodes = 16", range=50)
    results = simulate(grid, 'sweep.protocol.name=["rpl", "qu-mrpl"]')
    assert results.runs[1]["alternate_share"] == 0
    for name in ("ledger.csv", "routes.csv"):
        assert results.table(name, 0) == results.table(name, 1)


def test_qu_mrpl_splits_by_its_formula_and_queue_drops_fall(simulate):
    scenario = ROOT / "scenarios/rpl-relays.toml"
    results = simulate(scenario, flags=["--pcap"])
    plain, multipath = results.runs
    # Relay 1 stays overloaded by its other children, so each diverted packet is one drop fewer.
    saved = plain["queue_drops"] - multipath["queue_drops"]
    assert saved > 0.9 * multipath["alternate_packets"] > 1000

    # What the relays, with short addresses 2 and 3, announced as each packet was sent.
    fields = "frame.time_epoch", "wpan.src16", "icmpv6.rpl.dio.flag"
    where = "icmpv6.code == 1 && wpan.src16 in {2, 3} && wpan.dst16 == 0xffff"
    dios = tshark(results.file("capture.pcap", 1), *fields, where=where)

    def share(time):
        heard = {value(n): value(f.split(",")[1]) for at, n, f in dios if float(at) < time}
        return (1 - heard[3] / 100) * (heard[2] > 85)

    nodes = results.table("nodes.csv", 1)
    for node in (6, 7):
        times = [row["sent_s"] for row in results.table("ledger.csv", 1) if row["source"] == node]
        expected = sum(map(share, times)) / len(times)
        assert 0.5 < expected < 0.95
        assert nodes[node]["alternate_share"] == pytest.approx(expected, abs=0.03)
    assert nodes[2]["forwarded"] >= 0.98 * multipath["alternate_packets"]


def scratch(name, *arguments):
    command = [programs() / f"scratch-{name}", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize("mode", ["storing", "non-storing"])
def test_the_rpl_scratch_program_pings(mode):
    text = scratch("rpl", f"--ns3::lln::Rpl::Mode={mode}")
    assert "5 packets transmitted, 5 received" in text and "routes 15" in text


def test_the_qu_mrpl_scratch_program_relieves_the_relay():
    plain, multipath = (
        int(re.search(r"queue_full: (\d+)", scratch("qu-mrpl", f"--protocol={name}"))[1])
        for name in ("rpl", "qu-mrpl")
    )
    assert plain - multipath > 0.9 * 800, "the 800 packets of the last source go round"
