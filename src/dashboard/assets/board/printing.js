// What each machine or person has still to do, a page each.

import { element, note, table } from "../dom.js";
import { described, runName } from "../format.js";

/** @typedef {import("../plan.js").Plan} Plan @typedef {["machines" | "resources", string]} Owner */

/** @param {Plan} plan @param {Owner} owner */
function page(plan, [kind, id]) {
  const { times, solution, now } = plan;
  const held = (/** @type {Row} */ row) => row.resources?.find((it) => it.id === id)?.during;
  const duties = solution.operations.flatMap((row) => {
    const during = kind === "machines" ? row.machine === id && "both" : held(row);
    const from = during === "work" ? row.start : (row.setup_start ?? row.start);
    const to = during === "setup" ? (row.setup_end ?? row.start) : row.end;
    return during && to > Math.max(now, from) ? [{ row, from, to, during }] : [];
  });
  const rows = duties
    .sort((a, b) => a.from - b.from)
    .map(({ row, from, to, during }) => {
      const job = plan.jobs.get(row.job);
      const partner =
        kind === "machines"
          ? row.resources?.map((it) => it.id).join(", ")
          : `${row.machine}${during === "setup" ? " (setup)" : ""}`;
      return [
        "☐",
        times.point(from),
        times.point(to),
        row.job,
        row.operation_id ?? String(row.operation + 1),
        String(job?.quantity ?? ""),
        row.setup && during !== "work" ? times.length(row.setup) : "",
        job?.due === undefined ? "" : times.due(job.due),
        [partner, ...described(job?.metadata), ...described(row.metadata)].filter(Boolean).join(" · "),
      ];
    });
  const list =
    rows.length > 0
      ? table(["", "From", "Until", "Order", "Step", "Quantity", "Setup", "Due", "Details"], rows)
      : note("Nothing to do.");
  return element("section", {}, element("h1", {}, id), note(`${runName(plan.run)}, as of ${times.point(now)}`), list);
}

/** @param {Plan} plan @param {Owner[]} [owners] By default all that have work. */
export function printLists(plan, owners) {
  const busy = /** @type {const} */ (["machines", "resources"]).flatMap((kind) =>
    (plan.solution[kind] ?? []).filter((load) => load.busy > 0).map(({ id }) => /** @type {Owner} */ ([kind, id])),
  );
  document.getElementById("printout")?.remove();
  const printout = element("div", { id: "printout" }, ...(owners ?? busy).map((owner) => page(plan, owner)));
  document.body.append(printout);
  addEventListener("afterprint", () => printout.remove(), { once: true });
  print();
}
