// What a file may leave open.

import { choice, element, field } from "../dom.js";

/** So long before a file's first date, today is still taken for the plan's start. */
const LEAD_MILLISECONDS = 21 * 864e5;

/** Today, unless the file's dates are of another time. @param {string[]} [dates] The first and the last. */
function firstDay([first, last] = []) {
  const today = new Date().toLocaleDateString("sv-SE");
  return first && last && (today > last || Date.parse(first) > Date.now() + LEAD_MILLISECONDS) ? first : today;
}

/** The controls for what a file may leave open, by their names in the API. @param {Record<string, unknown>} known */
export function readingOptions(known) {
  const ownZone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  /** @param {string} unset @param {string[]} names */
  const among = (unset, names) =>
    choice([["", unset], ...names.map((name) => /** @type {[string, string]} */ ([name, name]))]);
  /** @type {[string, string, HTMLInputElement | HTMLSelectElement][]} */
  const options = [
    ["shop", "Kind of shop", among("As the file says", ["job", "flow", "open"])],
    ["name", "Sheet or instance", element("input", { placeholder: "Name or number" })],
    ["clock_start", "Plan starts", element("input", { type: "datetime-local" })],
    ["time_zone", "Time zone", element("input", { value: ownZone })],
    ["unit", "Durations are in", among("As the file says", ["seconds", "minutes", "hours", "days"])],
    [
      "date_order",
      "Dates",
      choice([
        ["", "As the file shows"],
        ["dmy", "Day first"],
        ["mdy", "Month first"],
      ]),
    ],
    ["decimal", "Decimal mark", among("As the file shows", ["point", "comma"])],
    ["same_step", "Equal step numbers", among("As the file shows", ["alternatives", "parallel", "sequence"])],
    ["encoding", "Code page", element("input", { placeholder: "Such as windows-1250" })],
  ];
  /** The known options that no control can hold are passed on as they are. */
  const kept = new Map(Object.entries(known).map(([name, value]) => [name, String(value)]));
  for (const [name, , control] of options.filter(([name]) => kept.has(name))) {
    control.value = kept.get(name) ?? "";
    if (control.value) kept.delete(name);
  }
  let proposed = "";
  const query = () => {
    const given = new URLSearchParams([...kept]);
    options.forEach(([name, , control]) => control.value && given.set(name, control.value));
    // The browser's zone is only a proposal, for a start that is given here.
    const isProposal = !known.time_zone && given.get("time_zone") === ownZone;
    if (isProposal && !given.has("clock_start")) given.delete("time_zone");
    return given;
  };
  const fields = element("div", { class: "fields" }, ...options.map(([, label, control]) => field(label, control)));
  /** Fills in a start for a file that needs one. False if the planner has given one. @param {string[]} [dates] */
  const proposeStart = (dates) => {
    const control = options.find(([name]) => name === "clock_start")?.[2];
    if (!control || (control.value && control.value !== proposed)) return false;
    control.value = proposed = `${firstDay(dates)}T06:00`;
    return true;
  };
  /** One file's dates say nothing of the next one's. */
  const forgetProposal = () => options.forEach(([, , control]) => control.value === proposed && (control.value = ""));
  const view = element("details", {}, element("summary", {}, "How to read the file"), fields);
  return { query, proposeStart, forgetProposal, view };
}
