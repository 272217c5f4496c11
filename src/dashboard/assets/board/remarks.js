// What the page says above the board: warnings, errors, and that a version is not the latest.

import { element, link, note, notice } from "../dom.js";
import { counted } from "../format.js";
import { isActive } from "../plans/runs.js";
import { entryName } from "../plans/standing.js";
import { Times } from "../times.js";
import { inPlainWords } from "../words.js";

/** @typedef {import("../plans/standing.js").Standing} Standing */

/** A planner must see the few of a move at once; a file's long list may stay folded. */
const MOST_UNFOLDED = 2;

/** @type {Record<string, string>} */
const WITHOUT_RESULT = {
  queued: "Waiting for its turn",
  running: "Looking for a first plan",
  cancelled: "Cancelled before its first plan",
};

/** The heading already says that a what-if is not in force. @param {Result} result */
function warningsOf({ warnings, warning_details, solution }) {
  const times = new Times(solution.clock);
  const told = warning_details.filter(({ code }) => code === "not_in_force").map(({ message }) => message);
  const lines = warnings.filter((line) => !told.includes(line)).map((line) => inPlainWords(line, times));
  if (lines.length <= MOST_UNFOLDED) return lines.length > 0 && notice("Please check", lines);
  return element(
    "details",
    { class: "notice", role: "status" },
    element("summary", {}, `Please check: ${counted(lines.length, "warning")}. ${lines[0]}`),
    element("ul", {}, ...lines.map((line) => element("li", {}, line))),
  );
}

/** @param {Run} run */
function placeholder(run) {
  const text = WITHOUT_RESULT[run.status];
  const patience = isActive(run) && note("The schedule appears here by itself.");
  return text && element("div", { class: "card empty" }, element("h2", {}, text), patience);
}

/** Where the latest version is, if this is an older one. @param {Run} run @param {Standing} standing */
export function addressOfLatest(run, { kind, versions }) {
  if (kind === "older") return `#/plans/${run.plan_id}`;
  const latest = versions.find(({ status }) => status !== "failed");
  return kind === "not_in_force" && latest && latest.run_id > run.id ? `#/runs/${latest.run_id}` : undefined;
}

/** @param {Run} run @param {Result | undefined} result @param {Standing} standing */
export function remarksOn(run, result, standing) {
  const href = addressOfLatest(run, standing);
  return [
    href &&
      element(
        "div",
        { class: "notice news" },
        "This is not the plan’s latest version. ",
        element("a", { href }, "Go to the latest"),
      ),
    run.error && notice("No plan was found", [inPlainWords(run.error.detail)], true),
    result ? warningsOf(result) : placeholder(run),
  ];
}

/** Says that someone else has changed what is in force. @param {Standing} before @param {Standing} after */
export function newsOf(before, { plan, entry }) {
  const isBack = (plan?.version ?? 0) < (before.plan?.version ?? 0);
  const words = isBack
    ? `Someone else has undone ${before.label.toLowerCase()}. `
    : `${entry?.by ?? "Someone else"} has changed the plan. ${entry ? entryName(entry) : ""}. `;
  /** @type {HTMLElement} */
  const view = element(
    "div",
    { class: "notice news", role: "status" },
    words,
    link("Dismiss", () => view.remove()),
  );
  return view;
}
