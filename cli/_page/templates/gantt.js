// The Gantt chart under the prices and over the site's load: its window, and what is pointed at.

const PRICE_HEIGHT = 80, SITE_HEIGHT = 120, PANEL_GAP = 12, TICK_HEIGHT = 36;
const LEAST_HOURS = 0.5, MOST_TIP_JOBS = 30;

class Gantt {
  constructor(clock) {
    this.clock = clock;
    this.chart = byId("gantt");
    this.window = null; // the hours in view, unless that is all
    const actions = {
      whole: () => this.look(null),
      week: () => this.zoom(168),
      day: () => this.zoom(24),
      hour: () => this.zoom(1),
      in: () => this.zoom(this.length / 2),
      out: () => this.zoom(this.length * 2),
      earlier: () => this.look(this.range.map((edge) => edge - this.length / 2)),
      later: () => this.look(this.range.map((edge) => edge + this.length / 2)),
      previous: () => this.step(-1),
      next: () => this.step(1),
    };
    byId("zoom").addEventListener("click", (event) => actions[event.target.dataset.action]?.());
    onKeys(this.chart, {
      Home: actions.whole, "+": actions.in, "=": actions.in, "-": actions.out,
      ArrowLeft: actions.earlier, ArrowRight: actions.later,
      ArrowUp: actions.previous, ArrowDown: actions.next,
      Enter: () => this.batch && this.zoom(1.5 * (this.batch.end - this.batch.start), this.middle),
      Escape: () => this.select(undefined),
    });
    this.chart.addEventListener("click", (event) => {
      const spot = this.spotAt(event);
      if (spot && event.detail > 1) this.look(null);
      else if (spot) this.select(spot.batch);
    });
    this.chart.addEventListener("pointermove", (event) => event.pointerType !== "touch" && this.tip(event));
    this.chart.addEventListener("pointerleave", () => (byId("tip").hidden = true));
    addEventListener("scroll", () => (byId("tip").hidden = true));
  }

  async show(plan) {
    const isFirst = !this.plan, lanes = plan.ovens.length;
    this.plan = plan;
    this.whole = [Math.min(0, plan.batches[0]?.start ?? 0), 1.01 * plan.hours];
    this.laneHeight = clamp(Math.round(200 / lanes), lanes > 20 ? 20 : 36, 64);
    this.heights = [PRICE_HEIGHT, lanes * this.laneHeight, ...(plan.site ? [SITE_HEIGHT] : [])];
    this.traces = [...priceTraces(plan), ...laneTraces(plan), ...siteTraces(plan)].filter(({ x }) => x.length);
    const curves = [plan.prices, plan.site?.load], key = this.traces.flatMap((trace) => trace.key ?? []);
    if (curves.some((curve) => curve?.isCoarse)) key.push({ name: "a step shows the highest of several" });
    showKey(byId("gantt-key"), key);
    this.mark(undefined);
    await this.look(this.window);
    if (!isFirst) return;
    this.chart.on("plotly_relayout", (change) => {
      const axis = "xaxis.range[0]" in change ? "xaxis" : "xaxis2";
      if (`${axis}.range[0]` in change) this.look([0, 1].map((at) => change[`${axis}.range[${at}]`]));
    });
  }

  get range() { return this.window ?? this.whole; }
  get length() { return this.range[1] - this.range[0]; }
  get middle() { return (this.batch.start + this.batch.end) / 2; }

  /** Around the chosen batch, or the middle of the view; from the whole plan, at its first batch. */
  zoom(hours, middle) {
    const [from, to] = this.range, first = this.plan.batches.find((batch) => batch.end > (this.plan.now ?? 0));
    if (this.batch && this.batch.start < to && this.batch.end > from) middle ??= this.middle;
    middle ??= this.window ? (from + to) / 2 : (first?.start ?? 0) + 0.4 * hours;
    return this.look([middle - hours / 2, middle + hours / 2]);
  }

  look(window) {
    const [first, last] = this.whole, hours = window && Math.max(window[1] - window[0], LEAST_HOURS);
    const begin = window && clamp(window[0], first, last - hours);
    this.window = window && hours < last - first ? [begin, begin + hours] : null;
    return this.draw();
  }

  step(by) {
    const { batches } = this.plan, inView = batches.findIndex((batch) => batch.end > this.range[0]);
    const at = this.batch ? batches.indexOf(this.batch) + by : inView;
    this.mark(batches[clamp(at, 0, batches.length - 1)]);
    const isOutside = this.batch && (this.batch.start < this.range[0] || this.batch.end > this.range[1]);
    return isOutside ? this.zoom(this.length, this.middle) : this.draw();
  }

  select(batch) {
    this.mark(batch);
    return this.draw();
  }

  mark(batch) {
    this.batch = batch;
    showLines(byId("batch"), batch ? this.describe(batch, Infinity) : []);
  }

  describe({ number, lane, family, start, end, fill, cost, jobs }, most) {
    const more = jobs.length > most ? `, and ${jobs.length - most} more` : "";
    return [
      `Batch ${number} in ${this.plan.ovens[lane]}${family && `, ${family}`}`,
      this.clock.span(start, end),
      `${fill} full, costs ${cost}`,
      `${jobs.length > 1 ? "Jobs" : "Job"}: ${jobs.slice(0, most).join(", ")}${more}`,
    ];
  }

