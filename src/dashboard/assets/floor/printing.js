// Each machine's or person's list of open work, on pages of its own.

import { Dialog } from "../dialog.js";
import { element, field, note, table } from "../dom.js";
import { described, moment, number } from "../format.js";
import { choiceControl, timeControl } from "../reports/controls.js";
import { dutiesOf } from "./duties.js";

/**
 * @typedef {import("../schedule.js").Schedule} Schedule
 * @typedef {import("./duties.js").Owner} Owner
 * @typedef {{from: number, to: number, origin: string}} Scope `origin` names the plan and its version.
 */

const USUAL_DAYS = 7;
const HEADINGS = ["", "From", "Until", "Order", "Step", "Quantity", "Setup", "Due", "Details"];

/** @param {Schedule} schedule @param {Owner} owner @param {import("./duties.js").Duty} duty */
function dutyCells({ times, jobs }, [kind], { row, from, to, during }) {
  const job = jobs.get(row.job);
  const quantity = row.quantity ?? job?.quantity;
  const partner =
    kind === "machines"
      ? row.resources?.map((it) => it.id).join(", ")
      : `${row.machine}${during === "setup" ? " (setup)" : ""}`;
  return [
    "☐",
    times.point(from),
    times.point(to),
    row.lot === undefined ? row.job : `${row.job}, lot ${row.lot + 1}`,
    row.operation_id ?? String(row.operation + 1),
    quantity === undefined ? "" : number(quantity),
    row.setup && during !== "work" ? times.length(row.setup) : "",
    job?.due === undefined ? "" : times.due(job.due),
    [partner, row.route, ...described(job?.metadata), ...described(row.metadata)].filter(Boolean).join(" · "),
  ];
}

/** @param {Schedule} schedule @param {Owner} owner @param {Scope} scope */
function list(schedule, owner, { from, to, origin }) {
  const [{ times }, [kind, id]] = [schedule, owner];
  const work = dutiesOf(schedule.solution, owner)
    .filter((duty) => duty.to > Math.max(from, duty.from) && duty.from < to)
    .map((duty) => ({ time: duty.from, cells: dutyCells(schedule, owner, duty) }));
  const downtime = schedule
    .downtime(kind, id)
    .filter(({ start, end }) => end > from && start < to)
    .map(({ start, end, amount }) => {
      const words = element(
        "strong",
        {},
        `${amount ? `${amount} ` : ""}${kind === "machines" ? "down" : "away"}`.toUpperCase(),
      );
      return { time: start, cells: ["✕", times.point(start), times.point(end), words, "", "", "", "", ""] };
    });
  const rows = [...downtime, ...work].sort((a, b) => a.time - b.time).map(({ cells }) => cells);
  const view = table(HEADINGS, rows);
  const range = `${times.point(from)} ${to < Infinity ? `to ${times.point(to)}` : "to the end"}`;
  // A table's head is repeated on each of its pages.
  const title = element("th", { colspan: HEADINGS.length }, element("h1", {}, id), note(`${range} · ${origin}`));
  view.tHead?.prepend(element("tr", {}, title));
  return element("section", {}, view, rows.length === 0 && note("Nothing to do."));
}

/** @param {HTMLElement[]} lists */
function printAlone(lists) {
  document.getElementById("printout")?.remove();
  const printout = element("div", { id: "printout" }, ...lists);
  document.body.append(printout);
  addEventListener("afterprint", () => printout.remove(), { once: true });
  print();
}

/** @param {Schedule} schedule @param {import("../plans/standing.js").Standing} standing @param {string} [chosen] Such as `machines Saw`. */
export function openPrinting(schedule, standing, chosen) {
  const { times, solution, now } = schedule;
  const all = /** @type {const} */ (["machines", "resources"]).flatMap((kind) =>
    (solution[kind] ?? []).map(({ id, busy }) => ({
      owner: /** @type {Owner} */ ([kind, id]),
      key: `${kind} ${id}`,
      busy,
    })),
  );
  const who = choiceControl(
    [["", "All that have work"], ...all.map(({ key, owner }) => /** @type {[string, string]} */ ([key, owner[1]]))],
    chosen,
  );
  const [from, to] = [
    timeControl(schedule, now),
    timeControl(schedule, times.clock && times.daysAfter(now, USUAL_DAYS), false),
  ];
  const fields = element(
    "div",
    { class: "fields" },
    field("For", who.view),
    field("From", from.view),
    field("Until", to.view),
  );
  const isInForce = standing.kind === "in_force" && standing.plan?.solution === solution.index;
  const version = isInForce || standing.label === "Not in force" ? standing.label : `${standing.label}, not in force`;

  function printChosen() {
    const origin = `${standing.name} · ${version} · printed ${moment(new Date().toISOString())}`;
    const scope = { from: from.value(), to: to.value() ?? Infinity, origin };
    const wanted = all.filter(({ key, busy }) => (who.value() ? key === who.value() : busy > 0));
    printAlone(wanted.map(({ owner }) => list(schedule, owner, scope)));
    return true;
  }
  new Dialog("Print lists", [fields]).offer(["Print", printChosen]);
}
