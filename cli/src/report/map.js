
// The map of the network. Names reach the page only as text nodes.

const MAP_WIDTH = 1000;
const MAP_HEIGHT = 440;
const MARGIN = 34;
const MAX_NAMED = 64;
const LOAD_COLOUR = "#56b4e9";
const CLUSTER_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#332288", "#882255", "#999933", "#44aa99", "#661100"];
const RAMP = [[255, 247, 214], [253, 174, 75], [217, 72, 31], [103, 0, 31]];

const byId = (id) => document.getElementById(id);
const sum = (values) => values.reduce((a, b) => a + b, 0);
const greatest = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const short = (number) => String(number >= 1000 ? Math.round(number) : Number(number.toPrecision(3)));
const dropsAt = (node) => sum(Object.values(node.drops));
const causesAt = (node) =>
  Object.entries(node.drops).sort((a, b) => b[1] - a[1]).map(([cause, count]) => `${count} ${cause.replaceAll("_", " ")}`);

function draw(parent, tag, attributes, text) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== undefined) element.textContent = text;
  return parent.appendChild(element);
}

function ramp(share) {
  const place = Math.min(Math.max(share, 0), 0.9999) * (RAMP.length - 1);
  const [from, to] = RAMP.slice(Math.floor(place));
  return `rgb(${from.map((part, i) => Math.round(part + (to[i] - part) * (place % 1)))})`;
}

/** What holds for all of a run: its projection, and the loads that the scales end at. */
function survey(network) {
  const states = network.steps.flatMap((step) => step.states);
  const [xs, ys] = [1, 2].map((i) => states.map((state) => state[i]));
  const [left, low] = [least(xs), least(ys)];
  const [wide, high] = [greatest(xs) - left, greatest(ys) - low];
  const tallest = network.nodes.length > 200 ? 1.7 * MAP_HEIGHT : MAP_HEIGHT;
  const zoom = Math.min((MAP_WIDTH - 2 * MARGIN) / (wide || 1e-3), (tallest - 2 * MARGIN) / (high || 1e-3));
  const height = Math.max(high * zoom + 2 * MARGIN, 160);
  const pitch = Math.max(Math.sqrt((wide * high) / network.nodes.length), Math.max(wide, high) / network.nodes.length) * zoom;
  const peak = (loads) => ({ link: greatest([1, ...loads.links.values()]), node: greatest([1, ...loads.sent]) });
  const peaks = network.steps.map((_, step) => peak(loadsOf(network, step, step)));
  return {
    zoom,
    height,
    radius: Math.min(Math.max(pitch / 4.5, 1.5), 9),
    at: ({ x, y }) => [MAP_WIDTH / 2 + (x - left - wide / 2) * zoom, height / 2 - (y - low - high / 2) * zoom],
    clustered: states.some((state) => state[5] !== null),
    routed: states.some((state) => state[4] !== null),
    stepPeak: { link: greatest(peaks.map((p) => p.link)), node: greatest(peaks.map((p) => p.node)) },
    runPeak: peak(loadsOf(network, 0, network.steps.length - 1)),
  };
}

function statesAt(network, last) {
  const states = [];
  for (const step of network.steps.slice(0, last + 1)) {
    for (const [node, x, y, on, next, head] of step.states) states[node] = { x, y, on, next, head };
  }
  return states;
}

/** The packets on each link, both ways together, and those that each node put on air. */
function loadsOf(network, first, last) {
  const count = network.nodes.length;
  const [links, sent] = [new Map(), new Array(count).fill(0)];
  for (const step of network.steps.slice(first, last + 1)) {
    for (const [from, to, packets] of step.loads) {
      const key = Math.min(from, to) * count + Math.max(from, to);
      links.set(key, (links.get(key) ?? 0) + packets);
      sent[from] += packets;
    }
  }
  return { links, sent };
}

/** Each way to colour the nodes: a value for each, and the ends of the scale. */
const COLOURINGS = {
  load: ({ loads, peak }) => ({ title: "Packets put on air", values: loads.sent, ends: [0, peak.node] }),
  cluster: ({ states }) => {
    // In order from left to right, so that clusters of one colour lie far apart.
    const heads = [...new Set(states.map(({ head }) => head))].filter((head) => head !== null).sort((a, b) => states[a].x - states[b].x);
    return { fills: states.map(({ head }) => (head === null ? "#fff" : CLUSTER_COLOURS[heads.indexOf(head) % CLUSTER_COLOURS.length])) };
  },
  drops: ({ nodes }) => ({ title: "Dropped here in the run", values: nodes.map(dropsAt), ends: [0, greatest([1, ...nodes.map(dropsAt)])] }),
  delivery: ({ nodes }) => ({ title: "Own packets delivered (%)", values: nodes.map(({ pdr }) => (pdr === null ? null : 100 * pdr)), ends: [100, 0] }),
  energy: ({ nodes }) => ({ title: "Energy in the run (J)", values: nodes.map((n) => n.energy), ends: [0, greatest(nodes.map((n) => n.energy)) || 1] }),
};

