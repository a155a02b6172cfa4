/* Copying links, code and tables. */

import { message, notice } from "./dash.js";
import { asArranged } from "./download.js";
import { send } from "./server.js";

/* The clipboard API is withheld from plain HTTP, which is how a team server is often reached.
 * The field stands beside the button, because a dialog keeps the focus to itself. */
function copyBySelecting(button, text) {
  const field = Object.assign(document.createElement("textarea"), { value: text, className: "unseen" });
  (button.closest("[role=dialog]") ?? document.body).append(field);
  field.select();
  const isCopied = document.execCommand("copy");
  field.remove();
  button.focus({ preventScroll: true });
  if (!isCopied) throw new Error("The browser did not allow it. Press the button again.");
}

/* `text` may be a promise. Safari allows a copy only if it is announced during the click. */
export async function copy(button, text) {
  const isInMenu = button.matches("[role=menuitem]"); // which closes, and so cannot say that it is done
  try {
    try {
      const blob = Promise.resolve(text).then((words) => new Blob([words], { type: "text/plain" }));
      blob.catch(() => {}); // reported below
      await navigator.clipboard.write([new ClipboardItem({ "text/plain": blob })]);
    } catch {
      copyBySelecting(button, await text);
    }
  } catch (error) {
    return message("Not copied", error.message);
  }
  if (isInMenu) return notice("Copied.");
  button.dataset.copied = "";
  setTimeout(() => delete button.dataset.copied, 1500);
}

export function copyTable(button) {
  const { address, text } = button.dataset;
  const fetched = async () => (await send(address, await asArranged(button))).text();
  return copy(button, text ?? fetched());
}
