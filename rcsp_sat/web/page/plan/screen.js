// The plan: how it stands, the line, the lists about it, and the day's events.

import { h } from "../dom.js";
import { carBar } from "../line/car.js";
import { legend, lineTools } from "../line/tools.js";
import { panels } from "./panels.js";
import { summary } from "./summary.js";
import { todayCard } from "./today.js";

/** @param {Shift} shift */
export function planScreen(shift) {
  const { plan } = shift;
  if (!plan) return summary(shift);
  return [
    summary(shift),
    h(
      "section.card",
      { "aria-label": "The line" },
      lineTools(plan.line),
      h("div", { id: "line", "data-own": "", style: sizes(plan.line) }),
      legend(plan.line),
      carBar(shift, plan.line),
    ),
    h("div.pair.wide", {}, panels(shift, plan), todayCard(shift, plan)),
  ];
}

/**
 * Order numbers differ at their ends, so a car has room for the longest.
 * @param {Line} line
 */
function sizes({ options, orders, types, swatches }) {
  const names = orders.some(Boolean) ? orders : types.map((it) => it.name.slice(0, 14));
  const letters = names.reduce((most, it) => Math.max(most, it?.length ?? 0), 0);
  return {
    "--stations": options.length,
    "--letters": letters,
    "--paint": swatches.length ? "26px" : "0px",
  };
}
