// Shows the chosen plan. Until the charts stand, the page is as a mail client shows it.

async function unpack(packed) {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const reader = stream.pipeThrough(new TextDecoderStream()).getReader();
  let text = "";
  for (let chunk; !(chunk = await reader.read()).done; ) text += chunk.value;
  return JSON.parse(text);
}

async function main() {
  const { plans, opening, clock: settings } = JSON.parse(byId("figures").textContent);
  const first = await unpack(plans[opening].packed);
  const clock = settings ? plantClock(settings) : hourClock();
  const gantt = new Gantt(clock), offerSheets = runSheets();
  const drawFront = plans.length > 1 ? frontChart(plans, clock, choose) : () => {};
  let chosen = opening;

  async function show(plan) {
    if (plans.length > 1) byId("plan").selectedIndex = chosen;
    offerSheets();
    await Promise.all([drawFront(chosen), gantt.show(plan.gantt)]);
    document.body.dataset.shown = chosen;
  }

  async function choose(wanted) {
    const index = (chosen = clamp(wanted, 0, plans.length - 1));
    const plan = await unpack(plans[index].packed);
    if (index !== chosen) return; // another was chosen meanwhile
    byId("headline").replaceChildren(document.querySelectorAll(".headline")[index].content.cloneNode(true));
    for (const [id, html] of Object.entries(plan.parts)) byId(id).innerHTML = html; // escaped by Jinja
    await show(plan);
  }

  for (const part of document.querySelectorAll(".controls, .chart")) part.hidden = false;
  for (const part of document.querySelectorAll(".still")) part.hidden = true;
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
  await show(first);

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

main();
