// The actions that more than one screen offers.

import { request } from "./server.js";
import { change, inTurn, set, state } from "./state.js";

/** @type {(id: string, screen: string) => string} */
export const address = (id, screen) => `#/${encodeURIComponent(id)}/${screen}`;

/** @param {"orders" | "plan"} screen */
export function goTo(screen) {
  if (state.shift) location.hash = address(state.shift.id, screen);
}

/** @type {(name: string, source: string, file?: File) => Promise<boolean>} */
export const openShift = (name, source, file) =>
  inTurn(async () => {
    /** @type {Shift} */
    const shift = await request("POST", "api/shifts", { name, source }, file);
    location.hash = address(shift.id, "orders");
  });

/** @param {File} file */
export async function loadNewer(file) {
  await change("PUT", "/orders", file, { name: file.name });
  scrollTo(0, 0);
  if (state.shift?.error) goTo("orders");
}

/** Solve, or re-plan once there is a published plan. */
export async function plan() {
  const kind = state.shift?.published ? "replan" : "solve";
  if (await change("POST", "/run", { kind, seconds: state.seconds })) {
    set({ panel: kind === "replan" ? "changes" : "overloads" });
    goTo("plan");
  }
}

/** @param {"undo" | "redo"} way */
export function retrace(way) {
  if (state.shift?.[way] && !state.shift.run) change("POST", `/${way}`);
}
