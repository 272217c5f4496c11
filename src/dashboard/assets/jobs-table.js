// The jobs, those most at risk first.

import { button, card, element, fill } from "./dom.js";
import { described, Times } from "./format.js";

const PAGE = 100;

/** @param {(job: string) => void} select Shows a job in the schedule. */
export function jobsTable(select) {
  const [table, search] = [
    element("table"),
    element("input", { type: "search", placeholder: "Find a job", "aria-label": "Find a job" }),
  ];
  /** @type {Solution} */
  let solution;
  let [limit, hasMetadata] = [PAGE, false];
  const more = button("Show more", () => draw(limit + PAGE));
  search.addEventListener("input", () => draw(PAGE));

  /** @param {Job} job @param {Times} times */
  function row(job, times) {
    const chance = job.due === undefined ? undefined : job.on_time_probability;
    const state =
      job.tardiness > 0
        ? element("span", { class: "late" }, `▲ ${times.length(job.tardiness)} late`)
        : job.due === undefined
          ? "–"
          : "On time";
    const cells = [
      element("button", { class: "link", type: "button", click: () => select(job.id) }, job.id),
      times.point(job.completion),
      job.due === undefined ? "–" : times.due(job.due),
      state,
    ];
    const meter =
      chance === undefined
        ? "–"
        : element(
            "div",
            { class: "row" },
            element("progress", { value: chance, "aria-hidden": "true" }),
            `${Math.round(100 * chance)}%`,
          );
    return element(
      "tr",
      {},
      ...[...cells, ...(solution.estimates ? [meter] : [])].map((cell) => element("td", {}, cell)),
      hasMetadata && element("td", { class: "quiet" }, described(job.metadata).join(" · ")),
    );
  }

  /** @param {number} most */
  function draw(most) {
    const [times, sought] = [new Times(solution.clock), search.value.toLowerCase()];
    const jobs = solution.jobs.filter((job) =>
      [job.id, ...described(job.metadata)].some((text) => text.toLowerCase().includes(sought)),
    );
    jobs.sort(
      (a, b) =>
        (a.on_time_probability ?? 0) - (b.on_time_probability ?? 0) ||
        b.tardiness - a.tardiness ||
        a.completion - b.completion,
    );
    const headings = [
      "Job",
      "Complete",
      "Due",
      ...(solution.estimates ? ["At mean durations", "Chance of being on time"] : ["Result"]),
      ...(hasMetadata ? ["Details"] : []),
    ];
    const rows =
      jobs.length > 0
        ? jobs.slice(0, most).map((job) => row(job, times))
        : [element("tr", {}, element("td", { class: "quiet" }, "No job matches."))];
    fill(
      table,
      element("thead", {}, element("tr", {}, ...headings.map((text) => element("th", {}, text)))),
      element("tbody", {}, ...rows),
    );
    [limit, more.hidden] = [most, jobs.length <= most];
  }

  /** @param {Solution} newer */
  function show(newer) {
    [solution, hasMetadata] = [newer, newer.jobs.some((job) => job.metadata)];
    draw(limit);
  }
  return {
    show,
    view: card(["Jobs", search], element("div", { class: "scroll limited" }, table), element("div", {}, more)),
  };
}
