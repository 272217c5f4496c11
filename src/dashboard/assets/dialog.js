// A form in front of the page.

import { failure } from "./api.js";
import { button, element, fill } from "./dom.js";

/** @typedef {[text: string, work: () => unknown]} Action Its work gives true when the dialog is done. */

export class Dialog {
  #faults = element("div", { class: "stack" });
  #actions = element("div", { class: "row" });
  #isEdited = false;
  #isBusy = false;
  #form;
  /** @type {HTMLDialogElement} */
  #view;
  #times;

  /**
   * Opens it.
   * @param {string} title @param {import("./dom.js").Child[]} content
   * @param {{times?: import("./times.js").Times, beside?: HTMLElement}} [options] `beside` stands next to the buttons.
   */
  constructor(title, content, { times, beside } = {}) {
    this.#times = times;
    const close = button("Close", () => this.#view.close());
    const buttons = element("div", { class: "row" }, this.#actions, close);
    this.#form = element(
      "form",
      { class: "stack", submit: (event) => event.preventDefault(), input: () => this.markEdited() },
      element("h2", {}, title),
      ...content,
      this.#faults,
      element("div", { class: "row spread foot" }, buttons, beside),
    );
    const listeners = {
      close: () => this.#view.remove(),
      // A browser closes a dialog at the second Escape even if its `cancel` is prevented, so the key is caught too.
      keydown: (/** @type {KeyboardEvent} */ event) => event.key === "Escape" && this.#holdOpen(event),
      cancel: (/** @type {Event} */ event) => event.target === this.#view && this.#holdOpen(event),
    };
    this.#view = element("dialog", { class: "form", "aria-label": title, ...listeners }, this.#form);
    document.body.append(this.#view);
    this.#view.showModal();
  }

  /** From now on Escape does not close it. */
  markEdited() {
    this.#isEdited = true;
  }

  /** @param {Event} event */
  #holdOpen(event) {
    if (!this.#isEdited) return;
    event.preventDefault();
    fill(this.#faults, element("p", { class: "notice", role: "status" }, "Choose Close to discard what you entered."));
  }

  /** Enter does the first of them. @param {(Action | false)[]} actions */
  offer(...actions) {
    const buttons = actions
      .flatMap((action) => (action ? [action] : []))
      .map(([text, work], at) => {
        /** @param {Event} event */
        const click = (event) => {
          event.preventDefault();
          if (this.#form.reportValidity()) this.attempt(work);
        };
        return element("button", { class: at === 0 && "primary", click }, text);
      });
    fill(this.#actions, ...buttons);
  }

  /** Errors show in the dialog. A second click while the first is at work does nothing. @param {() => unknown} work */
  async attempt(work) {
    if (this.#isBusy) return;
    fill(this.#faults);
    this.#isBusy = true;
    this.#form.ariaBusy = "true";
    try {
      if ((await work()) === true) this.#view.close();
    } catch (error) {
      fill(this.#faults, failure("That did not work", error, this.#times));
      this.#faults.scrollIntoView({ block: "nearest" });
    }
    this.#isBusy = false;
    this.#form.ariaBusy = "false";
  }
}
