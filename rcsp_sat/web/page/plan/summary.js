// How the plan stands, and the one thing to do next.

import { goTo, plan as planAgain } from "../actions.js";
import { control, h } from "../dom.js";
import {
  button,
  capital,
  counted,
  icon,
  note,
  number,
  options,
  progress,
  sentence,
  usualValue,
  warning,
} from "../parts.js";
import { request, shiftPath } from "../server.js";
import { change, inTurn, set, state } from "../state.js";

const DOING = {
  solve: "Solving",
  replan: "Re-planning",
  explain: "Trying what would help",
  fill: "Filling the fleet slots",
};
/** @type {[string, string][]} */
const TIMES = [
  ["10", "10 s"],
  ["30", "30 s"],
  ["60", "1 min"],
  ["300", "5 min"],
];
const INTERRUPTED = "the last run was cut off; this is the best that it had saved";
const PRIMARY = { class: "primary" };

/** @param {Shift} shift */
export function summary(shift) {
  const [tone, about, actions] = shift.run ? running(shift, shift.run) : resting(shift);
  return h(
    "section.card.summary",
    { class: tone, id: "summary" },
    h("div", {}, about),
    h("div.row", {}, actions),
    tradeOff(shift),
  );
}

/** @type {(shift: Shift, run: Run) => [string, Child, Child]} */
function running(shift, run) {
  const { kind, state: stage, best, seconds, limit, is_compiling } = run;
  const title = {
    waiting: "Waiting for another shift’s run",
    stopping: "Stopping",
    running: DOING[kind],
  }[stage];
  /** @type {(label: string, value: string) => Element} */
  const figure = (label, value) => h("div", {}, h("dt", {}, label), h("dd", {}, value));
  const figures = [
    best && figure(`${capital(best.counts)} so far`, number(best.value)),
    best && figure("Proved least", number(best.lower_bound)),
    figure("Time", `${Math.floor(seconds)} of ${number(limit)} s`),
  ];
  const about = [
    h("h2", { role: "status" }, `${title}…`),
    h("dl.figures", {}, figures),
    progress(run),
    is_compiling && seconds > 1 && note("The search is being compiled. That is needed only once."),
  ];
  const stop = () =>
    inTurn(async () =>
      Object.assign(shift, {
        run: (await request("DELETE", shiftPath(shift.id, "/run"))).run ?? shift.run,
      }),
    );
  return [
    "working",
    about,
    button("Stop and keep the best", stop, { ...PRIMARY, disabled: stage === "stopping" }),
  ];
}

/** @type {(shift: Shift) => [string, Child, Child]} */
function resting(shift) {
  const { plan, published, failure, fault, error } = shift;
  const remarks = [
    failure && warning(failure),
    shift.was_interrupted && warning(INTERRUPTED),
    shift.orders?.warnings.map(warning),
    [...shift.notices, ...(plan?.advice && !fault ? [plan.advice] : [])]
      .filter((it) => !shift.orders?.notices.includes(it))
      .map((it) => note(sentence(it))),
  ];
  /** @type {(title: Child, text: Child) => Child} */
  const about = (title, text) =>
    h("div", { role: "status" }, h("h2", {}, title), h("p", {}, text), remarks);
  if (error) {
    const settle = button("Settle the orders", () => goTo("orders"), PRIMARY);
    return [
      "doubtful",
      about([icon("alert"), "The orders cannot be read yet"], sentence(error)),
      settle,
    ];
  }
  if (!plan) {
    return [
      "",
      about(
        "No plan yet",
        "Solving spaces the cars out for every station. You can stop it at any time.",
      ),
      solver("Solve", PRIMARY),
    ];
  }
  if (fault) {
    const next = published ? "A re-plan moves the fewest cars." : "";
    const title = [icon("alert"), "The plan no longer fits"];
    return [
      "doubtful",
      about(title, `${sentence(fault)} ${next}`),
      solver(published ? "Re-plan" : "Solve again", PRIMARY),
    ];
  }
  const { outcome, best_possible: best } = plan;
  const title = [
    icon(plan.metrics.violations ? "alert" : "check"),
    h("span", {}, outcome.headline, h("span.light", {}, outcome.reason)),
  ];
  const text = [
    badge(shift, plan),
    "Is this the best possible? ",
    h("b", {}, `${best[0]}.`),
    ` ${best[1]}`,
    figures(plan),
  ];
  const again =
    (published || plan.status !== "optimal") && solver(published ? "Re-plan" : "Solve further", {});
  const workbook = { href: shiftPath(shift.id, "/plan.xlsx"), download: "" };
  const next = published?.is_present
    ? h("a.button.primary", workbook, icon("download"), "Workbook for the line")
    : button(
        published ? "Publish the changes" : "Publish",
        () => change("POST", "/publish"),
        PRIMARY,
      );
  return [outcome.tone, about(title, text), [again, next]];
}

/** @type {(shift: Shift, plan: Plan) => Element} */
function badge({ published }, { changes }) {
  if (published?.is_present) return h("span.badge.published", {}, "Published");
  return h("span.badge", {}, published && changes ? `Draft: ${changes.summary}` : "Draft");
}

/** @param {Plan} plan */
function figures({ metrics, paint, is_priced }) {
  const cost = is_priced ? ` The cost is ${number(metrics.cost)}.` : "";
  return (
    cost + (paint ? ` ${counted(metrics.colour_changes ?? 0, "colour change")}: ${paint}.` : "")
  );
}

/** @type {(label: string, style: Record<string, unknown>) => Child} */
function solver(label, style) {
  /** @param {Event} event */
  const onchange = (event) => set({ seconds: Number(control(event).value) });
  const times = h(
    "select",
    { "aria-label": "Time limit", onchange },
    options(TIMES, String(state.seconds)),
  );
  return h("span.joined", {}, times, button(label, planAgain, style));
}

/** @param {Shift} shift */
function tradeOff({ trade_off: points, plan, run }) {
  if (points.length < 2 || run) return null;
  const choices = points.map(({ moves, value }) =>
    button(
      [
        h("b", {}, counted(moves, "move")),
        plan?.is_priced ? `cost ${number(value)}` : counted(value, "overload"),
      ],
      () => change("POST", "/choice", { moves }),
      { "aria-pressed": String(moves === plan?.changes?.moves && value === usualValue(plan)) },
    ),
  );
  return h(
    "div.trade-off",
    { role: "group", "aria-labelledby": "trade-off" },
    h("h3", { id: "trade-off" }, "What more moves would buy"),
    h("div.row", {}, choices),
  );
}
