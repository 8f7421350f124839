// The events of a day: built cars, late parts, due cycles, a newer export and the fleet orders.

import { loadNewer } from "../actions.js";
import { ask } from "../dialog.js";
import { h } from "../dom.js";
import {
  button,
  counted,
  field,
  fileButton,
  note,
  number,
  numberInput,
  options,
  removeButton,
} from "../parts.js";
import { change, state } from "../state.js";

const QUESTIONS = {
  hold: [
    "Hold a part",
    "No more of these cars are built until the part has come.",
    "Not before cycle",
    "Hold",
  ],
  due: ["Set a due cycle", "All of these cars are built by then.", "By cycle", "Set"],
};

/** @type {(shift: Shift, plan: Plan) => Element} */
export function todayCard(shift, { line }) {
  const { published, orders, demand, built } = shift;
  /** @type {(text: string, route: string) => Element} */
  const rule = (text, route) =>
    h(
      "li",
      {},
      h("span", {}, text),
      removeButton(text, () => change("DELETE", route)),
    );
  const book = Object.entries(demand ?? {}).map(([name, cars]) => `${cars} ${name}`);
  const rules = [
    ...(built ? [h("li", {}, h("span", {}, `${counted(built, "car")} built`))] : []),
    ...(demand ? [rule(`Fleet orders: ${book.join(", ")}`, "/demand")] : []),
    ...shift.rules.map((it, at) => rule(it.text, `/rules/${at}`)),
  ];
  return h(
    "fieldset.card",
    { disabled: Boolean(shift.run), "aria-labelledby": "today" },
    h("h2", { id: "today" }, "Today"),
    rules.length ? h("ul.rules", {}, rules) : note("No part is held, and no car is pinned."),
    h(
      "div.buttons",
      {},
      button("Hold a part", () => askForRule("hold", line)),
      button("Set a due cycle", () => askForRule("due", line)),
      published && button("Mark what is built", () => askForBuilt(built, published.cars)),
      fileButton("Load a newer export", loadNewer),
      orders?.fleets[0] &&
        button("Enter the fleet orders", () => askForFleetOrders(shift, orders), {
          disabled: Boolean(shift.fault),
        }),
    ),
    !published && note("Publish the plan to mark what is built, and to re-plan with few moves."),
  );
}

/** @type {(kind: "hold" | "due", line: Line) => void} */
function askForRule(kind, line) {
  const [title = "", about = "", cycleLabel, action = ""] = QUESTIONS[kind];
  const order = line.orders[state.chosen];
  /** @type {[Rule["subject"], string, string[]][]} */
  const subjects = [
    ["order", "The chosen car", order ? [order] : []],
    ["option", "Options", line.options.map((it) => it.name)],
    ["colour", "Colours", line.swatches.map(([name]) => name)],
    ["type", "Types", line.types.map((it) => it.name)],
  ];
  const first = JSON.stringify(
    kind === "due" && order ? ["order", order] : ["option", line.options[0]?.name],
  );
  const groups = subjects.map(
    ([subject, label, names]) =>
      names.length > 0 &&
      h(
        "optgroup",
        { label },
        options(
          names.map((it) => [JSON.stringify([subject, it]), it]),
          first,
        ),
      ),
  );
  const hint =
    !order && line.orders.some(Boolean) ? "For one order, choose it on the line first." : "";
  const cycle = numberInput(null, {
    name: "cycle",
    min: 1,
    max: line.orders.length,
    required: true,
  });
  const fields = [
    field("Which cars", h("select", { name: "cars" }, groups), hint),
    field(cycleLabel, cycle),
  ];
  ask({ title, about, fields, action }, (answer) => {
    const [subject, name] = JSON.parse(answer("cars"));
    return change("POST", "/rules", { kind, subject, name, cycle: Number(answer("cycle")) });
  });
}

/** @type {(built: number, cars: number) => void} */
function askForBuilt(built, cars) {
  const fields = field(
    "Cars built",
    numberInput(built, { name: "cars", max: cars, required: true }),
  );
  const about = "Count from the start of the published plan. These cars stay where they are.";
  ask({ title: "Mark what is built", about, fields, action: "Mark" }, (answer) =>
    change("PUT", "/built", { cars: Number(answer("cars")) }),
  );
}

/** @type {(shift: Shift, orders: Orders) => void} */
function askForFleetOrders({ built, published, demand }, { fleets }) {
  const slots = fleets.reduce((sum, it) => sum + (it.demand[0] ?? 0), 0);
  const ordered = new Map(Object.entries(demand ?? {}));
  const inputs = fleets.map(({ name }, at) =>
    field(
      name,
      numberInput(ordered.get(name) ?? 0, { name: `fleet${at}`, max: slots, required: true }),
    ),
  );
  const plans = built && !demand && published && published.plans.length > 1 ? published.plans : [];
  const followed = h("select", { name: "followed" }, options(plans.map((it) => [it, it])));
  const fields = [
    h("div.row", {}, inputs),
    plans.length > 0 && field("The plan that the line has followed", followed),
  ];
  const about = `The shift has ${number(slots)} fleet slots. They are filled in the best way, and no other car moves.`;
  ask({ title: "Enter the fleet orders", about, fields, action: "Fill the slots" }, (answer) =>
    change("POST", "/run", {
      kind: "fill",
      seconds: state.seconds,
      demand: Object.fromEntries(
        fleets.map(({ name }, at) => [name, Number(answer(`fleet${at}`))]),
      ),
      frozen_plan: answer("followed") || null,
    }),
  );
}
