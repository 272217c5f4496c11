// The versions of a plan: its first run, and the replans that followed.

import { get } from "../api.js";
import { badge, element, fill, note } from "../dom.js";
import { figure, moment } from "../format.js";

const MOST_VERSIONS = 500;

/** @param {Run} run @returns {Promise<Run[]>} Newest first. */
export async function versionsOf(run) {
  return (await get(`/v1/runs?plan=${run.plan_id}&limit=${MOST_VERSIONS}`)).runs;
}

/** @param {Run[]} versions */
export function latestOf(versions) {
  return versions.find(({ status }) => status !== "failed");
}

/** @param {Run} run @param {Run[]} versions */
export function versionName(run, versions) {
  const at = versions.findIndex(({ id }) => id === run.id);
  const count = at >= 0 && versions.length < MOST_VERSIONS ? `Version ${versions.length - at}` : moment(run.created_at);
  return `${count}: ${run.note ?? (run.parent_id ? "replanned" : "first plan")}`;
}

export function historyMenu() {
  const [summary, list] = [element("summary"), element("ol", { "aria-label": "History" })];
  const view = element("details", { class: "history", hidden: true }, summary, list);
  let shown = "";

  /** @param {Run} run @param {Run[]} versions */
  function show(run, versions) {
    const [latest, state] = [latestOf(versions), `${run.status} ${versions.map(({ id, status }) => id + status)}`];
    if (state === shown) return;
    [shown, view.hidden] = [state, versions.length < 2];
    const mark = () => element("span", { class: "badge succeeded" }, "latest");
    fill(summary, versionName(run, versions), " ", latest?.id === run.id && mark());
    /** @param {Run} version */
    const entry = (version) => {
      const [objective, value] =
        Object.entries(version.progress.best ?? {}).find(([name]) => name !== "plan_changes") ?? [];
      const name = element(
        "a",
        { href: `#/runs/${version.id}`, "aria-current": version.id === run.id && "page" },
        versionName(version, versions),
      );
      const worth = objective && value !== undefined ? ` · ${figure(objective, value, version.instance.unit)}` : "";
      const state = version.status !== "succeeded" && badge(version.status);
      return element(
        "li",
        {},
        element("div", { class: "row" }, name, version === latest && mark(), state),
        note(moment(version.created_at) + worth),
      );
    };
    fill(list, ...versions.map(entry));
  }
  return { view, show };
}
