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
      h("div", { id: "line", "data-own": "" }),
      legend(plan.line),
      carBar(shift, plan.line),
    ),
    h("div.pair.wide", {}, panels(shift, plan), todayCard(shift, plan)),
  ];
}
