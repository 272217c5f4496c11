// What a planner can report: each kind with its form.

import { absence, breakdown, overtime, repair, returnToWork } from "./calendar-forms.js";
import { cancellation, orderChange, receipt } from "./order-forms.js";
import { routingTime } from "./routing-form.js";
import { shifts } from "./shifts-form.js";
import { booking, workLeft } from "./work-forms.js";

/**
 * @typedef {import("../schedule.js").Schedule} Schedule
 * @typedef {import("./controls.js").FormContext} FormContext
 * @typedef {{title: string, form: (context: FormContext) => import("./controls.js").Form,
 *   applies?: (schedule: Schedule) => unknown}} Kind
 */

const hasPeople = (/** @type {Schedule} */ { solution }) => solution.resources?.length;

/** By the headings that they stand under. @type {Record<string, Kind[]>} */
export const KINDS = {
  "Machines and people": [
    { title: "Machine down", form: breakdown },
    { title: "Machine repaired", form: repair },
    { title: "Person away", form: absence, applies: hasPeople },
    { title: "Person back", form: returnToWork, applies: hasPeople },
    { title: "Saturday or overtime", form: overtime },
    { title: "Shifts changed", form: shifts, applies: ({ times }) => times.clock },
  ],
  Work: [
    { title: "Started", form: (context) => booking("started", context) },
    { title: "Finished", form: (context) => booking("finished", context) },
    { title: "Still running", form: (context) => workLeft("remaining", context) },
    { title: "Start again", form: (context) => workLeft("restart", context) },
    { title: "Routing time changed", form: routingTime },
  ],
  Orders: [
    { title: "Order changed", form: orderChange },
    { title: "Order cancelled", form: cancellation },
    { title: "Material comes", form: receipt, applies: ({ instance }) => instance.materials?.length },
  ],
};
