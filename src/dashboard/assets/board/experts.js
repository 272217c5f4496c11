// How a schedule was found, in the solvers' own terms.

import { convergenceChart } from "../charts/convergence.js";
import { element, fill, note, table } from "../dom.js";
import { number, size } from "../format.js";

/** @type {Record<string, string>} */
const ENDINGS = {
  completed: "Completed",
  optimal: "Proved optimal",
  time_limit: "Time limit reached",
  iteration_limit: "Iteration limit reached",
  unimproved: "No further improvement",
  cancelled: "Cancelled",
};

/** @param {AbortSignal} left */
export function expertsFold(left) {
  const [facts, chart] = [element("div", { class: "stack snug" }), convergenceChart(left)];
  const body = element("div", { class: "columns" }, facts, chart.view);

  /** @param {import("../schedule.js").Schedule} schedule */
  function show({ run, result, solution, times }) {
    const seconds = number(Number(result.statistics.seconds.toPrecision(2)));
    const ending = result.stop_reason ? ENDINGS[result.stop_reason] : `In the phase ${run.progress.phase}`;
    const rows = Object.entries(solution.values).map(([objective, value]) => [
      element("code", {}, objective),
      number(value),
      objective in result.lower_bounds ? number(result.lower_bounds[objective]) : "–",
    ]);
    fill(
      facts,
      element("p", {}, `${size(run.instance)}. Algorithm: ${run.algorithm}. ${ending} after ${seconds} s.`),
      element("div", { class: "scroll" }, table(["Objective", "Value", "Lower bound"], rows)),
      note(`${times.clock ? `Times are in ${times.clock.unit}. ` : ""}Run ${run.id}, solution ${solution.index}.`),
    );
    return chart.show(result);
  }
  return { view: element("details", { class: "card experts" }, element("summary", {}, "For experts"), body), show };
}
