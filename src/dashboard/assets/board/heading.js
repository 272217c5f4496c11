// The top of the board: which plan and version this is, and what can be done with it.

import { post } from "../api.js";
import { badge, button, element, fill, primaryButton } from "../dom.js";
import { openOperatorLink } from "../floor/link.js";
import { openPrinting } from "../floor/printing.js";
import { isActive } from "../plans/runs.js";
import { entryName, redoOf } from "../plans/standing.js";
import { openFreshExport } from "../reports/fresh-export.js";
import { openNewOrder } from "../reports/new-order.js";
import { openReport } from "../reports/report.js";
import { historyMenus, signature } from "./history.js";

/**
 * @typedef {import("../plans/editor.js").Editor} Editor
 * @typedef {{run: Run, standing: import("../plans/standing.js").Standing, mayEdit: boolean}} State
 * @typedef {(title: string, work: Promise<unknown>) => unknown} Attempt Shows the work's error under the title.
 */

const BADGES = {
  in_force: ["succeeded", "✓ In force"],
  what_if: ["what-if", "What-if"],
  older: ["", "Not in force"],
  not_in_force: ["", "Not in force"],
};

/** @param {Editor} editor */
function undo(editor) {
  const { entry } = editor.standing;
  const question = entry && `Undo what someone else may have reported?\n\n${entryName(entry)}\n${signature(entry)}`;
  return editor.isOwnVersion() || confirm(question) ? editor.undo() : Promise.resolve();
}

/** The buttons for every day, each with the state in which it shows. @param {Editor} editor @param {() => Run} run @param {Attempt} attempt @param {() => string | undefined} selectedJob @returns {[HTMLButtonElement, (state: State) => unknown][]} */
function mainButtons(editor, run, attempt, selectedJob) {
  const isEditable =
    (/** @type {string[]} */ ...kinds) =>
    (/** @type {State} */ { standing, mayEdit }) =>
      mayEdit && kinds.includes(standing.kind);
  return [
    [
      primaryButton("Put it in force", () => attempt("It was not put in force", editor.putInForce())),
      isEditable("not_in_force"),
    ],
    [primaryButton("Publish", () => attempt("The what-if was not published", editor.publish())), isEditable("what_if")],
    [
      button("Discard", () => attempt("The what-if was not discarded", editor.discard(run().plan_id))),
      ({ standing }) => standing.kind === "what_if",
    ],
    [button("Try more", () => openReport(editor)), isEditable("what_if")],
    [primaryButton("Report and replan", () => openReport(editor)), isEditable("in_force")],
    [button("Report and replan", () => openReport(editor)), isEditable("not_in_force")],
    [button("What if…", () => openReport(editor, { isWhatIf: true })), isEditable("in_force", "not_in_force")],
    [button("New order", () => openNewOrder(editor, selectedJob())), ({ mayEdit }) => mayEdit],
    [button("Today’s export", () => openFreshExport(editor)), isEditable("in_force", "not_in_force")],
    [
      button("Stop planning", () => attempt("It was not stopped", post(`/v1/runs/${run().id}/cancel`))),
      ({ run }) => isActive(run),
    ],
  ];
}

/** @param {Editor} editor @param {() => Run} run @param {Attempt} attempt @returns {[HTMLButtonElement, (state: State) => unknown][]} */
function rareButtons(editor, run, attempt) {
  const isInForce = (/** @type {State} */ { standing, mayEdit }) => mayEdit && standing.kind === "in_force";
  const takeOut = () =>
    confirm("Take this plan out of force? Its MES and its operators can then no longer report to it.") &&
    attempt("It was not taken out of force", editor.takeOutOfForce(run().plan_id));
  const remove = () =>
    confirm(`Delete ${editor.standing.name}?`) && attempt("It was not deleted", editor.delete(run().id));
  return [
    [
      button("Print lists", () => openPrinting(editor.schedule, editor.standing)),
      ({ run }) => run.status === "succeeded",
    ],
    [button("Link for an operator", () => openOperatorLink(editor.schedule)), isInForce],
    [button("Take out of force", takeOut), isInForce],
    [button("Delete", remove), ({ standing, run }) => standing.kind === "not_in_force" && !isActive(run)],
  ];
}

/** @param {Editor} editor @param {Attempt} attempt @param {() => string | undefined} selectedJob */
export function heading(editor, attempt, selectedJob) {
  /** @type {Run} */
  let shownRun;
  const main = mainButtons(editor, () => shownRun, attempt, selectedJob);
  const rare = rareButtons(editor, () => shownRun, attempt);
  const undoButton = button("Undo", () => attempt("It was not undone", undo(editor)));
  const redoButton = button("Redo", () => attempt("It was not redone", editor.redo()));
  const [name, badges, history] = [element("h1"), element("div", { class: "row", role: "status" }), historyMenus()];
  const items = element("div", { class: "card", click: () => (more.open = false) }, ...rare.map(([view]) => view));
  /** @type {HTMLDetailsElement} */
  const more = element("details", { class: "menu" }, element("summary", { class: "button" }, "More"), items);
  const buttons = element("div", { class: "row actions" }, ...main.map(([view]) => view), undoButton, redoButton, more);
  let shownBadges = "";

  /** @param {State} state */
  function update(state) {
    const { run, standing } = state;
    const { plan, kind } = standing;
    const isReplanning = editor.isBusy || (kind === "in_force" && Boolean(plan?.pending.length));
    shownRun = run;
    if (name.textContent !== standing.name) fill(name, standing.name);
    const wanted = `${kind} ${run.status} ${isReplanning} ${isActive(run) && run.progress.fraction}`;
    if (wanted !== shownBadges) {
      shownBadges = wanted;
      fill(
        badges,
        element("span", { class: `badge ${BADGES[kind][0]}` }, BADGES[kind][1]),
        run.status !== "succeeded" && badge(run.status),
        run.status === "running" && element("progress", { value: run.progress.fraction, "aria-label": "Progress" }),
        isReplanning && element("span", { class: "badge running" }, "Replanning…"),
      );
    }
    for (const [view, isOffered] of [...main, ...rare]) view.hidden = !isOffered(state);
    more.hidden = rare.every(([view]) => view.hidden);
    undoButton.hidden = redoButton.hidden = kind !== "in_force" || !state.mayEdit;
    undoButton.disabled = isReplanning || !plan || plan.version < 2;
    redoButton.disabled = isReplanning || !plan || !redoOf(plan);
    // A move is a draft for a moment, which is not worth listing.
    if (!editor.isBusy) history.show(standing);
  }
  const top = element("div", { class: "row spread" }, element("div", { class: "row" }, name, badges), buttons);
  return {
    view: element("div", { class: "stack tight" }, top, element("div", { class: "row menus" }, ...history.views)),
    update,
  };
}
