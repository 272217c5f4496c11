// Fetches a schedule, and what the board says about it beside the chart.

import { get, getUnless } from "../api.js";
import { Schedule } from "../schedule.js";

/**
 * `finished` are the orders that have left the shop, `base` is what a what-if started from, and `comparison` is with
 * that or with the version before.
 * @typedef {{schedule: Schedule, finished: FinishedJob[], base?: Solution, comparison?: Comparison}} Shown
 * @typedef {import("./standing.js").Standing} Standing
 */

export const MOST_FINISHED = 500;

/** The rows that a freeze refers to, if their run is still there. @param {Result} result @returns {Promise<Row[] | undefined>} */
async function frozenRows({ settings: { freeze, warm_start: start } }) {
  if (!freeze || !start?.run_id) return /** @type {Row[] | undefined} */ (start?.operations);
  return (await getUnless(`/v1/runs/${start.run_id}/solutions/${start.solution}`, 404))?.operations;
}

/** @param {Run} run @param {Result} result @param {number} index @returns {Promise<Solution>} */
export async function solutionOf(run, result, index) {
  return index === result.solution.index ? result.solution : get(`/v1/runs/${run.id}/solutions/${index}`);
}

/**
 * @param {Run} run @param {Result} result @param {number} index A point of the result's front.
 * @param {Schedule} [known] If it is of the same run, its instance is not fetched again.
 */
export async function loadSchedule(run, result, index, known) {
  const isKnown = known?.run.id === run.id;
  const [solution, instance, earlier] = await Promise.all([
    solutionOf(run, result, index),
    isKnown ? known.instance : get(`/v1/runs/${run.id}/instance`),
    isKnown ? known.earlier : frozenRows(result),
  ]);
  return new Schedule(run, result, solution, instance, earlier);
}

/** @param {Standing} standing @returns {Promise<Solution | undefined>} */
async function baseOf({ plan, drafts }) {
  const id = drafts.at(-1)?.parent_id;
  if (!plan || !id) return undefined;
  if (id === plan.current) return get(`/v1/runs/${id}/solutions/${plan.solution}`);
  return (await getUnless(`/v1/runs/${id}/result`, 404))?.solution;
}

/** @param {Schedule} schedule @param {Standing} standing @returns {Promise<FinishedJob[]>} */
async function finishedOf(schedule, { plan }) {
  /** @type {FinishedJob[]} */
  const finished = plan ? (await get(`/v1/plans/${plan.id}/finished?limit=${MOST_FINISHED}`)).jobs : [];
  // An older version still has some of them, and knows nothing of others.
  const known = finished.filter((job) => schedule.hasLeft(job));
  // Unlike the orders of a schedule, those without a due date have `null`.
  return known.map((job) => ({ ...job, due: job.due ?? undefined }));
}

/** The orders of a what-if's base that were finished by its `now`. @param {Solution | undefined} base @param {Schedule} schedule */
export function finishedSince(base, schedule) {
  return (base?.jobs ?? []).filter((job) => schedule.hasLeft(job));
}

/** @param {Schedule} schedule @param {Standing} standing @returns {Promise<Shown>} */
export async function loadShown(schedule, standing) {
  const [base, recorded] = await Promise.all([baseOf(standing), finishedOf(schedule, standing)]);
  const since = finishedSince(base, schedule).filter(({ id }) => !recorded.some((job) => job.id === id));
  const isChained = base && standing.drafts.length > 1;
  const other = isChained ? `?with=${standing.drafts.at(-1)?.parent_id}&with_solution=${base.index}` : "";
  const comparison =
    schedule.solution.plan_changes === undefined ? undefined : await get(schedule.path(`comparison${other}`));
  return { schedule, finished: [...since, ...recorded], base, comparison };
}
