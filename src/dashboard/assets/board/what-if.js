// Above a what-if: its figures beside those of the version that it was made from.

import { element, note, table } from "../dom.js";
import { finishedSince } from "../plans/loading.js";
import { aimName } from "../words.js";
import { compared, endOf, latenessOf, signed } from "./figures.js";

/** Orders that are finished in the what-if count too, so that both columns are of the same orders. @param {import("../schedule.js").Schedule} schedule @param {Solution} base @param {string} baseName */
function sideBySide(schedule, base, baseName) {
  const { solution, times } = schedule;
  const unit = times.clock?.unit;
  const [before, after] = [base.jobs, [...solution.jobs, ...finishedSince(base, schedule)]].map(latenessOf);
  /** @param {string} aim @param {number} was @param {number} is */
  const row = (aim, was, is) => [aimName(aim, unit), ...compared(aim, was, is, unit)];
  const [was, is] = [endOf(base), endOf(solution)];
  const isDated = solution.jobs.some((job) => job.due !== undefined);
  const rows = [
    ...(isDated
      ? [row("tardy_jobs", before.count, after.count), row("total_tardiness", before.total, after.total)]
      : []),
    ["All done by", times.point(was), times.point(is), signed(is - was, times.length(Math.abs(is - was)))],
  ];
  return element("div", { class: "scroll" }, table(["", baseName, "What-if", "Difference"], rows));
}

/** @param {import("../plans/loading.js").Shown} shown @param {import("../plans/standing.js").Standing} standing */
export function whatIfSummary({ schedule, base }, { plan, drafts, versions }) {
  const baseId = drafts.at(-1)?.parent_id;
  const hasMovedOn = baseId !== plan?.current;
  const version = versions.find(({ run_id }) => run_id === baseId)?.version;
  const baseName = !hasMovedOn ? "In force" : version ? `Version ${version}` : "Before";
  const steps = drafts.toReversed().map((draft) => element("li", {}, draft.note ?? "Replanned"));
  const about = element(
    "div",
    { class: "stack snug" },
    element("h2", {}, "This is a what-if. The floor sees nothing of it until you publish it."),
    element("ul", { class: "plain" }, ...steps),
    hasMovedOn &&
      note(
        `The plan has moved on to version ${plan?.version}. Publishing applies these changes to that, so nothing that was reported is lost.`,
      ),
  );
  return [about, base && sideBySide(schedule, base, baseName)];
}
