// Under the line: the chosen car, and what can be done with it.

import { control, h } from "../dom.js";
import { button, icon, numberInput } from "../parts.js";
import { change, state } from "../state.js";
import { carAt, isEditable, shown } from "./cars.js";
import { moveChosen, pinRequest, togglePin } from "./moves.js";

const KEYS =
  "Drag a car to move it. By keyboard: ← and → choose a car, with Shift they move it, and P pins it.";

/** @type {(shift: Shift, line: Line) => Element} */
export function carBar(shift, line) {
  const at = state.chosen;
  return h(
    "div.car-bar",
    {},
    h(
      "div",
      {},
      h("p.said", { role: "status" }, state.said),
      at >= 0 &&
        h(
          "p",
          {},
          h("b", {}, `Cycle ${at + 1}: ${carAt(line, at).label}`),
          ` · ${facts(line, at).join(" · ")}`,
        ),
      h("p.note", { id: "line-keys", hidden: at >= 0 }, KEYS),
    ),
    at >= 0 &&
      h(
        "fieldset.row",
        { disabled: !isEditable(), "aria-label": "The chosen car" },
        actions(shift, line, at),
      ),
  );
}

/** @type {(line: Line, at: number) => string[]} */
function facts(line, at) {
  const { type, types, order, isSlot } = carAt(line, at);
  if (!type) return shown(line.plans).map((plan, nth) => `${types[nth]?.name} in ${plan}`);
  const needs = type.needs.map((it) => line.options[it]?.name).join(", ");
  const carried = line.carried.map(([header, texts]) => texts[at] && `${header}: ${texts[at]}`);
  const all = [
    order && !line.swatches.length && `type ${type.name}`,
    isSlot && "fleet",
    type.colour,
    needs ? `needs ${needs}` : "needs no station",
    ...carried,
  ];
  return all.flatMap((it) => it || []);
}

/** @type {(shift: Shift, line: Line, at: number) => Child} */
function actions(shift, line, at) {
  const [order, mark] = [line.orders[at], line.marks[at]];
  /** @param {SubmitEvent} event */
  function onsubmit(event) {
    event.preventDefault();
    const cycle = Number(control(event).querySelector("input")?.value);
    moveChosen(() => cycle - 1);
  }
  const cycle = numberInput(at + 1, {
    min: 1,
    max: line.orders.length,
    required: true,
    "aria-label": "Cycle to move to",
  });
  const pull = () => change("POST", "/rules", { kind: "pull", subject: "order", name: order });
  return [
    !mark && h("form.joined", { onsubmit }, cycle, h("button", { type: "submit" }, "Move")),
    pinRequest() && button([icon("pin"), mark ? "Unpin" : "Pin"], togglePin),
    shift.published && order && button("Take off the line", pull),
  ];
}
