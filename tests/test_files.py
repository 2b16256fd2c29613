"""The files that people have: positions, Cooja, K7 and movement."""

import gzip
import math

import pytest
from support import llnsim, reference

MOTES = "id,x,y\nA1,1.5,2\nB2,30,-4.25\n"
NODES = {"A1": (1.5, 2, 0), "B2": (30, -4.25, 0)}
K7 = """{"node_count": 3}
datetime,src,dst,channel,mean_rssi,pdr,tx_count
2020-01-01T00:00:00.0,2,10,11,-70,0.5,100
2020-01-01T00:00:05.0,10,2,11,-71,1.0,100
2020-01-01T00:00:05.0,2,10,12,-72,0.25,100
2020-01-01 00:01:00,2,10,11,-73,0.75,100
2020-01-01 00:02:00,2,1,,-74,0.1,100
2020-01-01 00:02:00,1,2,,-75,0.2,100
"""
UDGM = """<radiomedium>{package}.radiomediums.UDGM<transmitting_range>70.0</transmitting_range>
<interference_range>90.0</interference_range><success_ratio_rx>0.5</success_ratio_rx></radiomedium>"""
DGRM = """<radiomedium>a.DirectedGraphMedium<edge><source>7</source><dest>a.DGRMDestinationRadio
<radio>3</radio><ratio>0.9</ratio><signal>-60.0</signal></dest></edge>
<edge><src>Sky 3</src><dest>Sky 7</dest><ratio>0.4</ratio></edge></radiomedium>"""


def csc(medium=UDGM, nested=False):
    def mote(number, x):
        place = f'<pos x="{x}" y="2"/>' if nested else f"<x>{x}</x><y>2</y><z>0.0</z>"
        return f"""<mote><interface_config>a.interfaces.Position{place}</interface_config>
            <interface_config>a.MspMoteID<id>{number}</id></interface_config></mote>"""

    package = "org.contikios.cooja" if nested else "se.sics.cooja"
    motes = mote(7, 1.5) + mote(3, 20)
    return f"""<?xml version="1.0" encoding="UTF-8"?><simconf><simulation>
        <randomseed>42</randomseed>{medium.format(package=package)}
        <motetype>a.SkyMoteType{motes if nested else ""}</motetype>{"" if nested else motes}
        </simulation><plugin>a.ScriptRunner<script>a &lt; b</script><mote>0</mote></plugin>
        <plugin>Mobility</plugin></simconf>"""


class Plan:
    """What `llnsim check --plan` makes of a scenario."""

    def __init__(self, folder, scenario, *changes):
        (folder / "s.toml").write_text(scenario)
        sets = [word for change in changes for word in ("--set", change)]
        done = llnsim("check", folder / "s.toml", "--plan", *sets)
        self.warnings = done.stderr
        self.lines = [line.split("\t") for line in done.stdout.splitlines()]
        self.nodes = {name: at for name, *at in self.all("node", "name", "x", "y", "z", text=1)}
        self.nodes = {name: tuple(at) for name, at in self.nodes.items()}

    def all(self, kind, *keys, text=0):
        """The fields of each such line, as numbers but for the first `text`."""
        records = [
            dict(f.split("=", 1) for f in rest) for word, *rest in self.lines if word == kind
        ]
        return [
            tuple(r[k] if i < text else float(r[k]) for i, k in enumerate(keys)) for r in records
        ]

    def links(self):
        return [(at / 1e9, *rest) for at, *rest in self.all("link", "at", "from", "to", "pdr")]

    def track(self, node):
        waypoints = self.all("waypoint", "node", "at", "x", "y")
        return [(round(at / 1e9, 6), x, y) for n, at, x, y in waypoints if n == node]


def load(folder, name, content, *changes):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return Plan(folder, f"topology.file = '{name}'", *changes)


@pytest.mark.parametrize(
    "content",
    [
        MOTES.encode("utf-8-sig"),
        MOTES.replace("\n", "\r\n").encode("utf-16"),
        MOTES.replace("\n", "\r").encode("utf-16-be"),
        ("Gebäude Süd\n" + MOTES.replace(",", ";").replace(".", ",")).encode("cp1252"),
        gzip.compress(MOTES.encode()),
        b"Node\tX (cm)\tY (cm)\nA1\t150\t200\nB2\t3000\t-425\n",
    ],
    ids=["bom", "utf16", "bare-utf16", "code-page", "gzip", "centimetres"],
)
def test_position_files_as_people_save_them(tmp_path, content):
    plan = load(tmp_path, "motes.csv", content)
    assert (plan.nodes, plan.warnings) == (NODES, "")


