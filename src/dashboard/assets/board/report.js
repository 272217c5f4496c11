// The dialog in which a planner says what has happened on the floor.

import { button, element, field, note } from "../dom.js";
import { stepName } from "../format.js";
import {
  choiceControl,
  hoursControl,
  numberControl,
  openDialog,
  orderControl,
  orderList,
  stepControl,
  timeControl,
} from "./forms.js";

/**
 * @typedef {import("../plan.js").Plan} Plan
 * @typedef {import("./forms.js").Control} Control
 * @typedef {Record<string, [string, Control]>} Fields By the event's field, a label and a control.
 * @typedef {{plan: Plan, now: number, row?: Row}} Context
 */

/** @param {Context} context @returns {Fields} */
function operation({ plan, row }) {
  const order = orderControl(plan, row?.job);
  return { job: ["Order", order], step: ["Step", stepControl(plan, order, row)] };
}

/** @param {Context} context @returns {Fields} */
function booking(context) {
  const machines = context.plan.solution.machines.map(({ id }) => /** @type {[string, string]} */ ([id, id]));
  return {
    ...operation(context),
    at: ["At", timeControl(context.plan, context.now)],
    machine: ["On", choiceControl([["", "As planned"], ...machines])],
  };
}

/** @param {Context} context @returns {Fields} */
function hours({ plan, now, row }) {
  /** @param {string} kind @param {Load[]} owners @returns {[string, string][]} */
  const options = (kind, owners = []) => owners.map(({ id }) => [`${kind} ${id}`, id]);
  const owners = [...options("machine", plan.solution.machines), ...options("resource", plan.solution.resources)];
  return {
    owner: ["Machine or person", choiceControl(owners, row && `machine ${row.machine}`)],
    start: ["From", timeControl(plan, now)],
    end: ["Until", timeControl(plan)],
  };
}

/** @type {Record<string, [string, (context: Context) => Fields]>} */
const KINDS = {
  down: ["Machine down", hours],
  finished: ["Finished", booking],
  started: ["Started", booking],
  remaining: [
    "Still running",
    (context) => ({ ...operation(context), duration: hoursControl(context.plan, "Work left") }),
  ],
  restart: [
    "Start again",
    (context) => ({ ...operation(context), duration: hoursControl(context.plan, "Work left, if not all", false) }),
  ],
  overtime: ["Overtime", hours],
  change_job: [
    "Order changed",
    ({ plan, row }) => ({
      job: ["Order", orderControl(plan, row?.job)],
      due: ["New due date", timeControl(plan, undefined, false)],
      quantity: ["New quantity", numberControl(undefined, false)],
      weight: ["New weight", numberControl(undefined, false)],
    }),
  ],
  cancel_job: ["Order cancelled", ({ plan, row }) => ({ job: ["Order", orderControl(plan, row?.job)] })],
  receipt: [
    "Material comes",
    ({ plan, now }) => ({
      material: ["Material", choiceControl((plan.instance.materials ?? []).map(({ id }) => [String(id), String(id)]))],
      at: ["At", timeControl(plan, now)],
      quantity: ["Quantity", numberControl()],
    }),
  ],
};

/** The true time, while that lies within the plan. @param {Plan} plan */
export function likelyNow({ now, times, solution }) {
  const today = times.clock ? times.fromLocal(times.local(times.read(new Date().toISOString()))) : NaN;
  return today > now && solution.jobs.some((job) => job.completion > today) ? today : now;
}

/** @param {string} type @param {Fields} fields */
function eventOf(type, fields) {
  const { owner, step, ...event } = Object.fromEntries(
    Object.entries(fields).map(([name, [, control]]) => [name, control.value()]),
  );
  const [, kind, id] = /^(\w+) (.*)$/s.exec(owner ?? "") ?? [];
  return /** @type {Record<string, any>} */ ({ type, ...event, ...step, ...(kind && { [kind]: id }) });
}

/** @param {Plan} plan @param {Record<string, any>} event */
function inWords(plan, event) {
  const row = plan.routes.get(event.job)?.find((it) => it.operation === event.operation && it.lot === event.lot);
  const subject = event.job ?? event.machine ?? event.resource ?? event.material;
  return `${KINDS[event.type][0]}: ${subject}${row ? `, ${stepName(row)}` : ""}`;
}

/** @param {import("./replanning.js").Replanner} replanner @param {Row} [row] What it is likely about. */
export function openReport(replanner, row) {
  const plan = replanner.plan();
  const now = timeControl(plan, likelyNow(plan));
  const progress = choiceControl([
    ["as_planned", "Went as planned"],
    ["reported", "Has not begun"],
  ]);
  const [freeze, repairs] = [hoursControl(plan, "Freeze the next", false), element("input", { type: "checkbox" })];
  /** @type {Map<HTMLElement, () => Record<string, any>>} */
  const events = new Map();
  const list = element("div", { class: "stack snug" });
  /** @param {string} type */
  function add(type) {
    const [title, fieldsOf] = KINDS[type];
    const fields = fieldsOf({ plan, now: now.value() ?? plan.now, row });
    const remove = button("✕", () => events.delete(view) && view.remove(), `Remove: ${title}`);
    const controls = Object.values(fields).map(([label, control]) => field(label, control.view));
    const view = element("fieldset", { class: "event" }, element("legend", {}, title), ...controls, remove);
    events.set(view, () => eventOf(type, fields));
    list.append(view);
    view.querySelector("input, select")?.scrollIntoView({ block: "nearest" });
    Object.values(fields)[0][1].view.focus();
  }
  const offered = Object.keys(KINDS).filter((type) => type !== "receipt" || plan.instance.materials?.length);
  const content = [
    element(
      "div",
      { class: "fields" },
      field("Now", now.view),
      field("All other work", progress.view),
      field(freeze[0], freeze[1].view),
    ),
    note(row ? `What has happened to ${row.job}, ${stepName(row)}, or anywhere else?` : "What has happened?"),
    element("div", { class: "row chips" }, ...offered.map((type) => button(`+ ${KINDS[type][0]}`, () => add(type)))),
    list,
    element("label", { class: "row nowrap" }, repairs, "Offer several repairs, from few changes to many"),
    orderList(plan),
  ];
  openDialog("Report and replan", content, "Replan", () => {
    const told = [...events.values()].map((event) => event());
    const words =
      told.map((event) => inWords(plan, event)).join("; ") || `Moved on to ${plan.times.point(now.value())}`;
    return replanner.report(
      words,
      { now: now.value(), progress: progress.value(), freeze: freeze[1].value(), events: told },
      repairs.checked,
    );
  });
}
