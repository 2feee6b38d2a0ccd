// Each plan's end and cost. Returns a function that draws them, with a ring around the chosen one.

function frontChart({ plans, deadline, currency }, clock, choose) {
  const chart = byId("front"), all = plans.map((plan, index) => ({ ...plan, index }));
  const own = all.filter((plan) => !plan.isBaseline), valid = own.filter((plan) => plan.isValid);
  const bounded = all.filter((plan) => plan.bound !== null), size = own.length > 60 ? 6 : 9;
  const ends = all.map((plan) => plan.makespan), first = Math.min(...ends), last = Math.max(...ends);
  const margin = 0.04 * (last - first) || 1, range = [first - margin, last + margin];

  const marks = (some, marker, y = (plan) => plan.cost) => ({
    x: some.map((plan) => plan.makespan), y: some.map(y), mode: "markers", marker,
    hoverinfo: "skip", cliponaxis: false,
  });
  const points = (some, marker) => ({
    ...marks(some, marker),
    hoverinfo: "text",
    hovertext: some.map((plan) => plan.lines.map(plain).join("<br>")),
    customdata: some.map((plan) => plan.index),
  });

  let least = Infinity;
  const cheapestByThen = {
    ...marks(valid, {}, (plan) => (least = Math.min(least, plan.cost))),
    mode: "lines", line: { shape: "hv", color: "#9dc2dd", width: 1.5, simplify: false },
  };
  const bound = { symbol: "line-ew", size: size + 1, line: { color: QUIET, width: 2 } };
  const broken = own.filter((plan) => !plan.isValid), baseline = all.filter((plan) => plan.isBaseline);
  const kinds = [
    ["bound: nothing by then is cheaper", "━", QUIET, marks(bounded, bound, (plan) => plan.bound)],
    ["plan", "●", BLUE, points(valid, { color: BLUE, size })],
    ["breaks rules", "✖", RED, points(broken, { color: RED, size: 10, symbol: "x" })],
    [baseline[0]?.lines[0], "◆", AMBER, points(baseline, { color: AMBER, size: 12, symbol: "diamond" })],
  ].filter((kind) => kind[3].x.length);
  const key = kinds.map(([name, sign, colour]) => ({ name, sign, style: `color: ${colour}` }));
  showKey(byId("front-key"), [...key, { name: "shown", sign: "◯", style: `color: ${INK}` }]);

  let isListening = false;
  return async (chosen) => {
    const ring = marks([all[chosen]], { symbol: "circle-open", size: 20, color: INK, line: { width: 2.5 } });
    await draw(chart, [cheapestByThen, ...kinds.map((kind) => kind[3]), ring], {
      height: isPrinting ? PAPER_HEIGHT : chart.clientHeight,
      margin: { l: 10, r: 20, t: 10, b: 38 },
      xaxis: { ...AXIS, range, ...clock.ticks(...range, (widthOf(chart) - 70) / TICK_WIDTH) },
      yaxis: { ...AXIS, title: { text: currency ? `cost, ${currency}` : "cost", standoff: 8 }, automargin: true, separatethousands: true },
      shapes: momentLines({ deadline }, range),
      dragmode: false,
      hovermode: "closest",
      hoverdistance: 40,
      hoverlabel: { bgcolor: INK, bordercolor: INK, font: { color: "#fff" }, align: "left" },
    });
    if (!isListening) chart.on("plotly_click", (event) => choose(event.points[0].customdata));
    isListening = true;
  };
}
