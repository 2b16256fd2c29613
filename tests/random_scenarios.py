"""Random but valid scenarios, each made from a seed, and what must hold after any run."""

import json
import math
import random

import pytest
from support import Results, llnsim


def flip(rng):
    return rng.random() < 0.5


def some(rng, **choices):
    """About half of the keys, each with one of its values; the others keep their defaults."""
    return {key: rng.choice(values) for key, values in choices.items() if flip(rng)}


BOTH = [True, False]
RETRIES = {"retries": [0, 1, 5], "retry_wait": ["0s", "10ms", "2s"]}
LOADNG = {
    "host": ["ipv4", "mesh"],
    "metric": ["etx", "weak-links", "energy"],
    "route_hold_time": ["30s", "1h"],
    "rrep_ack_required": BOTH,
    "smart_rreq": BOTH,
    "expanding_ring": BOTH,
    "buffer_size": [1, 8],
    "max_routes": [2, 8],
    "max_hop_limit": [2, 255],
    "first_sequence_number": [65530],
    **RETRIES,
}
AODV = {"hello_interval": ["500ms", "5s"], "destination_only": BOTH, "buffer": [1, 8]}
RPL = {
    "objective": ["of0", "mrhof"],
    "mode": ["storing", "non-storing"],
    "dio_interval_min": [9, 11],
    "dio_interval_doublings": [2, 12],
    "dio_redundancy": [1, 10],
    "global_repair_interval": ["20s"],
    "dao_ack": BOTH,
    "route_lifetime": ["35s"],
    "poison_time": ["2s"],
    "max_neighbours": [2, 5],
    "max_routes": [1, 6],
    **RETRIES,
}
# For each protocol, its tables and the values to draw from.
PROTOCOLS = {
    "l2r": {
        "l2r": {
            "metric": ["hop-count", "signal", "congestion"],
            "lqt": [0, 2, 30],
            "tc_interval": ["2s", "30s"],
            "siblings": BOTH,
            "max_neighbours": [2, 5],
            "max_routes": [1, 6],
            **RETRIES,
        }
    },
    "collect": {
        "collect": {
            "beacon_interval": ["3s", "10s"],
            "update_delay": ["0s", "3s"],
            "metric": ["etx"],
            "rssi_average": BOTH,
            "healing": BOTH,
            "max_neighbours": [2, 5],
            **RETRIES,
        }
    },
    "loadng": {"loadng": {**LOADNG, "collection_tree": BOTH}},
    "loadng-cluster": {
        "loadng": LOADNG,
        "loadng-cluster": {
            "positions": ["known", "in-band"],
            "linkage": ["single", "complete"],
            "clusters": [1, 3, 50],
            "rotation_interval": ["40s"],
        },
    },
    "aodv": {
        "aodv": {
            **AODV,
            "repair": ["source", "local", "two-hop"],
            "break_detection": ["hello", "both"],
            "rrep_ack": BOTH,
            "reboot_wait": [False],
            "max_routes": [2, 8],
            **RETRIES,
        }
    },
    "ns3-aodv": {"ns3-aodv": {**AODV, "hello": BOTH}},
    "rpl": {"rpl": RPL},
    "qu-mrpl": {"rpl": RPL, "qu-mrpl": {"congestion_threshold": [0.05, 0.5]}},
}


def trace(rng, nodes, duration):
    """A K7 file with lossy, uneven and changing links between nodes whose ids are close."""
    lines = [json.dumps({"channels": [11]}), "datetime,src,dst,channel,mean_rssi,pdr"]
    for second in range(0, duration + 30, 30):
        for a in range(nodes):
            for b in range(max(a - 3, 0), min(a + 4, nodes)):
                if a != b:
                    ratio = rng.choice([0, 0.3, 0.8, 1, 1, 1])
                    time = f"2020-01-01 00:{second // 60:02}:{second % 60:02}"
                    lines.append(f"{time},{a},{b},11,{rng.randint(-105, -40)},{ratio}")
    return "\n".join(lines) + "\n"


def radio(rng, spacing):
    """A radio that reaches between one and about two and a half spacings."""
    reach = spacing * rng.uniform(1, 2.5)
    model = rng.choice(["log-distance", "log-distance", "unit-disk", "unit-disk", "trace"])
    if model == "trace":
        return {"model": model, "file": "links.k7"}
    if model == "unit-disk":
        extra = some(rng, interference_range=[reach * 1.5], success_tx=[0.9], success_rx=[0.3, 0.8])
        return {"model": model, "range": reach, **extra}
    sensitivity, power = rng.choice([-106.58, -95]), rng.choice([0, -10, 5])
    return {
        "model": model,
        "sensitivity": sensitivity,
        "tx_power": power,
        "reference_loss": power - sensitivity - 30 * math.log10(reach),
        **some(rng, shadowing=[2, 6], cutoff=[-1000, sensitivity - 6]),
    }


def mac(rng):
    common = some(
        rng, queue=[1, 4, 50], control_reserve=[0], max_backoffs=[0, 5], max_retries=[0, 7]
    )
    if rng.random() < 0.6:
        return {"kind": "csma", **common, **some(rng, min_be=[0, 2], max_be=[3, 8])}
    sleep = some(rng, check_rate=[4, 16, 64], phase_lock=BOTH, sink_awake=BOTH)
    return {"kind": "lpl", **common, **sleep}


