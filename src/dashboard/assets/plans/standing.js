// What a run is to its plan: the version in force, a what-if, an older version, or a result that is not in force.

import { get } from "../api.js";
import { runName } from "../format.js";
import { isActive } from "./runs.js";

/**
 * `versions` are the newest, and `drafts` are the what-if itself and those that it builds on; both begin with the last.
 * @typedef {{kind: "in_force" | "what_if" | "older" | "not_in_force", name: string, label: string, plan?: Plan,
 *   versions: PlanEntry[], entry?: PlanEntry, drafts: PlanEntry[]}} Standing
 */

export const MOST_VERSIONS = 30;
const MOST_REPLANS = 500;

/** @param {string} id */
export function planPath(id) {
  return `/v1/plans/${id}?limit=${MOST_VERSIONS}`;
}

/** @param {PlanEntry} entry */
export function entryName({ version, note, is_undone }) {
  const kind = version ? `Version ${version}` : is_undone ? "Undone" : "What-if";
  return `${kind}: ${note ?? (version === 1 ? "first plan" : "replanned")}`;
}

/** The what-ifs that no other one builds on. @param {Plan} plan */
export function whatIfsOf({ drafts }) {
  return drafts.filter((draft) => !draft.is_undone && !drafts.some((other) => other.parent_id === draft.run_id));
}

/** @param {Plan} plan @param {PlanEntry} draft @returns {PlanEntry[]} */
function withDraftsBelow(plan, draft) {
  const below = plan.drafts.find(({ run_id, is_undone }) => run_id === draft.parent_id && !is_undone);
  return below ? [draft, ...withDraftsBelow(plan, below)] : [draft];
}

/** The undone version that would follow the one in force. @param {Plan} plan */
export function redoOf(plan) {
  const follows = (/** @type {PlanEntry} */ draft) => withDraftsBelow(plan, draft).at(-1)?.parent_id === plan.current;
  return plan.drafts.find((draft) => draft.is_undone && follows(draft));
}

/** @param {Run} run @returns {PlanEntry} */
function entryOf({ id, status, note, parent_id, created_at }) {
  return { run_id: id, status, note, parent_id, created_at, is_undone: false };
}

/** @param {Run} run @param {Plan} plan @returns {Standing} */
export function standingIn(run, plan) {
  const { versions } = plan;
  // The replan of a what-if is listed among the drafts only when it has ended.
  const draft = plan.drafts.find(({ run_id }) => run_id === run.id) ?? (isActive(run) && entryOf(run));
  const drafts = draft && run.id !== plan.current ? withDraftsBelow(plan, draft) : [];
  const entry = drafts[0] ?? versions.find(({ run_id }) => run_id === run.id);
  const kind = run.id === plan.current ? "in_force" : drafts.length > 0 ? "what_if" : "older";
  const label = entry?.version ? `Version ${entry.version}` : kind === "what_if" ? "What-if" : "Not in force";
  return { kind, name: plan.name ?? runName(run), label, plan, versions, entry, drafts };
}

/** Where no plan is in force, the replans of a first run are its versions. @param {Run} run @returns {Promise<Standing>} */
export async function standingAlone(run) {
  /** @type {{runs: Run[]}} */
  const { runs } = await get(`/v1/runs?plan=${run.plan_id}&limit=${MOST_REPLANS}`);
  const versions = runs.map((other, at) => ({ ...entryOf(other), version: runs.length - at }));
  const entry = versions.find(({ run_id }) => run_id === run.id);
  return { kind: "not_in_force", name: runName(run), label: "Not in force", versions, entry, drafts: [] };
}
