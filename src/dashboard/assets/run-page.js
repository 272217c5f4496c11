// One run: its state, and its result as it improves.

import { Refusal, failure, get, poll, send } from "./api.js";
import { badge, button, element, fill, note, notice } from "./dom.js";
import { moment, number, runName, size, title } from "./format.js";
import { cancelButton, isActive, progressBar } from "./run-list.js";
import { solutionView } from "./solution.js";

/** @type {Record<string, string>} */
const ENDINGS = {
  completed: "Completed",
  optimal: "Proved optimal",
  time_limit: "Time limit reached",
  iteration_limit: "Iteration limit reached",
  unimproved: "No further improvement",
  cancelled: "Cancelled",
};

/** @param {Run} run @param {HTMLElement} errors */
function heading(run, errors) {
  const [state, cancel] = [element("div", { class: "row" }), cancelButton(run, errors)];
  const remove = button("Delete", async () => {
    if (!confirm(`Delete ${runName(run)} and its result?`)) return;
    await send(`/v1/runs/${run.id}`, { method: "DELETE" }).then(
      () => (location.hash = "#/"),
      (error) => fill(errors, failure("The run was not deleted", error)),
    );
  });
  const name = element(
    "div",
    { class: "stack tight" },
    element("h1", {}, runName(run)),
    note(`${size(run.instance)} · ${run.algorithm} · ${moment(run.created_at)}`),
  );
  /** @param {Run} now @param {Result | undefined} result */
  const update = (now, result) => {
    const ending =
      result?.stop_reason &&
      `${ENDINGS[result.stop_reason] ?? ""} after ${number(Number(result.statistics.seconds.toPrecision(2)))} s`;
    const remark = now.status === "running" ? title(now.progress.phase) : ending;
    fill(state, remark && note(remark), progressBar(now), badge(now.status));
    [cancel.hidden, remove.hidden] = [!isActive(now), isActive(now)];
  };
  return {
    update,
    view: element("div", { class: "row spread" }, name, element("div", { class: "row" }, state, cancel, remove)),
  };
}

/** @param {Run} run */
function placeholder(run) {
  const words = {
    queued: "Waiting for a free worker",
    running: "Looking for a first plan",
    cancelled: "Cancelled before its first plan",
  };
  const text = words[/** @type {keyof typeof words} */ (run.status)];
  return (
    text &&
    element(
      "div",
      { class: "card empty" },
      element("h2", {}, text),
      isActive(run) && note("The schedule appears here by itself."),
    )
  );
}

/** @param {HTMLElement} page @param {string} id @param {AbortSignal} left */
export function showRun(page, id, left) {
  const [top, connection, errors, remarks] = [0, 1, 2, 3].map(() => element("div", { class: "stack" }));
  const solution = solutionView(id, errors, left);
  fill(page, top, connection, errors, remarks, solution.view);
  /** @type {ReturnType<typeof heading> | undefined} */
  let head;
  /** @type {Result | undefined} */
  let result;
  let [shown, nextLook] = ["", 0];

  poll(left, connection, 400, async () => {
    /** @type {Run} */
    const run = await get(`/v1/runs/${id}`);
    if (!isActive(run) || (run.progress.best && Date.now() >= nextLook)) {
      const began = Date.now();
      result = await get(`/v1/runs/${id}/result`).catch((error) =>
        error instanceof Refusal && error.status === 409 ? undefined : Promise.reject(error),
      );
      nextLook = Date.now() + Math.max(1000, 10 * (Date.now() - began));
    }
    if (left.aborted) return false;
    if (!head) fill(top, (head = heading(run, errors)).view);
    document.title = `${runName(run)} · Shopwright`;
    head.update(run, result);
    const version = `${run.status} ${result?.statistics.seconds}`;
    if (version !== shown) {
      shown = version;
      const warnings = result?.warnings.length ? notice("Please check", result.warnings) : undefined;
      fill(
        remarks,
        run.error && notice("The run failed", [run.error.detail], true),
        warnings,
        !result && placeholder(run),
      );
      if (result) solution.show(result);
    }
    return isActive(run);
  });
}
