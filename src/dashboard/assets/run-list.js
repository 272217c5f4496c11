// All plans, each as its latest version, live.

import { failure, get, poll, post } from "./api.js";
import { badge, button, choice, element, field, fill, note } from "./dom.js";
import { figure, moment, runName, size, title } from "./format.js";

/** @param {Run} run */
export function isActive(run) {
  return run.status === "queued" || run.status === "running";
}

/** @param {Run} run @param {HTMLElement} errors */
export function cancelButton(run, errors) {
  const cancel = () =>
    post(`/v1/runs/${run.id}/cancel`).catch((error) => fill(errors, failure("The run was not cancelled", error)));
  return button("Cancel", cancel, `Cancel ${runName(run)}`);
}

/** @param {Run} run */
export function progressBar(run) {
  return run.status === "running" && element("progress", { value: run.progress.fraction, "aria-label": "Progress" });
}

/** Only the cells that change are rebuilt, so that the keyboard's focus stays. @param {Run} first @param {HTMLElement} errors */
function runRow(first, errors) {
  const [state, best, cancel] = [element("div", { class: "row" }), element("td"), cancelButton(first, errors)];
  const name = element(
    "td",
    {},
    element("a", { href: `#/runs/${first.id}` }, runName(first)),
    note(first.parent_id ? `Latest version: ${first.note ?? "replanned"}` : size(first.instance)),
  );
  const [algorithm, created] = [first.algorithm, moment(first.created_at)].map((text) =>
    element("td", { class: "wide quiet" }, text),
  );
  const row = element("tr", {}, name, element("td", {}, state), best, algorithm, created, element("td", {}, cancel));
  /** @param {Run} run */
  const update = (run) => {
    const [objective, value] = Object.entries(run.progress.best ?? {}).find(([name]) => name !== "plan_changes") ?? [];
    fill(state, badge(run.status), progressBar(run));
    fill(
      best,
      objective && value !== undefined ? figure(objective, value, run.instance.unit) : "–",
      objective && note(title(objective)),
    );
    cancel.hidden = !isActive(run);
  };
  return { row, update };
}

/** @param {HTMLElement} page @param {AbortSignal} left */
export function showRunList(page, left) {
  const statuses = ["queued", "running", "succeeded", "failed", "cancelled"];
  const status = choice([
    ["", "All"],
    ...statuses.map((name) => /** @type {[string, string]} */ ([name, title(name)])),
  ]);
  const label = element("input", { type: "search", placeholder: "The whole label" });
  const [connection, errors, body, empty] = [
    element("div", { class: "stack" }),
    element("div", { class: "stack" }),
    element("tbody"),
    element("div", { class: "card empty", hidden: true }),
  ];
  const headings = ["Plan", "Status", "Best", "Algorithm", "Created"].map((text, at) =>
    element("th", { class: at > 2 && "wide" }, text),
  );
  const head = element(
    "thead",
    {},
    element("tr", {}, ...headings, element("th", {}, element("span", { class: "unseen" }, "Actions"))),
  );
  const table = element("div", { class: "card scroll", hidden: true }, element("table", {}, head, body));

  /** The cursors of the pages walked so far, and of the next. @type {string[]} */
  let cursors = [];
  let [next, asked] = ["", 0];
  /** @type {Map<string, ReturnType<typeof runRow>>} */
  let rows = new Map();
  /** @param {string[]} walked */
  const turnTo = (walked) => {
    cursors = walked;
    refresh().catch((error) => fill(connection, failure("The runs could not be read", error)));
  };
  const newer = button("Newer", () => turnTo(cursors.slice(0, -1)));
  const older = button("Older", () => turnTo([...cursors, next]));
  newer.hidden = older.hidden = true;

  async function refresh() {
    const [query, turn] = [
      Object.entries({ status: status.value, label: label.value, cursor: cursors.at(-1) ?? "" }).filter(
        ([, value]) => value,
      ),
      ++asked,
    ];
    /** @type {{runs: Run[], next_cursor: string | null}} */
    const answer = await get(`/v1/runs?latest=true&${new URLSearchParams(query)}`);
    if (turn !== asked) return true;
    rows = new Map(answer.runs.map((run) => [run.id, rows.get(run.id) ?? runRow(run, errors)]));
    answer.runs.forEach((run) => rows.get(run.id)?.update(run));
    const wanted = [...rows.values()].map(({ row }) => row);
    [...body.rows].filter((row) => !wanted.includes(row)).forEach((row) => row.remove());
    wanted.forEach((row, at) => body.rows[at] === row || body.insertBefore(row, body.rows[at] ?? null));
    next = answer.next_cursor ?? "";
    [newer.hidden, older.hidden, table.hidden, empty.hidden] = [
      cursors.length === 0,
      !next,
      rows.size === 0,
      rows.size > 0,
    ];
    const message = query.length > 0 ? "No plan matches" : "No plans yet";
    if (empty.firstChild?.textContent !== message) {
      const invitation = [
        note("Drop in your orders, or try a built-in example."),
        element("a", { class: "button primary", href: "#/new" }, "Make a first plan"),
      ];
      fill(
        empty,
        element("h2", {}, message),
        ...(query.length > 0 ? [note("Change or clear the filters.")] : invitation),
      );
    }
    return true;
  }

  [status, label].forEach((control) => control.addEventListener("input", () => turnTo([])));
  const filters = element("div", { class: "row" }, field("Status", status), field("Label", label));
  fill(
    page,
    element("div", { class: "row spread" }, element("h1", {}, "Plans"), filters),
    connection,
    errors,
    table,
    empty,
    element("div", { class: "row" }, newer, older),
  );
  poll(left, connection, 1000, refresh);
}
