// A new plan from a file or a built-in example.

import { download, failure, get, post, send } from "../api.js";
import { button, card, element, fill, note } from "../dom.js";
import { Reader } from "./reader.js";
import { settingsForm } from "./run-settings.js";
import { understood } from "./understood.js";

const EXAMPLES = {
  "week-tradeoffs.json": "A week with shifts and trade-offs",
  "gear-works.json": "A factory with people, tools and a furnace",
  "bicycles.json": "Made parts, lots and routes",
  "machine-shop.json": "Machine shop",
  "delivery-promises.json": "Uncertain durations",
  "print-shop.json": "Print line",
  "test-lab.json": "Test lab with preemption",
  "orders.csv": "Order table (CSV)",
};

/** What a JSON file asks for beside its instance. @param {File} file @returns {Promise<Record<string, any> | undefined>} */
async function requestIn(file) {
  try {
    const { instance, ...request } = JSON.parse(await file.text());
    return instance && request;
  } catch {
    return undefined;
  }
}

/** @param {HTMLElement} page */
export function showNewRun(page) {
  const settings = element("div", {}, note("Choose a file or an example first."));
  /** Whether the orders had due dates when the form was made. @type {boolean | undefined} */
  let formIsDated;

  /** @param {boolean} isNewFile */
  function began(isNewFile) {
    settings.inert = true;
    if (!isNewFile) return;
    formIsDated = undefined;
    fill(settings, note("Choose a file that can be read first."));
  }

  /** @param {StoredInstance} stored @param {() => boolean} isStale */
  async function describe(stored, isStale) {
    const [request, { algorithms }] = await Promise.all([requestIn(reader.files[0]), get("/v1/algorithms")]);
    const isDated = stored.instance.jobs.some((job) => job.due !== undefined) && !stored.instance.preemptive;
    if (!isStale()) showSettings(algorithms, request, isDated);
    return understood(reader.name, stored, stored.warnings.slice(request ? 1 : 0));
  }

  /**
   * What the planner has filled in stays when the file is only read anew.
   * @param {AlgorithmInfo[]} algorithms @param {Record<string, any> | undefined} request @param {boolean} isDated
   */
  function showSettings(algorithms, request, isDated) {
    settings.inert = false;
    if (formIsDated === isDated) return;
    const label = settings.querySelector("input")?.value || reader.files[0].name.replace(/\.\w+$/, "").slice(0, 200);
    formIsDated = isDated;
    const usual = { label, objectives: isDated ? ["total_weighted_tardiness"] : [] };
    /** @param {object} request */
    const run = (request) => reader.withInstance((stored) => post("/v1/runs", { ...request, instance_id: stored.id }));
    fill(settings, settingsForm(algorithms, request ?? usual, run));
  }

  /** @type {Reader} */
  const reader = new Reader({ began, describe });
  /** @param {string} name */
  const takeExample = (name) =>
    send(`/examples/${name}`).then(
      async (reply) => reader.take([new File([await reply.blob()], name)]),
      (error) => fill(reader.verdict, failure("The example could not be loaded", error)),
    );
  const examples = Object.entries(EXAMPLES).map(([name, text]) => button(text, () => takeExample(name)));
  const template = button("↓ Template", () =>
    download("/v1/template", "plant.xlsx").catch((error) =>
      fill(reader.verdict, failure("The download failed", error)),
    ),
  );
  const source = card(
    ["1. Your orders", template],
    reader.zone,
    element("div", { class: "row examples" }, element("span", { class: "quiet" }, "Or try:"), ...examples),
    reader.verdict,
    ...reader.corrections,
  );
  fill(page, element("h1", {}, "New plan"), source, card(["2. What to aim for"], settings));
}
