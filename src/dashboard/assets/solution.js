// A result's figures, schedule, charts and jobs, for the point of the front that is chosen.

import { download, failure, get } from "./api.js";
import { convergenceChart, frontChart, spreadChart } from "./charts.js";
import { button, card, element, fill, note } from "./dom.js";
import { number, title } from "./format.js";
import { Gantt } from "./gantt.js";
import { jobsTable } from "./jobs-table.js";

/** @param {string} name @param {string} value @param {string} remark */
function figure(name, value, remark) {
  return element("div", { class: "card" }, note(name), element("strong", {}, value), note(remark));
}

/** @param {Result} result @param {Solution} solution */
function figures(result, solution) {
  const tiles = Object.entries(solution.values).map(([objective, value]) => {
    const [bound, estimate] = [result.lower_bounds[objective], solution.estimates?.[objective]];
    const ofBound =
      bound === undefined
        ? ""
        : value <= bound
          ? "The least possible"
          : result.optimal
            ? "Proved optimal"
            : bound > 0
              ? `No plan is below ${number(bound)}`
              : "";
    return figure(
      title(objective),
      number(value),
      estimate ? `Estimated, ± ${number(2 * estimate.standard_error)}` : ofBound,
    );
  });
  const dated = solution.jobs.filter((job) => job.due !== undefined);
  const onTime = dated.reduce((sum, job) => sum + (job.on_time_probability ?? Number(job.tardiness === 0)), 0);
  const saved = Object.values(result.uncertainty_gain?.saved ?? {})[0];
  return [
    ...tiles,
    dated.length > 0 &&
      figure(
        "Jobs on time",
        `${number(Math.round(onTime * 10) / 10)} of ${number(dated.length)}`,
        solution.estimates ? "On average" : "",
      ),
    saved !== undefined &&
      figure("Saved by planning for uncertainty", number(saved), "Against the plan for mean durations"),
    solution.preemptions !== undefined && figure("Interruptions", number(solution.preemptions), ""),
  ];
}

/** @param {string} runId @param {HTMLElement} errors @param {AbortSignal} left */
export function solutionView(runId, errors, left) {
  /** @type {Result} */
  let result;
  let wanted = 0;
  const path = () => `/v1/runs/${runId}/solutions/${wanted}`;
  const [tiles, gantt, name] = [element("div", { class: "figures" }), new Gantt(left), element("span")];
  const [front, convergence, spread, jobs] = [
    frontChart(choose, left),
    convergenceChart(left),
    spreadChart(left),
    jobsTable((job) => gantt.showJob(job)),
  ];
  const downloads = Object.entries({ xlsx: "Excel", csv: "CSV", svg: "SVG", json: "JSON" }).map(([format, text]) => {
    const save = () => download(`${path()}?format=${format}`, `schedule-${runId.slice(-8)}-${wanted}.${format}`);
    return button(
      `↓ ${text}`,
      () => save().catch((error) => fill(errors, failure("The download failed", error))),
      `Download ${text}`,
    );
  });
  const charts = element("div", { class: "columns" }, front.view, spread.view, convergence.view);
  const view = element(
    "div",
    { class: "stack", hidden: true },
    tiles,
    card([name, ...downloads], gantt.view),
    charts,
    jobs.view,
  );

  /** @param {Solution} solution */
  function display(solution) {
    view.hidden = false;
    const which =
      result.front.length > 1
        ? ` ${solution.index + 1} of ${result.front.length}${solution.index === result.solution.index ? " (recommended)" : ""}`
        : "";
    fill(
      name,
      `Schedule${which}${result.final ? "" : ", best so far"}${solution.estimates ? ", at mean durations" : ""}`,
    );
    fill(tiles, ...figures(result, solution));
    gantt.show(solution);
    jobs.show(solution);
    Promise.all([front.show(result, solution.index), spread.show(solution), convergence.show(result)]).catch((error) =>
      fill(errors, failure("The charts could not be drawn", error)),
    );
  }

  /** @param {number} index */
  async function choose(index) {
    wanted = index;
    try {
      const solution = await get(path());
      if (index === wanted && !left.aborted) display(solution);
    } catch (error) {
      fill(errors, failure("That schedule could not be loaded", error));
    }
  }

  /** @param {Result} newer */
  function show(newer) {
    [result, wanted] = [newer, newer.solution.index];
    display(newer.solution);
  }
  return { view, show };
}
