// Dialogs, and the controls for a plan's times, orders and steps.

import { failure } from "../api.js";
import { button, choice, element, fill } from "../dom.js";
import { described, stepName } from "../format.js";

/**
 * @typedef {import("../plan.js").Plan} Plan
 * @typedef {{view: HTMLElement, value: () => any}} Control Its value is undefined while it is empty.
 */

/** So many orders are offered while a name is typed. */
const MOST_OFFERED = 2000;

/**
 * `submit` says whether the dialog is done. Its errors show in the dialog.
 * @param {string} title @param {HTMLElement[]} content @param {string} action @param {() => Promise<unknown>} submit
 */
export function openDialog(title, content, action, submit) {
  const [faults, primary] = [element("div", { class: "stack" }), element("button", { class: "primary" }, action)];
  /** @param {() => Promise<unknown>} work */
  async function attempt(work) {
    fill(faults);
    primary.disabled = true;
    try {
      if (await work()) dialog.close();
    } catch (error) {
      fill(faults, failure("That did not work", error));
      faults.scrollIntoView({ block: "nearest" });
    }
    primary.disabled = false;
  }
  /** @param {Event} event */
  function send(event) {
    event.preventDefault();
    attempt(submit);
  }
  const form = element(
    "form",
    { class: "stack", submit: send },
    element("h2", {}, title),
    ...content,
    faults,
    element(
      "div",
      { class: "row" },
      primary,
      button("Close", () => dialog.close()),
    ),
  );
  /** @type {HTMLDialogElement} */
  const dialog = element("dialog", { class: "form", "aria-label": title, close: () => dialog.remove() }, form);
  document.body.append(dialog);
  dialog.showModal();
  return attempt;
}

/** @param {number} [value] @param {boolean} [required] @param {number} [factor] From what is typed to its value. @returns {Control} */
export function numberControl(value, required = true, factor = 1) {
  const view = element("input", {
    type: "number",
    min: 0,
    step: "any",
    required,
    value: value === undefined ? "" : value / factor,
  });
  return { view, value: () => (view.value === "" ? undefined : Number((Number(view.value) * factor).toFixed(6))) };
}

/** On the shop's wall clock. @param {Plan} plan @param {number} [time] @returns {Control & {set: (time: number) => void}} */
export function timeControl({ times }, time, required = true) {
  const view = element(
    "input",
    times.clock ? { type: "datetime-local", required } : { type: "number", step: "any", required },
  );
  const shown = (/** @type {number} */ time) => (times.clock ? times.local(time) : String(time));
  const set = (/** @type {number} */ newer) => (view.value = shown((time = newer)));
  if (time !== undefined) set(time);
  // The picker has no seconds, so an untouched time keeps its own.
  const value = () =>
    !view.value
      ? undefined
      : time !== undefined && view.value === shown(time)
        ? time
        : times.clock
          ? times.fromLocal(view.value)
          : Number(view.value);
  return { view, value, set };
}

/** A length that is typed in hours, where the plan has a clock. @param {Plan} plan @param {string} label @returns {[string, Control]} */
export function hoursControl({ times }, label, required = true) {
  return [
    times.clock ? `${label}, hours` : label,
    numberControl(undefined, required, times.clock ? 36e5 / times.unit : 1),
  ];
}

/** @param {[string, string][]} options @param {string} [value] @returns {Control} */
export function choiceControl(options, value) {
  const view = choice(options);
  view.value = value ?? view.value;
  return { view, value: () => view.value || undefined };
}

/** The list that each order's control offers. @param {Plan} plan */
export function orderList(plan) {
  const option = (/** @type {Job} */ job) => element("option", { value: job.id }, described(job.metadata).join(", "));
  return element("datalist", { id: "orders" }, ...plan.solution.jobs.slice(0, MOST_OFFERED).map(option));
}

/** @param {Plan} plan @param {string} job @returns {Control} */
export function orderControl(plan, job = "", required = true) {
  const view = element("input", { list: "orders", required, value: job, autocomplete: "off" });
  view.addEventListener("input", () =>
    view.setCustomValidity(!view.value || plan.jobs.has(view.value) ? "" : "The plan has no such order."),
  );
  return { view, value: () => view.value || undefined };
}

/**
 * Follows the order's control. Its value has the `operation` and the `lot`.
 * @param {Plan} plan @param {Control} order @param {Row} [chosen] @returns {Control}
 */
export function stepControl(plan, order, chosen) {
  const view = element("select", { required: true });
  const valueOf = (/** @type {Row} */ row) => [row.operation, row.lot ?? []].flat().join("/");
  const offer = () => {
    const route = plan.routes.get(order.value()) ?? [];
    fill(view, ...route.map((row) => element("option", { value: valueOf(row) }, `${stepName(row)} on ${row.machine}`)));
    const likely = chosen ?? route.find((row) => plan.state(row) !== "done") ?? route[0];
    view.value = likely ? valueOf(likely) : "";
    chosen = undefined;
  };
  order.view.addEventListener("input", offer);
  offer();
  const value = () => {
    const [operation, lot] = view.value.split("/").map(Number);
    return { operation, lot };
  };
  return { view, value };
}
