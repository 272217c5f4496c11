// The dialog that says what would get an order on time.

import { post } from "../api.js";
import { Dialog } from "../dialog.js";
import { element, fill, note, primaryButton } from "../dom.js";
import { counted, listed } from "../format.js";
import { inPlainWords } from "../words.js";

const MOST_NAMED = 5;

/** @param {import("../plans/editor.js").Editor} editor @param {string} [job] Without it, the most orders. */
export function openRemedies(editor, job) {
  const { run, solution, times } = editor.schedule;
  const title = job === undefined ? "Get more orders on time" : `Get ${job} on time`;
  const waiting = element(
    "div",
    { class: "row" },
    element("progress"),
    "Trying other sequences, overtime and earlier material…",
  );
  const body = element("div", { class: "stack snug", "aria-live": "polite" }, waiting);
  const dialog = new Dialog(title, [body], { times });

  /** @param {Remedy} remedy */
  function offer(remedy) {
    const overtime = remedy.overtime > 0 ? `, with ${times.length(remedy.overtime)} of overtime` : "";
    const words = `${listed(remedy.saved_jobs, MOST_NAMED)} on time${overtime}`;
    const outcome = `Then the plan has ${counted(remedy.tardy_jobs, "late order")} and ${counted(remedy.plan_changes, "change")}.`;
    return element(
      "li",
      { class: "card remedy" },
      element("div", { class: "stack tight" }, element("p", {}, inPlainWords(remedy.summary, times)), note(outcome)),
      primaryButton("Try it", () => dialog.attempt(() => editor.tryRemedy(remedy, words))),
    );
  }

  dialog.attempt(async () => {
    /** @type {Remedies} */
    const { summary, remedies } = await post(`/v1/runs/${run.id}/remedies`, { job, solution: solution.index }).finally(
      () => fill(body),
    );
    fill(
      body,
      element("p", {}, inPlainWords(summary, times)),
      remedies.length > 0 &&
        element("ol", { class: "stack snug bare", "aria-label": "Remedies" }, ...remedies.map(offer)),
      remedies.length > 0 && note("“Try it” makes a what-if. Nothing changes on the floor until you publish that."),
    );
  });
}
