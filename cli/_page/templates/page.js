// Shows the chosen plan. If a browser cannot draw the charts, the page stays as a mail client shows it.

async function unpack(packed) {
  const letters = atob(packed), bytes = new Uint8Array(letters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = letters.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).text();
}

async function main() {
  const figures = JSON.parse(byId("figures").textContent), { plans, opening } = figures;
  document.body.append(element("script", await unpack(byId("plotly").text)));
  const clock = figures.clock ? plantClock(figures.clock) : hourClock();
  const gantt = new Gantt(clock, figures), offerSheets = runSheets(), findOrder = orderSearch(gantt, clock);
  const drawFront = plans.length > 1 ? frontChart(figures, clock, choose) : () => {};
  let chosen = opening, inPlace = opening;

  function choose(wanted) {
    chosen = clamp(wanted, 0, plans.length - 1);
    location.hash = addressWith("plan", plans[chosen].key);
  }

  /** The plan and the order that the address names. */
  async function show() {
    const named = plans.findIndex((plan) => plan.key === inAddress("plan"));
    const index = (chosen = named < 0 ? opening : named);
    const plan = JSON.parse(await unpack(plans[index].packed));
    if (index !== chosen) return; // another was chosen meanwhile
    if (index !== inPlace) {
      byId("headline").replaceChildren(document.querySelectorAll(".headline")[index].content.cloneNode(true));
      for (const [id, html] of Object.entries(plan.parts)) byId(id).innerHTML = html; // escaped by Jinja
      inPlace = index;
    }
    if (plans.length > 1) byId("plan").selectedIndex = index;
    byId("order").value = inAddress("order") ?? "";
    offerSheets();
    gantt.take(plan.gantt);
    await Promise.all([drawFront(index), findOrder()]);
    document.body.dataset.shown = index;
  }

  for (const part of document.querySelectorAll(".controls, .chart")) part.hidden = false;
  if (plans.length > 1) {
    const faster = () => choose(chosen - 1), cheaper = () => choose(chosen + 1);
    byId("plan").onchange = (event) => choose(event.target.selectedIndex);
    byId("faster").onclick = faster;
    byId("cheaper").onclick = cheaper;
    onKeys(byId("front"), {
      ArrowLeft: faster, ArrowUp: faster, ArrowRight: cheaper, ArrowDown: cheaper,
      Home: () => choose(0), End: () => choose(plans.findLastIndex((plan) => !plan.isBaseline)),
    });
  }
  addEventListener("hashchange", show);
  await show();

  const redraw = () => [drawFront(chosen), gantt.draw()];
  new ResizeObserver(() => {
    if (gantt.chart.layout.width !== widthOf(gantt.chart)) requestAnimationFrame(redraw);
  }).observe(document.querySelector("header"));
  for (const name of ["beforeprint", "afterprint"]) {
    addEventListener(name, () => {
      isPrinting = name === "beforeprint";
      redraw();
    });
  }
}

main().catch((error) => {
  document.documentElement.className = "";
  for (const part of document.querySelectorAll(".controls, .chart")) part.hidden = true;
  throw error;
});
