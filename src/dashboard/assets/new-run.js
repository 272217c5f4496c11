// A new run from a file or a built-in example.

import { failure, get, post, send } from "./api.js";
import { button, card, choice, element, field, fill, note, notice } from "./dom.js";
import { counted, size, title } from "./format.js";

const EXAMPLES = {
  "week-tradeoffs.json": "A week with shifts and trade-offs",
  "gear-works.json": "A factory with people, tools and a furnace",
  "machine-shop.json": "Machine shop",
  "delivery-promises.json": "Uncertain durations",
  "print-shop.json": "Print line",
  "test-lab.json": "Test lab with preemption",
  "orders.csv": "Order table (CSV)",
};

/** The controls for what a file may leave open, by their names in the API. */
function readingOptions() {
  /** @param {string} unset @param {string[]} names */
  const among = (unset, names) =>
    choice([["", unset], ...names.map((name) => /** @type {[string, string]} */ ([name, name]))]);
  /** @type {[string, string, HTMLInputElement | HTMLSelectElement][]} */
  const options = [
    ["shop", "Kind of shop", among("As the file says", ["job", "flow", "open"])],
    ["name", "Sheet or instance", element("input", { placeholder: "Name or number" })],
    ["clock_start", "Plan starts", element("input", { type: "datetime-local" })],
    ["time_zone", "Time zone", element("input", { value: Intl.DateTimeFormat().resolvedOptions().timeZone })],
    ["unit", "Durations are in", among("As the file says", ["seconds", "minutes", "hours", "days"])],
    [
      "date_order",
      "Dates",
      choice([
        ["", "As the file shows"],
        ["dmy", "Day first"],
        ["mdy", "Month first"],
      ]),
    ],
    ["decimal", "Decimal mark", among("As the file shows", ["point", "comma"])],
    ["encoding", "Code page", element("input", { placeholder: "Such as windows-1250" })],
  ];
  const query = () => {
    const given = new URLSearchParams(
      options.filter(([, , control]) => control.value).map(([name, , control]) => [name, control.value]),
    );
    if (!given.has("clock_start")) given.delete("time_zone");
    return given;
  };
  const fields = element("div", { class: "fields" }, ...options.map(([, label, control]) => field(label, control)));
  return { query, view: element("details", {}, element("summary", {}, "How to read the file"), fields) };
}

/** @param {(file: File) => void} take */
function dropZone(take) {
  const input = element("input", { type: "file", class: "unseen" });
  const zone = element(
    "label",
    { class: "drop" },
    input,
    element("strong", {}, "Drop a file here, or choose one"),
    note("CSV or xlsx with the columns job, machine and duration; JSON; or a benchmark file"),
  );
  input.addEventListener("change", () => {
    if (input.files?.[0]) take(input.files[0]);
    // The same file, mended, can then be chosen again.
    input.value = "";
  });
  for (const type of ["dragover", "dragleave", "drop"]) {
    zone.addEventListener(type, (event) => {
      event.preventDefault();
      zone.classList.toggle("over", type === "dragover");
      const file = type === "drop" && /** @type {DragEvent} */ (event).dataTransfer?.files[0];
      if (file) take(file);
    });
  }
  return zone;
}

/** What a JSON file asks for beside its instance. @param {File} file @returns {Promise<Record<string, any> | undefined>} */
async function requestIn(file) {
  try {
    const { instance, ...request } = JSON.parse(await file.text());
    return instance && request;
  } catch {
    return undefined;
  }
}

