// The cars and the windows of a line, in the plans that are on show.

import { state } from "../state.js";

/**
 * Those of the lists by plan that are on show.
 * @type {<T>(byPlan: T[]) => T[]}
 */
export const shown = (byPlan) => byPlan.filter((_, at) => [-1, at].includes(state.shownPlan));

/**
 * The car's type in each plan on show. `type` is set where they all have the same.
 * @param {Line} line
 * @param {number} at
 */
export function carAt(line, at) {
  const types = shown(line.sequences).flatMap((it) => line.types[it[at] ?? -1] ?? []);
  const type = types.every((it) => it === types[0]) ? types[0] : undefined;
  const order = line.orders[at];
  return {
    types,
    type,
    order,
    isSlot: Boolean(types[0]?.fleet),
    label: order ?? type?.name ?? "fleet slot",
  };
}

/**
 * By option and position, how many plans on show have an overloaded window there.
 * @param {Line} line
 */
export function overloadCover(line) {
  const cars = line.orders.length;
  return line.options.map(({ q }, option) => {
    const plans = new Uint8Array(cars);
    for (const ends of shown(line.overloaded)) {
      let next = 0;
      for (const end of ends[option] ?? []) {
        for (next = Math.max(next, end - q + 1); next <= Math.min(end, cars - 1); next++) {
          plans[next] = (plans[next] ?? 0) + 1;
        }
      }
    }
    return plans;
  });
}

/**
 * The nearest position from there, one way, whose car is neither built nor pinned.
 * @type {(line: Line, from: number, way: number) => number | undefined}
 */
export function nextFree({ marks }, from, way) {
  for (let at = from; at >= 0 && at < marks.length; at += way) if (!marks[at]) return at;
  return undefined;
}

export const isEditable = () => Boolean(state.shift && !state.shift.run && !state.shift.fault);
