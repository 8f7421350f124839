// The first screen: open a file or an example, or go on with a shift.

import { address, openShift } from "./actions.js";
import { h } from "./dom.js";
import { button, capital, card, fileButton, icon, note } from "./parts.js";

/** @param {Listing} listing */
export function startScreen({ folder, shifts, files, examples }) {
  const choose = fileButton("Choose a file", (it) => openShift(it.name, "upload", it), "primary");
  /** @type {(name: string, source: string, about?: string) => Element} */
  const opener = (name, source, about) =>
    h(
      "li",
      {},
      button([h("b", {}, name), about && h("small", {}, about)], () => openShift(name, source)),
    );
  return [
    h(
      "section.drop",
      {},
      icon("upload"),
      h("h1", {}, "Drop today’s orders here"),
      note(
        "Your plant’s export as it is: a workbook or a CSV file, with a row per car or per type.",
      ),
      choose,
    ),
    h(
      "div.pair",
      {},
      card(
        "Your shifts",
        shifts.length ? h("ul.entries", {}, shifts.map(shiftEntry)) : note("None yet."),
        note(`Your work is saved as you go, in ${folder}.`),
      ),
      h(
        "div.stack",
        {},
        card(
          "Try an example",
          h(
            "ul.entries",
            {},
            examples.map((it) => opener(it.name, "example", it.about)),
          ),
        ),
        files.length > 0 &&
          card(
            "Files in the folder",
            h(
              "ul.entries",
              {},
              files.map((it) => opener(it, "folder")),
            ),
          ),
      ),
    ),
  ];
}

/** @param {Listing["shifts"][number]} shift */
function shiftEntry({ id, title, stage, changed }) {
  const when = new Date(changed * 1000).toLocaleString([], {
    dateStyle: "medium",
    timeStyle: "short",
  });
  const link = { href: address(id, stage === "new" ? "orders" : "plan") };
  return h(
    "li",
    {},
    h("a", link, h("b", {}, title), h("small", {}, `${capital(stage)} · ${when}`)),
  );
}
