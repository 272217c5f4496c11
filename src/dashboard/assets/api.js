// Talking to the service, with its API key when it wants one.

import { element, link, notice } from "./dom.js";
import { askForKey, currentKey } from "./keys.js";
import { inPlainWords } from "./words.js";

export class Refusal extends Error {
  /**
   * @param {number} status 0 when there was no answer.
   * @param {Pick<Problem, "detail" | "errors" | "reading" | "warnings">} problem
   */
  constructor(status, problem) {
    super(problem.detail);
    this.status = status;
    this.faults = problem.errors ?? [];
    this.reading = problem.reading;
    this.warnings = problem.warnings ?? [];
  }
}

/** Whether the service has refused with this status. @param {unknown} error @param {number} status */
export function isRefusal(error, status) {
  return error instanceof Refusal && error.status === status;
}

/** @param {string} title @param {unknown} error @param {import("./times.js").Times} [times] */
export function failure(title, error, times) {
  const faults = error instanceof Refusal ? error.faults.map((fault) => fault.detail) : [];
  const lines = faults.length > 0 ? faults : [error instanceof Error ? error.message : String(error)];
  const view = notice(
    title,
    lines.map((line) => inPlainWords(line, times)),
    true,
  );
  if (isRefusal(error, 403)) view.append(link("Use another key", () => askForKey()));
  return view;
}

/** @param {string} path @param {RequestInit} options @returns {Promise<Response>} */
export async function send(path, options = {}) {
  for (;;) {
    const key = currentKey();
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
    if (key === currentKey()) await askForKey(key ? "That key was not accepted." : undefined);
  }
}

/** @param {string} path @returns {Promise<any>} */
export async function get(path) {
  return (await send(path)).json();
}

/** Gives `undefined` for a refusal with this status. @param {string} path @param {number} status @returns {Promise<any>} */
export function getUnless(path, status) {
  return get(path).catch((error) => (isRefusal(error, status) ? undefined : Promise.reject(error)));
}

/** @param {string} path @param {object} [content] A file or a form, or else what is sent as JSON. @returns {Promise<any>} */
export async function post(path, content) {
  const body = content instanceof Blob || content instanceof FormData ? content : JSON.stringify(content);
  return (await send(path, { method: "POST", body })).json();
}

/** @param {string} path */
export function remove(path) {
  return send(path, { method: "DELETE" });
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
      const isGone = isRefusal(error, 404);
      if (isGone || !place.firstChild)
        place.replaceChildren(failure(isGone ? "Not found" : "Connection lost; trying again", error));
      if (isGone) return;
    }
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
}
