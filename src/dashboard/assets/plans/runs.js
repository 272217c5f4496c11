// Waiting for a run, and ending one.

import { get, post, remove } from "../api.js";

const WAIT_SECONDS = 30;

/** @param {Run} run */
export function isActive(run) {
  return run.status === "queued" || run.status === "running";
}

/** @param {Run} run @returns {Promise<Run>} */
export async function ended(run) {
  return isActive(run) ? ended(await get(`/v1/runs/${run.id}?wait=${WAIT_SECONDS}`)) : run;
}

/** @param {string} id */
export async function cancelAndDelete(id) {
  await post(`/v1/runs/${id}/cancel?wait=${WAIT_SECONDS}`);
  await remove(`/v1/runs/${id}`);
}
