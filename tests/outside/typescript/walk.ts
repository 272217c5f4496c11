// From a table to a plan in force, through a client that knows nothing but the specification: node walk.js URL TABLE

import { readFile } from "node:fs/promises";
import createClient from "openapi-fetch";
import type { components, paths } from "./generated/api.js";

type Run = components["schemas"]["Run"];

const [baseUrl, table] = process.argv.slice(2);
const api = createClient<paths>({ baseUrl });

async function answer<T>(call: Promise<{ data?: T; error?: unknown }>): Promise<T> {
  const { data, error } = await call;
  if (data === undefined) throw new Error(JSON.stringify(error));
  return data;
}

async function resultOf(run: Run) {
  const path = { id: run.id };
  while (run.status === "queued" || run.status === "running") {
    run = await answer(api.GET("/v1/runs/{id}", { params: { path, query: { wait: 1 } } }));
  }
  return answer(api.GET("/v1/runs/{id}/result", { params: { path } }));
}

const upload = { body: await readFile(table, "utf8"), bodySerializer: (text: unknown) => text };
const instance = await answer(api.POST("/v1/instances", { ...upload, headers: { "Content-Type": "text/csv" } }));
const run = await answer(
  api.POST("/v1/runs", { body: { instance_id: instance.id, seed: 7, stop: { iterations: 20 } } }),
);
const first = await resultOf(run);
const down = { type: "down", machine: "Saw", start: 0, end: 1000 } as const;
const replan = await answer(
  api.POST("/v1/runs/{id}/replans", { params: { path: { id: run.id } }, body: { events: [down] } }),
);
const second = await resultOf(replan);
const params = { path: { id: replan.id, index: 0 }, query: { format: "csv" } };
const list = await answer(api.GET("/v1/runs/{id}/solutions/{index}/file", { params, parseAs: "text" }));

const { id } = await answer(api.POST("/v1/plans", { body: { run_id: replan.id } }));
const plan = { path: { id } };
const waiting = { ...plan, query: { wait: 60 } };
const up = { type: "up", machine: "Saw", at: 10 } as const;
await answer(api.POST("/v1/runs/{id}/replans", { params: { ...waiting, path: { id: replan.id } }, body: { now: 5 } }));
const draft = await answer(api.POST("/v1/plans/{id}/drafts", { params: waiting, body: { by: "planner" } }));
await answer(api.POST("/v1/plans/{id}/events", { params: waiting, body: { events: [up], now: 10, by: "MES" } }));
const published = await answer(api.POST("/v1/plans/{id}/publish", { params: waiting, body: { run_id: draft.id } }));
await answer(api.POST("/v1/plans/{id}/undo", { params: plan, body: { run_id: published.id } }));
await answer(api.POST("/v1/plans/{id}/publish", { params: plan, body: { run_id: published.id } }));
const update = { params: { ...plan, query: { preview: true } }, body: { instance_id: instance.id } };
const preview = await answer(api.POST("/v1/plans/{id}/updates", update));
const { current, versions } = await answer(api.GET("/v1/plans/{id}", { params: plan }));
const help = await answer(api.POST("/v1/runs/{id}/remedies", { params: { path: { id: current } }, body: {} }));
const ofPlan = {
  authors: versions.map((version) => version.by),
  changed: "changed" in preview ? preview.changed : undefined,
  finished: (await answer(api.GET("/v1/plans/{id}/finished", { params: plan }))).jobs.length,
  remedies: help.summary,
};

const seed: number | null | undefined = first.settings.seed;
const firstSawing = second.solution.operations.find((row) => row.machine === "Saw")?.start;
console.log(JSON.stringify({ seed, operations: first.solution.operations.length, firstSawing, list, ...ofPlan }));