function drawLinks(svg, { nodes, states, loads, peak, view }) {
  const segment = (from, to) => `M${view.at(states[from])}L${view.at(states[to])}`;
  if (byId("loads").checked) {
    const group = draw(svg, "g", { class: "loads", stroke: LOAD_COLOUR, "stroke-linecap": "round", "stroke-opacity": 0.8 });
    for (const [key, packets] of loads.links) {
      const [from, to] = [Math.floor(key / nodes.length), key % nodes.length];
      const line = draw(group, "path", { d: segment(from, to), "stroke-width": 0.6 + 1.4 * view.radius * Math.sqrt(packets / peak.link) });
      draw(line, "title", {}, `${nodes[from].name} – ${nodes[to].name}: ${packets} packets`);
    }
  }
  if (byId("routes").checked) {
    const group = draw(svg, "g", { class: "routes", stroke: "#444", fill: "none", "stroke-width": Math.min(1, view.radius / 8) });
    states.forEach(({ next }, node) => {
      if (next === null) return;
      const [[x1, y1], [x2, y2]] = [view.at(states[node]), view.at(states[next])];
      const [angle, size] = [Math.atan2(y2 - y1, x2 - x1), 0.8 * view.radius];
      const [x, y] = [x1 + 0.6 * (x2 - x1), y1 + 0.6 * (y2 - y1)];
      const barb = (turn) => [x - size * Math.cos(angle + turn), y - size * Math.sin(angle + turn)];
      draw(group, "path", { d: `${segment(node, next)}M${barb(0.45)}L${x},${y}L${barb(-0.45)}` });
    });
  }
}

function drawNodes(svg, { nodes, states, loads, view }, colouring) {
  const group = draw(svg, "g", { class: "nodes", stroke: "#333", "stroke-width": Math.min(1, view.radius / 8) });
  const names = draw(svg, "g", { class: "names", "text-anchor": "middle", "font-size": 11, fill: "#222", stroke: "#fff", "stroke-width": 2.5, "paint-order": "stroke" });
  const written = [];
  nodes.forEach((node, index) => {
    const { on, head } = states[index];
    const [x, y] = view.at(states[index]);
    const r = node.sink ? Math.max(1.2 * view.radius, 6) : view.radius * (head === index ? 1.45 : 1);
    const [value, [from, to]] = [colouring.values?.[index] ?? null, colouring.ends ?? []];
    const fill = colouring.fills?.[index] ?? (value === null ? "#fff" : ramp((value - from) / (to - from)));
    let shape;
    if (!on) shape = draw(group, "path", { d: `M${x - r} ${y - r}l${2 * r} ${2 * r}m0 ${-2 * r}l${-2 * r} ${2 * r}`, stroke: "#c0392b", "stroke-width": 2.5 });
    else if (node.sink) shape = draw(group, "rect", { x: x - r, y: y - r, width: 2 * r, height: 2 * r, fill: "#222" });
    else shape = draw(group, "circle", { cx: x, cy: y, r, fill, ...(head === index && { "stroke-width": view.radius / 3.5 }) });
    const facts = [
      `Node ${node.name}${on ? "" : " (off)"}`,
      `${loads.sent[index]} packets put on air`,
      head !== null && `cluster head: ${nodes[head].name}`,
      node.pdr !== null && `${short(100 * node.pdr)} % of its own packets delivered in the run`,
      node.energy !== null && `${short(node.energy)} J in the run`,
      dropsAt(node) > 0 && `dropped here in the run: ${causesAt(node).join(", ")}`,
    ];
    draw(shape, "title", {}, facts.filter(Boolean).join("\n"));
    const name = node.name.length > 12 ? `…${[...node.name].slice(-10).join("")}` : node.name;
    const box = { x, y: y - r - 4, half: 3.3 * name.length + 1 };
    const clearOf = (other) => Math.abs(box.x - other.x) > box.half + other.half || Math.abs(box.y - other.y) > 11;
    if (nodes.length <= MAX_NAMED && written.every(clearOf)) {
      draw(names, "text", { x, y: box.y }, name);
      written.push(box);
    }
  });
}

