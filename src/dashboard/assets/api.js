// Talking to the service, with its API key when it wants one.

import { element, field, notice } from "./dom.js";

const KEY = "shopwright-api-key";

export class Refusal extends Error {
  /**
   * @param {number} status 0 when there was no answer.
   * @param {Pick<Problem, "detail" | "errors" | "reading">} problem
   */
  constructor(status, problem) {
    super(problem.detail);
    this.status = status;
    this.faults = problem.errors ?? [];
    this.reading = problem.reading;
  }
}

/** @param {string} title @param {unknown} error */
export function failure(title, error) {
  const faults = error instanceof Refusal ? error.faults.map((fault) => fault.detail) : [];
  return notice(title, faults.length > 0 ? faults : [error instanceof Error ? error.message : String(error)], true);
}

/** @type {Promise<void> | undefined} */
let asking;

/** The key lasts as long as the tab. @param {boolean} wasWrong @returns {Promise<void>} */
function askForKey(wasWrong) {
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
      wasWrong && notice("That key was not accepted.", [], true),
      field("API key", input),
      element("button", { class: "primary" }, "Continue"),
    );
    const close = () => {
      sessionStorage.setItem(KEY, input.checkValidity() ? input.value.trim() : "");
      dialog.remove();
      asking = undefined;
      resolve();
    };
    const dialog = element("dialog", { close, "aria-label": "API key" }, form);
    document.body.append(dialog);
    dialog.showModal();
  }));
}

/** @param {string} path @param {RequestInit} options @returns {Promise<Response>} */
export async function send(path, options = {}) {
  for (;;) {
    const key = sessionStorage.getItem(KEY);
    // Relative, so that a proxy may serve the page under a path of its own.
    const response = await fetch(`.${path}`, {
      ...options,
      headers: key ? { Authorization: `Bearer ${key}` } : {},
    }).catch(() => {
      throw new Refusal(0, { detail: "The service does not answer. Check that it is running." });
    });
    if (response.ok) return response;
    if (response.status !== 401) {
      throw new Refusal(
        response.status,
        await response.json().catch(() => ({ detail: `The answer was ${response.status}.` })),
      );
    }
    if (key === sessionStorage.getItem(KEY)) await askForKey(Boolean(key));
  }
}

/** @param {string} path @returns {Promise<any>} */
export async function get(path) {
  return (await send(path)).json();
}

/** @param {string} path @param {BodyInit} body @returns {Promise<any>} */
export async function post(path, body = "") {
  return (await send(path, { method: "POST", body })).json();
}

/** A plain link could not carry the key. @param {string} path @param {string} name */
export async function download(path, name) {
  const href = URL.createObjectURL(await (await send(path)).blob());
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * Repeats `look` while it returns true and the page is open. Errors show in `place`, and all but a 404 are tried again.
 * @param {AbortSignal} left @param {HTMLElement} place @param {number} pause @param {() => Promise<boolean>} look
 */
export async function poll(left, place, pause, look) {
  for (let isFirst = true; !left.aborted; isFirst = false) {
    try {
      const goOn = (document.hidden && !isFirst) || (await look());
      place.replaceChildren();
      if (!goOn) return;
    } catch (error) {
      const isGone = error instanceof Refusal && error.status === 404;
      if (isGone || !place.firstChild)
        place.replaceChildren(failure(isGone ? "Not found" : "Connection lost; trying again", error));
      if (isGone) return;
    }
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
}
