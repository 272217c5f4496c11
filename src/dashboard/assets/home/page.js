// The first page: the plans in force, and below them the other results.

import { failure, get, poll } from "../api.js";
import { startDemo } from "../demo/start.js";
import { element, fill, note } from "../dom.js";
import { counted, moment, runName } from "../format.js";
import { bestOf, runList } from "./run-list.js";

const POLL_MILLISECONDS = 1000;
const MOST_PLANS = 500;

/** @param {PlanInfo} plan */
async function planCard(plan) {
  /** @type {Run} */
  const run = await get(`/v1/runs/${plan.current}`);
  const best = bestOf(run);
  return element(
    "div",
    { class: "card plan" },
    element(
      "div",
      { class: "row spread" },
      element("h2", {}, element("a", { href: `#/plans/${plan.id}` }, plan.name ?? runName(run))),
      element("span", { class: "badge succeeded" }, "✓ In force"),
    ),
    element("p", {}, `Version ${plan.version}${run.note ? `: ${run.note}` : ""}`),
    note(
      [counted(run.instance.jobs, "order"), best && `${best.name}: ${best.value}`, moment(run.created_at)]
        .filter(Boolean)
        .join(" · "),
    ),
  );
}

/** @param {HTMLElement} errors @param {AbortSignal} left */
function demoButton(errors, left) {
  const text = "Open a demo plant";
  async function click() {
    view.disabled = true;
    fill(view, "Planning the demo plant…");
    try {
      const id = await startDemo();
      if (!left.aborted) location.hash = `#/plans/${id}`;
    } catch (error) {
      fill(errors, failure("The demo plant was not made", error));
    }
    view.disabled = false;
    fill(view, text);
  }
  /** @type {HTMLButtonElement} */
  const view = element("button", { type: "button", click }, text);
  return view;
}

/** @param {HTMLElement} page @param {AbortSignal} left */
export function showHome(page, left) {
  const [connection, errors] = [element("div", { class: "stack" }), element("div", { class: "stack" })];
  const [cards, corner] = [element("div", { class: "plans", hidden: true }), element("div")];
  const demo = demoButton(errors, left);
  const ways = element(
    "div",
    { class: "row" },
    element("a", { class: "button", href: "#/new" }, "Plan your own orders"),
  );
  const welcome = element(
    "div",
    { class: "card empty", hidden: true },
    element("h2", {}, "No plans yet"),
    element(
      "p",
      { class: "quiet" },
      "Look around in a pump works with late orders and a broken lathe, or drop in your own orders.",
    ),
    ways,
  );
  const runs = runList(() =>
    refresh().catch((error) => fill(connection, failure("The plans could not be read", error))),
  );
  let shown = "";

  async function refresh() {
    // The demo's first run would take the place of the button that says what is going on.
    if (demo.disabled) return true;
    /** @type {{plans: PlanInfo[]}} */
    const { plans } = await get(`/v1/plans?limit=${MOST_PLANS}`);
    const state = plans.map(({ current }) => current).join();
    if (state !== shown) fill(cards, ...(await Promise.all(plans.map(planCard))));
    shown = state;
    await runs.refresh(plans.map(({ id }) => id));
    cards.hidden = plans.length === 0;
    welcome.hidden = plans.length > 0 || !runs.view.hidden;
    const place = welcome.hidden ? corner : ways;
    if (demo.parentElement !== place) place.prepend(demo);
    demo.className = welcome.hidden ? "" : "primary";
    return true;
  }

  fill(
    page,
    element("div", { class: "row spread" }, element("h1", {}, "Plans"), corner),
    connection,
    errors,
    welcome,
    cards,
    runs.view,
  );
  poll(left, connection, POLL_MILLISECONDS, refresh);
}