function drawKey(svg, { view, peak, states }, colouring) {
  const key = draw(svg, "g", { transform: `translate(12 ${view.height + 16})`, fill: "#222" });
  const label = (x, text, anchor = "start") => draw(key, "text", { x, y: 4, "text-anchor": anchor }, text);
  const rough = 70 / view.zoom;
  const power = 10 ** Math.floor(Math.log10(rough));
  const metres = [5, 2, 1].find((n) => n * power <= rough) * power;
  draw(key, "path", { d: `M0 -4v4h${metres * view.zoom}v-4`, stroke: "#222", fill: "none" });
  label(metres * view.zoom + 6, `${short(metres)} m`);
  const signs = ["■ sink", byId("routes").checked && view.routed && "→ route", view.clustered && "◯ head", states.some((s) => !s.on) && "✕ off"];
  label(135, signs.filter(Boolean).join("\u2003"));
  if (byId("loads").checked) {
    draw(key, "path", { d: "M385 0h26", stroke: LOAD_COLOUR, "stroke-width": 0.6 + 1.4 * view.radius });
    label(418, `${peak.link} ${peak.link === 1 ? "packet" : "packets"} on a link`);
  }
  if (colouring.ends) {
    label(790, `${colouring.title}\u2003${short(colouring.ends[0])}`, "end");
    for (let i = 0; i < 30; i++) draw(key, "rect", { x: 796 + 4 * i, y: -6, width: 4.5, height: 12, fill: ramp(i / 29) });
    label(923, short(colouring.ends[1]));
  }
}

/** Fills a table with the five nodes of the greatest values. */
function rank(id, nodes, values, describe) {
  const top = [...values.keys()].filter((i) => values[i] > 0).sort((a, b) => values[b] - values[a]).slice(0, 5);
  const rows = top.length ? top.map((i) => [`Node ${nodes[i].name}`, describe(i)]) : [["None", ""]];
  byId(id).replaceChildren();
  for (const cells of rows) {
    const row = byId(id).insertRow();
    cells.forEach((text) => (row.insertCell().textContent = text));
  }
}

function startMap(networks) {
  const [svg, time, colour] = ["map", "time", "colour"].map(byId);
  let network, view, timer;

  function render() {
    const [step, summed, { nodes, steps }] = [Number(time.value), byId("summed").checked, network];
    const first = summed ? 0 : step;
    const scene = { nodes, view, states: statesAt(network, step), loads: loadsOf(network, first, step), peak: summed ? view.runPeak : view.stepPeak };
    const colouring = COLOURINGS[colour.value](scene);
    svg.replaceChildren();
    svg.setAttribute("viewBox", `0 0 ${MAP_WIDTH} ${view.height + 32}`);
    drawLinks(svg, scene);
    drawNodes(svg, scene, colouring);
    drawKey(svg, scene, colouring);
    byId("clock").value = `${steps[first - 1]?.end ?? 0} to ${steps[step].end} s`;
    rank("busiest", nodes, scene.loads.sent, (i) => `${scene.loads.sent[i]} on air`);
    rank("lossiest", nodes, nodes.map(dropsAt), (i) => causesAt(nodes[i]).slice(0, 2).join(", "));
  }

  function choose() {
    const before = { steps: network?.steps.length, clustered: view?.clustered, colour: colour.value };
    network = networks[byId("run").selectedIndex];
    view = survey(network);
    const offered = { cluster: view.clustered, energy: network.nodes.some((node) => node.energy !== null) };
    const names = Object.keys(COLOURINGS).filter((name) => offered[name] ?? true);
    colour.replaceChildren(...names.map((name) => new Option(name)));
    colour.value = view.clustered && !before.clustered ? "cluster" : names.includes(before.colour) ? before.colour : "load";
    if (before.steps !== network.steps.length) {
      // The last step is mostly quiet, so the map opens at the last busy one.
      const traffic = network.steps.map((step) => sum(step.loads.map((load) => load[2])));
      time.max = traffic.length - 1;
      time.value = traffic.findLastIndex((packets) => packets >= 0.6 * greatest(traffic));
    }
    byId("remark").textContent = view.routed
      ? "Places, routes and clusters are those at the end of the time shown."
      : "No node lists a route to a sink. The load shows the ways that packets took.";
    render();
  }

  function play(on) {
    clearInterval(timer);
    byId("play").textContent = on ? "Pause" : "Play";
    if (on && time.value === time.max) time.value = 0;
    const advance = () => {
      time.stepUp();
      render();
      if (time.value === time.max) play(false);
    };
    timer = on ? setInterval(advance, 250) : undefined;
  }

  byId("run").append(...networks.map(({ label }) => new Option(label)));
  byId("run").addEventListener("change", choose);
  byId("play").addEventListener("click", () => play(timer === undefined));
  for (const id of ["time", "colour", "routes", "loads", "summed"]) byId(id).addEventListener("input", render);
  choose();
}

if (byId("networks")) startMap(JSON.parse(byId("networks").textContent));
