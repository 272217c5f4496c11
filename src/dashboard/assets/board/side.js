// Beside the chart: the selected operation and why its order ends when it does; or else what is late, and the bottlenecks.

import { failure, get } from "../api.js";
import { button, element, field, fill, link, note, pairs, primaryButton } from "../dom.js";
import { counted, described, number, stepName, title, unitName } from "../format.js";
import { choiceControl, timeControl } from "../reports/controls.js";
import { keyOf } from "../schedule.js";
import { inPlainWords } from "../words.js";
import { lateness } from "./figures.js";
import { parts } from "./parts.js";

/**
 * @typedef {import("../schedule.js").Schedule} Schedule
 * @typedef {import("../gantt/chart.js").Actions & {showJob: (job?: string) => void, showStock: (material: string) => void,
 *   mayEdit: () => boolean, report: (row: Row) => void, findRemedies: (job?: string) => void,
 *   explained: (explanation: Explanation) => void}} Actions
 */

const [MOST_LATE, MOST_BOTTLENECKS, MOST_WAITS] = [8, 5, 6];
/** While the arrow keys run along a lane, nothing is asked of the service. */
const PATIENCE_MILLISECONDS = 120;

/** @param {Schedule} schedule @param {Bottlenecks} found @param {Actions} actions */
function overview(schedule, { summary, bottlenecks }, actions) {
  const late = schedule.solution.jobs.filter((job) => job.tardiness > 0).sort((a, b) => b.tardiness - a.tardiness);
  const worst = bottlenecks
    .filter(({ avoidable }) => avoidable > 0)
    .slice(0, MOST_BOTTLENECKS)
    .map(({ machine, resource, material, avoidable, late_jobs }) => [
      element("div", {}, machine ?? resource ?? material, note(`holds up ${counted(late_jobs, "late order")}`)),
      element(
        "div",
        {},
        schedule.times.length(avoidable),
        element("progress", { value: avoidable, max: bottlenecks[0].avoidable, "aria-hidden": "true" }),
      ),
    ]);
  return [
    element("h2", {}, "Late orders"),
    note(inPlainWords(summary, schedule.times)),
    pairs(
      late.slice(0, MOST_LATE).map((job) => [link(job.id, () => actions.showJob(job.id)), lateness(schedule, job)]),
    ),
    late.length > MOST_LATE && note(`And ${late.length - MOST_LATE} more, in the list of orders.`),
    late.length > 0 &&
      actions.mayEdit() &&
      element(
        "div",
        {},
        button("Get more on time", () => actions.findRemedies()),
      ),
    worst.length > 0 && element("h2", {}, "Bottlenecks"),
    pairs(worst),
    note("Click an operation for its details, or drag it to another time or machine. Ctrl and the wheel zoom."),
  ];
}

/** @param {Schedule} schedule @param {Explanation} explanation @param {Actions} actions */
function reasons(schedule, { summary, spans }, actions) {
  const waits = spans.filter((span) => span.jobs?.length || span.reason === "material");
  const longest = waits.toSorted((a, b) => b.end - b.start - (a.end - a.start)).slice(0, MOST_WAITS);
  /** @param {Explanation["spans"][number]} span */
  const wait = ({ start, end, machine, resource, material, cause, idle = 0, jobs = [] }) => {
    const ahead = jobs
      .slice(0, 4)
      .flatMap((job, at) => [
        at > 0 ? ", " : cause === "being_made" ? " from " : " behind ",
        link(job, () => actions.showJob(job)),
      ]);
    const words = `${schedule.times.length(end - start)} for ${machine ?? resource ?? material ?? "other orders"}`;
    const more = jobs.length > 4 && ` and ${jobs.length - 4} more`;
    return element(
      "li",
      {},
      words,
      ...ahead,
      more,
      idle > 0 && `; it is idle for ${schedule.times.length(idle)} of that`,
    );
  };
  return [
    element("p", {}, inPlainWords(summary, schedule.times)),
    longest.length > 0 &&
      element("ul", { class: "plain", "aria-label": "Waits" }, ...waits.filter((it) => longest.includes(it)).map(wait)),
  ];
}

