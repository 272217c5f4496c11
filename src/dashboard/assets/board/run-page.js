// One version of a plan: its state, its history, and its board as the result improves.

import { Refusal, failure, get, poll, post, send } from "../api.js";
import { badge, button, element, fill, note, notice } from "../dom.js";
import { counted, moment, number, runName, size, title } from "../format.js";
import { cancelButton, isActive, progressBar } from "../run-list.js";
import { Board } from "./board.js";
import { historyMenu, latestOf, versionsOf } from "./history.js";

/** How often an ended run looks for newer versions, which an MES may make. */
const QUIET_MILLISECONDS = 5000;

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
  const [state, buttons, cancel, history] = [
    element("div", { class: "row" }),
    element("div", { class: "row" }),
    cancelButton(run, errors),
    historyMenu(),
  ];
  /** @param {string} next Where to go then. */
  async function drop(next) {
    try {
      await post(`/v1/runs/${run.id}/cancel?wait=10`);
      await send(`/v1/runs/${run.id}`, { method: "DELETE" });
      location.replace(next);
    } catch (error) {
      fill(errors, failure("The version was not deleted", error));
    }
  }
  const undo = button("Undo", () => drop(`#/runs/${run.parent_id}`));
  undo.title = "Deletes this version, and goes back to the one that it was made from";
  const remove = button("Delete", () => confirm(`Delete this version of ${runName(run)}?`) && drop("#/"));
  const about = note(`${size(run.instance)} · ${run.algorithm} · ${moment(run.created_at)}`);
  const name = element(
    "div",
    { class: "stack tight" },
    element("h1", {}, runName(run)),
    history.view,
    element("div", { class: "row" }, about, state),
  );
  /** @param {Run} now @param {Result | undefined} result @param {Run[]} versions */
  const update = (now, result, versions) => {
    const ending =
      result?.stop_reason &&
      `${ENDINGS[result.stop_reason] ?? ""} after ${number(Number(result.statistics.seconds.toPrecision(2)))} s`;
    const remark = now.status === "running" ? title(now.progress.phase) : ending;
    fill(state, badge(now.status), progressBar(now), remark && note(remark));
    const mayUndo = versions[0]?.id === run.id && versions.some(({ id }) => id === run.parent_id);
    [cancel.hidden, undo.hidden, remove.hidden] = [!isActive(now), !mayUndo, mayUndo || isActive(now)];
    history.show(now, versions);
  };
  return {
    update,
    buttons,
    view: element(
      "div",
      { class: "row spread" },
      name,
      element("div", { class: "row" }, buttons, undo, cancel, remove),
    ),
  };
}

/** A planner must see those of a move at once; a file's long list may stay folded. @param {string[]} warnings */
function remarksOn(warnings) {
  if (warnings.length <= 2) return warnings.length > 0 && notice("Please check", warnings);
  const list = element("ul", {}, ...warnings.map((line) => element("li", {}, line)));
  return element(
    "details",
    { class: "notice", role: "status" },
    element("summary", {}, `Please check: ${counted(warnings.length, "warning")}. ${warnings[0]}`),
    list,
  );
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
  const [top, connection, errors, remarks, body] = [0, 1, 2, 3, 4].map(() => element("div", { class: "stack" }));
  fill(page, top, connection, errors, remarks, body);
  /** @type {ReturnType<typeof heading> | undefined} */
  let head;
  /** @type {Board | undefined} */
  let board;
  /** @type {Result | undefined} */
  let result;
  /** @type {Run[]} */
  let versions = [];
  let [shown, nextLook, restsUntil] = ["", 0, 0];

  /** @param {Run} run */
  async function fetchResult(run) {
    const began = Date.now();
    if (isActive(run) ? !run.progress.best || began < nextLook : result?.final) return;
    const none = (/** @type {unknown} */ error) =>
      error instanceof Refusal && error.status === 409 ? undefined : Promise.reject(error);
    result = await get(`/v1/runs/${id}/result`).catch(none);
    nextLook = Date.now() + Math.max(1000, 10 * (Date.now() - began));
  }

  poll(left, connection, 400, async () => {
    if (Date.now() < restsUntil) return true;
    /** @type {Run} */
    const run = await get(`/v1/runs/${id}`);
    [versions] = await Promise.all([
      versions.length > 0 && isActive(run) ? versions : versionsOf(run),
      fetchResult(run),
    ]);
    const opened = result && !board && (await Board.open(run, result, () => versions, errors, left));
    if (left.aborted) return false;
    if (!head) fill(top, (head = heading(run, errors)).view);
    if (opened) {
      fill(body, (board = opened).view);
      fill(head.buttons, board.buttons);
    }
    document.title = `${runName(run)} · Shopwright`;
    head.update(run, result, versions);
    const [latest, state] = [latestOf(versions), `${run.status} ${result?.statistics.seconds}`];
    if (`${state} ${latest?.id}` !== shown) {
      const newer = element("a", { href: `#/runs/${latest?.id}` }, "Go to the latest");
      fill(
        remarks,
        latest &&
          latest.id > id &&
          element("div", { class: "notice older" }, "This is an older version of the plan. ", newer),
        run.error && notice("The run failed", [run.error.detail], true),
        result ? remarksOn(result.warnings) : placeholder(run),
      );
      if (result && !shown.startsWith(`${state} `)) board?.show(run, result);
      shown = `${state} ${latest?.id}`;
    }
    restsUntil = isActive(run) ? 0 : Date.now() + QUIET_MILLISECONDS;
    return true;
  });
}
