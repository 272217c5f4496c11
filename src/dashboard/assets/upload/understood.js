// What was understood of a file, before a run starts.

import { element, notice, tile } from "../dom.js";
import { counted, number, title, UNIT_MILLISECONDS } from "../format.js";
import { Times } from "../times.js";
import { inPlainWords } from "../words.js";

const MOST_CALENDARS = 4;
const WEEK = "mon tue wed thu fri sat sun";

/** @param {Shift} shift */
function hours({ days, from, to }) {
  const isRange = days.length > 2 && WEEK.includes(days.join(" "));
  const names = days.map(title);
  return `${isRange ? `${names[0]}–${names.at(-1)}` : names.join(", ")} ${from}–${to}`;
}

/** @param {StoredInstance} stored @param {Times} times */
function calendar({ instance, machines }, times) {
  if (!instance.clock) return ["No clock: times are plain numbers, and no machine has shifts."];
  /** @type {Map<string, number>} */
  const counts = new Map();
  for (const { shifts } of instance.machines ?? Array(machines).fill({})) {
    const text = shifts?.map(hours).join(" and ") ?? "always open";
    counts.set(text, (counts.get(text) ?? 0) + 1);
  }
  const [kinds, holidays] = [[...counts].sort((a, b) => b[1] - a[1]), instance.holidays ?? []];
  return [
    `Starts ${times.point(0)} ${instance.clock.start.slice(0, 4)}, ${instance.clock.time_zone ?? "without a time zone"}`,
    ...kinds.slice(0, MOST_CALENDARS).map(([text, count]) => `${counted(count, "machine")}: ${text}`),
    ...(kinds.length > MOST_CALENDARS ? [counted(kinds.length - MOST_CALENDARS, "further calendar")] : []),
    ...(holidays.length > 0 ? [`${counted(holidays.length, "holiday")}: ${holidays.slice(0, 6).join(", ")}`] : []),
  ];
}

/** @param {string} name @param {StoredInstance} stored @param {string[]} warnings */
export function understood(name, stored, warnings) {
  const { instance, summary, reading } = stored;
  const times = new Times(instance.clock);
  const tableUnit = /** @type {Unit | undefined} */ (reading?.unit);
  const unit = instance.clock ? times.unit / 36e5 : tableUnit && UNIT_MILLISECONDS[tableUnit] / 36e5;
  const people = instance.resources?.length;
  /** @type {[string, number, (string | false | undefined | 0)?][]} */
  const figures = [
    ["Orders", stored.jobs, `${number(summary.dated_jobs)} with a due date`],
    ["Operations", stored.operations, summary.begun && `${number(summary.begun)} done or running`],
    ["Machines", stored.machines, people && `and ${number(people)} people and tools`],
    [unit ? "Hours of work" : "Units of work", summary.work * (unit ?? 1), "with setups"],
  ];
  const tiles = figures.map(([label, value, remark]) => tile(label, number(value), remark || ""));
  const leftOut = reading?.left_out ?? [];
  const others = warnings.filter((warning) => !leftOut.includes(warning));
  const respell = (/** @type {string} */ message) => inPlainWords(message, times);
  return [
    element("p", {}, element("strong", {}, `✓ ${name}`), ` ${title(stored.shop)} shop`),
    element("div", { class: "figures" }, ...tiles),
    element(
      "ul",
      { class: "plain", "aria-label": "Calendar" },
      ...calendar(stored, times).map((line) => element("li", {}, line)),
    ),
    leftOut.length > 0 && notice("Left out", leftOut.map(respell)),
    others.length > 0 && notice("Please check", others.map(respell)),
  ];
}
