// A plan's figures.

import { element, note } from "../dom.js";
import { figure, number, title } from "../format.js";

/** @param {string} name @param {string} value @param {string} remark */
function tile(name, value, remark = "") {
  return element("div", { class: "card" }, note(name), element("strong", {}, value), note(remark));
}

/** @param {import("../plan.js").Plan} plan */
export function figures({ result, solution, times, now }) {
  const words = (/** @type {string} */ objective, /** @type {number} */ value) =>
    figure(objective, value, times.clock?.unit);
  const aims = Object.entries(solution.values).filter(([objective]) => objective !== "plan_changes");
  const tiles = aims.map(([objective, value]) => {
    const [bound, estimate] = [result.lower_bounds[objective], solution.estimates?.[objective]];
    // A replan's proof is under the cost of its changes.
    const isProved = result.optimal && solution.plan_changes === undefined;
    const ofBound =
      value <= bound
        ? "The least possible"
        : isProved
          ? "Proved optimal"
          : bound > 0
            ? `No plan is below ${words(objective, bound)}`
            : "";
    return tile(
      title(objective),
      words(objective, value),
      estimate ? `Estimated, ± ${words(objective, 2 * estimate.standard_error)}` : ofBound,
    );
  });
  const dated = solution.jobs.filter((job) => job.due !== undefined);
  const onTime = dated.reduce((sum, job) => sum + (job.on_time_probability ?? Number(job.tardiness === 0)), 0);
  const [[objective, saved] = []] = Object.entries(result.uncertainty_gain?.saved ?? {});
  const end = solution.jobs.reduce((last, job) => Math.max(last, job.completion), now);
  return [
    ...tiles,
    dated.length > 0 &&
      tile(
        "Orders on time",
        `${number(Math.round(onTime * 10) / 10)} of ${number(dated.length)}`,
        solution.estimates ? "On average" : "",
      ),
    times.clock && tile("All done by", times.point(end), `${times.length(end - now)} from ${times.point(now)}`),
    solution.plan_changes !== undefined &&
      tile("Changes", number(solution.plan_changes), "Operations moved or reordered"),
    objective !== undefined &&
      saved !== undefined &&
      tile("Saved by planning for uncertainty", words(objective, saved), "Against the plan for mean durations"),
    solution.preemptions !== undefined && tile("Interruptions", number(solution.preemptions)),
  ];
}
