// The orders that make an order's parts, level by level, the orders that it feeds, and its materials.

import { element, link, note } from "../dom.js";
import { number } from "../format.js";
import { lateness } from "./figures.js";

/**
 * @typedef {import("../schedule.js").Schedule} Schedule
 * @typedef {{showJob: (job: string) => void, showStock: (material: string) => void}} Actions
 */

const MOST_ORDERS = 60;

/** By the supplying order, what it supplies. An order that only has to be complete first supplies nothing. @param {Schedule} schedule @param {string} job */
function suppliersOf(schedule, job) {
  const rows = schedule.rowsOf(job);
  const before = [schedule.orders.get(job), ...rows.map((row) => schedule.step(row))].flatMap((it) => it?.after ?? []);
  /** @type {Map<string, Map<string, number>>} */
  const suppliers = new Map(before.map((it) => [String(typeof it === "object" ? it.job : it), new Map()]));
  for (const { job: supplier, material, quantity } of rows.flatMap((row) => row.supplied_by ?? [])) {
    const amounts = suppliers.get(supplier) ?? new Map();
    suppliers.set(supplier, amounts.set(material, quantity + (amounts.get(material) ?? 0)));
  }
  suppliers.delete(job);
  return suppliers;
}

/** An order that supplies several levels is opened only once. @param {Schedule} schedule @param {string} job @param {Set<string>} seen @param {Actions} actions @returns {HTMLElement | false} */
function tree(schedule, job, seen, actions) {
  const items = [...suppliersOf(schedule, job)].map(([id, amounts]) => {
    const supplier = schedule.jobs.get(id);
    const isNew = !seen.has(id) && seen.size < MOST_ORDERS;
    seen.add(id);
    const what = [...amounts].map(([material, quantity]) => `${number(quantity)} × ${material}`).join(", ");
    return element(
      "li",
      {},
      supplier ? link(id, () => actions.showJob(id)) : id,
      what && `: ${what}`,
      note(supplier ? `Done ${schedule.times.point(supplier.completion)}` : "Finished"),
      supplier && supplier.tardiness > 0 && lateness(schedule, supplier),
      isNew && tree(schedule, id, seen, actions),
    );
  });
  return items.length > 0 && element("ul", { class: "plain" }, ...items);
}

/** @param {Schedule} schedule @param {string} job */
function materialsOf(schedule, job) {
  const ways = schedule.rowsOf(job).flatMap((row) => [schedule.step(row), schedule.alternative(row)]);
  const flows = ways.flatMap((way) => [...(way?.consumes ?? []), ...(way?.produces ?? [])]);
  return [...new Set(flows.map(({ material }) => String(material)))];
}

/** @param {string[]} names @param {(name: string) => void} show */
function links(names, show) {
  const shown = names.slice(0, MOST_ORDERS).flatMap((name, at) => [at > 0 && ", ", link(name, () => show(name))]);
  return element("div", {}, ...shown, names.length > MOST_ORDERS && ` and ${number(names.length - MOST_ORDERS)} more`);
}

/** @param {Schedule} schedule @param {string} job @param {Actions} actions */
export function parts(schedule, job, actions) {
  const fed = [...schedule.jobs.keys()].filter((other) => suppliersOf(schedule, other).has(job));
  const materials = materialsOf(schedule, job);
  const sections = {
    "Its parts come from": tree(schedule, job, new Set([job]), actions),
    "It feeds": fed.length > 0 && links(fed, actions.showJob),
    "Stock of its materials": materials.length > 0 && links(materials, actions.showStock),
  };
  return Object.entries(sections).map(
    ([heading, body]) =>
      body && element("section", { class: "stack tight", "aria-label": heading }, element("h3", {}, heading), body),
  );
}
