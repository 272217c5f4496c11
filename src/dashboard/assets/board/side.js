// Beside the chart: the selected operation and why its order ends when it does; or else what is late, and the bottlenecks.

import { failure, get } from "../api.js";
import { button, element, field, fill, link, note } from "../dom.js";
import { counted, described, stepName, title } from "../format.js";
import { choiceControl, timeControl } from "./forms.js";

/**
 * @typedef {import("../plan.js").Plan} Plan
 * @typedef {import("../gantt/chart.js").Actions & {showJob: (job?: string) => void, report: (row: Row) => void,
 *   explained: (explanation: Explanation) => void}} Actions
 */

const [MOST_LATE, MOST_BOTTLENECKS, MOST_WAITS] = [8, 5, 6];
/** While the arrow keys run along a lane, nothing is asked of the service. */
const PATIENCE_MILLISECONDS = 120;

/** @param {Plan} plan @param {Job} job */
export function lateness({ times }, job) {
  if (job.tardiness > 0) return element("span", { class: "late" }, `▲ ${times.length(job.tardiness)} late`);
  return job.due === undefined ? "–" : "On time";
}

/** @param {import("../dom.js").Child[][]} rows */
function pairs(rows) {
  return element("div", { class: "pairs" }, ...rows.flat().map((cell) => element("div", {}, cell)));
}

/** @param {Plan} plan @param {Bottlenecks} found @param {Actions} actions */
function overview(plan, { summary, bottlenecks }, actions) {
  const late = plan.solution.jobs.filter((job) => job.tardiness > 0).sort((a, b) => b.tardiness - a.tardiness);
  const worst = bottlenecks
    .filter(({ avoidable }) => avoidable > 0)
    .slice(0, MOST_BOTTLENECKS)
    .map(({ machine, resource, material, avoidable, late_jobs }) => [
      element("div", {}, machine ?? resource ?? material, note(`holds up ${counted(late_jobs, "late order")}`)),
      element(
        "div",
        {},
        plan.times.length(avoidable),
        element("meter", { value: avoidable, max: bottlenecks[0].avoidable, "aria-hidden": "true" }),
      ),
    ]);
  return [
    element("h2", {}, "Late orders"),
    note(summary),
    pairs(late.slice(0, MOST_LATE).map((job) => [link(job.id, () => actions.showJob(job.id)), lateness(plan, job)])),
    late.length > MOST_LATE && note(`The list of orders has the other ${late.length - MOST_LATE}.`),
    worst.length > 0 && element("h2", {}, "Bottlenecks"),
    pairs(worst),
    note("Click an operation for its details, or drag it to another time or machine. Ctrl and the wheel zoom."),
  ];
}

/** @param {Plan} plan @param {Explanation} explanation @param {Actions} actions */
function reasons(plan, { summary, spans }, actions) {
  const waits = spans.filter((span) => span.jobs?.length || span.reason === "material");
  const longest = waits.toSorted((a, b) => b.end - b.start - (a.end - a.start)).slice(0, MOST_WAITS);
  /** @param {Explanation["spans"][number]} span */
  const wait = ({ start, end, machine, resource, material, idle = 0, jobs = [] }) => {
    const ahead = jobs
      .slice(0, 4)
      .flatMap((job, at) => [at > 0 ? ", " : " behind ", link(job, () => actions.showJob(job))]);
    const words = `${plan.times.length(end - start)} for ${machine ?? resource ?? material ?? "other orders"}`;
    const more = jobs.length > 4 && ` and ${jobs.length - 4} more`;
    return element("li", {}, words, ...ahead, more, idle > 0 && `; it is idle for ${plan.times.length(idle)} of that`);
  };
  return [
    element("p", {}, summary),
    longest.length > 0 &&
      element("ul", { class: "plain", "aria-label": "Waits" }, ...waits.filter((it) => longest.includes(it)).map(wait)),
  ];
}

/** @param {Plan} plan @param {Row} row @param {Job} job */
function facts(plan, row, job) {
  const { times } = plan;
  const chance = job.due === undefined ? undefined : job.on_time_probability;
  const given = [
    [
      "Machine",
      `${row.machine}${row.unit === undefined ? "" : ` #${row.unit}`}${row.batch === undefined ? "" : ", in a batch"}`,
    ],
    ["State", title(plan.state(row))],
    ["Start", times.point(row.start)],
    ["End", times.point(row.end)],
    ["Setup", row.setup && times.length(row.setup)],
    ["With", row.resources?.map((held) => `${held.id} (${held.during})`).join(", ")],
    ["Held until", row.not_before && times.point(row.not_before)],
    ["Quantity", job.quantity && String(job.quantity)],
    ["Family", plan.family(row)],
    ["Due", job.due !== undefined && times.due(job.due)],
    ["Deadline", job.deadline !== undefined && times.point(job.deadline)],
    ["Chance on time", chance !== undefined && `${Math.round(100 * chance)}%`],
  ];
  const known = given.flatMap(([label, value]) =>
    label && value ? [[element("span", { class: "quiet" }, String(label)), value]] : [],
  );
  return [pairs(known), note([...described(job.metadata), ...described(row.metadata)].join(" · "))];
}

/** What dragging does, as a form. @param {Plan} plan @param {Row} row @param {Actions} actions */
function moveForm(plan, row, actions) {
  const [machine, start] = [
    choiceControl(
      plan.machinesFor(row).map((id) => [id, id]),
      row.machine,
    ),
    timeControl(plan, row.start),
  ];
  /** @param {Event} event */
  const submit = (event) => {
    event.preventDefault();
    actions.move(row, plan.opening(machine.value(), start.value()), machine.value());
  };
  const form = element(
    "form",
    { class: "stack snug", submit },
    field("To machine", machine.view),
    field("To start", start.view),
    element("div", {}, element("button", {}, "Move and pin")),
  );
  return element("details", {}, element("summary", {}, "Move it"), form);
}

/** @param {Actions} actions */
export function sidePanel(actions) {
  const view = element("aside", { class: "card side", "aria-label": "Details" });
  let turns = 0;

  /** @param {Plan} plan @param {Row | undefined} row */
  async function show(plan, row) {
    const [turn, job, answer] = [++turns, plan.jobs.get(row?.job ?? ""), element("div", { class: "stack snug" })];
    if (row && job) {
      const pin =
        plan.isMovable(row) && button(plan.state(row) === "pinned" ? "Unpin" : "Pin", () => actions.togglePin(row));
      fill(
        view,
        element(
          "div",
          { class: "row spread nowrap" },
          element("h2", { "aria-live": "polite" }, `${row.job}, ${stepName(row)}`),
          button("✕", () => actions.showJob(), "Clear the selection"),
        ),
        job.due !== undefined && element("div", {}, lateness(plan, job)),
        answer,
        element("div", { class: "row" }, pin, plan.result.final && button("Report on it", () => actions.report(row))),
        plan.isMovable(row) && moveForm(plan, row, actions),
        ...facts(plan, row, job),
      );
      await new Promise((resolve) => setTimeout(resolve, PATIENCE_MILLISECONDS));
    }
    try {
      const found =
        turn === turns && (await get(plan.path(job ? `explanation?job=${encodeURIComponent(job.id)}` : "explanation")));
      if (turn !== turns) return;
      if (!job) return fill(view, ...overview(plan, found, actions));
      fill(answer, ...reasons(plan, found, actions));
      actions.explained(found);
    } catch (error) {
      if (turn === turns) fill(job ? answer : view, failure("The reasons could not be read", error));
    }
  }
  return { view, show };
}
