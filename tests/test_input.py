"""Scenario files, good and bad."""

import math

import pytest
from support import ROOT, llnsim

# The scenario, the line at fault, and what the message must hold.
BAD = [
    ("[campain]\ntime_limit = '1s'", 1, "did you mean `campaign`"),
    ('durration = "1min"', 1, "did you mean `duration`"),
    ("[topology]\nkind = 'grid'\nnodse = 9", 3, "did you mean `nodes`"),
    ("[topolgy]\nnodes = 9", 1, "did you mean `topology`"),
    ("[protocol]\nname = 'l2rr'", 2, "did you mean `l2r`"),
    ("[protocol.l2r]\ntc_intervall = '5s'", 2, "did you mean `tc_interval`"),
    ("[protocol]\nmetric = 'etx'", 2, "[protocol.l2r]"),
    ("[protocol.l2r]\nmetric = 'congestoin'", 2, "did you mean `congestion`"),
    ("[protocol.l2r]\ntc_interval = '1s'\njitter = '1s'", 3, "shorten jitter"),
    ("seeds = 2\nduration = '10m'", 2, '"10min"'),
    ("duration = 600", 1, '"600s"'),
    ("duration = 10min", 1, "quotes"),
    ("[topology]\nspacing = '30s'", 2, "in m"),
    ("[topology]\nnodes = 1", 2, "2 to 32767"),
    ("[topology]\nnodes = [9, 16]", 2, "[sweep]"),
    ("[topology]\nsink = 25", 2, "from 0 to 24"),
    ("[topology]\nsink = [0, 1]", 2, "one root"),
    ("[topology]\nkind = 'file'\nfile = 'nowhere.csv'", 3, "check the path"),
    ("\n[topology]\nkind = 'file'", 2, "add a line"),
    ("[radio]\nmodel = 'unit-disk'\nrange = -5", 3, "0.001 to"),
    ("[radio]\nmodel = 'unit-disk'\ninterference_range = 5", 3, "use 50 or more"),
    ("[radio]\ntx_power = nan", 2, "not a number"),
    ("[mac]\nqueue = 0", 2, "1 to 10000"),
    ("[[traffic]]\n[[traffic]]\npayload = 200", 3, "use 1 to "),
    ("[[traffic]]\nstart = '1h'", 2, "lengthen the duration"),
    ("[[traffic]]\nsources = 25", 2, "24 nodes"),
    ("[[traffic]]\nsources = [0]", 2, "is a sink"),
    ("[[event]]\nat = '1s'\naction = 'move'\nnode = 1", 1, "to = "),
    ("seeds = [1, 1]", 1, "twice"),
    ("[sweep]\n'topology.nodez' = [4, 9]", 2, "did you mean `nodes`"),
    ("[sweep]\n'mac.queue' = [\n4,\n0]", 4, "1 to 10000"),
]


def nodes(tmp_path, topology, *arguments):
    (tmp_path / "s.toml").write_text(f"[topology]\n{topology}")
    header, *lines = llnsim("check", tmp_path / "s.toml", "--nodes", *arguments).stdout.splitlines()
    assert header == "id,x,y,z"
    return {line.split(",")[0]: tuple(map(float, line.split(",")[1:])) for line in lines}


@pytest.mark.parametrize(("text", "line", "fix"), BAD)
def test_bad_input_names_file_line_and_fix_before_anything_runs(tmp_path, text, line, fix):
    (tmp_path / "bad.toml").write_text(text)
    done = llnsim("run", "bad.toml", status=2, cwd=tmp_path)
    assert done.stderr.startswith(f"error: bad.toml:{line}: ")
    assert fix in done.stderr
    assert not (tmp_path / "results").exists()


def test_a_missing_scenario_suggests_the_file_beside_it():
    done = llnsim("check", ROOT / "scenarios/quikstart.toml", status=2)
    assert "did you mean `quickstart.toml`" in done.stderr


def test_a_bad_change_names_the_flag():
    done = llnsim("check", ROOT / "scenarios/quickstart.toml", "--set", "mac.queu=3", status=2)
    assert done.stderr.startswith("error: --set: ") and "`queue`" in done.stderr


def test_a_key_without_effect_gives_a_warning(tmp_path):
    (tmp_path / "s.toml").write_text("[radio]\nrange = 10")
    assert "s.toml:2: `radio.range` has no effect" in llnsim("check", tmp_path / "s.toml").stderr
    both = "sweep.radio.model=['unit-disk', 'log-distance']"
    assert llnsim("check", tmp_path / "s.toml", "--set", both).stderr == ""


