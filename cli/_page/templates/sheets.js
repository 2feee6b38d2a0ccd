// Narrows the run sheets to an oven or a day, on the screen and on paper.

function runSheets() {
  const oven = byId("oven"), day = byId("day"), { classList } = document.body;
  const all = () => [...document.querySelectorAll(".sheet")];

  function narrow() {
    for (const sheet of all()) {
      sheet.hidden = [oven, day].some((list) => list.selectedIndex && list.value !== sheet.dataset[list.id]);
    }
    for (const group of document.querySelectorAll(".oven")) {
      group.hidden = [...group.children].every((sheet) => sheet.hidden);
    }
    byId("no-sheet").hidden = all().some((sheet) => !sheet.hidden);
  }

  function offer(list, any, sheets) {
    const names = [...new Set(sheets.map((sheet) => sheet.dataset[list.id]))], before = list.value;
    list.replaceChildren(new Option(any, ""), ...names.map((name) => new Option(name, name)));
    list.selectedIndex = 1 + names.indexOf(before);
  }

  oven.onchange = day.onchange = narrow;
  byId("paged").onchange = (event) => classList.toggle("paged", event.target.checked);
  byId("print").onclick = () => {
    classList.add("only-sheets");
    print();
  };
  // A print dialogue may render the page several times, so only the reader's return ends that mode.
  for (const name of ["pointerdown", "keydown", "wheel"]) {
    addEventListener(name, () => classList.remove("only-sheets"), { capture: true, passive: true });
  }
  addEventListener("beforeprint", () => {
    const now = new Date().toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
    document.body.style.setProperty("--printed", JSON.stringify(`. Printed ${now}`));
  });
  byId("to-sheets").onclick = () => byId("run-sheets").scrollIntoView();

  return () => {
    offer(oven, "All ovens", all());
    offer(day, "All days", all().sort((one, other) => one.dataset.order - other.dataset.order));
    narrow();
  };
}
