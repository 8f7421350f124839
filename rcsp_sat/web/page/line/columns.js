// One column of the line: a car, and under it a cell for each station.

import { h } from "../dom.js";
import { icon } from "../parts.js";
import { carAt, overloadCover, shown } from "./cars.js";

/**
 * What draws a line's columns by position. The shift before has those below 0.
 * @param {Line} line
 * @returns {(at: number, isChosen: boolean) => Element}
 */
export function columnsOf(line) {
  const cover = overloadCover(line);
  const plans = shown(line.plans).length;
  const swatches = new Map(line.swatches);
  const changed = new Set(line.changed);
  /** @type {(count: number | undefined, kind: string) => string} */
  const share = (count, kind) => (count ? `${kind}-${count === plans ? "all" : "some"}` : "");

  return (at, isChosen) => {
    if (at < 0) return previousColumn(line, at);
    const { types, type, isSlot, label } = carAt(line, at);
    const needing = line.options.map(
      (_, option) => types.filter((it) => it.needs.includes(option)).length,
    );
    const cells = needing.map((count, option) =>
      h("i", { class: `${share(count, "needs")} ${share(cover[option]?.[at], "overloaded")}` }),
    );
    const overloaded = line.options.filter((_, option) => needing[option] && cover[option]?.[at]);
    const mark = line.marks[at] || (changed.has(at) ? "changed" : "");
    const [sign, said] = mark ? MARKS[mark] : [];
    const swatch = swatches.get(type?.colour ?? "");
    const description = [
      `Cycle ${at + 1}: ${label}`,
      type?.colour,
      said,
      overloaded.length > 0 && `overloads ${overloaded.map((it) => it.name).join(", ")}`,
    ]
      .filter(Boolean)
      .join(", ");
    return h(
      "div.column",
      {
        class: `${mark} ${isSlot ? "slot" : ""}`,
        id: isChosen && "chosen-car",
        role: "option",
        "aria-selected": String(isChosen),
        "aria-label": description,
        "aria-posinset": at + 1,
        "aria-setsize": line.orders.length,
        title: description,
        "data-at": at,
        style: { "--at": at },
      },
      h("small", {}, String(at + 1)),
      h(
        "div.car",
        {},
        swatch && [h("b.swatch", { style: { background: swatch } }), h("small", {}, type?.colour)],
        h("span", {}, label),
        sign && icon(sign),
      ),
      cells,
    );
  };
}

const MARKS = /** @type {const} */ ({
  frozen: ["check", "built"],
  pinned: ["pin", "pinned"],
  changed: ["moved", "moved or new"],
});

/** @type {(line: Line, at: number) => Element} */
function previousColumn(line, at) {
  const car = line.previous.at(at);
  return h(
    "div.column.previous",
    { "aria-hidden": true, title: "From the shift before", style: { "--at": at } },
    h("small", {}, "–"),
    h("div.car", {}, h("span", {}, car?.name)),
    line.options.map((_, option) => h("i", { class: car?.needs.includes(option) && "needs-all" })),
  );
}
