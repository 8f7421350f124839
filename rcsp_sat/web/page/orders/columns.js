// How each column is read, and which rows are left out.

import { control, h } from "../dom.js";
import { capital, card, counted, field, note, options, removeButton, table } from "../parts.js";
import { entry, settle, withEntry } from "./settings.js";

/** @param {Reading} reading */
export function columnsCard({ columns, roles, settings }) {
  const rows = columns.map(({ header, examples, read_as }) => {
    /** @param {Event} event */
    function onchange(event) {
      const role = control(event).value;
      settle((it) => {
        it.columns = withEntry(it.columns, header, role);
        if (role) it.ratios = withEntry(it.ratios, header);
      });
    }
    const choices = options(
      [["", "Automatic"], ...Object.entries(roles)],
      entry(settings.columns, header),
    );
    return [
      [h("b", {}, header), h("small.clipped", {}, examples.join(" · "))],
      h("select", { "aria-label": `Role of ${header}`, onchange }, choices),
      read_as.map((it) => h("div", {}, capital(it))),
    ];
  });
  return card("Columns", table("Columns", ["In the file", "Role", "Read as"], rows));
}

/** @param {Reading} reading */
export function skippedCard({ columns, settings }) {
  /** @type {(header: string, edit: (values: string[]) => string[]) => unknown} */
  const setValues = (header, edit) =>
    settle((it) => {
      const values = edit(entry(it.skip, header) ?? []);
      it.skip = withEntry(it.skip, header, values.length ? values : undefined);
    });
  const skipped = Object.entries(settings.skip).flatMap(([header, values]) =>
    values.map((value) => {
      const text = `${header} is ${value || "empty"}`;
      const remove = () => setValues(header, (all) => all.filter((it) => it !== value));
      return h("li", {}, h("span", {}, text), removeButton(text, remove));
    }),
  );
  const groups = columns.flatMap(({ header, values, codes }) => {
    const left = values.filter(([value]) => !entry(settings.skip, header)?.includes(value));
    const choices = options(
      left.map(([value, rows]) => [
        JSON.stringify([header, value]),
        `${value || "empty"} (${counted(rows, "row")})`,
      ]),
    );
    return choices.length && !codes.length ? [h("optgroup", { label: header }, choices)] : [];
  });
  /** @param {Event} event */
  function onchange(event) {
    const [header, value] = JSON.parse(control(event).value);
    setValues(header, (all) => [...all, value]);
  }
  return card(
    "Rows to leave out",
    skipped.length
      ? h("ul.rules", {}, skipped)
      : note("None. Cancelled orders can be left out here."),
    field(
      "Leave out the rows with",
      h("select", { onchange }, options([["", "Choose a value"]], ""), groups),
    ),
  );
}
