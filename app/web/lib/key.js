// The API key, where the service asks for one. It lasts as long as the browser's tab.

import { ask } from "./dialog.js";
import { h } from "./dom.js";

const NAME = `seatplan key ${location.pathname}`;
let asking = null;

export const storedKey = () => sessionStorage.getItem(NAME);
export const forgetKey = () => sessionStorage.removeItem(NAME);

// Resolves to whether a key was given. Calls that are refused together share one dialog.
export function askForKey() {
  asking ??= (async () => {
    const input = h("input", {
      type: "password",
      required: true,
      pattern: " *[!-~][ -~]*",
      autocomplete: "off",
    });
    const note = storedKey() ? "That key was refused." : "Ask whoever runs it.";
    const given = await ask(
      "This service needs a key",
      "Continue",
      h("p", note),
      h("label.field", "Key", input),
    );
    if (given) sessionStorage.setItem(NAME, input.value.trim());
    asking = null;
    return given;
  })();
  return asking;
}