def test_an_id_in_a_guessed_code_page_is_pointed_out(tmp_path):
    plan = load(tmp_path, "motes.csv", MOTES.replace("A1", "Süd").encode("cp1252"))
    assert "Süd" in plan.nodes and "Windows-1252" in plan.warnings


def test_scenario_files_as_people_save_them(tmp_path):
    text = "duration = '2MIN'\n[mac]\nkind = 'LPL'\nphase_lock = False\n"
    (tmp_path / "saved.toml").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    (tmp_path / "clean.toml").write_text(text.lower())
    saved, clean = (llnsim("check", tmp_path / f"{n}.toml", "--plan") for n in ("saved", "clean"))
    assert saved.stdout == clean.stdout and "phase_lock=false" in clean.stdout


BAD = {
    "many.csv": ("".join(f"{i} 0 0\n" for i in range(40000)), "more than 32767 nodes"),
    "big.csv": (b" " * (65 << 20), "larger than 64 MiB"),
    "cut.csv.gz": (gzip.compress(MOTES.encode())[:-12], "damaged or cut short"),
    "book.xlsx": (b"PK\3\4\x14\0\0\0\x08\0" + b"\xfe" * 99, "as CSV"),
    "deep.csc": ("<a>" * 100000, "nested more than"),
    "short.csc": (csc()[:300], "bad XML"),
    "entity.csc": ("<!DOCTYPE a [<!ENTITY b SYSTEM 'motes.csv'>]><a>&b;</a>", "bad XML"),
    "twice.csc": (csc().replace("<id>3", "<id>7"), "the id 7 is on line"),
    "edge.csc": (csc(DGRM.replace("Sky 3", "Sky 4")), "there is no mote `Sky 4`"),
    "percent.k7": (K7.replace("0.75", "75"), "percent.k7:6: the pdr is 75"),
    "date.k7": (K7.replace("2020-01-01 00:01", "01/02/20 00:01"), "year first"),
    "back.movements": ("0 0 0 5 1 1\n0 0 0 9 1 1 8 2 2", "back.movements:2: the time 8 comes"),
    "tcl.txt": ("$node_(0) set X_ 1\nexec ls", "tcl.txt:2: this is not a line of movement"),
}


@pytest.mark.parametrize("name", BAD)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, name):
    content, cause = BAD[name]
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    (tmp_path / "s.toml").write_text(f"topology.file = '{name}'")
    assert cause in llnsim("check", tmp_path / "s.toml", status=2).stderr


@pytest.mark.parametrize("nested", [False, True])
def test_cooja_gives_nodes_medium_and_seed_and_names_the_rest(tmp_path, nested):
    plan = load(tmp_path, "a.csc", csc(nested=nested))
    assert list(plan.nodes.items()) == [("7", (1.5, 2, 0)), ("3", (20, 2, 0))]
    assert plan.all("radio", "range", "interference_range", "success_rx") == [(70, 90, 0.5)]
    assert plan.all("run", "seed") == [(42,)]
    assert "firmware, the plugin Mobility, the script (never run)" in plan.warnings


def test_the_scenario_overrides_and_scales_cooja(tmp_path):
    plan = load(tmp_path, "a.csc", csc(), "radio.success_rx=1", "seeds=[5]", "topology.scale=2")
    assert plan.all("radio", "range", "interference_range", "success_rx") == [(140, 180, 1)]
    assert plan.all("run", "seed") == [(5,)] and plan.nodes["3"] == (40, 4, 0)


def test_cooja_edges_of_both_generations_become_links(tmp_path):
    assert load(tmp_path, "a.csc", csc(DGRM)).links() == [(0, 0, 1, 0.9), (0, 1, 0, 0.4)]


def test_k7_links_follow_the_channel_the_offset_and_the_age(tmp_path):
    def links(*changes):
        plan = load(tmp_path, "a.k7", K7, "duration=2min", *changes)
        assert list(plan.nodes) == ["1", "2", "10"]
        return [(at, pdr) for at, *ends, pdr in plan.links() if ends == [1, 2]]

    assert links() == [(0, 0.5), (60, 0.75)]
    assert links("radio.channel=12") == [(0, 0.25), (5, 0.25)]
    assert links("radio.offset=70s") == [(0, 0.75)]
    assert links("radio.max_age=40s") == [(0, 0.5), (40, 0), (60, 0.75), (100, 0)]


def test_a_link_that_is_first_measured_after_its_senders_first_round_appears_then(tmp_path):
    plan = load(tmp_path, "a.k7", K7, "duration=3min")
    assert [at for at, *ends, _ in plan.links() if ends == [1, 0]] == [120]
    assert "the trace ends after 2min" in plan.warnings


