// The forms for the progress of an operation.

import { stepName } from "../format.js";
import { nameOf } from "../schedule.js";
import { choiceControl, fieldsOf, hoursControl, orderControl, stepControl, timeControl } from "./controls.js";

/** @typedef {import("./controls.js").FormContext} FormContext @typedef {import("./controls.js").Form} Form */

/**
 * @param {string} type @param {FormContext} context @param {Record<string, import("./controls.js").Control>} controls
 * @param {() => object} details The event's other fields. @returns {Form}
 */
function aboutOperation(type, { schedule, row }, controls, details) {
  const order = orderControl(schedule, row?.job);
  const step = stepControl(schedule, order, row);
  return {
    views: fieldsOf({ Order: order, Step: step, ...controls }),
    events: () => [{ type, ...nameOf(step.value()), ...details() }],
    subject: () => `${order.value()}, ${stepName(step.value())}`,
  };
}

/** @param {"started" | "finished"} type @param {FormContext} context */
export function booking(type, context) {
  const at = timeControl(context.schedule, context.now);
  const machines = context.schedule.solution.machines.map(({ id }) => /** @type {[string, string]} */ ([id, id]));
  const machine = choiceControl([["", "As planned"], ...machines]);
  return aboutOperation(type, context, { At: at, On: machine }, () => ({ at: at.value(), machine: machine.value() }));
}

/** @param {"remaining" | "restart"} type @param {FormContext} context */
export function workLeft(type, context) {
  const isRequired = type === "remaining";
  const [label, duration] = hoursControl(
    context.schedule,
    isRequired ? "Work left" : "Work left, if not all",
    isRequired,
  );
  return aboutOperation(type, context, { [label]: duration }, () => ({ duration: duration.value() }));
}