  draw() {
    const { plan, heights, range } = this, width = widthOf(this.chart), letters = width < 600 ? 9 : 20;
    const names = plan.ovens.map((name) => [...name]).map((name) =>
      name.length > letters ? [...name.slice(0, letters - 5), "…", ...name.slice(-4)] : name);
    const left = Math.max(52, 7 * Math.max(...names.map((name) => name.length)) + 10), right = 14;
    const inner = heights.reduce((sum, each) => sum + each + PANEL_GAP, -PANEL_GAP);
    let top = inner;
    const [prices, lanes, site] = heights.map((height) => {
      const domain = [(top - height) / inner, top / inner];
      top -= height + PANEL_GAP;
      return { ...AXIS, domain, nticks: 5 };
    });
    const ticks = this.clock.ticks(...range, (width - left - right) / TICK_WIDTH);
    const time = () => ({ ...AXIS, ...ticks, fixedrange: false, range: [...range] });
    const title = (text) => ({ text, font: { size: 11 }, standoff: 4 });
    const outline = shapes(this.batch ? [barOf(this.batch)] : [], "y2", "#0000", { color: INK, width: 3 });
    const labels = labelTrace(plan.batches, this.clock, range, width - left - right, this.laneHeight);
    this.frame = { left, right };
    return draw(this.chart, [...this.traces, outline, labels], {
      height: inner + 2 * TICK_HEIGHT,
      margin: { l: left, r: right, t: TICK_HEIGHT, b: TICK_HEIGHT, autoexpand: false },
      xaxis: { ...time(), anchor: site ? "y3" : "y2" },
      xaxis2: { ...time(), anchor: "y", side: "top", matches: "x" },
      yaxis: { ...prices, anchor: "x2", title: title("price / kWh"), rangemode: "tozero" },
      yaxis2: {
        ...lanes, range: [names.length - 0.5, -0.5], showgrid: false, tickfont: { color: INK },
        tickvals: names.map((_, lane) => lane), ticktext: names.map((name) => `${plain(name.join(""))} `),
      },
      ...(site && { yaxis3: { ...site, title: title("site, kW"), rangemode: "tozero" } }),
      ...(plan.now !== null && replanLine(plan.now, range)),
      hovermode: false,
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom", // a finger scrolls the page
    });
  }

  /** The hour under the pointer, with the batch and the states there. Thin shapes get some leeway. */
  spotAt({ clientX, clientY }) {
    const box = this.chart.getBoundingClientRect(), { left, right } = this.frame;
    const perPixel = this.length / (box.width - left - right);
    const hours = this.range[0] + (clientX - box.left - left) * perPixel;
    if (!(hours >= this.range[0] && hours <= this.range[1])) return undefined;
    const lane = Math.floor((clientY - box.top - TICK_HEIGHT - PRICE_HEIGHT - PANEL_GAP) / this.laneHeight);
    const meets = (begin, end) => Math.abs(hours - (begin + end) / 2) <= Math.max((end - begin) / 2, 3 * perPixel);
    return {
      hours,
      batch: this.plan.batches.find((batch) => batch.lane === lane && meets(batch.start, batch.end)),
      states: Object.entries(this.plan.states).flatMap(([name, list]) => list
        .filter(([own, ...times]) => own === lane && meets(...times))
        .map(([, ...times]) => `${name}: ${this.clock.span(...times)}`)),
    };
  }

  tip(event) {
    const tip = byId("tip"), spot = this.spotAt(event), { prices, site } = this.plan;
    tip.hidden = !spot;
    if (!spot) return;
    const at = ({ edges, values }) => values[edges.findLastIndex((edge) => edge <= spot.hours)];
    const peaks = site?.peaks.filter((peak) => Math.abs(peak[1] - spot.hours) < this.length / 150) ?? [];
    showLines(tip, spot.batch ? this.describe(spot.batch, MOST_TIP_JOBS) : [
      this.clock.moment(Math.floor(spot.hours * 60) / 60),
      ...spot.states,
      ...(at(prices) === undefined ? [] : [`${at(prices)} per kWh`]),
      ...(site && at(site.load) !== undefined ? [`the site draws ${at(site.load)} kW`] : []),
      ...peaks.map(([name, hours, power]) => `${name}: ${power} kW from ${this.clock.moment(hours)}`),
    ]);
    const below = event.clientY + 16, fits = below + tip.offsetHeight < innerHeight;
    tip.style.left = `${clamp(event.clientX + 12, 4, innerWidth - Math.min(340, 0.9 * innerWidth) - 20)}px`;
    tip.style.top = `${fits ? below : event.clientY - tip.offsetHeight - 12}px`;
  }
}

function replanLine(now, [from, to]) {
  const text = { x: now, y: 1, yref: "paper", text: "replanned", showarrow: false, bgcolor: "#fff" };
  const side = now > to - (to - from) / 4 ? { xanchor: "right", xshift: -2 } : { xanchor: "left", xshift: 2 };
  return {
    shapes: [{ type: "line", x0: now, x1: now, y0: 0, y1: 1, yref: "paper", line: { color: INK, dash: "dash" } }],
    annotations: now < from || now > to ? [] : [{ ...text, ...side, yanchor: "top" }],
  };
}