def test_ns2_orders_interrupt_each_other(tmp_path):
    script = """$node_(0) set X_ 0\n$node_(0) set Y_ 0\n$node_(1) set X_ 5\n$node_(1) set Y_ 5
        $ns_ at 15.0 "$node_(0) setdest 10 30 3"
        $ns_ at 10.0 "$node_(0) setdest 100 0 2"
        $ns_ at 12.0 "$god_ set-dist 0 1 2"
    """
    track = load(tmp_path, "scen", script).track(0)
    assert track == [(0, 0, 0), (10, 0, 0), (15, 10, 0), (25, 10, 30), (600, 10, 30)]


def test_bonnmotion_tracks_go_to_the_listed_nodes_and_end_with_the_run(tmp_path):
    (tmp_path / "walk").write_text("5 1 2 25 21 2\n")
    plan = Plan(tmp_path, "duration = '15s'\n[mobility]\nfile = 'walk'\nnodes = [3]")
    assert plan.track(3) == [(0, 1, 2), (5, 1, 2), (15, 11, 2)] and plan.nodes["3"] == (1, 2, 0)


# Each reference file, its nodes, and what else it needs.
REFERENCE = {
    "positions/intel-lab-mote_locs.txt": (54, []),
    "positions/cloves-DEPT_evb1000_map.csv": (89, []),
    "positions/iotlab-grenoble.csv": (250, ["radio.model=unit-disk", "radio.range=2.5"]),
    "positions/iotlab-strasbourg.csv": (240, ["radio.model=unit-disk", "radio.range=2.5"]),
    "cooja/contiki27-collect-tree-sparse-lossy.csc": (25, []),
    "cooja/ng-rpl-lite-01-up-route.csc": (8, []),
    "cooja/dgrm-app-no-rpl-unicast.csc": (25, []),
    "cooja/trento-tratteo-test_nogui.csc": (10, []),
    "cooja/trento-tratteo-test_nogui_mrm.csc": (10, ["radio.exponent=2.5"]),
    "k7/6tisch-grenoble.k7.gz": (50, []),
    "k7/evalab_1.k7.gz": (34, ["radio.symmetric=true"]),
    "mobility/ns2-scen-670x670-50-600-20-0": (50, ["radio.model=unit-disk", "radio.range=250"]),
    "mobility/inet-bonnmotion_scenario.movements": (100, ["radio.model=unit-disk"]),
}


@pytest.mark.parametrize("name", REFERENCE)
def test_the_reference_files_read_and_run(simulate, name):
    nodes, changes = REFERENCE[name]
    scenario = f"duration = '30s'\ntopology.file = '{reference(name)}'\ntraffic.sources = 7"
    [run] = simulate(scenario, *changes).runs
    assert run["nodes"] == nodes and run["delivered"] > 0


def test_the_reference_files_hold_what_their_makers_meant(tmp_path, simulate):
    def plan(name):
        return Plan(tmp_path, f"topology.file = '{reference(name)}'")

    assert plan("positions/intel-lab-mote_locs.txt").nodes["1"] == (21.5, 23, 0)
    assert plan("positions/cloves-DEPT_evb1000_map.csv").nodes["1"] == (76, 3.97, 0)
    places = set(plan("positions/iotlab-strasbourg.csv").nodes.values())
    assert (len(places), len({at[:2] for at in places})) == (240, 80)
    assert len(plan("cooja/dgrm-app-no-rpl-unicast.csc").links()) == 436
    assert "(MRM) is not carried over" in plan("cooja/trento-tratteo-test_nogui_mrm.csc").warnings
    assert "178 of the 184 links are measured one way" in plan("k7/evalab_1.k7.gz").warnings
    walk = reference("mobility/ns3-bonnmotion.ns_movements")
    results = simulate(f"duration = '100s'\ntopology.nodes = 2\nmobility.file = '{walk}'")
    end = results.table("positions.csv")[-1]
    assert math.dist((end["x"], end["y"]), (378.375, 45.593)) < 0.01


def test_only_the_listed_nodes_of_a_position_file_take_part(tmp_path):
    (tmp_path / "motes.csv").write_text(MOTES + "C3,9,9\n")
    plan = Plan(tmp_path, "topology = {file = 'motes.csv', only = ['b2', 'A1']}")
    assert list(plan.nodes.items()) == list(NODES.items())
    for ids, message in [("['A1', 'D4']", "no node D4"), ("['A1', 'A1']", "needs two nodes")]:
        done = llnsim("check", tmp_path / "s.toml", "--set", f"topology.only={ids}", status=2)
        assert message in done.stderr
