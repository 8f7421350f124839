// The lists about a plan: its overloads, what would help, and its changes.

import { h } from "../dom.js";
import { choose } from "../line/line.js";
import {
  button,
  capital,
  counted,
  note,
  number,
  progress,
  sentence,
  table,
  usualValue,
} from "../parts.js";
import { change, set, state } from "../state.js";

/** @type {(shift: Shift, plan: Plan) => Element} */
export function panels(shift, plan) {
  const all = /** @type {const} */ ([
    ["overloads", "Overloads", overloads],
    ["help", "What would help", help],
    ["changes", "Changes", changes],
  ]);
  const tabs = all.map(([panel, label]) =>
    button(label, () => set({ panel }), { "aria-pressed": String(panel === state.panel) }),
  );
  const [, title, content] = all.find(([panel]) => panel === state.panel) ?? all[0];
  return h(
    "section.card.panels",
    { "aria-label": title },
    h("div.tabs", {}, tabs),
    h("div.stack", { id: state.panel }, content(shift, plan)),
  );
}

/** @type {(title: string, text: string, action?: Child) => Element} */
const empty = (title, text, action) => h("div.empty", {}, h("h3", {}, title), note(text), action);

/** @type {(shift: Shift, plan: Plan) => Child} */
function overloads(_, plan) {
  if (!plan.overloads.length) return empty("No overloads", "Every station keeps its limit.");
  const columns = plan.line.plans.length > 1 ? 5 : 4;
  const rows = plan.overloads.map((it) => {
    const show = button(it.cycles, () => choose(it.first - 1, { focus: true }), { class: "link" });
    return [show, it.option, it.load, number(it.violations), it.plans].slice(0, columns);
  });
  const headers = ["Cycles", "Station", "Fullest window", "#Overloads", "Plans"].slice(0, columns);
  const more =
    plan.more_overloads > 0 &&
    note(`The report lists ${counted(plan.more_overloads, "more row")}.`);
  return [table("List of overloads", headers, rows), more];
}

/** @type {(shift: Shift, plan: Plan) => Child} */
function help({ explanation, run, fault, orders }, plan) {
  const disabled = Boolean(run || fault);
  const value = usualValue(plan);
  if (!explanation) {
    if (!value) return empty("Nothing to gain", "The plan has no overload.");
    if (run?.kind === "explain")
      return empty("Trying each change…", "The answer appears here.", progress(run));
    return empty(
      "Why do overloads remain?",
      "This eases each limit, drops each plan and rule, and takes out a car of each type, to rank what would help. It takes up to a minute.",
      button("Find out", () => change("POST", "/run", { kind: "explain" }), { disabled }),
    );
  }
  const { words, causes, notices } = explanation;
  const take = button("Take the better plan", () => change("POST", "/choice", {}), { disabled });
  const rows = words.remedies.map((it) => [it.change, it.value, h("b", {}, it.gain), it.proof]);
  return [
    h("p", {}, h("b", {}, words.summary)),
    explanation.value < value && h("div.row", {}, `The present plan has ${number(value)}.`, take),
    causes.length > 0 &&
      h(
        "ul",
        {},
        causes.map((it) => h("li", {}, it.text)),
      ),
    rows.length > 0 &&
      table(
        "Changes that would help",
        ["Each change by itself", `#${words.measure}`, "#Gain", "Proof"],
        rows,
      ),
    [words.remark, ...notices]
      .filter((it) => it && !orders?.notices.includes(it))
      .map((it) => note(sentence(it))),
  ];
}

/** @type {(shift: Shift, plan: Plan) => Child} */
function changes({ published, title, fault }, plan) {
  if (!published)
    return empty(
      "Nothing is published yet",
      "Once a plan is published, every change to it is listed here for the line.",
    );
  if (fault) return empty("Re-plan first", "The changes are listed once the plan fits again.");
  const list = published.is_present ? published.changes : plan.changes;
  if (!list?.rows.length)
    return empty(
      "No changes",
      `Every car keeps its published turn. ${published.is_present ? "" : (list?.remark ?? "")}`,
    );
  const headers = list.headers.map((it) => (it.includes("cycle") ? "#" : "") + capital(it));
  const heading = `${published.is_present ? "Published changes" : "Changes, not yet published"}: ${list.summary}`;
  return [
    h("h2.printed", {}, title),
    h(
      "div.row.apart",
      {},
      h("h3", {}, heading),
      button("Print", () => print()),
    ),
    note(`${list.steps} ${list.remark}`),
    table(
      "Change list",
      headers,
      list.rows.map((row) => row.map(String)),
    ),
  ];
}
