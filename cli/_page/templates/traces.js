// The shapes of a Gantt chart, as Plotly traces with their entry in the `key`. All shapes of a kind
// are one path, so that a month draws as fast as a day. Each kind has its own outline or pattern.

const HALF_BAR = 0.38; // of a lane's height; lanes count downwards
const stripes = (angle) => (colour) =>
  `repeating-linear-gradient(${angle}deg, ${colour} 0 1px, transparent 1px 5px)`;
const PATTERNS = {
  "": () => "none", "/": stripes(135), "\\": stripes(45), "-": stripes(0), "|": stripes(90),
  ".": (colour) => `radial-gradient(${colour} 1px, transparent 1.3px) 0 0 / 5px 5px`,
  x: (colour) => `${stripes(45)(colour)}, ${stripes(135)(colour)}`,
};
const FAMILY_LOOKS = [
  ["#0072b2", ""], ["#d55e00", "/"], ["#009e73", "."], ["#b0508a", "\\"], ["#a67400", "|"], ["#3a93c4", "-"],
];
// The colour, and the heights at which a shape begins and ends, as shares of a bar's.
const STATE_LOOKS = {
  changeover: ["#7b8794", 0.58, 0.58, 0.42], "warm-up": ["#b2182b", 0, 0.55], idle: ["#d9b800", 0.35, 0.35],
  standby: ["#8c6d31", 0.12, 0.12], "cool-down": ["#2b4c9b", 0.55, 0], "set-up": ["#762a83", 0.85, 0.85],
  "waits to be unloaded": ["#1b7837", 1, 1, 0.88],
};
const DASHES = [["dash", "╌╌"], ["dot", "┈┈"], ["dashdot", "╌·"], ["longdash", "— —"]];

/**
 * Each shape is its begin, its end, its floor, and its top at either end. Plotly's time goes by the
 * gaps in a path, so shapes without an outline are joined along their floor.
 */
function shapes(list, yaxis, fillcolor, line = { width: 0 }, fillpattern = {}) {
  const x = [], y = [];
  for (const [begin, end, floor, first, last = first] of [...list].sort((one, other) => one[2] - other[2])) {
    if (x.length && (line.width || floor !== y.at(-1))) for (const axis of [x, y]) axis.push(null);
    x.push(begin, begin, end, end, begin);
    y.push(floor, first, last, floor, floor);
  }
  return { x, y, yaxis, mode: "lines", fill: "toself", fillcolor, line: { ...line, simplify: false }, fillpattern };
}

function patterned(list, yaxis, name, ground, colour, shape) {
  const fillpattern = { shape, bgcolor: ground, fgcolor: colour, fgopacity: 1, size: 7, solidity: 0.16 };
  const style = `background: ${PATTERNS[shape](colour)}, ${ground}; border: 1px solid ${colour}`;
  return { ...shapes(list, yaxis, ground, { width: 0 }, shape ? fillpattern : {}), key: { name, style } };
}

function staircase({ edges, values }, yaxis, look) {
  const x = values.flatMap((_, at) => [edges[at], edges[at + 1]]), line = { ...look.line, simplify: false };
  return { x, y: values.flatMap((value) => [value, value]), yaxis, mode: "lines", ...look, line };
}

function tint(colour, strength) {
  const parts = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  return `rgb(${parts.map((part) => Math.round(255 - strength * (255 - part)))})`;
}

const level = (lane, share) => lane + HALF_BAR * (1 - 2 * share);
const barOf = (batch, share = 1) => [batch.start, batch.end, level(batch.lane, 0), level(batch.lane, share)];
const signed = (trace, name, sign, colour) => ({ ...trace, key: { name, sign, style: `color: ${colour}` } });

function priceTraces({ prices, assumed, hours }) {
  const line = { color: INK, width: prices.values.length > 600 ? 0.7 : 1.3 };
  const traces = [staircase(prices, "y", { line, fill: "tozeroy", fillcolor: "#56637222" })];
  if (assumed !== null) {
    const [low, high] = [Math.min(0, ...prices.values), Math.max(0, ...prices.values)];
    traces.unshift(patterned([[assumed, hours, low, high]], "y", "assumed prices", "#fff", QUIET, "."));
  }
  return traces.map((trace) => ({ ...trace, xaxis: "x2" }));
}

function laneTraces({ ovens, batches, states, unstaffed, late: lateJobs }) {
  const closed = unstaffed.map((times) => [...times, -0.5, ovens.length - 0.5]);
  const down = states.down.map(([lane, ...times]) => [...times, lane - 0.46, lane + 0.46]);
  const pauses = Object.entries(STATE_LOOKS).map(([name, [colour, first, last, floor = 0]]) => {
    const list = states[name].map(([lane, ...times]) => [
      ...times, ...[floor, first, last].map((share) => level(lane, share)),
    ]);
    const corners = [[0, floor], [0, first + 0.1], [100, last + 0.1], [100, floor]];
    const outline = corners.map(([x, share]) => `${x}% ${100 - 100 * share}%`);
    const key = { name, style: `background: ${colour}; clip-path: polygon(${outline})` };
    return { ...shapes(list, "y2", colour, { color: colour, width: name === "set-up" ? 1 : 0 }), key };
  });
  const lastBatches = new Map(batches.flatMap((batch) => batch.jobs.map((job) => [job, batch])));
  const late = lateJobs.flatMap((job) => lastBatches.get(job) ?? []);
  const changed = batches.filter((batch) => batch.change).map((batch) => barOf(batch));
  const crosses = {
    x: late.map((batch) => batch.end), y: late.map((batch) => level(batch.lane, 1)), yaxis: "y2",
    mode: "markers", marker: { symbol: "x", size: 10, color: RED, line: { color: "#fff", width: 1 } },
  };
  return [
    { ...shapes(closed, "y2", "#1c273312"), key: { name: "not staffed", style: "background: #1c273322" } },
    patterned(down, "y2", "down", "#e3e6ea", "#7b8794", "x"),
    ...batchTraces(batches),
    ...pauses,
    signed(shapes(changed, "y2", "#0000", { color: AMBER, width: 3, dash: "dot" }), "changed", "⬚", AMBER),
    signed(crosses, "late job", "✖", RED),
  ];
}