def traffic(rng, name, nodes, duration):
    patterns = ["to-sink", "from-sink"] + ["peer"] * (nodes > 2 and name not in ("l2r", "collect"))
    pattern = rng.choice(patterns)
    interval = rng.choice([0.02, 0.3, 2, 10])
    start = rng.choice([0, 5, duration // 2])
    # Payloads that need fragments only where there is an IP layer to make them.
    large = [200] if name in ("aodv", "ns3-aodv", "rpl", "qu-mrpl") else []
    return {
        "pattern": pattern,
        "destinations" if pattern == "from-sink" else "sources": rng.randint(1, min(nodes - 1, 6)),
        "timing": rng.choice(["periodic", "poisson", "on-off"]),
        "interval": f"{interval}s",
        "payload": rng.choice([1, 30, 60, *large]),
        "start": f"{start}s",
        "stop": f"{min(start + 300 * interval, duration)}s",
    }


def events(rng, nodes, duration, width, still):
    chosen = []
    for _ in range(rng.choice([0, 1, 3, 8])):
        at, node = rng.uniform(0, duration * 0.9), rng.randrange(nodes)
        later = f"{at + rng.choice([0.0003, 0.1, 5]):.6f}s"
        when = {"at": f"{at:.6f}s"}
        kind = rng.choice(["fail", "reboot", "reboot", "start", "cut", "move"])
        if kind == "cut":
            chosen.append({**when, "action": kind, "link": rng.sample(range(nodes), 2)})
            chosen[-1].update(some(rng, until=[later]))
        elif kind == "move" and node in still:
            to = [rng.uniform(0, width), rng.uniform(0, width)]
            chosen.append({**when, "action": kind, "node": node, "to": to})
        elif kind == "reboot":
            chosen.append({**when, "action": "fail", "node": node})
            chosen.append({"at": later, "action": "recover", "node": node})
        elif kind != "move":
            chosen.append({**when, "action": kind, "node": node})
    return chosen


def draw(seed):
    """The scenario of a seed, and the text of the trace that it may name."""
    rng = random.Random(seed)
    name = list(PROTOCOLS)[seed % len(PROTOCOLS)]
    nodes, spacing, duration = rng.randint(2, 24), 30, rng.choice([40, 70, 120])
    width = spacing * math.sqrt(nodes)
    kind = rng.choice(["grid", "line", "rings", "random"])
    topology = {"kind": kind, "nodes": nodes, "sink": rng.randrange(nodes)}
    topology.update({"area": [width, width]} if kind == "random" else {"spacing": spacing})
    if "rpl" in name and nodes > 8 and flip(rng):
        topology["sink"] = rng.sample(range(nodes), 2)
    tables = {table: some(rng, **choices) for table, choices in PROTOCOLS[name].items()}
    scenario = {
        "duration": f"{duration}s",
        "seeds": [seed],
        "topology": topology,
        "radio": radio(rng, spacing),
        "mac": mac(rng),
        "protocol": {"name": name, **tables},
        "traffic": [traffic(rng, name, nodes, duration) for _ in range(rng.randint(1, 2))],
    }
    moving = []
    if scenario["radio"]["model"] != "trace" and flip(rng):
        moving = rng.sample(range(nodes), rng.randint(1, nodes))
        wander = {"model": "random-waypoint", "speed": [1, 20], "area": [width, width]}
        circle = {"model": "circle", "period": "30s", "radius": width / 2, **some(rng, steps=[6])}
        scenario["mobility"] = [{"nodes": moving, **rng.choice([wander, circle])}]
    if rng.random() < 0.3:
        scenario["energy"] = rng.choice(
            [
                {"battery": rng.choice([0.05, 2]), "sink_battery": flip(rng)},
                {"model": "first-order", "battery": 0.02, "broadcast_range": 50},
            ]
        )
    scenario["event"] = events(rng, nodes, duration, width, set(range(nodes)) - set(moving))
    return scenario, trace(rng, nodes, duration)


def toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(each)}" for key, each in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(value)


def comparable(scenario):
    """Whether ns-3's own channel can carry a scenario."""
    radio = scenario["radio"]
    cuts = any(event["action"] == "cut" for event in scenario["event"])
    return radio["model"] == "log-distance" and "shadowing" not in radio and not cuts


def assert_same_runs(results):
    """But for the order of nodes within one nanosecond, and the rounding of sums of energy."""
    assert results.file("ledger.csv", 0).read_text() == results.file("ledger.csv", 1).read_text(), (
        "ledger.csv"
    )
    ours, stock = (
        sorted(results.table("events.csv", run), key=lambda event: event["node"]) for run in (0, 1)
    )
    assert ours == stock, "events.csv"
    expected = [pytest.approx(node, rel=1e-9) for node in results.table("nodes.csv", 1)]
    assert results.table("nodes.csv", 0) == expected, "nodes.csv"


def run(scenario, links, folder):
    """Runs a scenario in a new folder. The run itself fails on a deaf radio or a lost packet."""
    folder.mkdir(parents=True)
    (folder / "links.k7").write_text(links)
    if comparable(scenario):
        scenario = {**scenario, "sweep": {'"radio.stock_channel"': [False, True]}}
    file = folder / "scenario.toml"
    file.write_text("".join(f"{key} = {toml(value)}\n" for key, value in scenario.items()))
    results = Results(folder / "out", llnsim("run", file, "--out", folder / "out"))
    row = results.runs[0]
    if comparable(scenario):
        assert_same_runs(results)
    assert len(results.table("ledger.csv")) == row["sent"]
    assert 0 <= row["duty_cycle"] <= 1 and row["energy_j"] >= 0
    assert not row["delivered"] or (row["delay_mean_s"] > 0 and row["hops_mean"] >= 1)
    return results
