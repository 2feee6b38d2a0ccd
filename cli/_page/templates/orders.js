// Finds an order in the shown plan, and lists its way through the ovens.

const MOST_ORDERS = 20;

/** The job of that name and the parts that it was split into; or else all whose names hold the text. */
function jobsNamed(text, jobs) {
  const wanted = text.trim().toLowerCase(), among = (fits) => jobs.filter((job) => fits(job.toLowerCase()));
  const exact = among((job) => job === wanted || job.replace(/#\d+$/, "") === wanted);
  return exact.length || !wanted ? exact : among((job) => job.includes(wanted));
}

/** Returns a function that searches the Gantt chart's plan again. */
function orderSearch(gantt, clock) {
  const field = byId("order");

  function stay(job, batch, before) {
    const step = batch.steps[batch.jobs.indexOf(job)], wait = before && batch.start - before.end;
    const place = `${step ? `${step} in ` : ""}${gantt.plan.ovens[batch.lane]}, batch ${batch.number}`;
    const button = element("button", place), item = element("li", "");
    button.onclick = () => gantt.visit(batch);
    item.append(button, ` ${clock.span(batch.start, batch.end)}`, wait ? `, after ${+wait.toFixed(2)} h of waiting` : "");
    return item;
  }

  function search() {
    const { batches, late } = gantt.plan, jobs = [...new Set(batches.flatMap((batch) => batch.jobs))];
    const found = jobsNamed(field.value, jobs), shown = found.slice(0, MOST_ORDERS);
    const ways = shown.map((job) => batches.filter((batch) => batch.jobs.includes(job)));
    const lists = shown.flatMap((job, at) => {
      const list = element("ol", "");
      list.append(...ways[at].map((batch, place, way) => stay(job, batch, way[place - 1])));
      return [element("b", late.includes(job) ? `${job} (late)` : job), list];
    });
    const remark = found.length > shown.length ? `and ${found.length - shown.length} more`
      : field.value.trim() && !found.length && "No order of this plan has that name.";
    byId("ways").replaceChildren(...lists, ...(remark ? [element("p", remark)] : []));
    if (!byId("orders").children.length) byId("orders").append(...jobs.sort().map((job) => new Option(job)));
    return gantt.follow(ways);
  }

  field.oninput = () => {
    history.replaceState(null, "", addressWith("order", field.value));
    search();
  };
  // The name of a job, in a batch's details or among the late jobs, is a way to search for it.
  for (const name of ["click", "keydown"]) {
    document.addEventListener(name, ({ target, key = "Enter" }) => {
      if (key !== "Enter" || !target.matches(".job")) return;
      field.value = target.textContent;
      field.oninput();
      field.scrollIntoView();
    });
  }
  byId("to-order").onclick = () => {
    field.scrollIntoView();
    field.focus();
  };
  return search;
}
