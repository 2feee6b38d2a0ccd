// What both charts share. Users' text reaches the page as `textContent`, and Plotly through `plain`.

const INK = "#1c2733", QUIET = "#566372", GRID = "#e6eaee", BLUE = "#0b67a5", RED = "#b3261e";
const AMBER = "#b36b00", PINK = "#d81b60";
const TICK_WIDTH = 64, PAPER_WIDTH = 650, PAPER_HEIGHT = 230;
const PLOT_OPTIONS = {
  displayModeBar: false, showTips: false, doubleClick: false, showAxisDragHandles: false,
};
const AXIS = { gridcolor: GRID, zeroline: false, fixedrange: true, tickangle: 0, exponentformat: "none" };

const byId = (id) => document.getElementById(id);
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
/** Plotly reads tags, entities and formulas in any text. */
const plain = (text) => text.replace(/[&<>$]/g, (sign) => `&#${sign.charCodeAt(0)};`);
let isPrinting = false;

function element(tag, text, style = "") {
  const made = document.createElement(tag);
  made.textContent = text;
  made.style.cssText = style;
  return made;
}

/** The first line is the title. */
function showLines(target, lines) {
  target.replaceChildren(...lines.map((line, at) => element(at ? "span" : "b", line)));
}

/** Each entry has a `name`, and a `sign` or the `style` of a swatch. */
function showKey(target, entries) {
  target.replaceChildren(...entries.map(({ name, sign = "", style }) => {
    const item = element("li", name), swatch = element("i", sign, style);
    swatch.setAttribute("aria-hidden", "true");
    item.prepend(swatch);
    return item;
  }));
}

const widthOf = (chart) => (isPrinting ? PAPER_WIDTH : Math.max(chart.clientWidth, 200));

function draw(chart, traces, layout) {
  const font = { family: getComputedStyle(chart).fontFamily, size: 12, color: QUIET };
  const shared = { font, showlegend: false, width: widthOf(chart), separators: ".," };
  return Plotly.react(chart, traces, { ...shared, ...layout }, PLOT_OPTIONS);
}

/** The page's address holds the chosen plan and order, so that a reload or a link keeps them. */
const inAddress = (name) => new URLSearchParams(location.hash.slice(1)).get(name);

function addressWith(name, value) {
  const settings = new URLSearchParams(location.hash.slice(1));
  if (value) settings.set(name, value);
  else settings.delete(name);
  return `#${settings}`;
}

/** A named line across a chart, for each moment that is not null and lies in view. */
function momentLines(moments, [from, to]) {
  return Object.entries(moments).filter(([, x]) => x !== null && from <= x && x <= to).map(([text, x]) => ({
    type: "line", x0: x, x1: x, y0: 0, y1: 1, yref: "paper", line: { color: INK, dash: "dash", width: 1.5 },
    label: { text, textposition: "end", textangle: -90, xanchor: "right", yanchor: "bottom" },
  }));
}

/** `actions` go by the key's name. A click gives the target the focus, whatever Plotly does with it. */
function onKeys(target, actions) {
  target.addEventListener("pointerdown", () => target.focus({ preventScroll: true }), true);
  target.addEventListener("keydown", (event) => {
    if (!Object.hasOwn(actions, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    actions[event.key]();
  });
}
