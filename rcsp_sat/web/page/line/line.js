// The line as cars by stations. Only the columns in sight are drawn, so its length does not matter.

import { h, update } from "../dom.js";
import { set, state } from "../state.js";
import { isEditable, nextFree, shown } from "./cars.js";
import { columnsOf } from "./columns.js";
import { drag, trial } from "./drag.js";
import { moveChosen, pinToggle } from "./moves.js";

const [NARROWEST, WIDEST] = [34, 56]; // pixels for a column
const SPARE = 8; // columns drawn beyond each edge

const stations = h("div.stations");
const columns = h("div.columns");
const track = /** @type {HTMLElement} */ (h("div.track", {}, columns));
const scroller = /** @type {HTMLElement} */ (
  h(
    "div.scroller",
    {
      role: "listbox",
      tabindex: 0,
      "aria-orientation": "horizontal",
      "aria-label": "The cars in their order",
      "aria-describedby": "line-keys",
    },
    track,
  )
);
const overview = /** @type {HTMLElement} */ (h("div.overview", { "aria-hidden": true }));

/** @type {{line: Line, plan: number, column: ReturnType<typeof columnsOf>, ticks: string} | null} */
let drawn = null;
let width = NARROWEST;
let revealed = -1;

/** Bring the line up to date, if the screen has it. */
export function drawLine() {
  const [place, line] = [document.getElementById("line"), trial.line ?? state.shift?.plan?.line];
  if (!place || !line) return;
  if (!place.firstChild) {
    place.append(stations, scroller, overview);
    revealed = -1;
  }
  if (drawn?.line !== line || drawn.plan !== state.shownPlan) {
    const ends = new Set(shown(line.overloaded).flat(2));
    const ticks = [...ends].map(
      (at) => `M${Math.min(at, line.orders.length - 1) + line.previous.length + 0.5} 0v1`,
    );
    drawn = { line, plan: state.shownPlan, column: columnsOf(line), ticks: ticks.join("") };
    update(
      stations,
      line.options.map((it, option) => stationLabel(line, it, option)),
    );
  }
  scroller.classList.toggle("dragging", state.isDragging);
  scroller.classList.toggle("refused", trial.isRefused);
  scroller.classList.toggle("locked", !isEditable());
  drawColumns();
  if (revealed !== state.chosen && !state.isDragging) reveal(state.chosen);
}

/** @type {(at: number, how?: {focus?: boolean, said?: string}) => void} */
export function choose(at, { focus = false, said = "" } = {}) {
  revealed = -1;
  set({ chosen: at, said });
  if (focus) scroller.focus();
}

/** @type {(line: Line, station: Station, option: number) => Element} */
function stationLabel(line, { name, p, q }, option) {
  const count = shown(line.overloaded).reduce((sum, it) => sum + (it[option]?.length ?? 0), 0);
  const overloads = count > 0 && h("b", { title: "Overloads" }, String(count));
  return h("div", {}, overloads, h("span", { title: name }, name), h("small", {}, `${p} in ${q}`));
}

function drawColumns() {
  if (!drawn) return;
  const { line, column, ticks } = drawn;
  const [before, room, scrolled] = [
    line.previous.length,
    scroller.clientWidth,
    scroller.scrollLeft,
  ];
  const length = before + line.orders.length;
  width = Math.max(NARROWEST, Math.min(WIDEST, Math.floor(room / length)));
  const first = Math.max(0, Math.floor(scrolled / width) - SPARE);
  const stop = Math.min(length, Math.ceil((scrolled + room) / width) + SPARE);
  const chosen = trial.line ? trial.at : state.chosen;
  track.style.setProperty("--column", `${width}px`);
  track.style.width = `${length * width}px`;
  track.style.paddingLeft = `${first * width}px`;
  const positions = Array.from(
    { length: Math.max(0, stop - first) },
    (_, nth) => first + nth - before,
  );
  update(
    columns,
    positions.map((at) => column(at, at === chosen)),
  );
  if (positions.includes(chosen) && chosen >= 0)
    scroller.setAttribute("aria-activedescendant", "chosen-car");
  else scroller.removeAttribute("aria-activedescendant");

  overview.hidden = length * width <= room;
  const inSight = h("rect", { x: scrolled / width, width: room / width, height: 1 });
  update(
    overview,
    h(
      "svg",
      { viewBox: `0 0 ${length} 1`, preserveAspectRatio: "none" },
      inSight,
      h("path", { d: ticks }),
    ),
  );
}

/** @param {number} at */
function reveal(at) {
  revealed = at;
  if (at < 0 || !drawn) return;
  const left = (at + drawn.line.previous.length) * width - scroller.scrollLeft;
  if (left < 0 || left + width > scroller.clientWidth) {
    scroller.scrollLeft += left - scroller.clientWidth / 3;
    drawColumns();
  }
}

/** @param {number} x */
const positionAt = (x) =>
  Math.floor((x - track.getBoundingClientRect().left) / width) - (drawn?.line.previous.length ?? 0);

/** @param {PointerEvent} event */
function onPointerDown(event) {
  const target = /** @type {Element} */ (event.target);
  if (event.button || state.isDragging || !target.closest("[data-at]")) return;
  const at = positionAt(event.clientX);
  const isHandle = event.pointerType === "mouse" || target.closest(".car");
  set({ chosen: at, said: "" });
  if (isHandle && isEditable() && !drawn?.line.marks[at]) drag(event, scroller, positionAt);
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const { shift, chosen } = state;
  const line = shift?.plan?.line;
  if (!line || event.ctrlKey || event.metaKey || event.altKey || state.isDragging) return;
  const cars = line.orders.length;
  /** @type {Record<string, number>} */
  const steps = { ArrowLeft: -1, ArrowRight: 1, PageUp: -10, PageDown: 10, Home: -cars, End: cars };
  const step = steps[event.key];
  /** @type {(at: number) => number} */
  const within = (at) => Math.max(0, Math.min(cars - 1, at));
  if (step && event.shiftKey) {
    const way = Math.sign(step);
    moveChosen(
      (now, from) =>
        nextFree(now, within(from + step), way) ?? nextFree(now, within(from + step), -way),
    );
  } else if (step) choose(within(chosen + step));
  else if (event.key.toLowerCase() === "p" && isEditable()) pinToggle(shift, line, chosen)?.();
  else return;
  event.preventDefault();
}

/** @param {PointerEvent} event */
function onOverview(event) {
  if (!event.buttons) return;
  const { left, width: whole } = overview.getBoundingClientRect();
  scroller.scrollLeft =
    ((event.clientX - left) / whole) * scroller.scrollWidth - scroller.clientWidth / 2;
}

scroller.addEventListener("scroll", drawColumns);
scroller.addEventListener("pointerdown", onPointerDown);
scroller.addEventListener("keydown", onKey);
overview.addEventListener("pointerdown", onOverview);
overview.addEventListener("pointermove", onOverview);
new ResizeObserver(() => requestAnimationFrame(drawColumns)).observe(scroller);
