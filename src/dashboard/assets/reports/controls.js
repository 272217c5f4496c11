// The controls for a plan's times, orders and steps.

import { choice, element, field, fill } from "../dom.js";
import { described, stepName } from "../format.js";
import { keyOf } from "../schedule.js";

/**
 * @typedef {import("../schedule.js").Schedule} Schedule
 * @typedef {{view: HTMLElement, value: () => any}} Control Its value is undefined while it is empty.
 * @typedef {{schedule: Schedule, now: number, row?: Row}} FormContext `row` is what the report is likely about.
 * @typedef {{views: HTMLElement[], events: () => object[], subject: () => string}} Form One entry of a report.
 */

/** So many orders are offered while a name is typed. */
const MOST_OFFERED = 2000;

/** @param {number} [value] @param {boolean} [required] @param {number} [factor] From what is typed to its value. @returns {Control} */
export function numberControl(value, required = true, factor = 1) {
  const view = element("input", {
    type: "number",
    min: 0,
    step: "any",
    required,
    value: value === undefined ? "" : Number((value / factor).toFixed(6)),
  });
  return { view, value: () => (view.value === "" ? undefined : Number((Number(view.value) * factor).toFixed(6))) };
}

/** On the shop's wall clock. @param {Schedule} schedule @param {number} [time] @returns {Control & {set: (time: number) => void}} */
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

/** A length that is typed in hours, where the plan has a clock. @param {Schedule} schedule @param {string} label @returns {[string, Control]} */
export function hoursControl({ times }, label, required = true) {
  return [
    times.clock ? `${label}, hours` : label,
    numberControl(undefined, required, times.clock ? times.hours(1) : 1),
  ];
}

/** @param {[string, string][]} options @param {string} [value] @returns {Control} */
export function choiceControl(options, value) {
  const view = choice(options);
  view.value = value ?? view.value;
  return { view, value: () => view.value || undefined };
}

/** The list that each order's control offers. @param {Schedule} schedule */
export function orderList(schedule) {
  const option = (/** @type {Job} */ job) => element("option", { value: job.id }, described(job.metadata).join(", "));
  return element("datalist", { id: "orders" }, ...schedule.solution.jobs.slice(0, MOST_OFFERED).map(option));
}

/** @param {Schedule} schedule @param {string} job @returns {Control} */
export function orderControl(schedule, job = "", required = true) {
  const view = element("input", { list: "orders", required, value: job, autocomplete: "off" });
  view.addEventListener("input", () =>
    view.setCustomValidity(!view.value || schedule.jobs.has(view.value) ? "" : "The plan has no such order."),
  );
  return { view, value: () => view.value || undefined };
}

/**
 * Follows the order's control. Its value is a row.
 * @param {Schedule} schedule @param {Control} order @param {Row} [chosen] @returns {Control}
 */
export function stepControl(schedule, order, chosen) {
  const view = element("select", { required: true });
  const offer = () => {
    const rows = schedule.rowsOf(order.value());
    const own = rows.findIndex((row) => chosen && keyOf(row) === keyOf(chosen));
    fill(view, ...rows.map((row) => element("option", {}, `${stepName(row)} on ${row.machine}`)));
    view.selectedIndex = Math.max(0, own >= 0 ? own : rows.findIndex((row) => schedule.state(row) !== "done"));
  };
  order.view.addEventListener("input", offer);
  offer();
  return { view, value: () => schedule.rowsOf(order.value())[view.selectedIndex] };
}

/**
 * Its value is how an event names one: `{machine}` or `{resource}`.
 * @param {Schedule} schedule @param {("groups" | "machines" | "resources")[]} kinds @param {string} [likely] @returns {Control}
 */
export function ownerControl({ solution, members }, kinds, likely) {
  const machines = solution.machines.map(({ id }) => id);
  const sections = {
    groups: { label: "Groups", key: "machine", ids: [...members.keys()].filter((id) => !machines.includes(id)) },
    machines: { label: "Machines", key: "machine", ids: machines },
    resources: { label: "People and tools", key: "resource", ids: (solution.resources ?? []).map(({ id }) => id) },
  };
  const offered = kinds.map((kind) => sections[kind]).filter(({ ids }) => ids.length > 0);
  const groups = offered.map(({ label, ids }) =>
    element("optgroup", { label }, ...ids.map((id) => element("option", { selected: id === likely }, id))),
  );
  const view = element("select", { required: true }, ...groups);
  const values = offered.flatMap(({ key, ids }) => ids.map((id) => ({ [key]: id })));
  return { view, value: () => values[view.selectedIndex] };
}

/** The id that an `ownerControl` has chosen. @param {Control} owner @returns {string} */
export function idOf(owner) {
  return owner.value().machine ?? owner.value().resource;
}

/** @param {Record<string, Control>} controls By their labels. */
export function fieldsOf(controls) {
  return Object.entries(controls).map(([label, control]) => field(label, control.view));
}
