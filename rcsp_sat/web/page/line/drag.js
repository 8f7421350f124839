// Dragging a car by mouse, pen or finger. On the way, the server rescores each place that it passes.

import { request, shiftPath } from "../server.js";
import { set, state } from "../state.js";
import { nextFree } from "./cars.js";
import { effect, moveChosen } from "./moves.js";

const LEAST_TRAVEL = 6; // pixels; less is a click
const EDGE = 48; // pixels from either end, within which the line scrolls

/**
 * While a car is dragged: the line as it would be, and the car's position in it.
 * @type {{line: Line | null, at: number, isRefused: boolean}}
 */
export const trial = { line: null, at: -1, isRefused: false };

/**
 * Follow the pointer that has gone down on the chosen car, until it is lifted or Escape is pressed.
 * @param {PointerEvent} down
 * @param {HTMLElement} scroller
 * @param {(x: number) => number} positionAt
 */
export function drag(down, scroller, positionAt) {
  const { shift, chosen: from } = state;
  if (!shift?.plan) return;
  const [plan, path] = [shift.plan, shiftPath(shift.id, "/trial-move")];
  const ending = new AbortController();
  let [x, tried, isAsking] = [down.clientX, from, false];

  function target() {
    const at = Math.max(0, Math.min(plan.line.orders.length - 1, positionAt(x)));
    return nextFree(plan.line, at, at < from ? 1 : -1) ?? from;
  }

  /** @param {number} to */
  async function rescore(to) {
    [tried, isAsking] = [to, true];
    /** @type {Plan | Error} */
    const answer = await request(
      "POST",
      path,
      {},
      { from_cycle: from + 1, to_cycle: to + 1 },
    ).catch((error) => error);
    isAsking = false;
    if (ending.signal.aborted) return;
    const isRefused = answer instanceof Error;
    Object.assign(trial, {
      line: isRefused ? null : answer.line,
      at: isRefused ? from : to,
      isRefused,
    });
    set({
      said: `Cycle ${to + 1}: ${isRefused ? `not allowed, as ${answer.message}` : effect(plan, answer)}.`,
    });
  }

  function onFrame() {
    if (ending.signal.aborted) return;
    if (!state.isDragging && Math.abs(x - down.clientX) > LEAST_TRAVEL) set({ isDragging: true });
    if (state.isDragging) {
      const { left, right } = scroller.getBoundingClientRect();
      scroller.scrollLeft += (Math.max(0, x - right + EDGE) - Math.max(0, left + EDGE - x)) / 2;
      if (!isAsking && target() !== tried) rescore(target());
    }
    requestAnimationFrame(onFrame);
  }

  /** @param {boolean} isDropped */
  async function end(isDropped) {
    ending.abort();
    const to = target();
    if (
      isDropped &&
      (state.isDragging || Math.abs(x - down.clientX) > LEAST_TRAVEL) &&
      to !== from
    ) {
      await moveChosen(() => to);
    }
    Object.assign(trial, { line: null, at: -1, isRefused: false });
    set({ isDragging: false, said: state.chosen === from ? "" : state.said });
  }

  const listening = { signal: ending.signal };
  addEventListener(
    "pointermove",
    (event) => {
      x = event.clientX;
    },
    listening,
  );
  addEventListener("pointerup", () => end(true), listening);
  addEventListener("pointercancel", () => end(false), listening);
  addEventListener("keydown", (event) => event.key === "Escape" && end(false), listening);
  scroller.setPointerCapture(down.pointerId);
  requestAnimationFrame(onFrame);
}
