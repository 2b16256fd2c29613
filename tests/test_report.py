"""The report, in a real browser."""

import contextlib
import csv
import json
import shutil
from xml.etree import ElementTree

import pytest
from playwright.sync_api import sync_playwright
from support import ROOT, llnsim, read_csv

FORMAT_1 = ROOT / "tests/fixtures/results-format-1"
SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@contextlib.contextmanager
def opened(browser, folder):
    """The report's page, which must log nothing and ask for nothing but itself."""
    address, noise, requests = (folder / "report.html").as_uri(), [], []
    with browser.new_context(offline=True) as context:
        context.set_default_timeout(120_000)
        page = context.new_page()
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda what: noise.append(what))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        yield page
    assert noise == [] and requests == [address]


def charts(folder):
    """Each saved chart, which must be well-formed, with its texts."""
    files = {path.stem: path.read_text() for path in (folder / "charts").iterdir()}
    assert not [name for name, text in files.items() if "NaN" in text or '"inf' in text]
    return {name: list(ElementTree.fromstring(text).itertext()) for name, text in files.items()}


def test_the_map_follows_routes_load_failure_and_movement_through_time(browser, simulate):
    results = simulate("""
        duration = "2min"
        topology = { kind = "line", nodes = 4, spacing = 40 }
        radio.model = "unit-disk"
        traffic = { interval = "1s", sources = [3], start = "40s" }
        event = [
            { at = "81s", action = "fail", node = 1 },
            { at = "101s", action = "move", node = 3, to = [80, 30] },
        ]
    """)
    with opened(browser, results.folder) as page:

        def at(seconds):
            page.locator("#time").fill(str(seconds // 2 - 1))
            assert page.locator("#clock").inner_text() == f"{seconds - 2} to {seconds} s"
            return page.locator("#map .loads title").all_text_contents()

        def height_of_last():
            return page.locator("#map .nodes circle").last.get_attribute("cy")

        assert at(38) == []
        assert sorted(at(60)) == [f"{n} \u2013 {n + 1}: 2 packets" for n in range(3)]
        assert page.locator("#map .routes path").count() == 3
        before = height_of_last()
        at(90)
        assert "Node 1 (off)" in page.locator("#map .nodes").text_content()
        assert height_of_last() == before
        at(110)
        assert height_of_last() != before
        assert "Node 2" in page.locator("#lossiest").inner_text()
        for colouring in page.locator("#colour option").all_inner_texts():
            page.select_option("#colour", colouring)
            assert "NaN" not in page.locator("#map").inner_html()
        with page.expect_download() as download:
            page.locator("#network .save").click()
        assert ElementTree.parse(download.value.path()).getroot().tag == SVG + "svg"

    [run], saved = results.runs, charts(results.folder)
    assert {"pdr", "delay", "throughput", "control", "loss-places", "network-seed-1"} <= set(saved)
    assert f"{100 * run['pdr']:.4g}" in saved["pdr"]
    assert f"{100 * (1 - run['pdr']):.3g}" in saved["loss-causes"]


def test_a_sweep_of_three_keys_has_a_view_of_each_part(browser, simulate):
    results = simulate("""
        duration = "80s"
        seeds = 2
        topology = { kind = "line", nodes = 3 }
        radio.model = "unit-disk"
        [sweep]
        "protocol.l2r.metric" = ["etx", "hop-count"]
        "radio.range" = [5, 40]
        "topology.kind" = ["line", "grid"]
    """)
    with opened(browser, results.folder) as page:
        assert page.locator("#means option").all_inner_texts() == [
            "topology.kind = line",
            "topology.kind = grid",
        ]
        shown = page.locator("#details .view:visible")
        assert "No packet arrived." in shown.inner_text()
        page.select_option("#details select", "radio.range = 40, topology.kind = line")
        assert "No packet was dropped." in shown.inner_text()
        inline = page.locator(".view figure:has(svg)").evaluate_all(
            "f => f.map(e => e.dataset.name)"
        )
        assert page.locator("#table tbody tr").count() == 8
    saved = charts(results.folder)
    assert set(inline) == {name for name in saved if not name.startswith("network")}
    # Nothing arrives at 5 m, so each protocol has one delay and not a second of 0.
    assert sum(text.startswith("etx: ") for text in saved["delay_mean_s-1"]) == 1
    assert sum(text.startswith("etx: ") for text in saved["pdr-1"]) == 2


def test_clusters_and_energy_are_drawn(browser, simulate):
    results = simulate("""
        duration = "100s"
        topology.nodes = 12
        radio.model = "unit-disk"
        sweep."protocol.name" = ["l2r", "loadng-cluster"]
    """)
    heads = {row["node"]: row["head"] for row in results.table("clusters.csv", 1) if row["head"]}
    with opened(browser, results.folder) as page:
        assert "cluster" not in page.locator("#colour").inner_text()
        page.select_option("#run", index=1)
        page.locator("#time").fill("49")
        assert page.locator("#colour").input_value() == "cluster"
        tips = page.locator("#map .nodes title").all_text_contents()
    assert heads
    for node, head in heads.items():
        assert f"cluster head: {head:.0f}" in tips[int(node)].splitlines()
    saved = charts(results.folder)
    assert {"energy", "energy_j", "energy_j-difference"} <= set(saved) and "duty_cycle" not in saved
    assert f"{results.runs[0]['energy_j']:.4g}" in saved["energy_j"]


def test_names_stay_text(browser, tmp_path):
    names = ["</script><b>x", "=1+1", "@a&amp;'", '<img src="x">', "-2+3", "{{7*7}}"]
    files = ["=A1<b>&.csv", "+<i>.csv"]
    for name in files:
        with (tmp_path / name).open("w", newline="") as file:
            rows = [(name, 10 * i, i % 2) for i, name in enumerate(names)]
            csv.writer(file).writerows([("id", "x", "y"), *rows])
    scenario, out = tmp_path / "<b>&.toml", tmp_path / "out"
    scenario.write_text(f"duration = '100s'\nsweep.topology.file = {json.dumps(files)}")
    llnsim("run", scenario, "--out", out, "--netanim")

    with opened(browser, out) as page:
        assert page.locator("h1").inner_text() == "<b>&"
        assert page.locator("img, i, h1 b, svg b, td b, select b").count() == 0
        assert page.locator("#map .names text").all_text_contents()[1:3] == names[1:3]
        assert page.locator("#table td.key").all_inner_texts() == files
    saved = charts(out)
    assert set(names) <= set(saved["network-point-1-seed-1"])
    assert f"file = {files[0]}" in saved["pdr"]
    animation = ElementTree.parse(out / "runs/point-1-seed-1/netanim.xml")
    assert names[0] in [element.get("descr") for element in animation.iter("nu")]
    for path in out.rglob("*.csv"):
        for row in read_csv(path):
            assert not [c for c in row.values() if isinstance(c, str) and c[0] in "=+-@"], path


def test_a_folder_of_format_1_opens(browser, tmp_path):
    folder = shutil.copytree(FORMAT_1, tmp_path / "results")
    for name in ("runs.csv", "summary.csv"):
        (folder / name).unlink()
    assert llnsim("report", folder).stderr == ""
    for name in ("runs.csv", "summary.csv"):
        old, new = read_csv(FORMAT_1 / name), read_csv(folder / name)
        assert len(old) == len(new) > 0
        assert all(was.items() <= now.items() for was, now in zip(old, new))
    with opened(browser, folder) as page:
        assert page.locator("#map .nodes > *").count() == 4


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda text: text.replace('"format": 1', '"format": 2'), "newer llnsim"),
        (lambda text: text[:200], "damaged"),
        (lambda text: text.replace('"point-1-seed-1"', '"../x"'), "damaged"),
    ],
)
def test_a_manifest_that_cannot_be_trusted_is_refused(tmp_path, damage, words):
    manifest = shutil.copytree(FORMAT_1, tmp_path / "results") / "manifest.json"
    manifest.write_text(damage(manifest.read_text()))
    assert words in llnsim("report", manifest.parent, status=2).stderr
    assert "not a folder of results" in llnsim("report", tmp_path, status=2).stderr
