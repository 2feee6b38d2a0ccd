// The layers of a Gantt chart as Plotly traces, with their entries in the key. All shapes of a layer
// are one path, so that a month draws as fast as a day.

const HALF_BAR = 0.38; // of a lane's height; lanes count downwards
const [PRICES, LANES, SITE] = [0, 1, 2];
const PANELS = [{ xaxis: "x2", yaxis: "y" }, { yaxis: "y2" }, { yaxis: "y3" }];
const SYMBOLS = { "✖": "x", "▼": "triangle-down" };
const stripes = (angle) => (colour) =>
  `repeating-linear-gradient(${angle}deg, ${colour} 0 1px, transparent 1px 5px)`;
const PATTERNS = {
  "/": stripes(135), "\\": stripes(45), "-": stripes(0), "|": stripes(90),
  ".": (colour) => `radial-gradient(${colour} 1px, transparent 1.3px) 0 0 / 5px 5px`,
  x: (colour) => `${stripes(45)(colour)}, ${stripes(135)(colour)}`,
};

/** Plotly's time goes by the gaps in a path, so boxes without an outline are joined along their floor. */
function outlines(boxes, hasLine) {
  const x = [], y = [];
  for (const [begin, end, floor, first, last] of [...boxes].sort((one, other) => one[2] - other[2])) {
    if (x.length && (hasLine || floor !== y.at(-1))) for (const axis of [x, y]) axis.push(null);
    x.push(begin, begin, end, end, begin);
    y.push(floor, first, last, floor, floor);
  }
  return { x, y, fill: "toself" };
}

function traceOf({ panel = PRICES, fill, line, width = 1, dash = [], pattern = [], boxes, edges = [], values, is_stacked, sign, marks }) {
  if (sign) {
    const marker = { symbol: SYMBOLS[sign], size: 11, color: fill, line: { color: "#fff", width: 1 } };
    return { ...PANELS[panel], x: marks.map(([x]) => x), y: marks.map(([, y]) => y), mode: "markers", marker };
  }
  const stairs = () => ({
    x: values.flatMap((_, at) => [edges[at], edges[at + 1]]), y: values.flatMap((value) => [value, value]),
    fill: !fill ? "none" : is_stacked ? "tonexty" : "tozeroy",
  });
  const [shape, fgcolor] = pattern;
  return {
    ...PANELS[panel], ...(edges.length ? stairs() : outlines(boxes, line)), mode: "lines", fillcolor: fill || "#0000",
    line: { color: line || INK, width: line ? width : 0, dash: dash.map((part) => `${part}px`).join() || "solid", simplify: false },
    fillpattern: shape ? { shape, fgcolor, bgcolor: fill, fgopacity: 1, size: 7, solidity: 0.16 } : {},
  };
}

function keyOf({ name, fill, line, dash: [on, off] = [], pattern: [shape, ink] = [], state, sign }) {
  if (sign) return { name, sign, style: `color: ${fill}` };
  if (shape) return { name, style: `background: ${PATTERNS[shape](ink)}, ${fill}; border: 1px solid ${ink}` };
  const dashes = `repeating-linear-gradient(90deg, ${line} 0 ${on ?? 1}px, #0000 0 ${on + off || 1}px) center / 100% 2px no-repeat`;
  const corners = state && [[0, state[0]], [0, state[1] + 0.1], [100, state[2] + 0.1], [100, state[0]]];
  const outline = corners ? `polygon(${corners.map(([x, share]) => `${x}% ${100 - 100 * share}%`)})` : "none";
  return { name, style: `background: ${fill || dashes}; clip-path: ${outline}` };
}

/** A layer of frames around these batches. */
function frames(batches, look) {
  const boxes = batches.map(({ start, end, lane }) => [start, end, lane + HALF_BAR, lane - HALF_BAR, lane - HALF_BAR]);
  return { panel: LANES, width: 3, boxes, ...look };
}

/** Frames the batches of each order, and joins each to the next. */
function wayTraces(ways) {
  const joints = ways.flatMap((way) => way.slice(1).map((batch, at) => [way[at], batch]));
  const x = joints.flatMap(([before, next]) => [before.end, next.start, null]);
  const y = joints.flatMap(([before, next]) => [before.lane, next.lane, null]);
  const links = { x, y, yaxis: "y2", mode: "lines+markers", line: { color: PINK, width: 3 }, marker: { size: 7 } };
  return [traceOf(frames(ways.flat(), { fill: "#d81b6022", line: PINK })), links];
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