def test_aodv_timeouts_that_are_too_short_for_a_sleeping_radio_give_a_warning(tmp_path):
    (tmp_path / "s.toml").write_text("mac.kind = 'lpl'\nprotocol.name = 'aodv'")
    assert 'node_traversal_time = "250ms"' in llnsim("check", tmp_path / "s.toml").stderr
    longer = "protocol.aodv.node_traversal_time=250ms"
    assert llnsim("check", tmp_path / "s.toml", "--set", longer).stderr == ""


def test_loadng_gets_that_warning_if_the_network_can_be_wide_enough(tmp_path):
    file = tmp_path / "s.toml"
    file.write_text("mac.kind = 'lpl'\nprotocol.name = 'loadng-cluster'\ntopology.nodes = 49")
    assert 'net_traversal_time = "5000ms"' in llnsim("check", file).stderr
    for change in "protocol.loadng.net_traversal_time=5s", "topology.nodes=9":
        assert llnsim("check", file, "--set", change).stderr == ""


def test_nesting_that_would_overflow_the_stack_is_refused(tmp_path):
    file = tmp_path / "s.toml"
    file.write_text(f"[sweep]\n'{'a.' * 200_000}b' = [1]")
    assert "more than 32 parts" in llnsim("check", file, status=2).stderr
    # Each within the limits of the TOML parser: the tables, and the parts of their keys.
    deep = ("{" + "a." * 77 + "a = ") * 77 + "1" + "}" * 77
    file.write_text(f"a = {deep}")
    assert "more than 32 deep" in llnsim("check", file, status=2).stderr
    file.write_text("")
    assert "more than 32 deep" in llnsim("check", file, f"--set=a={deep}", status=2).stderr


def test_a_sink_position_that_a_movement_file_overrides_gives_a_warning(tmp_path):
    (tmp_path / "walk.movements").write_text("0 1 1 10 5 5\n0 2 2 10 6 6\n")
    (tmp_path / "s.toml").write_text("[topology]\nfile = 'walk.movements'\nsink_position = [9, 9]")
    assert "s.toml:3: topology.sink_position" in llnsim("check", tmp_path / "s.toml").stderr


def test_grids_and_lines_count_from_zero_row_by_row(tmp_path):
    grid = nodes(tmp_path, "kind = 'GRID'\nnodes = 10\nspacing = '5 m'")
    assert (grid["0"], grid["3"], grid["4"], grid["9"]) == (
        (0, 0, 0),
        (15, 0, 0),
        (0, 5, 0),
        (5, 10, 0),
    )
    assert nodes(tmp_path, "kind = 'line'\nnodes = 10")["9"] == (270, 0, 0)


def test_rings_lie_round_the_first_node(tmp_path):
    rings = nodes(tmp_path, "kind = 'rings'\nnodes = 22\nspacing = 79").values()
    assert [round(math.hypot(*at)) for at in rings] == [0] + [79] * 6 + [158] * 12 + [237] * 3


def test_random_places_fill_the_area_and_follow_the_seed(tmp_path):
    text = "kind = 'random'\nnodes = 500\narea = [200, 10]"
    places = nodes(tmp_path, text)
    xs, ys, zs = zip(*places.values())
    assert 0 <= min(xs) < 5 and 195 < max(xs) <= 200 and 9 < max(ys) <= 10 and set(zs) == {0}
    assert places == nodes(tmp_path, text) != nodes(tmp_path, text, "--set", "seeds=[2]")


def test_a_position_file_is_found_beside_the_scenario_and_scaled(tmp_path):
    (tmp_path / "motes.csv").write_text("name,x,y,z\na,1,2,3\nb,4,5,6\n")
    assert nodes(tmp_path, "file = 'motes.csv'\nscale = 10") == {
        "a": (10, 20, 30),
        "b": (40, 50, 60),
    }


def test_protocols_lists_parameters_with_their_attributes():
    assert llnsim("protocols").stdout.startswith("l2r ")
    text = llnsim("protocols", "l2r").stdout
    assert "tc_interval = 10s  (100ms to 1h)" in text and "ns3::lln::L2r::TcInterval" in text
    assert "`l2r`" in llnsim("protocols", "l2rr", status=2).stderr


@pytest.mark.parametrize("file", sorted((ROOT / "scenarios").glob("*.toml")), ids=lambda f: f.name)
def test_the_example_scenarios_are_valid(file):
    assert llnsim("check", file).stderr == ""