/** @param {AlgorithmInfo[]} algorithms @param {Record<string, any>} request The settings to begin with. @param {() => object} source */
function settingsForm(algorithms, request, source) {
  const algorithm = choice(algorithms.map(({ name }) => [name, name]));
  algorithm.value = request.algorithm?.name ?? "auto";
  const about = note("");
  const describe = () => fill(about, algorithms.find(({ name }) => name === algorithm.value)?.description);
  algorithm.addEventListener("change", describe);
  describe();
  const label = element("input", { value: request.label ?? "", maxlength: 200 });
  const seconds = element("input", {
    type: "number",
    min: 0.01,
    step: "any",
    value: request.stop?.seconds ?? "",
    placeholder: "Default",
  });
  const tradeoff = choice([
    ["", "Default"],
    ["pareto", "Show the trade-offs"],
    ["lexicographic", "In the order ticked"],
    ...(request.weights ? [/** @type {[string, string]} */ (["weighted", "By the file's weights"])] : []),
  ]);
  tradeoff.value = request.tradeoff ?? "";
  /** @type {Set<string>} */
  const objectives = new Set(request.objectives);
  // Changes can only be counted against an earlier plan.
  const offered = (algorithms[0]?.objectives ?? []).filter((name) => name !== "plan_changes" || request.warm_start);
  const boxes = offered.map((name) => {
    const change = () => objectives.delete(name) || objectives.add(name);
    return element(
      "label",
      { class: "row" },
      element("input", { type: "checkbox", checked: objectives.has(name), change }),
      title(name),
    );
  });
  const [faults, start] = [
    element("div", { class: "stack" }),
    element("button", { class: "primary" }, "Start the run"),
  ];

  /** @param {Event} event */
  async function submit(event) {
    event.preventDefault();
    start.disabled = true;
    const settings = {
      algorithm: {
        ...(algorithm.value === (request.algorithm?.name ?? "auto") && request.algorithm),
        name: algorithm.value,
      },
      objectives: objectives.size > 0 ? [...objectives] : null,
      tradeoff: tradeoff.value || null,
      weights: tradeoff.value === "weighted" ? request.weights : undefined,
      stop: { ...request.stop, seconds: seconds.value ? Number(seconds.value) : null },
      label: label.value || null,
    };
    try {
      location.hash = `#/runs/${(await post("/v1/runs", JSON.stringify({ ...request, ...settings, ...source() }))).id}`;
    } catch (error) {
      fill(faults, failure("The run was not started", error));
      start.disabled = false;
    }
  }
  const fields = element(
    "div",
    { class: "fields" },
    field("Label", label),
    field("Algorithm", algorithm),
    field("Time limit, seconds", seconds),
    field("Several objectives", tradeoff),
  );
  const goals = element(
    "fieldset",
    {},
    element("legend", {}, "Minimise (with none ticked: the algorithm's default)"),
    ...boxes,
  );
  return element("form", { class: "stack", submit }, fields, about, goals, faults, element("div", {}, start));
}

/** @param {HTMLElement} page */
export function showNewRun(page) {
  const [reading, verdict, settings] = [
    readingOptions(),
    element("div", { class: "stack", "aria-live": "polite" }),
    element("div"),
  ];
  /** @type {File | undefined} */
  let current;
  let turns = 0;

  /** @param {File} file */
  async function take(file) {
    const turn = ++turns;
    current = file;
    fill(verdict, note(`Reading ${file.name}…`));
    fill(settings, note("Choose a file that can be read first."));
    try {
      const [stored, request, { algorithms }] = await Promise.all([
        post(`/v1/instances?${reading.query()}`, file),
        requestIn(file),
        get("/v1/algorithms"),
      ]);
      // The run keeps its own copy, so trying files leaves nothing behind.
      await send(`/v1/instances/${stored.id}`, { method: "DELETE" });
      if (turn !== turns) return;
      /** @type {string[]} */
      const warnings = stored.warnings.slice(request ? 1 : 0);
      const summary = element(
        "p",
        {},
        element("strong", {}, `✓ ${file.name}`),
        ` ${size(stored)}, ${counted(stored.operations, "operation")}`,
      );
      fill(verdict, summary, warnings.length > 0 && notice("Please check", warnings));
      const hasDueDates =
        stored.instance.jobs.some((/** @type {Job} */ job) => job.due !== undefined) && !stored.instance.preemptive;
      const usual = {
        label: file.name.replace(/\.\w+$/, "").slice(0, 200),
        objectives: hasDueDates ? ["total_weighted_tardiness"] : [],
      };
      fill(
        settings,
        settingsForm(algorithms, request ?? usual, () => ({ instance: stored.instance })),
      );
    } catch (error) {
      if (turn !== turns) return;
      fill(verdict, failure(`${file.name} cannot be used yet`, error));
      reading.view.open = true;
    }
  }

  /** @param {string} name */
  const takeExample = (name) =>
    send(`/examples/${name}`).then(
      async (reply) => take(new File([await reply.blob()], name)),
      (error) => fill(verdict, failure("The example could not be loaded", error)),
    );
  const examples = Object.entries(EXAMPLES).map(([name, text]) => button(text, () => takeExample(name)));
  reading.view.addEventListener("change", () => current && take(current));
  fill(settings, note("Choose a file or an example first."));
  const source = card(
    ["1. Your orders"],
    dropZone(take),
    element("div", { class: "row" }, element("span", { class: "quiet" }, "Or try:"), ...examples),
    verdict,
    reading.view,
  );
  fill(page, element("h1", {}, "New run"), source, card(["2. What to aim for"], settings));
}
