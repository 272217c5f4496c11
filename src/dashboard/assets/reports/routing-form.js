// The form for the times of a step, in one order or in all with that routing.

import { element, fill, tick } from "../dom.js";
import { counted, stepName } from "../format.js";
import { nameOf } from "../schedule.js";
import { fieldsOf, numberControl, orderControl, stepControl } from "./controls.js";

/** @typedef {import("../schedule.js").Schedule} Schedule */

const LABELS = { setup: "Setup", per_piece: "Time per piece", duration: "Fixed time" };
const TIMES = /** @type {(keyof typeof LABELS)[]} */ (Object.keys(LABELS));

/** Orders have no name for their routing, so those count as alike whose steps and whose times at this one are. @param {Schedule} schedule @param {Row} row */
function routingOf(schedule, row) {
  const order = schedule.orders.get(row.job);
  const steps = (order?.routes?.find(({ id }) => String(id) === row.route) ?? order)?.operations ?? [];
  const ways = steps.map((step) => [step.id, (step.alternatives ?? [step]).map(({ machine }) => machine)]);
  const own = steps[row.operation];
  return JSON.stringify([ways, [own, ...(own?.alternatives ?? [])].map((way) => TIMES.map((name) => way?.[name]))]);
}

/** One row for each other order that has this step still to finish. @param {Schedule} schedule @param {Row} row */
function alike(schedule, row) {
  const routing = routingOf(schedule, row);
  const open = schedule.solution.operations.filter(
    (other) => other.operation === row.operation && other.job !== row.job && schedule.state(other) !== "done",
  );
  return [...new Map(open.map((other) => [other.job, other])).values()].filter(
    (other) => routingOf(schedule, other) === routing,
  );
}

/** @param {import("./controls.js").FormContext} context @returns {import("./controls.js").Form} */
export function routingTime({ schedule, row }) {
  const { times } = schedule;
  const order = orderControl(schedule, row?.job);
  const step = stepControl(schedule, order, row);
  const minute = times.clock ? times.hours(1 / 60) : 1;
  const controls = TIMES.map(() => numberControl(undefined, false, minute));
  const [forAll, others] = [element("input", { type: "checkbox" }), element("div", { class: "whole" })];
  const showCurrent = () => {
    const chosen = step.value();
    TIMES.forEach((name, at) => {
      const time = chosen && (schedule.alternative(chosen)?.[name] ?? schedule.step(chosen)?.[name]);
      const shown = typeof time === "object" ? "varies" : Number((times.readLength(time ?? 0) / minute).toFixed(3));
      controls[at].view.setAttribute("placeholder", chosen ? `Now ${shown}` : "");
    });
    const count = chosen ? alike(schedule, chosen).length : 0;
    fill(others, count > 0 && tick(`Also in the ${counted(count, "other order")} with this routing`, forAll));
  };
  [order, step].forEach(({ view }) => view.addEventListener("input", showCurrent));
  showCurrent();
  const rows = () => [step.value(), ...(forAll.checked ? alike(schedule, step.value()) : [])];
  function events() {
    const changed = Object.fromEntries(TIMES.map((name, at) => [name, controls[at].value()]));
    if (controls.every(({ value }) => value() === undefined)) throw new Error("Enter the step's new time.");
    const machine = schedule.alternative(step.value())?.machine;
    return rows().map((own) => ({ type: "change_operation", ...nameOf(own), lot: undefined, machine, ...changed }));
  }
  const labelled = TIMES.map((name, at) => [times.clock ? `${LABELS[name]}, minutes` : LABELS[name], controls[at]]);
  return {
    views: [...fieldsOf({ Order: order, Step: step, ...Object.fromEntries(labelled) }), others],
    events,
    subject: () => {
      const where = rows().length > 1 ? counted(rows().length, "order") : order.value();
      return `${where}, ${stepName({ ...step.value(), lot: undefined })}`;
    },
  };
}
