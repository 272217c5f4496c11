// The API key, which the browser keeps for all its tabs until it is told to forget it.

import { element, field, notice } from "./dom.js";

/** An operator's link must not replace the key of a planner who opens it. */
const SLOTS = { planner: "shopwright-api-key", operator: "shopwright-operator-key" };

/** @type {keyof typeof SLOTS} */
let role = "planner";
/** @type {Promise<void> | undefined} */
let asking;

/** @param {keyof typeof SLOTS} newRole */
export function actAs(newRole) {
  role = newRole;
}

export function currentKey() {
  return localStorage.getItem(SLOTS[role]) ?? localStorage.getItem(SLOTS.planner);
}

/** A header can carry nothing but visible ASCII, so any other text counts as no key. @param {string} key */
export function keepKey(key) {
  if (/^[!-~]+$/.test(key)) localStorage.setItem(SLOTS[role], key);
  dispatchEvent(new Event("keychange"));
}

/** Shows the button while a key is kept. @param {HTMLElement} button */
export function offerToForget(button) {
  const update = () => (button.hidden = Object.values(SLOTS).every((slot) => !localStorage.getItem(slot)));
  button.addEventListener("click", () => {
    Object.values(SLOTS).forEach((slot) => localStorage.removeItem(slot));
    location.reload();
  });
  addEventListener("keychange", update);
  update();
}

/** @param {string} [complaint] What was wrong with the last key. @returns {Promise<void>} */
export function askForKey(complaint) {
  return (asking ??= new Promise((resolve) => {
    const input = element("input", {
      type: "password",
      required: true,
      pattern: "\\s*[!-~]+\\s*",
      autocomplete: "current-password",
    });
    const form = element(
      "form",
      { method: "dialog", class: "stack" },
      element("h2", {}, "This service needs an API key"),
      complaint && notice(complaint, [], true),
      field("API key", input),
      element("p", { class: "quiet small" }, "This browser keeps it until you choose “Forget the key”."),
      element("button", { class: "primary" }, "Continue"),
    );
    const close = () => {
      keepKey(input.value.trim());
      dialog.remove();
      asking = undefined;
      resolve();
    };
    const dialog = element("dialog", { close, "aria-label": "API key" }, form);
    document.body.append(dialog);
    dialog.showModal();
  }));
}
