// Puts the demo plant in force, and brings it up to the present with a breakdown.

import { post } from "../api.js";
import { ended } from "../plans/runs.js";
import { Times } from "../times.js";
import { demoPlant } from "./plant.js";

const STOP = { seconds: 3, unimproved_seconds: 1 };
const BROKEN_MACHINE = "Lathe 2";

/** @param {Run} started */
async function succeeded(started) {
  const run = await ended(started);
  if (run.status !== "succeeded") throw new Error(run.error?.detail ?? "It was cancelled.");
  return run;
}

/** @returns {Promise<string>} The plan's id. */
export async function startDemo() {
  const instance = demoPlant();
  const request = { instance, label: instance.name, objectives: ["total_weighted_tardiness"], stop: STOP };
  const first = await succeeded(await post("/v1/runs", request));
  const plan = await post("/v1/plans", { run_id: first.id, name: instance.name });
  const times = new Times(instance.clock);
  const now = times.present();
  const daysToRepair = { 5: 3, 6: 2 }[times.weekday(now)] ?? 1;
  const down = { type: "down", machine: BROKEN_MACHINE, start: now, end: times.daysAfter(now, daysToRepair, "14:00") };
  const facts = { now, events: [down], note: `Machine down: ${BROKEN_MACHINE}`, by: "MES" };
  await succeeded(await post(`/v1/plans/${plan.id}/events`, facts));
  return plan.id;
}