/** A bar is filled as high as its load. Families get their own looks, if there are enough. */
function batchTraces(batches) {
  const families = [...new Set(batches.map((batch) => batch.family))].sort();
  const groups = families.some(Boolean) && families.length <= FAMILY_LOOKS.length
    ? families.map((name) => [name || "no family", batches.filter((batch) => batch.family === name)])
    : [["batch, filled as high as its load", batches]];
  return groups.flatMap(([name, own], at) => {
    const [colour, shape] = FAMILY_LOOKS[at], whole = own.map((batch) => barOf(batch));
    const loads = own.map((batch) => barOf(batch, batch.share));
    return [
      shapes(whole, "y2", "#fff"),
      patterned(loads, "y2", name, tint(colour, 0.27), tint(colour, 0.6), shape),
      shapes(whole, "y2", "#0000", { color: colour, width: 1 }),
    ];
  });
}

/** Frames the batches of each order, and joins each to the next. */
function wayTraces(ways) {
  const line = { color: PINK, width: 3 }, x = [], y = [];
  for (const way of ways) {
    way.slice(1).forEach((batch, at) => {
      x.push(way[at].end, batch.start, null);
      y.push(way[at].lane, batch.lane, null);
    });
  }
  const links = { x, y, yaxis: "y2", mode: "lines+markers", line, marker: { color: PINK, size: 7 } };
  return [shapes(ways.flat().map((batch) => barOf(batch)), "y2", "#d81b6022", line), links];
}

function siteTraces({ site, hours }) {
  if (!site) return [];
  const area = (steps, name, colour, look) => ({
    ...staircase(steps, "y3", { fillcolor: colour, ...look }), key: { name, style: `background: ${colour}` },
  });
  const { edges, values } = site.excess;
  const over = values.flatMap((load, at) => (load === null ? [] : [[edges[at], edges[at + 1], site.limit, load]]));
  const limit = { x: site.limit === null ? [] : [0, hours], y: [site.limit, site.limit], yaxis: "y3" };
  const peaks = {
    x: site.peaks.map((peak) => peak[1]), y: site.peaks.map((peak) => peak[2]), yaxis: "y3",
    mode: "markers", marker: { symbol: "triangle-down", size: 11, color: INK, line: { color: "#fff", width: 1 } },
  };
  const base = site.hasGeneration ? "base load less generation" : "base load";
  return [
    area(site.base, base, "#d3d8de", { fill: "tozeroy", line: { color: QUIET, width: 0.6 } }),
    area(site.load, "the ovens on top", "#6fa9d2", { fill: "tonexty", line: { color: BLUE, width: 0.8 } }),
    patterned(over, "y3", "over the limit", "#f3b9b5", RED, "x"),
    signed({ ...limit, mode: "lines", line: { color: RED, width: 2 } }, `limit, ${site.limit} kW`, "━", RED),
    ...site.paid.map(([name, steps], at) => {
      const [dash, sign] = DASHES[at % DASHES.length];
      const line = staircase(steps, "y3", { line: { color: INK, width: 1.2, dash } });
      return signed(line, `already paid: ${name}`, sign, INK);
    }),
    signed(peaks, "peak", "▼", INK),
  ];
}

/** In each bar that is in view, as much as fits of its number, times, jobs, fill and cost. */
function labelTrace(batches, clock, [from, to], width, laneHeight) {
  const mostLines = Math.floor((2 * HALF_BAR * laneHeight) / 13), labels = [];
  for (const batch of batches) {
    const left = Math.max(batch.start, from), right = Math.min(batch.end, to);
    const letters = (((right - left) / (to - from)) * width - 2) / 6.6;
    if (letters < batch.number.length) continue;
    const fitting = (...choices) => choices.find((text) => text.length <= letters);
    const times = clock.times(batch.start, batch.end), count = batch.jobs.length;
    const title = fitting(
      `${batch.number} · ${times} · ${batch.fill} full · costs ${batch.cost}`,
      `${batch.number} · ${times}`,
      batch.number,
    );
    const lines = [
      title === batch.number && fitting(times),
      fitting(batch.jobs.join(", "), count === 1 ? "1 job" : `${count} jobs`),
    ];
    const text = [`<b>${plain(title)}</b>`, ...lines.filter(Boolean).map(plain)].slice(0, mostLines);
    labels.push([(left + right) / 2, batch.lane, text.join("<br>")]);
  }
  const [x, y, text] = [0, 1, 2].map((at) => labels.map((label) => label[at]));
  return { x, y, text, yaxis: "y2", mode: "text", textfont: { color: INK, size: 11 } };
}
