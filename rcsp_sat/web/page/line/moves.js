// Moving and pinning the chosen car.

import { counted, number } from "../parts.js";
import { inTurn, send, state } from "../state.js";
import { carAt } from "./cars.js";

/**
 * Such as `6 overloads (2 more)`.
 * @type {(before: Plan, after: Plan) => string}
 */
export function effect(before, after) {
  /** @type {(key: "violations" | "colour_changes", noun: string) => string} */
  function compared(key, noun) {
    const now = after.metrics[key] ?? 0;
    const more = now - (before.metrics[key] ?? 0);
    const difference = more
      ? `${number(Math.abs(more))} ${more > 0 ? "more" : "fewer"}`
      : "as before";
    return `${counted(now, noun)} (${difference})`;
  }
  const paint = after.paint ? `, ${compared("colour_changes", "colour change")}` : "";
  return compared("violations", "overload") + paint;
}

/**
 * The target is asked for when the move's turn comes, so that quick key presses add up.
 * @param {(line: Line, from: number) => number | undefined} target
 */
export const moveChosen = (target) =>
  inTurn(async () => {
    const [before, from] = [state.shift?.plan, state.chosen];
    const to = before ? target(before.line, from) : undefined;
    if (!before || from < 0 || to === undefined || to === from) return;
    await send("POST", "/moves", { from_cycle: from + 1, to_cycle: to + 1 });
    const said = `Moved to cycle ${to + 1}: ${effect(before, state.shift?.plan ?? before)}.`;
    Object.assign(state, { chosen: to, said });
  });

/**
 * The request that pins or frees the chosen car; nothing where neither can be done.
 * @returns {Parameters<typeof send> | undefined}
 */
export function pinRequest() {
  const { shift, chosen: at } = state;
  const line = shift?.plan?.line;
  if (!line) return undefined;
  const rule = shift.rules.findIndex((it) => it.kind === "pin" && it.cycle === at + 1);
  if (line.marks[at] === "pinned" && rule >= 0) return ["DELETE", `/rules/${rule}`];
  const { order, type } = carAt(line, at);
  const isSameInAll = new Set(line.sequences.map((it) => it[at])).size === 1;
  if (line.marks[at] || !type || !isSameInAll) return undefined;
  const cars = order ? { subject: "order", name: order } : { subject: "type", name: type.name };
  return ["POST", "/rules", { kind: "pin", ...cars, cycle: at + 1 }];
}

export const togglePin = () =>
  inTurn(async () => {
    const request = pinRequest();
    if (request) await send(...request);
  });
