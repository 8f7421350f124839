// The stations: each one's limit and load, and a limit for another code, value or column.

import { ask } from "../dialog.js";
import { control, h } from "../dom.js";
import {
  button,
  card,
  counted,
  field,
  note,
  number,
  numberInput,
  options,
  removeButton,
  table,
} from "../parts.js";
import { entry, isSame, settle, withEntry } from "./settings.js";

/** @typedef {{key: string, label: string, column: Column, isCode: boolean}} Candidate */
/** @typedef {Station & Partial<Orders["stations"][number]> & {key: string}} Limit */

/** @type {(shift: Shift, reading: Reading) => Element} */
export function limitsCard(shift, reading) {
  const isSheet = reading.columns.length > 0;
  const limits = limitsOf(shift, reading.settings);
  const rows = limits.map((it) => [
    h("b", {}, it.name),
    isSheet ? ratioInputs(it) : `${it.p} in ${it.q}`,
    it.load ? `${number(it.cars ?? 0)} / ${number(it.capacity ?? 0)}` : "",
    h(
      "div.row.apart",
      {},
      h("span", {}, it.load && loadBar(it)),
      entry(reading.settings.ratios, it.key) && removeButton(it.name, () => setRatio(it.key)),
    ),
  ]);
  const primary = { class: !limits.length && shift.error && "primary" };
  return card(
    "Station limits",
    note("A station with the limit 1 in 3 copes with 1 car that needs it in any 3 in a row."),
    rows.length > 0 &&
      table("Station limits", ["Station", "At most", "#Cars / room", "Load"], rows),
    isSheet &&
      h(
        "div.row",
        {},
        button("Add a limit", () => askForLimit(reading, limits), primary),
      ),
  );
}

/**
 * Those of the settings are shown even while the file cannot be read.
 * @type {(shift: Shift, settings: Settings) => Limit[]}
 */
function limitsOf(shift, settings) {
  const keys = Object.keys(settings.ratios);
  if (!shift.orders) {
    return Object.entries(settings.ratios).map(([key, ratio]) => {
      const [p = 0, q = 1] = ratio.split("/").map(Number);
      return { key, name: key, p, q };
    });
  }
  return shift.orders.stations.map((it) => {
    const key =
      keys.find((own) => isSame(own, it.name)) ?? keys.find((own) => own.endsWith(`:${it.name}`));
    return { ...it, key: key ?? it.name };
  });
}

/** @param {Limit} limit */
function ratioInputs(limit) {
  /** @param {Event} event */
  function onchange(event) {
    const inputs = [...(control(event).parentElement?.querySelectorAll("input") ?? [])];
    if (inputs.every((it) => it.reportValidity()))
      setRatio(limit.key, inputs.map((it) => it.value).join("/"));
  }
  /** @type {(value: number, min: number, what: string) => Element} */
  const input = (value, min, what) =>
    numberInput(value, { min, required: true, onchange, "aria-label": `${limit.name}: ${what}` });
  return h(
    "span.ratio",
    {},
    input(limit.p, 0, "at most so many cars"),
    "in",
    input(limit.q, 1, "in so many in a row"),
  );
}

/** @param {Limit} limit */
function loadBar({ cars = 0, capacity = 0, load }) {
  const bar = h("i", { style: { width: `${Math.min(100, (100 * cars) / (capacity || 1))}%` } });
  const isOver = cars > capacity;
  return h(
    "span.load",
    { class: isOver && "over" },
    h("span", {}, bar),
    load,
    isOver && ", too many",
  );
}

/** @type {(key: string, ratio?: string) => Promise<boolean>} */
const setRatio = (key, ratio) =>
  settle((it) => Object.assign(it, { ratios: withEntry(it.ratios, key, ratio) }));

/**
 * @param {Column} column
 * @returns {Candidate[]}
 */
function candidatesIn(column) {
  if (column.holds_marks) {
    return [{ key: column.header, label: `${column.header} (its marks)`, column, isCode: false }];
  }
  const isCode = column.codes.length > 0;
  return (isCode ? column.codes : column.values.filter(([value]) => value)).map(([name, rows]) => ({
    key: isCode && !name.includes(":") ? name : `${column.header}:${name}`,
    label: `${name} (${counted(rows, "row")})`,
    column,
    isCode,
  }));
}

/** @type {(reading: Reading, limits: Limit[]) => void} */
function askForLimit({ columns }, limits) {
  /** @type {(column: Column) => number} */
  const rank = (it) => (it.codes.length ? 0 : it.holds_marks ? 1 : 2);
  const likely = columns.filter((it) => !it.read_as.some((role) => role.startsWith("option, ")));
  likely.sort((one, other) => rank(one) - rank(other));
  const candidates = likely
    .flatMap(candidatesIn)
    .filter(({ key }) => !limits.some((it) => isSame(it.key, key)));
  const groups = likely.flatMap((column) => {
    const own = candidates.filter((it) => it.column === column);
    return own.length
      ? [h("optgroup", { label: column.header }, options(own.map((it) => [it.key, it.label])))]
      : [];
  });
  const fields = [
    field("The cars with", h("select", { name: "key", required: true }, groups)),
    h(
      "div.row",
      {},
      field("At most", numberInput(1, { name: "p", required: true })),
      field("In any", numberInput(3, { name: "q", min: 1, required: true })),
    ),
  ];
  const about =
    "Choose a code, a value or a column of marks, and say how many such cars the station can take.";
  ask({ title: "Add a station limit", about, fields, action: "Add the limit" }, (answer) =>
    settle((settings) => {
      const chosen = candidates.find((it) => it.key === answer("key"));
      if (!chosen) return;
      const { key, column, isCode } = chosen;
      settings.ratios = withEntry(settings.ratios, key, `${answer("p")}/${answer("q")}`);
      if (isCode || column.holds_marks) {
        settings.columns = withEntry(settings.columns, column.header, isCode ? "codes" : undefined);
      }
    }),
  );
}
