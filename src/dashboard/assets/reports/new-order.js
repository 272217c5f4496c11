// The dialog that asks when a new order could be done, and adds it.

import { post } from "../api.js";
import { Dialog } from "../dialog.js";
import { button, element, field, fill, note, notice, table } from "../dom.js";
import { counted, stepName, title } from "../format.js";
import { reporterField } from "../plans/reporter.js";
import { inPlainWords } from "../words.js";
import { choiceControl, hoursControl, numberControl, orderControl, orderList, timeControl } from "./controls.js";

/** A rush order counts so many times as much as the most important one. */
const RUSH_FACTOR = 10;
const GREATEST_WEIGHT = 1e6;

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

/** @param {import("../schedule.js").Schedule} schedule */
function ownSteps(schedule) {
  /** @type {Map<HTMLElement, () => object>} */
  const steps = new Map();
  const list = element("div", { class: "stack snug" });
  const add = () => {
    const [machine, [label, duration]] = [
      choiceControl([...schedule.members.keys()].map((id) => [id, id])),
      hoursControl(schedule, "Work"),
    ];
    const drop = () => {
      steps.delete(view);
      view.dispatchEvent(new Event("input", { bubbles: true }));
      view.remove();
    };
    const remove = button("✕", drop, "Remove this step");
    /** @type {HTMLElement} */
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

/** The customer, the item and whatever else an order is described by, to be taken over or changed. */
function detailsControl() {
  const view = element("div", { class: "fields", hidden: true });
  /** @type {[string, unknown, HTMLInputElement][]} */
  let details = [];
  /** @param {Order | undefined} model */
  const show = (model) => {
    details = Object.entries(model?.metadata ?? {}).map(([key, value]) => [
      key,
      value,
      element("input", { value: String(value) }),
    ]);
    fill(view, ...details.map(([key, , input]) => field(title(key), input)));
    view.hidden = details.length === 0;
  };
  const value = () => {
    const filled = details.filter(([, , input]) => input.value);
    const entries = filled.map(([key, given, input]) => [key, input.value === String(given) ? given : input.value]);
    return entries.length > 0 ? Object.fromEntries(entries) : undefined;
  };
  return { view, show, value };
}

/** @param {import("../times.js").Times} times @param {Quote} quote @param {number | undefined} wanted */
function promise(times, { completion, meets_due }, wanted) {
  const date = (/** @type {number} */ time) => element("strong", {}, times.point(time));
  if (wanted === undefined) return ["It can be done by ", date(completion), "."];
  if (completion <= wanted)
    return ["Yes: it can be done by ", date(wanted), `, and even by ${times.point(completion)}.`];
  if (meets_due) return ["Yes: it can be done by ", date(wanted), ", if other work is reordered."];
  const gap = times.length(completion - wanted);
  return [
    "No way was found to keep that date without harm to other orders. It can be done by ",
    date(completion),
    `, ${gap} after it is wanted.`,
  ];
}

/** @param {import("../times.js").Times} times @param {Quote} quote @param {number | undefined} wanted */
function verdict(times, quote, wanted) {
  const headline = element("p", { class: "promise", role: "status" }, ...promise(times, quote, wanted));
  const warnings = quote.warnings.map((warning) => inPlainWords(warning, times));
  const remarks = warnings.length > 0 && notice("Please check", warnings);
  if (quote.meets_due && quote.completion > (wanted ?? Infinity)) {
    const inTurn = `With all other work left in its order, it would be done by ${times.point(quote.completion)}.`;
    return [headline, note(`No order needs to get late or later for it. ${inTurn}`), remarks];
  }
  const rows = quote.operations.map((row) => [
    title(stepName(row)),
    row.machine,
    times.point(row.start),
    times.point(row.end),
  ]);
  return [
    headline,
    quote.p90 !== undefined && note(`Durations vary: nine times in ten it is done by ${times.point(quote.p90)}.`),
    note(
      quote.delayed.length > 0
        ? `No order gets late or later for it; ${counted(quote.delayed.length, "order")} would lose some slack.`
        : "No other order moves for it.",
    ),
    element("div", { class: "scroll limited" }, table(["Step", "Machine", "Start", "End"], rows)),
    remarks,
  ];
}

/** @param {import("../plans/editor.js").Editor} editor @param {string} [likely] The order that it may be like. */
export function openNewOrder(editor, likely) {
  const { schedule } = editor;
  const name = element("input", { required: true, maxlength: 200 });
  const [like, quantity] = [orderControl(schedule, likely, false), numberControl(undefined, false)];
  const [due, now] = [timeControl(schedule, undefined, false), timeControl(schedule, schedule.likelyNow())];
  const [steps, details, answer] = [ownSteps(schedule), detailsControl(), element("div", { class: "stack snug" })];
  quantity.view.setAttribute("placeholder", "As that order");
  like.view.addEventListener("input", () => details.show(schedule.orders.get(like.value())));
  details.show(schedule.orders.get(like.value()));

  function order() {
    const model = schedule.orders.get(like.value());
    if (!model && steps.value().length === 0) throw new Error("Name an order with the same route, or add steps.");
    return {
      id: name.value,
      family: model?.family,
      quantity: quantity.value() ?? model?.quantity,
      due: due.value(),
      metadata: details.value(),
      ...(model ? routesLike(model, quantity.value(), steps.value()) : { operations: steps.value() }),
    };
  }

  /** @param {string} words @param {object} terms */
  const addition = (words, terms) => ({
    note: `${words} ${name.value}`,
    now: now.value(),
    events: [{ type: "add_jobs", jobs: [{ ...order(), ...terms }] }],
  });

  /** @param {Quote} quote */
  function offerToAdd({ completion, meets_due }) {
    const promised = meets_due ? due.value() : Math.max(completion, due.value() ?? 0);
    const heaviest = schedule.instance.jobs.reduce((most, { weight }) => Math.max(most, weight ?? 1), 1);
    // Where the date needs another sequence, the cost of changes must not make other orders late instead.
    const settings = promised < completion && { change_cost: 0 };
    const withPromise = () => ({ ...addition("New order", { due: promised, deadline: promised }), ...settings });
    const inARush = () => addition("Rush order", { weight: Math.min(GREATEST_WEIGHT, RUSH_FACTOR * heaviest) });
    dialog.offer(
      ["Add it with this promise", () => editor.report(withPromise())],
      promised > due.value()
        ? ["Try it as a rush order", () => editor.tryOut(inARush())]
        : ["Try as a what-if", () => editor.tryOut(withPromise())],
    );
  }

  async function ask() {
    const { run, solution } = editor.schedule;
    /** @type {Quote} */
    const quote = await post(`/v1/runs/${run.id}/quotes`, { job: order(), now: now.value(), solution: solution.index });
    fill(answer, ...verdict(schedule.times, quote, due.value()));
    offerToAdd(quote);
    answer.scrollIntoView({ block: "nearest" });
  }

  const offerToAsk = () => {
    fill(answer);
    dialog.offer(["When could it be done?", ask]);
  };
  const fields = {
    "Order number": name,
    "Same route as": like.view,
    Quantity: quantity.view,
    "Wanted by": due.view,
    Now: now.view,
  };
  const inputs = element(
    "div",
    { class: "stack snug", input: offerToAsk },
    element("div", { class: "fields" }, ...Object.entries(fields).map(([label, control]) => field(label, control))),
    details.view,
    ...steps.views,
  );
  const dialog = new Dialog("New order", [inputs, answer, orderList(schedule)], {
    times: schedule.times,
    beside: reporterField(),
  });
  offerToAsk();
}