/** @param {Schedule} schedule @param {Row} row @param {Job} job */
function facts(schedule, row, job) {
  const { times } = schedule;
  const chance = job.due === undefined ? undefined : job.on_time_probability;
  const given = [
    ["Machine", `${unitName(row.machine, row.unit)}${row.batch === undefined ? "" : ", in a batch"}`],
    ["State", title(schedule.state(row))],
    ["Start", times.point(row.start)],
    ["End", times.point(row.end)],
    ["Setup", row.setup && times.length(row.setup)],
    ["With", row.resources?.map((held) => `${held.id} (${held.during})`).join(", ")],
    ["Held until", row.not_before && times.point(row.not_before)],
    ["Quantity", job.quantity && number(job.quantity)],
    ["In this lot", row.lot !== undefined && row.quantity && number(row.quantity)],
    ["Route", row.route],
    ["Family", schedule.family(row)],
    ["Due", job.due !== undefined && times.due(job.due)],
    ["Deadline", job.deadline !== undefined && times.point(job.deadline)],
    ["Chance on time", chance !== undefined && `${Math.round(100 * chance)}%`],
  ];
  const known = given.flatMap(([label, value]) =>
    label && value ? [[element("span", { class: "quiet" }, String(label)), value]] : [],
  );
  return [pairs(known), note([...described(job.metadata), ...described(row.metadata)].join(" · "))];
}

/** What dragging does, as a form. @param {Schedule} schedule @param {Row} row @param {Actions} actions */
function moveForm(schedule, row, actions) {
  const [machine, start] = [
    choiceControl(
      schedule.machinesFor(row).map((id) => [id, id]),
      row.machine,
    ),
    timeControl(schedule, row.start),
  ];
  /** @param {Event} event */
  const submit = (event) => {
    event.preventDefault();
    view.open = false;
    actions.move(row, schedule.opening(machine.value(), start.value()), machine.value());
  };
  const form = element(
    "form",
    { class: "stack snug", submit },
    field("To machine", machine.view),
    field("To start", start.view),
    element("div", {}, element("button", {}, "Move and pin")),
  );
  /** @type {HTMLDetailsElement} */
  const view = element("details", {}, element("summary", {}, "Move it"), form);
  return view;
}

/** @param {Actions} actions */
export function sidePanel(actions) {
  const view = element("aside", { class: "card side", "aria-label": "Details" });
  let [turns, shownKey] = [0, ""];

  /** @param {Schedule} schedule @param {Row | undefined} row */
  async function show(schedule, row) {
    const [turn, job, answer] = [++turns, schedule.jobs.get(row?.job ?? ""), element("div", { class: "stack snug" })];
    // A version that comes in meanwhile must not take away what the planner is typing.
    const openForm = row && keyOf(row) === shownKey ? view.querySelector("details[open]") : null;
    shownKey = row ? keyOf(row) : "";
    if (row && job) {
      const pin =
        actions.mayMove(row) &&
        button(schedule.state(row) === "pinned" ? "Unpin" : "Pin", () => actions.togglePin(row));
      const remedy =
        job.tardiness > 0 && actions.mayEdit() && primaryButton("Get this on time", () => actions.findRemedies(job.id));
      fill(
        view,
        element(
          "div",
          { class: "row spread nowrap" },
          element("h2", { "aria-live": "polite" }, `${row.job}, ${stepName(row)}`),
          button("✕", () => actions.showJob(), "Clear the selection"),
        ),
        job.due !== undefined && element("div", { class: "row spread" }, lateness(schedule, job), remedy),
        answer,
        ...parts(schedule, job.id, actions),
        element("div", { class: "row" }, pin, actions.mayEdit() && button("Report on it", () => actions.report(row))),
        actions.mayMove(row) && (openForm ?? moveForm(schedule, row, actions)),
        ...facts(schedule, row, job),
      );
      await new Promise((resolve) => setTimeout(resolve, PATIENCE_MILLISECONDS));
    }
    try {
      const found =
        turn === turns &&
        (await get(schedule.path(job ? `explanation?job=${encodeURIComponent(job.id)}` : "explanation")));
      if (turn !== turns) return;
      if (!job) return fill(view, ...overview(schedule, found, actions));
      fill(answer, ...reasons(schedule, found, actions));
      actions.explained(found);
    } catch (error) {
      if (turn === turns) fill(job ? answer : view, failure("The reasons could not be read", error));
    }
  }
  return { view, show };
}
