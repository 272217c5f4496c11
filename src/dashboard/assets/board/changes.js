// A plan beside an earlier one: the figures, the orders that gain and lose, and the moved work.

import { failure, get } from "../api.js";
import { card, choice, element, field, fill, link, note, table } from "../dom.js";
import { counted, listed, moment, number, runName, stepName } from "../format.js";
import { entryName } from "../plans/standing.js";
import { keyOf } from "../schedule.js";
import { aimName } from "../words.js";
import { compared, signed, slipping } from "./figures.js";

/** @typedef {import("../schedule.js").Schedule} Schedule */

const MOST_ROWS = 200;
const MOST_NAMED = 12;

/** For the orders that both plans have, since finished ones leave. @param {Schedule} schedule @param {Comparison} comparison */
function figures({ solution, instance, times }, { values, jobs, added, removed }) {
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
          [
            `${aimName("total_tardiness", times.clock?.unit)}, of those`,
            "total_tardiness",
            late.map((all) => all.reduce((sum, each) => sum + each, 0)),
          ],
        ];
  const told = ["plan_changes", ...own.map(([, name]) => name)];
  const isWeighted = instance.jobs.some(({ weight = 1 }) => weight !== 1);
  if (own.length > 0 && !isWeighted) told.push("total_weighted_tardiness");
  const aims = Object.keys(values.after).filter((name) => name in values.before && !told.includes(name));
  const rows = [
    ...own,
    ...aims.map(
      (name) =>
        /** @type {[string, string, number[]]} */ ([
          aimName(name, times.clock?.unit),
          name,
          [values.before[name], values.after[name]],
        ]),
    ),
  ];
  /** @param {[string, string, number[]]} row */
  const cells = ([label, name, [was, is]]) => [label, ...compared(name, was, is, times.clock?.unit)];
  /** @param {string} what @param {string[]} ids */
  const named = (what, ids) => ids.length > 0 && note(`${what}: ${listed(ids, MOST_NAMED)}.`);
  return [
    element("div", { class: "scroll" }, table(["Figure", "Before", "Now", "Change"], rows.map(cells), [3])),
    named("New", added),
    named("Finished or gone", removed),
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

/** @param {Schedule} schedule @param {Comparison} comparison @param {(row: Row | undefined) => void} reveal */
function details(schedule, { jobs, operations }, reveal) {
  const { times } = schedule;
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
        link(job.id, () => reveal(schedule.rowsOf(job.id).at(-1))),
        signed(sign, times.length(Math.abs(job.after - job.before))),
        late(job, job.after) > 0
          ? `${late(job, job.before) > 0 ? "" : "Now "}${times.length(late(job, job.after))} late`
          : late(job, job.before) > 0
            ? "Now on time"
            : "On time",
      ]);
    return section(heading, ["Order", "Done", "Result"], rows, []);
  };
  const place = (/** @type {Placing} */ { machine, start }) => `${machine}, ${times.point(start)}`;
  const moved = operations.map((it) => [
    link(`${it.job}, ${stepName(it)}`, () => reveal(schedule.rowsOf(it.job).find((row) => keyOf(row) === keyOf(it)))),
    place(it.before),
    place(it.after),
  ]);
  return [
    element("div", { class: "columns" }, orders("Orders that lose", 1), orders("Orders that gain", -1)),
    section("Moved work", ["Operation", "Was", "Is"], moved, [1]),
  ];
}

/** @param {import("../plans/loading.js").Shown} shown @param {import("../plans/standing.js").Standing} standing @returns {Promise<string[][]>} */
async function othersOf({ schedule: { run }, comparison }, { versions, plan }) {
  /** @type {{runs: Run[]}} */
  const { runs } = await get("/v1/runs?latest=true&status=succeeded");
  const entries = [...versions, ...(plan?.drafts ?? [])].filter(
    (it) => it.run_id !== run.id && it.status === "succeeded",
  );
  const point = (/** @type {string} */ id) => (id === plan?.current ? `&with_solution=${plan.solution}` : "");
  return [
    ...(comparison ? [["", "The version that it was made from"]] : []),
    ...entries.map((entry) => [`with=${entry.run_id}${point(entry.run_id)}`, entryName(entry)]),
    ...runs
      .filter((it) => it.plan_id !== run.plan_id)
      .map((it) => [`with=${it.id}`, `${runName(it)}, ${moment(it.created_at)}`]),
  ];
}

/** @param {() => import("../plans/standing.js").Standing} standing @param {import("../gantt/chart.js").Gantt} chart */
export function changesPanel(standing, chart) {
  const [other, body] = [choice([]), element("div", { class: "stack" })];
  /** @type {import("../plans/loading.js").Shown} */
  let shown;
  let [isShown, turns, offeredFor] = [false, 0, ""];
  other.addEventListener("change", draw);

  /** A version that the planner has chosen to compare with stays chosen while newer ones come in. */
  async function offer() {
    const { id } = shown.schedule.run;
    const [options, chosen] = [await othersOf(shown, standing()), other.selectedIndex > 0 && other.value];
    fill(other, ...options.map(([value, text]) => element("option", { value, selected: value === chosen }, text)));
    offeredFor = id;
  }

  async function draw() {
    const turn = ++turns;
    chart.markChanges(isShown && !other.value ? shown.comparison : undefined);
    if (!isShown) return;
    try {
      if (offeredFor !== shown.schedule.run.id) await offer();
      const { schedule } = shown;
      /** @type {Comparison | undefined} */
      const comparison = other.value ? await get(schedule.path(`comparison?${other.value}`)) : shown.comparison;
      if (turn !== turns) return;
      chart.markChanges(comparison);
      if (!comparison)
        return fill(body, note("There is nothing to compare with yet. Report something, or move an operation."));
      const moved = `${counted(comparison.plan_changes, "operation")} moved to another machine or place in the sequence`;
      fill(
        body,
        element("p", {}, `${moved}; ${slipping(comparison)}. The chart outlines new and moved work.`),
        ...figures(schedule, comparison),
        ...details(schedule, comparison, (row) => chart.reveal(row)),
      );
    } catch (error) {
      if (turn === turns) fill(body, failure("The versions could not be compared", error));
    }
  }
  return {
    view: card(["Changes", field("Compare with", other)], body),
    /** @param {import("../plans/loading.js").Shown} newer */
    show(newer) {
      shown = newer;
      draw();
    },
    /** @param {boolean} isOpen */
    toggle(isOpen) {
      isShown = isOpen;
      draw();
    },
  };
}
