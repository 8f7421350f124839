// The line as cars by stations. Only the columns in sight are drawn, so its length does not matter.

import { h, update, updateElement } from "../dom.js";
import { set, state } from "../state.js";
import { isEditable, nextFree, shown } from "./cars.js";
import { columnsOf } from "./columns.js";
import { drag, trial } from "./drag.js";
import { moveChosen, togglePin } from "./moves.js";

const [NARROWEST, WIDEST] = [34, 56]; // pixels for a column
const SPARE = 8; // columns drawn beyond each edge

const stations = h("div.stations");
const track = /** @type {HTMLElement} */ (h("div.track"));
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
const ticks = h("div");
const inSight = /** @type {HTMLElement} */ (h("i"));
const overview = /** @type {HTMLElement} */ (
  h("div.overview", { "aria-hidden": true }, ticks, inSight)
);

/** @typedef {ReturnType<typeof columnsOf>} ColumnMaker */
/** @type {Map<number, {element: Element, column: ColumnMaker, isChosen: boolean}>} */
const placed = new Map();
/** @type {{line: Line, plan: number, column: ColumnMaker} | null} */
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
    drawn = { line, plan: state.shownPlan, column: columnsOf(line) };
    update(ticks, overloadTicks(line));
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

/**
 * Where the overloads end, along the whole line.
 * @param {Line} line
 */
function overloadTicks({ overloaded, previous, orders }) {
  const ends = new Set(shown(overloaded).flat(2));
  const strokes = [...ends].map(
    (at) => `M${previous.length + Math.min(at, orders.length - 1) + 0.5} 0v1`,
  );
  const box = { viewBox: `0 0 ${previous.length + orders.length} 1`, preserveAspectRatio: "none" };
  return h("svg", box, h("path", { d: strokes.join("") }));
}

function drawColumns() {
  if (!drawn) return;
  const before = drawn.line.previous.length;
  const length = before + drawn.line.orders.length;
  const { clientWidth: room, scrollLeft: scrolled } = scroller;
  width = Math.max(NARROWEST, Math.min(WIDEST, Math.floor(room / length)));
  for (const [name, value] of Object.entries({ column: `${width}px`, before, length })) {
    track.style.setProperty(`--${name}`, String(value));
  }
  const first = Math.max(0, Math.floor(scrolled / width) - SPARE) - before;
  const stop = Math.min(length, Math.ceil((scrolled + room) / width) + SPARE) - before;
  const chosen = trial.line ? trial.at : state.chosen;
  placeColumns(first, stop, chosen, drawn.column);
  if (chosen >= 0 && placed.has(chosen))
    scroller.setAttribute("aria-activedescendant", "chosen-car");
  else scroller.removeAttribute("aria-activedescendant");
  overview.hidden = length * width <= room;
  inSight.style.cssText = `left: ${(100 * scrolled) / (length * width)}%; width: ${(100 * room) / (length * width)}%`;
}

/**
 * A column stays as it is while the line only scrolls.
 * @type {(first: number, stop: number, chosen: number, column: ColumnMaker) => void}
 */
function placeColumns(first, stop, chosen, column) {
  for (const [at, { element }] of placed) {
    if (at >= first && at < stop) continue;
    element.remove();
    placed.delete(at);
  }
  for (let at = stop - 1; at >= first; at--) {
    const [old, isChosen] = [placed.get(at), at === chosen];
    if (old?.column === column && old.isChosen === isChosen) continue;
    const fresh = column(at, isChosen);
    if (old) updateElement(old.element, fresh);
    else track.insertBefore(fresh, placed.get(at + 1)?.element ?? null);
    placed.set(at, { element: old?.element ?? fresh, column, isChosen });
  }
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
  else if (event.key.toLowerCase() === "p" && isEditable()) togglePin();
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
