// A plan's figures.

import { element, tile } from "../dom.js";
import { counted, number, title } from "../format.js";
import { MOST_FINISHED } from "../plans/loading.js";
import { aimName, aimValue } from "../words.js";

/** The tiles for the orders on time and the hours late stand for these aims. */
const ABOUT_LATENESS = ["total_tardiness", "total_weighted_tardiness", "tardy_jobs"];

/** @param {{tardiness: number}[]} jobs */
export function latenessOf(jobs) {
  const late = jobs.filter((job) => job.tardiness > 0);
  return { count: late.length, total: late.reduce((sum, job) => sum + job.tardiness, 0) };
}

/** @param {Solution} solution */
export function endOf({ jobs, now = 0 }) {
  return jobs.reduce((last, job) => Math.max(last, job.completion), now);
}

/** @param {import("../schedule.js").Schedule} schedule @param {Job} job */
export function lateness({ times }, job) {
  if (job.tardiness > 0) return element("span", { class: "late" }, `▲ ${times.length(job.tardiness)} late`);
  return job.due === undefined ? "–" : "On time";
}

/** Such as "12 more start later, 3 earlier". @param {Comparison} comparison */
export function slipping({ later_operations: later, earlier_operations: earlier }) {
  if (later + earlier === 0) return "all other work keeps its time";
  const starts = (/** @type {number} */ count) => `${number(count)} more start${count === 1 ? "s" : ""}`;
  if (later === 0) return `${starts(earlier)} earlier`;
  return `${starts(later)} later${earlier > 0 ? `, ${number(earlier)} earlier` : ""}`;
}

/** A late order must not leave the figures by being finished. @param {import("../plans/loading.js").Shown} shown */
function punctuality({ schedule: { solution, times }, finished }) {
  const [open, done] = [solution.jobs, finished].map((jobs) => jobs.filter((job) => job.due !== undefined));
  if (open.length + done.length === 0) return [];
  const chances = solution.jobs
    .filter((job) => job.due !== undefined)
    .map((job) => job.on_time_probability ?? Number(job.tardiness === 0));
  const onTime = chances.reduce((sum, chance) => sum + chance, done.length - latenessOf(done).count);
  const remarks = [
    solution.estimates && "On average",
    done.length > 0 && `With ${finished.length >= MOST_FINISHED ? "the last " : ""}${number(done.length)} finished`,
  ];
  const [late, unit] = [latenessOf(open), times.clock?.unit];
  const share = `${number(Math.round(onTime * 10) / 10)} of ${number(open.length + done.length)}`;
  return [
    tile("Orders on time", share, remarks.filter(Boolean).join(". ")),
    !solution.estimates &&
      tile(
        aimName("total_tardiness", unit),
        aimValue("total_tardiness", late.total, unit),
        `In ${counted(late.count, "open order")}`,
      ),
  ];
}

/** @param {import("../plans/loading.js").Shown} shown */
export function figures(shown) {
  const { result, solution, times, now } = shown.schedule;
  const unit = times.clock?.unit;
  const ofOrders = punctuality(shown);
  /** @param {string} aim */
  const isTold = (aim) =>
    aim === "plan_changes" ||
    (!solution.estimates && (aim === "makespan" ? unit : ofOrders.length > 0 && ABOUT_LATENESS.includes(aim)));
  const aims = Object.entries(solution.values)
    .filter(([aim]) => !isTold(aim))
    .map(([aim, value]) => {
      const error = solution.estimates?.[aim]?.standard_error;
      const remark = error === undefined ? "" : `Estimated, ± ${aimValue(aim, 2 * error, unit)}`;
      return tile(
        aimName(aim, unit),
        aimValue(aim, value, unit),
        remark || (value <= result.lower_bounds[aim] ? "The least possible" : ""),
      );
    });
  const savings = Object.entries(result.uncertainty_gain?.saved ?? {})
    .slice(0, 1)
    .map(([aim, saved]) =>
      tile("Saved by planning for uncertainty", aimValue(aim, saved, unit), "Against the plan for mean durations"),
    );
  const [end, { comparison }] = [endOf(solution), shown];
  return [
    ...ofOrders,
    ...aims,
    unit && tile("All done by", times.point(end), `${times.length(end - now)} from ${times.point(now)}`),
    comparison && tile("Changes", `${number(comparison.plan_changes)} moved`, title(slipping(comparison))),
    ...savings,
    solution.preemptions !== undefined && tile("Interruptions", number(solution.preemptions)),
  ];
}

/** More is worse. @param {number} change @param {string} words */
export function signed(change, words) {
  return change === 0
    ? "the same"
    : element("span", { class: change > 0 ? "late" : "better" }, `${change > 0 ? "▲ +" : "▼ −"}${words}`);
}

/** The cells for an aim's earlier value, its present one, and the change. @param {string} aim @param {number} was @param {number} is @param {Unit | undefined} unit */
export function compared(aim, was, is, unit) {
  const words = (/** @type {number} */ value) => aimValue(aim, value, unit);
  return [words(was), words(is), signed(is - was, words(Math.abs(is - was)))];
}
