// Shows the chosen plan. If a browser cannot draw the charts, the page stays as a mail client shows it.

async function unpack(packed) {
  const letters = atob(packed), bytes = new Uint8Array(letters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = letters.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).text();
}

async function main() {
  const { plans, opening, clock: settings } = JSON.parse(byId("figures").textContent);
  const [library, first] = await Promise.all([unpack(byId("plotly").text), unpack(plans[opening].packed)]);
  document.body.append(element("script", library));
  const clock = settings ? plantClock(settings) : hourClock();
  const gantt = new Gantt(clock), offerSheets = runSheets();
  const drawFront = plans.length > 1 ? frontChart(plans, clock, choose) : () => {};
  let chosen = opening;

  async function show(figures) {
    if (plans.length > 1) byId("plan").selectedIndex = chosen;
    offerSheets();
    await Promise.all([drawFront(chosen), gantt.show(figures)]);
    document.body.dataset.shown = chosen;
  }

  async function choose(wanted) {
    const index = (chosen = clamp(wanted, 0, plans.length - 1));
    const plan = JSON.parse(await unpack(plans[index].packed));
    if (index !== chosen) return; // another was chosen meanwhile
    byId("headline").replaceChildren(document.querySelectorAll(".headline")[index].content.cloneNode(true));
    for (const [id, html] of Object.entries(plan.parts)) byId(id).innerHTML = html; // escaped by Jinja
    await show(plan.gantt);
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
  await show(JSON.parse(first).gantt);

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
