// The forms for a changed order, and for material.

import { choiceControl, fieldsOf, numberControl, orderControl, timeControl } from "./controls.js";

/** @typedef {import("./controls.js").FormContext} FormContext @typedef {import("./controls.js").Form} Form */

/** @param {FormContext} context @returns {Form} */
export function orderChange({ schedule, row }) {
  const order = orderControl(schedule, row?.job);
  const due = timeControl(schedule, undefined, false);
  const [quantity, weight] = [numberControl(undefined, false), numberControl(undefined, false)];
  return {
    views: fieldsOf({
      Order: order,
      "New due date": due,
      "New quantity": quantity,
      "New importance (usually 1)": weight,
    }),
    events: () => [
      { type: "change_job", job: order.value(), due: due.value(), quantity: quantity.value(), weight: weight.value() },
    ],
    subject: order.value,
  };
}

/** @param {FormContext} context @returns {Form} */
export function cancellation({ schedule, row }) {
  const order = orderControl(schedule, row?.job);
  return {
    views: fieldsOf({ Order: order }),
    events: () => [{ type: "cancel_job", job: order.value() }],
    subject: order.value,
  };
}

/** @param {FormContext} context @returns {Form} */
export function receipt({ schedule, now }) {
  const material = choiceControl((schedule.instance.materials ?? []).map(({ id }) => [String(id), String(id)]));
  const [at, quantity] = [timeControl(schedule, now), numberControl()];
  return {
    views: fieldsOf({ Material: material, At: at, Quantity: quantity }),
    events: () => [{ type: "receipt", material: material.value(), at: at.value(), quantity: quantity.value() }],
    subject: material.value,
  };
}
