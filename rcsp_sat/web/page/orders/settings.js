// Changing the settings with which the orders are read.

import { inTurn, send, state } from "../state.js";

/**
 * The edit is given the settings as they are when its turn comes.
 * @param {(settings: Settings) => unknown} edit
 */
export const settle = (edit) =>
  inTurn(async () => {
    if (!state.reading) return;
    const settings = structuredClone(state.reading.settings);
    edit(settings);
    await send("PUT", "/settings", settings);
  });

/**
 * Headers and codes are matched in any case.
 * @type {(one: string, other: string) => boolean}
 */
export const isSame = (one, other) => one.toLowerCase() === other.toLowerCase();

/**
 * The table with another value under a name, or with none.
 * @template T
 * @param {Record<string, T>} table
 * @param {string} name
 * @param {T} [value]
 * @returns {Record<string, T>}
 */
export function withEntry(table, name, value) {
  const entries = Object.entries(table);
  const at = entries.findIndex(([key]) => isSame(key, name));
  entries.splice(
    at < 0 ? entries.length : at,
    1,
    ...(value ? [/** @type {[string, T]} */ ([name, value])] : []),
  );
  return Object.fromEntries(entries);
}

/** @type {<T>(table: Record<string, T>, name: string) => T | undefined} */
export const entry = (table, name) => Object.entries(table).find(([key]) => isSame(key, name))?.[1];
