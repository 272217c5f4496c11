// The orders, those most at risk first, and the finished ones last.

import { button, card, element, fill, link, note, table } from "../dom.js";
import { described } from "../format.js";
import { lateness } from "./figures.js";

const PAGE = 100;

/** @param {Job} job */
function chanceOf(job) {
  const chance = job.due === undefined ? undefined : job.on_time_probability;
  if (chance === undefined) return "–";
  return element(
    "div",
    { class: "row" },
    element("progress", { value: chance, "aria-hidden": "true", class: "wide" }),
    `${Math.round(100 * chance)}%`,
  );
}

/** @param {import("./side.js").Actions} actions */
export function ordersTable(actions) {
  const search = element("input", {
    type: "search",
    placeholder: "Find an order",
    "aria-label": "Find an order",
    input: () => draw(PAGE),
  });
  const [list, more] = [element("div", { class: "scroll limited" }), button("Show more", () => draw(limit + PAGE))];
  /** @type {import("../schedule.js").Schedule} */
  let schedule;
  /** @type {Job[]} */
  let finished = [];
  let limit = PAGE;

  /** @param {number} most */
  function draw(most) {
    const [{ times, solution }, sought] = [schedule, search.value.toLowerCase()];
    const open = solution.jobs.toSorted(
      (a, b) =>
        (a.on_time_probability ?? 0) - (b.on_time_probability ?? 0) ||
        b.tardiness - a.tardiness ||
        a.completion - b.completion,
    );
    const jobs = [...open, ...finished].filter((job) =>
      [job.id, ...described(job.metadata)].some((text) => text.toLowerCase().includes(sought)),
    );
    /** @param {Job} job */
    const remedy = (job) =>
      job.tardiness > 0 &&
      schedule.jobs.has(job.id) &&
      actions.mayEdit() &&
      link("Get this on time", () => actions.findRemedies(job.id));
    /** @param {Job} job */
    const row = (job) => [
      schedule.jobs.has(job.id) ? link(job.id, () => actions.showJob(job.id)) : `${job.id} (finished)`,
      element("div", { class: "row" }, lateness(schedule, job), remedy(job)),
      job.due === undefined ? "–" : times.due(job.due),
      times.point(job.completion),
      element("span", { class: "quiet" }, described(job.metadata).join(" · ")),
      ...(solution.estimates ? [chanceOf(job)] : []),
    ];
    const headings = ["Order", solution.estimates ? "At mean durations" : "Result", "Due", "Done", "Details"];
    const all = [...headings, ...(solution.estimates ? ["Chance of being on time"] : [])];
    fill(
      list,
      jobs.length > 0
        ? table(all, jobs.slice(0, most).map(row), solution.estimates ? [2, 3, 4] : [3, 4])
        : note("No order matches."),
    );
    [limit, more.hidden] = [most, jobs.length <= most];
  }

  /** @param {import("../plans/loading.js").Shown} shown */
  function show(shown) {
    ({ schedule, finished } = shown);
    draw(limit);
  }
  return { show, view: card(["Orders", search], list, element("div", {}, more)) };
}
