// The Gantt chart under the prices and over the site's load: its window, and what is pointed at.

const PRICE_HEIGHT = 80, SITE_HEIGHT = 120, PANEL_GAP = 12, TICK_HEIGHT = 36;
const LEAST_HOURS = 0.5, MOST_TIP_JOBS = 30, LEAST_DRAG = 10;

class Gantt {
  constructor(clock, { deadline, currency }) {
    Object.assign(this, { clock, deadline, currency, ways: [] });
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
      Enter: () => this.batch && this.visit(this.batch),
      Escape: () => this.select(undefined),
    });
    this.chart.addEventListener("click", (event) => {
      const spot = !this.wasDragged && this.spotAt(event);
      if (spot && event.detail > 1) this.look(null);
      else if (spot) this.select(spot.batch);
    });
    this.chart.addEventListener("pointerdown", (event) => {
      if (event.button) return;
      this.dragFrom = event.clientX;
      this.chart.setPointerCapture(event.pointerId);
    });
    for (const name of ["pointermove", "pointerup", "pointercancel"]) {
      this.chart.addEventListener(name, (event) => this.drag(event));
    }
    this.chart.addEventListener("pointermove", (event) => event.pointerType !== "touch" && this.tip(event));
    this.chart.addEventListener("pointerleave", () => (byId("tip").hidden = true));
    addEventListener("scroll", () => (byId("tip").hidden = true));
  }

  take(plan) {
    const lanes = plan.ovens.length;
    this.plan = plan;
    this.whole = [Math.min(0, plan.batches[0]?.start ?? 0), 1.01 * plan.hours];
    this.laneHeight = clamp(Math.round(200 / lanes), lanes > 20 ? 20 : 36, 64);
    const changed = frames(plan.batches.filter((batch) => batch.change), { name: "changed", line: AMBER, dash: [3, 3] });
    const layers = changed.boxes.length ? [...plan.layers, changed] : plan.layers;
    this.heights = [PRICE_HEIGHT, lanes * this.laneHeight, ...(layers.some(({ panel }) => panel === SITE) ? [SITE_HEIGHT] : [])];
    this.traces = layers.map(traceOf);
    showKey(byId("gantt-key"), layers.filter(({ name }) => name).map(keyOf));
    this.mark(undefined);
  }

  /** Marks these orders' ways, and shows the whole plan unless they are in view. */
  follow(ways) {
    const [from, to] = this.range, isInView = ways.flat().every(({ start, end }) => end > from && start < to);
    this.ways = ways;
    return this.look(isInView ? this.window : null);
  }

  /** A drag with a mouse or a finger zooms to the hours that it spans. */
  drag(event) {
    const band = byId("band"), box = this.chart.getBoundingClientRect();
    const edges = [this.dragFrom, event.clientX].sort((one, other) => one - other);
    const isDrag = this.dragFrom !== undefined && edges[1] - edges[0] > LEAST_DRAG;
    band.style.cssText = `left: ${edges[0]}px; width: ${edges[1] - edges[0]}px; top: ${box.top}px; height: ${box.height}px`;
    band.hidden = !isDrag || event.type !== "pointermove";
    if (event.type === "pointermove") return;
    this.dragFrom = undefined;
    this.wasDragged = isDrag;
    if (isDrag && event.type === "pointerup") this.look(edges.map((x) => this.hourAt(x)));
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

  visit(batch) {
    this.mark(batch);
    return this.zoom(1.5 * (batch.end - batch.start), this.middle);
  }

  select(batch) {
    this.mark(batch);
    return this.draw();
  }

  mark(batch) {
    this.batch = batch;
    showLines(byId("batch"), batch ? this.describe(batch) : []);
    if (batch) byId("batch").append(this.jobsOf(batch, batch.jobs));
  }

  describe({ number, lane, family, start, end, fill, load, cost, change }) {
    return [
      `Batch ${number} in ${this.plan.ovens[lane]}${family && `, ${family}`}`,
      this.clock.span(start, end),
      `${fill} full${load && `: ${load}`}`,
      `Costs ${cost}, with the pause before it and any set-up, cool-down or late fee`,
      ...(change ? [`Changed: ${change}`] : []),
    ];
  }

  /** Each of the `shown` with its step, and where it goes next. */
  jobsOf(batch, shown) {
    const { batches, ovens, late } = this.plan, list = element("span", shown.length > 1 ? "Jobs: " : "Job: ");
    shown.forEach((job, at) => {
      const next = batch.steps.length && batches.find((each) => each.start > batch.start && each.jobs.includes(job));
      const onward = next && `on to ${ovens[next.lane]}, ${this.clock.moment(next.start)}`;
      const notes = [batch.steps[at], onward, late.includes(job) && "late"].filter(Boolean).join("; ");
      const name = Object.assign(element("span", job), { className: "job", role: "button", tabIndex: 0 });
      list.append(at ? ", " : "", name, notes && ` (${notes})`);
    });
    list.append(batch.jobs.length > shown.length ? `, and ${batch.jobs.length - shown.length} more` : "");
    return list;
  }

  draw() {
    const { plan, heights, range } = this, width = widthOf(this.chart);
    const names = width < 600 ? plan.labels.narrow : plan.labels.wide;
    const left = Math.max(52, 7 * Math.max(...names.map((name) => name.length)) + 10), right = 14;
    const inner = heights.reduce((sum, each) => sum + each + PANEL_GAP, -PANEL_GAP);
    let top = inner;
    const [prices, lanes, site] = heights.map((height) => {
      const domain = [(top - height) / inner, top / inner];
      top -= height + PANEL_GAP;
      return { ...AXIS, domain, nticks: 5 };
    });
    const ticks = this.clock.ticks(...range, (width - left - right) / TICK_WIDTH);
    const time = () => ({ ...AXIS, ...ticks, range: [...range] });
    const title = (text) => ({ text, font: { size: 11 }, standoff: 4 });
    const outline = traceOf(frames(this.batch ? [this.batch] : [], { line: INK }));
    const labels = labelTrace(plan.batches, this.clock, range, width - left - right, this.laneHeight);
    this.frame = { left, right };
    return draw(this.chart, [...this.traces, ...wayTraces(this.ways), outline, labels], {
      height: inner + 2 * TICK_HEIGHT,
      margin: { l: left, r: right, t: TICK_HEIGHT, b: TICK_HEIGHT, autoexpand: false },
      xaxis: { ...time(), anchor: site ? "y3" : "y2" },
      xaxis2: { ...time(), anchor: "y", side: "top", matches: "x" },
      yaxis: { ...prices, anchor: "x2", title: title(`${this.currency || "price"} / kWh`), rangemode: "tozero" },
      yaxis2: {
        ...lanes, range: [names.length - 0.5, -0.5], showgrid: false, tickfont: { color: INK },
        tickvals: names.map((_, lane) => lane), ticktext: names.map((name) => `${plain(name)} `),
      },
      ...(site && { yaxis3: { ...site, title: title("site, kW"), rangemode: "tozero" } }),
      shapes: momentLines({ replanned: plan.now, deadline: this.deadline }, range),
      hovermode: false,
      dragmode: false,
    });
  }

  hourAt(clientX) {
    const box = this.chart.getBoundingClientRect(), { left, right } = this.frame;
    return this.range[0] + ((clientX - box.left - left) * this.length) / (box.width - left - right);
  }

  /** The hour under the pointer, with the batch and the states there. Thin shapes get some leeway. */
  spotAt({ clientX, clientY }) {
    const box = this.chart.getBoundingClientRect();
    const hours = this.hourAt(clientX), perPixel = this.hourAt(1) - this.hourAt(0);
    if (!(hours >= this.range[0] && hours <= this.range[1])) return undefined;
    const lane = Math.floor((clientY - box.top - TICK_HEIGHT - PRICE_HEIGHT - PANEL_GAP) / this.laneHeight);
    const meets = (begin, end) => Math.abs(hours - (begin + end) / 2) <= Math.max((end - begin) / 2, 3 * perPixel);
    return {
      hours,
      batch: this.plan.batches.find((batch) => batch.lane === lane && meets(batch.start, batch.end)),
      states: this.plan.layers.filter(({ state }) => state).flatMap(({ name, boxes }) => boxes
        .filter(([begin, end, floor]) => Math.round(floor) === lane && meets(begin, end))
        .map(([begin, end]) => `${name}: ${this.clock.span(begin, end)}`)),
    };
  }

  tip(event) {
    const tip = byId("tip"), spot = this.spotAt(event), { layers } = this.plan;
    tip.hidden = !spot;
    if (!spot) return;
    const at = (curve) => curve?.values[curve.edges.findLastIndex((edge) => edge <= spot.hours)];
    const price = at(layers.find(({ edges }) => edges)), load = at(layers.find((layer) => layer.is_stacked));
    showLines(tip, spot.batch ? this.describe(spot.batch) : [
      this.clock.moment(Math.floor(spot.hours * 60) / 60),
      ...spot.states,
      ...(price === undefined ? [] : [`${price} per kWh`]),
      ...(load === undefined ? [] : [`the site draws ${load} kW`]),
    ]);
    if (spot.batch) tip.append(this.jobsOf(spot.batch, spot.batch.jobs.slice(0, MOST_TIP_JOBS)));
    const below = event.clientY + 16, fits = below + tip.offsetHeight < innerHeight;
    tip.style.left = `${clamp(event.clientX + 12, 4, innerWidth - Math.min(340, 0.9 * innerWidth) - 20)}px`;
    tip.style.top = `${fits ? below : event.clientY - tip.offsetHeight - 12}px`;
  }
}
