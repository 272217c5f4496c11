// The results that are not in force, each as its latest version.

import { failure, get, post } from "../api.js";
import { badge, button, choice, element, field, fill, note, STATUS_WORDS } from "../dom.js";
import { moment, runName, size } from "../format.js";
import { isActive } from "../plans/runs.js";
import { aimName, aimValue } from "../words.js";

/** Its first aim and the best value for that. @param {Run} run */
export function bestOf({ progress, instance }) {
  const best = Object.entries(progress.best ?? {}).find(([aim]) => aim !== "plan_changes");
  return best && { name: aimName(best[0], instance.unit), value: aimValue(...best, instance.unit) };
}

/** Only the cells that change are rebuilt, so that the keyboard's focus stays. @param {Run} first @param {HTMLElement} errors */
function runRow(first, errors) {
  const stop = () =>
    post(`/v1/runs/${first.id}/cancel`).catch((error) => fill(errors, failure("It was not stopped", error)));
  const [state, result, stopButton] = [
    element("div", { class: "row" }),
    element("td"),
    button("Stop", stop, `Stop ${runName(first)}`),
  ];
  const name = element(
    "td",
    {},
    element("a", { href: `#/runs/${first.id}` }, runName(first)),
    note(first.parent_id ? `Latest version: ${first.note ?? "replanned"}` : size(first.instance)),
  );
  const created = element("td", { class: "wide quiet" }, moment(first.created_at));
  const row = element("tr", {}, name, element("td", {}, state), result, created, element("td", {}, stopButton));
  /** @param {Run} run */
  const update = (run) => {
    const best = bestOf(run);
    const progress =
      run.status === "running" && element("progress", { value: run.progress.fraction, "aria-label": "Progress" });
    fill(state, badge(run.status), progress);
    fill(result, best?.value ?? "–", best && note(best.name));
    stopButton.hidden = !isActive(run);
  };
  return { row, update };
}

/** @param {() => unknown} changed Called when the planner asks for another selection. */
export function runList(changed) {
  const status = choice([["", "All"], ...Object.entries(STATUS_WORDS)]);
  const label = element("input", { type: "search", placeholder: "The whole name" });
  const [errors, body] = [element("div", { class: "stack" }), element("tbody")];
  const headings = ["Plan", "Status", "Result", "Made"].map((text) =>
    element("th", { class: text === "Made" && "wide" }, text),
  );
  const head = element("tr", {}, ...headings, element("th", {}, element("span", { class: "unseen" }, "Actions")));
  const table = element("div", { class: "card scroll" }, element("table", {}, element("thead", {}, head), body));
  const empty = element(
    "div",
    { class: "card empty" },
    element("h2", {}, "No plan matches"),
    note("Change or clear the filters."),
  );

  /** The cursors of the pages walked so far. @type {string[]} */
  let cursors = [];
  let [nextCursor, turns] = ["", 0];
  /** @type {Map<string, ReturnType<typeof runRow>>} */
  let rows = new Map();
  /** @param {string[]} walked */
  const turnTo = (walked) => {
    cursors = walked;
    changed();
  };
  const newer = button("Newer", () => turnTo(cursors.slice(0, -1)));
  const older = button("Older", () => turnTo([...cursors, nextCursor]));
  [status, label].forEach((control) => control.addEventListener("input", () => turnTo([])));
  const filters = element("div", { class: "row" }, field("Status", status), field("Name", label));
  const top = element("div", { class: "row spread" }, element("h2", {}, "Not in force"), filters);
  const view = element(
    "section",
    { class: "stack", hidden: true },
    top,
    errors,
    table,
    empty,
    element("div", { class: "row" }, newer, older),
  );

  /** @param {string[]} inForce The ids of the plans whose runs are left out. */
  async function refresh(inForce) {
    const turn = ++turns;
    const query = Object.entries({ status: status.value, label: label.value, cursor: cursors.at(-1) ?? "" }).filter(
      ([, value]) => value,
    );
    /** @type {{runs: Run[], next_cursor: string | null}} */
    const answer = await get(`/v1/runs?latest=true&${new URLSearchParams(query)}`);
    if (turn !== turns) return;
    const runs = answer.runs.filter((run) => !inForce.includes(run.plan_id));
    rows = new Map(runs.map((run) => [run.id, rows.get(run.id) ?? runRow(run, errors)]));
    runs.forEach((run) => rows.get(run.id)?.update(run));
    const wanted = [...rows.values()].map(({ row }) => row);
    [...body.rows].filter((row) => !wanted.includes(row)).forEach((row) => row.remove());
    wanted.forEach((row, at) => body.rows[at] === row || body.insertBefore(row, body.rows[at] ?? null));
    nextCursor = answer.next_cursor ?? "";
    newer.hidden = cursors.length === 0;
    older.hidden = !nextCursor;
    table.hidden = rows.size === 0;
    empty.hidden = rows.size > 0;
    view.hidden = rows.size === 0 && query.length === 0 && !nextCursor;
  }
  return { view, refresh };
}
