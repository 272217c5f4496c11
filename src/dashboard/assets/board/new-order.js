// The dialog that asks when a new order could be done, and adds it.

import { post } from "../api.js";
import { button, element, field, fill, note, notice, table } from "../dom.js";
import { counted, stepName } from "../format.js";
import {
  choiceControl,
  hoursControl,
  numberControl,
  openDialog,
  orderControl,
  orderList,
  timeControl,
} from "./forms.js";
import { likelyNow } from "./report.js";

/** A rush order counts so many times as much as the most important one. */
const RUSH_FACTOR = 10;

/**
 * Its routes for another quantity, without all that has happened to it and without its ties to other orders.
 * @param {Order} order @param {number | undefined} quantity @param {object[]} more The steps to add to each route.
 */
function routesLike(order, quantity, more) {
  const factor = (quantity ?? order.quantity ?? 1) / (order.quantity ?? 1);
  /** @template {{quantity?: number | null}} Flow @param {Flow[] | null} [flows] */
  const scaled = (flows) => flows?.map((flow) => ({ ...flow, quantity: flow.quantity && flow.quantity * factor }));
  /** @param {NonNullable<Order["operations"]>} steps */
  const afresh = (steps) => [
    ...steps.map((step) => ({
      ...step,
      fixed: undefined,
      lots: undefined,
      after: undefined,
      release: undefined,
      quantity: undefined,
      size: step.size && step.size * factor,
      consumes: scaled(step.consumes),
      produces: scaled(step.produces),
    })),
    ...more,
  ];
  return {
    lot_size: order.lot_size,
    operations: order.operations && afresh(order.operations),
    routes: order.routes?.map((route) => ({ ...route, operations: afresh(route.operations) })),
  };
}

/** @param {import("../plan.js").Plan} plan */
function ownSteps(plan) {
  /** @type {Map<HTMLElement, () => object>} */
  const steps = new Map();
  const list = element("div", { class: "stack snug" });
  const add = () => {
    const [machine, [label, duration]] = [
      choiceControl([...plan.members.keys()].map((id) => [id, id])),
      hoursControl(plan, "Work"),
    ];
    const remove = button("✕", () => steps.delete(view) && view.remove(), "Remove this step");
    const view = element(
      "fieldset",
      { class: "event" },
      element("legend", {}, "Further step"),
      field("Machine", machine.view),
      field(label, duration.view),
      remove,
    );
    steps.set(view, () => ({ machine: machine.value(), duration: duration.value() }));
    list.append(view);
    machine.view.focus();
  };
  return {
    value: () => [...steps.values()].map((step) => step()),
    views: [list, element("div", {}, button("+ Step", add))],
  };
}

/** @param {import("../plan.js").Plan} plan @param {Quote} quote @param {number | undefined} wanted */
function verdict({ times }, quote, wanted) {
  const gap =
    wanted === undefined
      ? ""
      : wanted >= quote.completion
        ? ", in time"
        : `, ${times.length(quote.completion - wanted)} after it is wanted`;
  const rows = quote.operations.map((row) => [
    stepName(row),
    row.machine,
    times.point(row.start),
    times.point(row.end),
  ]);
  return [
    element(
      "p",
      { class: "promise", role: "status" },
      "It can be done by ",
      element("strong", {}, times.point(quote.completion)),
      `${gap}.`,
    ),
    quote.p90 !== undefined && note(`Durations vary: nine times in ten it is done by ${times.point(quote.p90)}.`),
    note(
      quote.delayed.length > 0
        ? `No order gets late or later for it; ${counted(quote.delayed.length, "order")} would lose some slack.`
        : "No other order moves for it.",
    ),
    element("div", { class: "scroll" }, table(["Step", "Machine", "Start", "End"], rows)),
    quote.warnings.length > 0 && notice("Please check", quote.warnings),
  ];
}

/** @param {import("./replanning.js").Replanner} replanner @param {string} [likely] The order that it may be like. */
export function openNewOrder(replanner, likely) {
  const plan = replanner.plan();
  const name = element("input", { required: true, maxlength: 200 });
  const [like, quantity, steps] = [orderControl(plan, likely, false), numberControl(undefined, false), ownSteps(plan)];
  const [due, now, answer] = [
    timeControl(plan, undefined, false),
    timeControl(plan, likelyNow(plan)),
    element("div", { class: "stack snug" }),
  ];
  quantity.view.setAttribute("placeholder", "As that order");
  const fields = {
    "Order number": name,
    "Same route as": like.view,
    Quantity: quantity.view,
    "Wanted by": due.view,
    Now: now.view,
  };
  const inputs = element(
    "div",
    { class: "stack snug", input: () => fill(answer) },
    element("div", { class: "fields" }, ...Object.entries(fields).map(([label, control]) => field(label, control))),
    ...steps.views,
  );
  const attempt = openDialog("New order", [inputs, answer, orderList(plan)], "When could it be done?", async () => {
    const model = plan.orders.get(like.value());
    const job = {
      id: name.value,
      family: model?.family,
      quantity: quantity.value() ?? model?.quantity,
      ...(model ? routesLike(model, quantity.value(), steps.value()) : { operations: steps.value() }),
    };
    if (job.operations?.length === 0) throw new Error("Name an order with the same route, or add steps.");
    /** @type {Quote} */
    const quote = await post(
      `/v1/runs/${plan.run.id}/quotes`,
      JSON.stringify({ job, now: now.value(), solution: plan.solution.index }),
    );
    /** @param {string} words @param {object} terms */
    const add = (words, terms) =>
      attempt(() =>
        replanner.report(`${words} ${job.id}`, {
          now: now.value(),
          events: [{ type: "add_jobs", jobs: [{ ...job, ...terms }] }],
        }),
      );
    const promised = Math.max(quote.completion, due.value() ?? 0);
    const weight = Math.min(
      1e6,
      RUSH_FACTOR * plan.instance.jobs.reduce((most, order) => Math.max(most, order.weight ?? 1), 1),
    );
    const choices = [
      button("Add it with this promise", () => add("New order", { due: promised, deadline: promised })),
      due.value() < quote.completion &&
        button("Add it as a rush order", () => add("Rush order", { due: due.value(), weight })),
    ];
    fill(answer, ...verdict(plan, quote, due.value()), element("div", { class: "row" }, ...choices));
    answer.lastElementChild?.scrollIntoView({ block: "nearest" });
  });
}
