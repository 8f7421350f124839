// What the page knows, and the one queue through which it reads and changes the server's shift.

import { Refusal, request, shiftPath } from "./server.js";

export const state = {
  /** @type {"start" | "orders" | "plan"} */
  screen: "start",
  /** @type {Listing | null} */
  listing: null,
  /** @type {Shift | null} */
  shift: null,
  /** @type {Reading | null} */
  reading: null,
  /** Why the last action was not done. */
  problem: "",
  isCutOff: false,
  isBusy: false,
  /** The seconds for the next solve or re-plan. */
  seconds: 10,
  /** @type {"overloads" | "help" | "changes"} */
  panel: "overloads",
  /** The number of the plan on show; -1 for all together. */
  shownPlan: -1,
  /** The position of the chosen car; -1 for none. */
  chosen: -1,
  /** What the last move or search on the line has to say. */
  said: "",
  isDragging: false,
};

export const events = new EventTarget();
/** @type {Promise<unknown>} */
let queue = Promise.resolve();

/** @param {Partial<typeof state>} changes */
export function set(changes) {
  Object.assign(state, changes);
  events.dispatchEvent(new Event("change"));
}

/**
 * Do a task after those before it, and show why if it fails. The result says whether it was done.
 * @param {() => Promise<unknown>} task
 */
export function inTurn(task) {
  const done = queue.then(async () => {
    set({ isBusy: true, problem: "" });
    try {
      await task();
      return true;
    } catch (error) {
      if (!(error instanceof Refusal)) reportError(error);
      else if (error.status === 409 && state.shift) await load(state.shift.id).catch(() => {});
      state.problem = error instanceof Error ? error.message : String(error);
      return false;
    } finally {
      set({ isBusy: false });
    }
  });
  queue = done;
  return done;
}

/**
 * Change the shift as this tab shows it. For use within `inTurn`.
 * @type {(method: string, route: string, body?: unknown, query?: object) => Promise<void>}
 */
export async function send(method, route, body, query = {}) {
  if (!state.shift) return;
  const { id, revision } = state.shift;
  const path = shiftPath(id, route);
  await show(await request(method, path, { revision: String(revision), ...query }, body));
}

/** @type {(...request: Parameters<typeof send>) => Promise<boolean>} */
export const change = (...request) => inTurn(() => send(...request));

/** @param {string} id */
export const load = async (id) => show(await request("GET", shiftPath(id)));

/** @param {Shift} shift */
async function show(shift) {
  const isSettling = state.screen === "orders";
  const reading = isSettling ? await request("GET", shiftPath(shift.id, "/settings")) : null;
  const line = shift.plan?.line;
  const chosen = state.chosen < (line?.orders.length ?? 0) ? state.chosen : -1;
  const shownPlan = state.shownPlan < (line?.plans.length ?? 0) ? state.shownPlan : -1;
  Object.assign(state, { shift, reading, chosen, shownPlan, said: "" });
}

/** Follow a run, and what other tabs do. */
export function poll() {
  queue = queue.then(async () => {
    const shift = state.shift;
    if (!shift || state.isDragging) return;
    try {
      /** @type {Status} */
      const status = await request("GET", shiftPath(shift.id, "/status"));
      const isNew =
        status.revision !== shift.revision || Boolean(shift.run) !== Boolean(status.run);
      if (state.isDragging) return;
      if (isNew) await load(shift.id);
      else Object.assign(shift, status);
      if (isNew || status.run || state.isCutOff) set({ isCutOff: false });
    } catch (error) {
      if (error instanceof Refusal && [0, 403].includes(error.status)) set({ isCutOff: true });
      else set({ problem: error instanceof Error ? error.message : String(error) });
    }
  });
  return queue;
}
