// The planner's words for what the API names in its own terms.

import { length, number, title, UNIT_MILLISECONDS } from "./format.js";

/** @type {Record<string, string>} */
const AIMS = {
  makespan: "Time until all is done",
  total_completion_time: "Time until done, over all orders",
  total_weighted_completion_time: "Time until done, by importance",
  total_flow_time: "Time in the shop, over all orders",
  mean_flow_time: "Average time in the shop",
  total_tardiness: "Hours late",
  total_weighted_tardiness: "Hours late, by importance",
  max_tardiness: "Longest delay",
  tardy_jobs: "Late orders",
  weighted_tardy_jobs: "Late orders, by importance",
  earliness_tardiness: "Hours early or late",
  machine_idle_time: "Idle time",
  total_setup_time: "Setup time",
  total_cost: "Cost",
  plan_changes: "Changes",
};
const UNTIMED = ["tardy_jobs", "weighted_tardy_jobs", "total_cost", "plan_changes"];

/** Without a clock there are no hours. @param {string} objective @param {Unit | undefined} unit */
export function aimName(objective, unit) {
  const name = AIMS[objective] ?? title(objective);
  return unit ? name : name.replace("Hours", "Time");
}

/** Whether its name says that it is given in hours. @param {string} objective */
export function isInHours(objective) {
  return AIMS[objective]?.startsWith("Hours") ?? false;
}

/** The unit of an objective's values, if they are times. @param {string} objective @param {Unit | undefined} unit */
export function unitOf(objective, unit) {
  return UNTIMED.includes(objective) ? undefined : unit;
}

/** @param {string} objective @param {number} value @param {Unit | undefined} unit */
export function aimValue(objective, value, unit) {
  if (!unit || !isInHours(objective)) return length(value, unitOf(objective, unit));
  const hours = (value * UNIT_MILLISECONDS[unit]) / UNIT_MILLISECONDS.hours;
  return hours > 0 && hours < 1 ? length(value, unit) : `${number(Math.round(10 * hours) / 10)} h`;
}

/** A name in quotation marks is the user's, and one in backticks is the API's. Both stay as they are. */
const VERBATIM = /("(?:[^"\\]|\\.)*"|`[^`]*`)/;
const TIMESTAMP = /\d{4}-\d\d-\d\dT[\d:.]+(?:Z|[+-]\d\d:\d\d)/g;
const WALL_CLOCK = /\b[A-Z][a-z]{2} (\d{4}-\d\d-\d\d) (\d\d:\d\d)(?!:)/g;
/** Not in a name such as `job-7` or `job 7`. */
const JOB = /(?<![\w/-])([Aa] )?([Jj])ob(s?)(?![\w/-]| \d)/g;

/**
 * Respells a message of the service: it says job where a planner says order, counts steps and lots from 0, and gives
 * dates in ISO form.
 * @param {string} message @param {import("./times.js").Times} [times]
 */
export function inPlainWords(message, times) {
  /** @param {string} text */
  const respell = (text) =>
    text
      .replace(
        /\b([Oo])peration (\d+)(?: of lot (\d+))?(?= of job)/g,
        (_, initial, step, lot) =>
          `${initial === "O" ? "Step" : "step"} no. ${Number(step) + 1}${lot ? ` of lot ${Number(lot) + 1}` : ""}`,
      )
      .replace(JOB, (_, article, initial, plural) => {
        return `${article ? `${article[0]}n ` : ""}${initial === "J" ? "Order" : "order"}${plural}`;
      })
      .replace(TIMESTAMP, (stamp) => (times?.clock ? times.point(times.read(stamp)) : stamp))
      .replace(WALL_CLOCK, (all, day, hour) => (times?.clock ? times.point(times.fromLocal(`${day}T${hour}`)) : all));
  return message
    .split(VERBATIM)
    .map((part, at) => (at % 2 === 0 ? respell(part) : part))
    .join("");
}
