// A question in front of the page. It stays open, with the reason, while the answer is refused.

import { h, update } from "./dom.js";
import { button, note, warning } from "./parts.js";
import { set, state } from "./state.js";

/**
 * @param {{title: string, about: string, fields: Child, action: string}} question
 * @param {(answer: (name: string) => string) => Promise<boolean>} act Whether it was done.
 */
export function ask({ title, about, fields, action }, act) {
  const refusal = h("div", { role: "alert" });
  const dialog = /** @type {HTMLDialogElement} */ (h("dialog", { "aria-labelledby": "question" }));
  /** @param {SubmitEvent} event */
  async function onsubmit(event) {
    event.preventDefault();
    if (state.isBusy) return;
    const form = new FormData(/** @type {HTMLFormElement} */ (event.target));
    if (await act((name) => String(form.get(name) ?? ""))) {
      dialog.close();
      return scrollTo(0, 0); // where the page says what has come of it
    }
    update(refusal, warning(state.problem));
    set({ problem: "" });
  }
  const buttons = [
    button("Cancel", () => dialog.close()),
    h("button.primary", { type: "submit" }, action),
  ];
  const parts = [h("h2", { id: "question" }, title), note(about), fields, refusal];
  dialog.append(h("form.stack", { onsubmit }, parts, h("div.row.end", {}, buttons)));
  dialog.onclose = () => dialog.remove();
  document.body.append(dialog);
  dialog.showModal();
}
