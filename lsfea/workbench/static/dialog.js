// Asking the user something, or telling them why a step was not taken.

import { byId, html } from "./dom.js";
import { word } from "./store.js";

export const dialog = /** @type {HTMLDialogElement} */ (byId("dialog"));

/** The value of the button that closed the dialog; empty if it was cancelled. @param {Node[]} children @returns {Promise<string>} */
export function inDialog(...children) {
  const form = html(
    "form",
    {
      onsubmit: (/** @type {SubmitEvent} */ event) => {
        event.preventDefault();
        dialog.close(/** @type {HTMLButtonElement} */ (event.submitter).value);
      },
    },
    ...children,
    html("button", { value: "", formnovalidate: true }, word("close")),
  );
  dialog.replaceChildren(form);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue), { once: true }));
}

/** Problems that are not those of the model on the page. @param {string} name of the file @param {Problem[]} problems */
export const explain = (name, problems) =>
  inDialog(html("b", {}, `${word("error")}: ${name}`), ...problems.map(({ text }) => html("p", {}, text)));
