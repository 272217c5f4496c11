// A plan beside an earlier one: the figures, the orders that gain and lose, and the moved work.

import { failure, get } from "../api.js";
import { card, choice, element, field, fill, link, note, table } from "../dom.js";
import { counted, figure, moment, number, runName, stepName, title } from "../format.js";
import { keyOf } from "../plan.js";
import { versionName } from "./history.js";

/** @typedef {import("../plan.js").Plan} Plan */

const MOST_ROWS = 200;

/** @param {number} change @param {string} words */
function signed(change, words) {
  return change === 0
    ? "the same"
    : element("span", { class: change > 0 ? "late" : "better" }, `${change > 0 ? "▲ +" : "▼ −"}${words}`);
}

/** For the orders that both plans have, since finished ones leave. @param {Plan} plan @param {Comparison} comparison */
function figures({ solution, times }, { values, jobs, added, removed }) {
  const [before, isNew] = [new Map(jobs.map((job) => [job.id, job.before])), new Set(added)];
  const shared = solution.jobs.filter((job) => job.due !== undefined && !isNew.has(job.id));
  const late = [
    (/** @type {Job} */ job) => before.get(job.id) ?? job.completion,
    (/** @type {Job} */ job) => job.completion,
  ].map((end) => shared.map((job) => end(job) - (job.due ?? 0)).filter((late) => late > 0));
  /** @type {[string, string, number[]][]} */
  const own =
    shared.length === 0
      ? []
      : [
          ["Late orders, of those in both", "tardy_jobs", late.map((all) => all.length)],
          ["Their lateness", "total_tardiness", late.map((all) => all.reduce((sum, each) => sum + each, 0))],
        ];
  const aims = Object.keys(values.after).filter((name) => name in values.before && name !== "plan_changes");
  const rows = [
    ...own,
    ...aims.map(
      (name) =>
        /** @type {[string, string, number[]]} */ ([title(name), name, [values.before[name], values.after[name]]]),
    ),
  ];
  /** @param {[string, string, number[]]} row */
  const cells = ([label, name, [was, is]]) => {
    const words = (/** @type {number} */ value) => figure(name, value, times.clock?.unit);
    return [label, words(was), words(is), signed(is - was, words(Math.abs(is - was)))];
  };
  /** @param {string} what @param {string[]} ids */
  const listed = (what, ids) =>
    ids.length > 0 &&
    note(`${what}: ${ids.slice(0, 12).join(", ")}${ids.length > 12 ? ` and ${ids.length - 12} more` : ""}.`);
  return [
    element("div", { class: "scroll" }, table(["Figure", "Before", "Now", "Change"], rows.map(cells), [3])),
    listed("New", added),
    listed("Finished or gone", removed),
  ];
}

/** @param {string} heading @param {string[]} headings @param {import("../dom.js").Child[][]} rows @param {number[]} optional */
function section(heading, headings, rows, optional) {
  const list = rows.length > 0 ? table(headings, rows.slice(0, MOST_ROWS), optional) : note("None.");
  const more = rows.length > MOST_ROWS && note(`And ${number(rows.length - MOST_ROWS)} more.`);
  return element(
    "section",
    { class: "stack snug", "aria-label": heading },
    element("h3", {}, `${heading} (${number(rows.length)})`),
    element("div", { class: "scroll limited" }, list),
    more,
  );
}

/** @param {Plan} plan @param {Comparison} comparison @param {(row: Row | undefined) => void} reveal */
function details(plan, { jobs, operations }, reveal) {
  const { times, routes } = plan;
  const late = (/** @type {Comparison["jobs"][number]} */ job, /** @type {number} */ end) =>
    Math.max(0, end - (job.due ?? Infinity));
  const worth = (/** @type {Comparison["jobs"][number]} */ job) =>
    Math.abs(late(job, job.after) - late(job, job.before));
  const sorted = jobs.toSorted(
    (a, b) => worth(b) - worth(a) || Math.abs(b.after - b.before) - Math.abs(a.after - a.before),
  );
  /** @param {string} heading @param {number} sign */
  const orders = (heading, sign) => {
    const rows = sorted
      .filter((job) => Math.sign(job.after - job.before) === sign)
      .map((job) => [
        link(job.id, () => reveal(routes.get(job.id)?.at(-1))),
        signed(sign, times.length(Math.abs(job.after - job.before))),
        late(job, job.after) > 0
          ? `${late(job, job.before) > 0 ? "" : "Now "}${times.length(late(job, job.after))} late`
          : late(job, job.before) > 0
            ? "Now on time"
            : "On time",
      ]);
    return section(heading, ["Order", "Completion", "Result"], rows, []);
  };
  const place = (/** @type {Placing} */ { machine, start }) => `${machine}, ${times.point(start)}`;
  const moved = operations.map((it) => [
    link(`${it.job}, ${stepName(it)}`, () => reveal(routes.get(it.job)?.find((row) => keyOf(row) === keyOf(it)))),
    place(it.before),
    place(it.after),
  ]);
  return [
    element("div", { class: "columns" }, orders("Orders that lose", 1), orders("Orders that gain", -1)),
    section("Moved work", ["Operation", "Was", "Is"], moved, [1]),
  ];
}

/** @param {() => Run[]} versions @param {() => import("../gantt/chart.js").Gantt} chart */
export function changesPanel(versions, chart) {
  const [other, body] = [choice([]), element("div", { class: "stack" })];
  /** @type {Plan} */
  let plan;
  let [isShown, turns] = [false, 0];
  other.addEventListener("change", draw);

  async function offer() {
    /** @type {{runs: Run[]}} */
    const { runs } = await get("/v1/runs?latest=true&status=succeeded");
    const [{ run, result, solution }, own] = [plan, versions()];
    const options = [
      ...(solution.plan_changes === undefined ? [] : [["", "The plan that it started from"]]),
      ...own
        .filter(({ id, status }) => id !== run.id && status === "succeeded")
        .map((it) => [it.id, versionName(it, own)]),
      ...runs
        .filter((it) => it.plan_id !== run.plan_id)
        .map((it) => [it.id, `${runName(it)}, ${moment(it.created_at)}`]),
    ];
    // A kept repair is its parent unchanged. What it changes shows against the plan before that.
    const before = result.objectives[0] === "plan_changes" && own.find(({ id }) => id === run.parent_id)?.parent_id;
    fill(other, ...options.map(([value, text]) => element("option", { value, selected: value === before }, text)));
  }

  async function draw() {
    const turn = ++turns;
    if (!isShown) return chart().markMoves([]);
    try {
      if (other.length === 0) await offer();
      if (other.length === 0)
        return fill(body, note("There is no other plan to compare with yet. Report something, or move an operation."));
      /** @type {Comparison} */
      const comparison = await get(plan.path(other.value ? `comparison?with=${other.value}` : "comparison"));
      if (turn !== turns) return;
      const summary = `${counted(comparison.plan_changes, "operation")} on another machine or out of order. The chart shows where they were; other work may only have slipped.`;
      fill(
        body,
        element("p", {}, summary),
        ...figures(plan, comparison),
        ...details(plan, comparison, (row) => chart().reveal(row)),
      );
      chart().markMoves(comparison.operations);
    } catch (error) {
      if (turn === turns) fill(body, failure("The plans could not be compared", error));
    }
  }
  return {
    view: card(["Changes", field("Compare with", other)], body),
    /** @param {Plan} newer */
    show(newer) {
      plan = newer;
      draw();
    },
    /** @param {boolean} shown */
    toggle(shown) {
      isShown = shown;
      draw();
    },
  };
}
