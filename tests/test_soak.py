"""A few of the random scenarios of `tests/soak`."""

import pytest
from random_scenarios import PROTOCOLS, assert_same_runs, draw, run
from support import ROOT, llnsim


# In 344 a moving and a fixed node hear a frame in the same nanosecond.
@pytest.mark.parametrize("seed", [*range(1, 1 + 2 * len(PROTOCOLS)), 344])
def test_a_random_scenario_ends_with_every_packet_accounted_for(seed, tmp_path):
    run(*draw(seed), tmp_path / "run")


@pytest.mark.parametrize("mac", ["csma", "lpl"])
@pytest.mark.parametrize("protocol", ["aodv", "rpl"])
def test_whole_runs_are_those_of_the_stock_channel(simulate, protocol, mac):
    scenario = f"""
        duration = "40s"
        topology = {{ nodes = 25, spacing = 70 }}
        radio.cutoff = -1000
        mac.kind = "{mac}"
        protocol.name = "{protocol}"
        traffic = {{ sources = 6, interval = "1s", start = "20s" }}
        event = [
            {{ at = "25s", action = "fail", node = 6 }},
            {{ at = "27s", action = "recover", node = 6 }},
            {{ at = "30s", action = "move", node = 12, to = [20, 30] }},
        ]
        sweep."radio.stock_channel" = [false, true]
    """
    results = simulate(scenario)
    assert results.runs[0]["delivered"] > 10
    assert_same_runs(results)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("radio.shadowing=3", "no shadowing"),
        ('event=[{ at = "1s", action = "cut", link = [0, 1] }]', "cannot cut a link"),
    ],
)
def test_what_the_stock_channel_cannot_do_is_refused(change, message):
    flags = ["--set", "radio.model=log-distance", "--set", "radio.stock_channel=true"]
    done = llnsim("check", ROOT / "scenarios/quickstart.toml", *flags, "--set", change, status=2)
    assert message in done.stderr
