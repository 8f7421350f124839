// The orders: how the file was read, and the settings of the plant and its line.

import { goTo, loadNewer, plan } from "../actions.js";
import { control, h } from "../dom.js";
import {
  button,
  card,
  field,
  fileButton,
  icon,
  note,
  numberInput,
  options,
  sentence,
  warning,
} from "../parts.js";
import { change, state } from "../state.js";
import { columnsCard, skippedCard } from "./columns.js";
import { limitsCard } from "./limits.js";
import { settle } from "./settings.js";

/** @type {(shift: Shift, reading: Reading) => Child} */
export function ordersScreen(shift, reading) {
  const isSheet = reading.columns.length > 0;
  return [
    summary(shift, reading),
    h(
      "fieldset.pair.wide",
      { disabled: Boolean(shift.run), "aria-label": "Settings" },
      h("div.stack", {}, limitsCard(shift, reading), isSheet && columnsCard(reading)),
      h(
        "div.stack",
        {},
        isSheet && skippedCard(reading),
        lineCard(shift, reading.settings),
        plantCard(shift, reading),
      ),
    ),
  ];
}

/** @type {(shift: Shift, reading: Reading) => Element} */
function summary(shift, { names, settings }) {
  const { orders, error, file } = shift;
  /** @param {Event} event */
  function onchange(event) {
    const name = control(event).value || null;
    settle((it) => Object.assign(it, { name }));
  }
  const choices = options(
    [["", "Choose"], ...names.map((it) => /** @type {[string, string]} */ ([it, it]))],
    settings.name,
  );
  const which = names.length > 0 && field("Which one", h("select", { onchange }, choices));
  const other = fileButton("Load another file", loadNewer);
  if (!orders) {
    const about = [
      h("h2", {}, icon("alert"), "A few things to settle"),
      h("p", {}, sentence(error ?? "")),
    ];
    return h(
      "section.card.summary.doubtful",
      {},
      h("div", { role: "status" }, about),
      h("div.row", {}, which, other),
    );
  }
  const room = orders.has_room
    ? "Each station has room for its cars."
    : "A station gets more cars than it has room for, so some overloads are certain.";
  const next =
    shift.plan || shift.run
      ? button("Go to the plan", () => goTo("plan"), { class: "primary" })
      : button("Solve", plan, { class: "primary" });
  return h(
    "section.card.summary",
    { class: orders.warnings.length ? "doubtful" : "robust" },
    h(
      "div",
      { role: "status" },
      h("h2", {}, orders.dimensions),
      h("p", {}, `${file} was read${orders.layout ? ` as ${orders.layout}` : ""}. ${room}`),
      orders.warnings.map(warning),
      [...orders.notices, ...(shift.plan ? [] : shift.notices)].map((it) => note(sentence(it))),
    ),
    h("div.row", {}, which, other, next),
  );
}

/** @type {(shift: Shift, settings: Settings) => Element} */
function lineCard(shift, settings) {
  /** @type {(key: keyof Settings) => (event: Event) => void} */
  const setter = (key) => (event) => {
    const input = control(event);
    const value = input.type === "checkbox" ? input.checked : input.value || null;
    if (input.reportValidity()) settle((it) => Object.assign(it, { [key]: value }));
  };
  /** @type {(key: "batch_limit" | "change_cost" | "max_drift", more?: object) => Element} */
  const input = (key, more) =>
    numberInput(settings[key], { placeholder: "none", onchange: setter(key), ...more });
  const follows = h("input", {
    type: "checkbox",
    checked: settings.open_end,
    onchange: setter("open_end"),
  });
  const hasPaint = shift.orders?.has_paint || settings.batch_limit || settings.change_cost;
  return card(
    "The line",
    field("The shift before", shiftBefore(shift), "Its last cars are still on the line."),
    h("label.row", {}, follows, "Another shift follows"),
    field(
      "Drift limit",
      input("max_drift"),
      "How many cars an option may stray from its even share.",
    ),
    hasPaint
      ? h(
          "div.row",
          {},
          field("Batch limit", input("batch_limit", { min: 1 })),
          field("Cost of a colour change", input("change_cost", { step: "any" })),
        )
      : null,
  );
}

/** @param {Shift} shift */
function shiftBefore({ id, previous }) {
  /** @type {(shift: string | null, plan: string | null) => string} */
  const key = (shift, plan) => JSON.stringify({ shift, plan });
  const choices = new Map([[key(null, null), "None"]]);
  for (const other of state.listing?.shifts.filter((it) => it.id !== id) ?? []) {
    for (const name of other.plans) {
      choices.set(
        key(other.id, name),
        other.plans.length > 1 ? `${other.title}, plan ${name}` : other.title,
      );
    }
  }
  const chosen = key(previous?.shift ?? null, previous?.plan ?? null);
  if (previous && !choices.has(chosen)) choices.set(chosen, previous.shift);
  /** @param {Event} event */
  const onchange = (event) => void change("PUT", "/previous", JSON.parse(control(event).value));
  return h("select", { onchange }, options([...choices], chosen));
}

/** @type {(shift: Shift, reading: Reading) => Element} */
function plantCard(shift, reading) {
  const keep = button("Keep as the plant file", () => change("POST", "/plant"), {
    disabled: !shift.orders,
  });
  return card(
    "For tomorrow",
    note("Each new file is read with the settings in the folder’s plant.toml."),
    h(
      "div.row",
      { role: "status" },
      reading.is_kept ? [icon("check"), "These settings are kept."] : keep,
    ),
  );
}
