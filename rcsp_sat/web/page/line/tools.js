// Around the line: which plan to show, finding an order, and what the marks mean.

import { control, h } from "../dom.js";
import { button, counted, icon, number, options } from "../parts.js";
import { set, state } from "../state.js";
import { carAt } from "./cars.js";
import { choose } from "./line.js";

const MOST_BUTTONS = 5;
const MOST_SWATCHES = 24;

/** @param {Line} line */
export function lineTools(line) {
  const what = line.orders.some(Boolean) ? "Find an order" : "Find a type";
  /** @param {SubmitEvent} event */
  function onsubmit(event) {
    event.preventDefault();
    find(line, control(event).querySelector("input")?.value.trim() ?? "");
  }
  const input = h("input", {
    type: "search",
    placeholder: what,
    "aria-label": what,
    required: true,
  });
  return h(
    "div.row.apart",
    {},
    h("div.row", {}, h("h2", {}, "The line"), line.plans.length > 1 && planChoice(line)),
    h("form.joined", { role: "search", onsubmit }, input, h("button", { type: "submit" }, "Find")),
  );
}

/** @param {Line} line */
function planChoice(line) {
  const counts = line.overloaded.map((it) => it.flat().length);
  if (line.plans.length > MOST_BUTTONS) {
    /** @type {[string, string][]} */
    const plans = line.plans.map((name, at) => [
      String(at),
      `${name}: ${counted(counts[at] ?? 0, "overload")}`,
    ]);
    /** @param {Event} event */
    const onchange = (event) => set({ shownPlan: Number(control(event).value) });
    return h(
      "select",
      { "aria-label": "Plan to show", onchange },
      options([["-1", "All plans"], ...plans], String(state.shownPlan)),
    );
  }
  const buttons = ["All plans", ...line.plans].map((name, nth) => {
    const count = counts[nth - 1];
    const overloads = count ? h("small", { title: "Overloads" }, number(count)) : null;
    return button([name, overloads], () => set({ shownPlan: nth - 1 }), {
      "aria-pressed": String(nth - 1 === state.shownPlan),
    });
  });
  return h("div.chips", { role: "group", "aria-label": "Plan to show" }, buttons);
}

/**
 * A whole name comes before a part of one. Asking again gives the next.
 * @type {(line: Line, text: string) => void}
 */
function find(line, text) {
  const wanted = text.toLowerCase();
  const labels = line.orders.map((_, at) => carAt(line, at).label.toLowerCase());
  const isWhole = labels.includes(wanted);
  const found = labels.flatMap((it, at) =>
    (isWhole ? it === wanted : it.includes(wanted)) ? [at] : [],
  );
  const next = found.find((at) => at > state.chosen) ?? found[0];
  if (next === undefined) return set({ said: `No car is called “${text}”.` });
  choose(next, {
    said:
      found.length > 1
        ? `Match ${found.indexOf(next) + 1} of ${found.length}.`
        : `Found in cycle ${next + 1}.`,
  });
}

/** @param {Line} line */
export function legend(line) {
  const areSeveral = line.plans.length > 1 && state.shownPlan < 0;
  /** @type {[unknown, Child, string][]} */
  const entries = [
    [true, h("i.needs-all"), "needs the station"],
    [areSeveral, h("i.needs-some"), "in some plans"],
    [true, h("i.overloaded-all"), "overloaded"],
    [areSeveral, h("i.overloaded-some"), "in some plans"],
    [line.types.some((it) => it.fleet), h("i.slot"), "fleet slot"],
    [line.marks.includes("frozen"), icon("check"), "built"],
    [line.marks.includes("pinned"), icon("pin"), "pinned"],
    [line.changed.length, icon("moved"), "moved or new"],
  ];
  for (const [name, background] of line.swatches.slice(0, MOST_SWATCHES)) {
    entries.push([true, h("b.swatch", { style: { background } }), name]);
  }
  return h(
    "ul.legend",
    { "aria-label": "Legend" },
    entries.filter(([isUsed]) => isUsed).map(([, sign, text]) => h("li", {}, sign, text)),
  );
}
