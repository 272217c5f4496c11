// The menus of a plan's versions and of its what-ifs.

import { badge, element, fill, note } from "../dom.js";
import { moment } from "../format.js";
import { entryName, whatIfsOf } from "../plans/standing.js";

/** @typedef {import("../plans/standing.js").Standing} Standing */

/** @param {PlanEntry} entry */
export function signature({ by, created_at }) {
  return `${by ? `By ${by}, ` : ""}${moment(created_at)}`;
}

/** @param {PlanEntry} entry @param {Standing} standing */
function item(entry, { plan, entry: shown }) {
  const attributes = { href: `#/runs/${entry.run_id}`, "aria-current": entry.run_id === shown?.run_id && "page" };
  const state =
    entry.run_id === plan?.current
      ? element("span", { class: "badge succeeded" }, "In force")
      : entry.status !== "succeeded" && badge(entry.status);
  return element(
    "li",
    {},
    element("div", { class: "row" }, element("a", attributes, entryName(entry)), state),
    note(signature(entry)),
  );
}

/** It is rebuilt only when it changes, so that the keyboard's focus stays. @param {string} label */
function menu(label) {
  const [summary, list] = [element("summary"), element("ol", { "aria-label": label })];
  const view = element("details", { class: "history", hidden: true }, summary, list);
  let shown = "";
  /** @param {string} heading @param {PlanEntry[]} entries @param {Standing} standing */
  function show(heading, entries, standing) {
    const state = JSON.stringify([heading, entries, standing.plan?.current]);
    if (state === shown) return;
    shown = state;
    view.hidden = entries.length === 0;
    fill(summary, heading);
    fill(list, ...entries.map((entry) => item(entry, standing)));
  }
  return { view, show };
}

export function historyMenus() {
  const [versions, whatIfs] = [menu("History"), menu("What-ifs")];
  /** @param {Standing} standing */
  function show(standing) {
    const { plan, entry } = standing;
    const undone = plan?.drafts.filter((draft) => draft.is_undone) ?? [];
    const entries = plan || standing.versions.length > 1 ? [...undone, ...standing.versions] : [];
    const sorted = entries.toSorted((a, b) => b.created_at.localeCompare(a.created_at));
    versions.show(entry?.version ? entryName(entry) : "Versions", sorted, standing);
    const drafts = plan ? whatIfsOf(plan) : [];
    whatIfs.show(`What-ifs (${drafts.length})`, drafts, standing);
  }
  return { views: [versions.view, whatIfs.view], show };
}
