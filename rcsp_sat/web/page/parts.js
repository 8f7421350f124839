// The controls, tables and small texts that every screen uses.

import { control, h } from "./dom.js";

const ICONS = {
  undo: "M9 14 4 9l5-5M4 9h10a6 6 0 0 1 0 12h-3",
  redo: "m15 14 5-5-5-5M20 9H10a6 6 0 0 0 0 12h3",
  close: "M6 6l12 12M18 6 6 18",
  check: "m4 13 5 5L20 6",
  alert: "M12 3 2 21h20zM12 10v5M12 18v.1",
  pin: "M8 3h8M10 3v7l-4 5h12l-4-5V3M12 15v7",
  moved: "M3 12h18M7 7l-5 5 5 5M17 7l5 5-5 5",
  upload: "M12 16V4M7 9l5-5 5 5M4 16v4h16v-4",
  download: "M12 4v12M7 11l5 5 5-5M4 16v4h16v-4",
};

/** @param {keyof typeof ICONS} name */
export const icon = (name) =>
  h("svg.icon", { viewBox: "0 0 24 24", "aria-hidden": true }, h("path", { d: ICONS[name] }));

/** @type {(label: Child, onclick: () => unknown, more?: Record<string, unknown>) => Element} */
export const button = (label, onclick, more = {}) =>
  h("button", { type: "button", onclick: () => void onclick(), ...more }, label);

/** @type {(what: string, onclick: () => unknown) => Element} */
export const removeButton = (what, onclick) =>
  button(icon("close"), onclick, { class: "quiet", "aria-label": `Remove: ${what}` });

/** @type {(label: Child, onFile: (file: File) => unknown, kind?: string) => Element} */
export function fileButton(label, onFile, kind = "") {
  /** @param {Event} event */
  function onchange(event) {
    const [file] = control(event).files ?? [];
    if (file) onFile(file);
    control(event).value = "";
  }
  return h("label.button", { class: kind }, label, h("input.unseen", { type: "file", onchange }));
}

/** @type {(label: Child, input: Element, hint?: string) => Element} */
export const field = (label, input, hint) =>
  h("label.field", {}, h("span", {}, label), input, hint && h("small", {}, hint));

/** @type {(value: number | string | null, more: Record<string, unknown>) => Element} */
export const numberInput = (value, more) =>
  h("input", { type: "number", min: 0, value: value ?? "", ...more });

/** @type {(choices: [value: string, label: string][], chosen?: string | null) => Element[]} */
export const options = (choices, chosen) =>
  choices.map(([value, label]) => h("option", { value, selected: value === chosen }, label));

/** @type {(title: string, ...children: Child[]) => Element} */
export const card = (title, ...children) => h("section.card", {}, h("h2", {}, title), children);

/** @type {(text: Child) => Element} */
export const note = (text) => h("p.note", {}, text);

/** @type {(text: string) => Element} */
export const warning = (text) => h("p.warning", {}, icon("alert"), h("span", {}, sentence(text)));

/**
 * @param {string} label
 * @param {string[]} headers One that starts with `#` is over numbers.
 * @param {Child[][]} rows
 */
export function table(label, headers, rows) {
  const kinds = headers.map((it) => ({ class: it.startsWith("#") && "number" }));
  const titles = headers.map((it, at) => h("th", kinds[at], it.replace(/^#/, "")));
  const body = rows.map((row) =>
    h(
      "tr",
      {},
      row.map((cell, at) => h("td", kinds[at], cell)),
    ),
  );
  const whole = h("table", {}, h("thead", {}, h("tr", {}, titles)), h("tbody", {}, body));
  return h("div.table", { role: "group", "aria-label": label, tabindex: 0 }, whole);
}

/** @param {Run} run */
export const progress = ({ limit, seconds }) =>
  h("progress", { max: limit, value: seconds, "aria-label": "Time used" });

/**
 * The cost where there is one, and else the overloads, whatever a run put first.
 * @param {Plan} plan
 */
export const usualValue = ({ is_priced, metrics }) =>
  is_priced ? metrics.cost : metrics.violations;

/** @type {(value: number) => string} */
export const number = (value) => value.toLocaleString("en", { maximumFractionDigits: 6 });

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @type {(text: string) => string} */
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/**
 * A message as a sentence. One that starts with a file's name keeps its case.
 * @type {(text: string) => string}
 */
export const sentence = (text) =>
  `${/^[a-z-]+ /.test(text) ? capital(text) : text}${/[.?]$/.test(text) ? "" : "."}`;
