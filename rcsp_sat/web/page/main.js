// The frame around the screens, the address that chooses one, and what works on all of them.

import { address, loadNewer, openShift, retrace } from "./actions.js";
import { h, update } from "./dom.js";
import { drawLine } from "./line/line.js";
import { ordersScreen } from "./orders/screen.js";
import { button, icon, note, sentence } from "./parts.js";
import { planScreen } from "./plan/screen.js";
import { request, shiftPath } from "./server.js";
import { startScreen } from "./start.js";
import { events, inTurn, load, poll, set, state } from "./state.js";

const DOWNLOADS = {
  xlsx: "Workbook for the line",
  html: "Report",
  csv: "Plan as CSV",
  json: "Plan as JSON",
};
const CUT_OFF =
  "The server has ended. Your work is saved: start it again, and open the address that it prints.";
const [QUICK_POLL, SLOW_POLL] = [250, 1500]; // milliseconds, with a run and without

function draw() {
  const { shift, listing, reading, screen } = state;
  document.title = shift ? `${shift.title} · rcsp-sat` : "rcsp-sat";
  const content =
    (screen === "start" && listing && startScreen(listing)) ||
    (screen === "orders" && shift && reading && ordersScreen(shift, reading)) ||
    (screen === "plan" && shift && planScreen(shift)) ||
    emptyScreen();
  update(
    /** @type {Element} */ (document.getElementById("page")),
    h(
      "header",
      {},
      h(
        "a.brand",
        { href: "#/" },
        h("img", { src: "icon.svg", alt: "" }),
        shift ? "Shifts" : "rcsp-sat",
      ),
      shift && shiftBar(shift),
    ),
    h("main", { id: screen, "aria-busy": state.isBusy }, content),
    h("div.alerts", { role: "alert" }, alert()),
  );
  drawLine();
}

function emptyScreen() {
  if (!state.problem) return h("div.empty", {}, note("Loading…"));
  const back = h("a.button.primary", { href: "#/" }, "Back to the shifts");
  return h("div.empty", {}, h("h1", {}, "This cannot be opened"), back);
}

function alert() {
  if (state.isCutOff) return h("p", {}, icon("alert"), h("span", {}, CUT_OFF));
  const dismiss = button(icon("close"), () => set({ problem: "" }), { "aria-label": "Dismiss" });
  return (
    state.problem && h("p", {}, icon("alert"), h("span", {}, sentence(state.problem)), dismiss)
  );
}

/** @param {Shift} shift */
function shiftBar(shift) {
  /** @type {(screen: string, label: string) => Element} */
  const link = (screen, label) =>
    h(
      "a",
      { href: address(shift.id, screen), "aria-current": screen === state.screen && "page" },
      label,
    );
  /** @type {(way: "undo" | "redo", label: string) => Element} */
  const step = (way, label) =>
    button([icon(way), label], () => retrace(way), {
      class: "quiet",
      disabled: !shift[way] || Boolean(shift.run),
      title: shift[way] && `${label}: ${shift[way]}`,
    });
  const downloads = Object.entries(DOWNLOADS).map(([extension, label]) =>
    h("a", { href: shiftPath(shift.id, `/plan.${extension}`), download: "" }, label),
  );
  return [
    h("h1", {}, shift.title),
    h("nav", { "aria-label": "Screens" }, link("orders", "Orders"), link("plan", "Plan")),
    h(
      "div.row",
      {},
      step("undo", "Undo"),
      step("redo", "Redo"),
      shift.plan &&
        h(
          "details.menu",
          {},
          h("summary.button", {}, icon("download"), "Download"),
          h("div", {}, downloads),
        ),
    ),
  ];
}

function followAddress() {
  const [, name, screen] = location.hash.split("/");
  inTurn(async () => {
    const id = name && decodeURIComponent(name);
    if (id !== state.shift?.id) set({ shift: null, chosen: -1, shownPlan: -1, panel: "overloads" });
    state.screen = id ? (screen === "orders" ? "orders" : "plan") : "start";
    if (state.screen !== "plan") state.listing = await request("GET", "api/shifts");
    if (id) await load(id);
  });
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const isTyping = event.target instanceof Element && event.target.closest("input, dialog");
  const key = event.key?.toLowerCase();
  if (key === "escape") closeMenu();
  if ((event.ctrlKey || event.metaKey) && !isTyping && ["z", "y"].includes(key)) {
    event.preventDefault();
    retrace(key === "y" || event.shiftKey ? "redo" : "undo");
  }
}

const closeMenu = () => document.querySelector(".menu")?.removeAttribute("open");

/** @param {DragEvent} event */
function onFileOver(event) {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.toggle("dropping", event.type === "dragover");
  const [file] = event.dataTransfer.files;
  if (event.type !== "drop" || !file) return;
  if (state.shift) loadNewer(file);
  else openShift(file.name, "upload", file);
}

let frame = 0;
events.addEventListener("change", () => {
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(draw);
});
addEventListener("hashchange", followAddress);
addEventListener("keydown", onKey);
addEventListener("click", ({ target }) => {
  if (!(target instanceof Element && target.closest(".menu summary"))) closeMenu();
});
for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
  addEventListener(type, onFileOver);
}
let polledAt = 0;
setInterval(async () => {
  if (performance.now() < polledAt + (state.shift?.run ? 0 : SLOW_POLL)) return;
  polledAt = Number.POSITIVE_INFINITY;
  await poll();
  polledAt = performance.now();
}, QUICK_POLL);
followAddress();
