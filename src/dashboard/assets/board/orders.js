// The orders, those most at risk first.

import { button, card, element, fill, link, note, table } from "../dom.js";
import { described } from "../format.js";
import { lateness } from "./side.js";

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

/** @param {(job: string) => void} showJob */
export function ordersTable(showJob) {
  const search = element("input", {
    type: "search",
    placeholder: "Find an order",
    "aria-label": "Find an order",
    input: () => draw(PAGE),
  });
  const [list, more] = [element("div", { class: "scroll limited" }), button("Show more", () => draw(limit + PAGE))];
  /** @type {import("../plan.js").Plan} */
  let plan;
  let limit = PAGE;

  /** @param {number} most */
  function draw(most) {
    const [{ times, solution }, sought] = [plan, search.value.toLowerCase()];
    const jobs = solution.jobs.filter((job) =>
      [job.id, ...described(job.metadata)].some((text) => text.toLowerCase().includes(sought)),
    );
    jobs.sort(
      (a, b) =>
        (a.on_time_probability ?? 0) - (b.on_time_probability ?? 0) ||
        b.tardiness - a.tardiness ||
        a.completion - b.completion,
    );
    /** @param {Job} job */
    const row = (job) => [
      link(job.id, () => showJob(job.id)),
      lateness(plan, job),
      job.due === undefined ? "–" : times.due(job.due),
      times.point(job.completion),
      element("span", { class: "quiet" }, described(job.metadata).join(" · ")),
      ...(solution.estimates ? [chanceOf(job)] : []),
    ];
    const headings = ["Order", solution.estimates ? "At mean durations" : "Result", "Due", "Complete", "Details"];
    const all = [...headings, ...(solution.estimates ? ["Chance of being on time"] : [])];
    fill(
      list,
      jobs.length > 0
        ? table(all, jobs.slice(0, most).map(row), solution.estimates ? [2, 3, 4] : [3, 4])
        : note("No order matches."),
    );
    [limit, more.hidden] = [most, jobs.length <= most];
  }

  /** @param {import("../plan.js").Plan} newer */
  function show(newer) {
    plan = newer;
    draw(limit);
  }
  return { show, view: card(["Orders", search], list, element("div", {}, more)) };
}
