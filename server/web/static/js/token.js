// The bearer token: asked for when the server wants one, and kept for this tab only.
import { find } from "./dom.js";

const KEY = "leastaction-token";
const dialog = /** @type {HTMLDialogElement} */ (find("#token-dialog"));
const input = /** @type {HTMLInputElement} */ (find("#token"));
const changeButton = find("#change-token");

/** @type {Promise<boolean> | undefined} */
let question;
let declined = false;

export const currentToken = () => sessionStorage.getItem(KEY);

/** Calls that wait at the same time share one dialog. @param {boolean} refused */
function ask(refused) {
  question ??= new Promise((resolve) => {
    find("#token-refused").hidden = !refused;
    changeButton.hidden = false;
    dialog.returnValue = "";
    dialog.onclose = () => {
      declined = dialog.returnValue !== "use";
      if (!declined) sessionStorage.setItem(KEY, input.value.trim());
      input.value = "";
      question = undefined;
      resolve(!declined);
    };
    dialog.showModal();
  });
  return question;
}

/** After a 401: whether there is another token to try. @param {string | null} refused */
export async function replaceToken(refused) {
  if (currentToken() !== refused) return true;
  return question ?? (!declined && ask(refused !== null));
}

/** @param {() => void} onChange */
export function offerTokenChange(onChange) {
  changeButton.hidden = currentToken() === null;
  changeButton.onclick = async () => {
    if (await ask(false)) onChange();
  };
}
