// A new run from a file or a built-in example.

import { Refusal, download, failure, get, post, send } from "../api.js";
import { Columns } from "./columns.js";
import { button, card, element, fill, note, notice } from "../dom.js";
import { readingOptions } from "./reading-options.js";
import { settingsForm } from "./run-settings.js";
import { understood } from "./understood.js";

const EXAMPLES = {
  "week-tradeoffs.json": "A week with shifts and trade-offs",
  "gear-works.json": "A factory with people, tools and a furnace",
  "machine-shop.json": "Machine shop",
  "delivery-promises.json": "Uncertain durations",
  "print-shop.json": "Print line",
  "test-lab.json": "Test lab with preemption",
  "orders.csv": "Order table (CSV)",
};

/** @param {(files: File[]) => void} take */
function dropZone(take) {
  const input = element("input", { type: "file", class: "unseen", multiple: true });
  const zone = element(
    "label",
    { class: "drop" },
    input,
    element("strong", {}, "Drop a file here, or choose one"),
    note("A workbook, an ERP export or several CSV files; JSON; or a benchmark file"),
  );
  input.addEventListener("change", () => {
    if (input.files?.length) take([...input.files]);
    // The same file, mended, can then be chosen again.
    input.value = "";
  });
  for (const type of ["dragover", "dragleave", "drop"]) {
    zone.addEventListener(type, (event) => {
      event.preventDefault();
      zone.classList.toggle("over", type === "dragover");
      const files = type === "drop" && /** @type {DragEvent} */ (event).dataTransfer?.files;
      if (files && files.length > 0) take([...files]);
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

/**
 * Stores the files as an instance for as long as `use` takes. A run keeps its own copy, so nothing is left behind.
 * @template T @param {File[]} files @param {URLSearchParams} query @param {(stored: StoredInstance) => Promise<T>} use
 */
async function withInstance(files, query, use) {
  const form = new FormData();
  files.forEach((file) => form.append("file", file));
  const stored = await post(`/v1/instances?${query}`, files.length > 1 ? form : files[0]);
  return use(stored).finally(() => send(`/v1/instances/${stored.id}`, { method: "DELETE" }).catch(() => {}));
}

/** @param {HTMLElement} page */
export function showNewRun(page) {
  const [options, columns] = [readingOptions(), new Columns(read)];
  const [verdict, settings] = [element("div", { class: "stack", "aria-live": "polite" }), element("div")];
  const query = () => columns.addTo(options.query());
  /** @type {File[]} */
  let files = [];
  let [turns, isProposed, formFor] = [0, false, ""];

  /** @param {File[]} chosen */
  function take(chosen) {
    [files, isProposed, formFor] = [chosen, false, ""];
    columns.reset();
    options.forgetProposal();
    fill(settings, note("Choose a file that can be read first."));
    return read();
  }

  /** @returns {Promise<void>} */
  async function read() {
    const [turn, [first], name] = [++turns, files, files.map((file) => file.name).join(", ")];
    if (!first) return;
    fill(verdict, note(`Reading ${name}…`));
    settings.inert = true;
    try {
      const [stored, request, { algorithms }] = await Promise.all([
        withInstance(files, query(), async (stored) => stored),
        requestIn(first),
        get("/v1/algorithms"),
      ]);
      if (turn !== turns) return;
      if (columns.recall(stored.reading?.tables ?? [])) return read();
      columns.show(stored.reading?.tables ?? []);
      const proposal =
        isProposed && notice("The file does not say when the plan starts. Check the start that is proposed below.");
      fill(verdict, ...understood(name, stored, stored.warnings.slice(request ? 1 : 0)), proposal);
      showSettings(
        algorithms,
        request,
        first,
        stored.instance.jobs.some((job) => job.due !== undefined) && !stored.instance.preemptive,
      );
    } catch (error) {
      if (turn !== turns) return;
      const reading = error instanceof Refusal ? error.reading : undefined;
      if (columns.recall(reading?.tables ?? [])) return read();
      if (reading?.needs_clock && options.proposeStart(reading.dates)) {
        [isProposed, options.view.open] = [true, true];
        return read();
      }
      if (reading) columns.show(reading.tables);
      fill(verdict, failure(`${name} cannot be used yet`, error));
      options.view.open ||= !reading?.tables.some((table) => !table.is_recognised);
    }
  }

  /**
   * What the planner has filled in stays when the file is only read anew.
   * @param {AlgorithmInfo[]} algorithms @param {Record<string, any> | undefined} request @param {File} file @param {boolean} isDated
   */
  function showSettings(algorithms, request, file, isDated) {
    settings.inert = false;
    if (formFor === `${isDated}`) return;
    const label = (formFor && settings.querySelector("input")?.value) || file.name.replace(/\.\w+$/, "").slice(0, 200);
    formFor = `${isDated}`;
    const usual = { label, objectives: isDated ? ["total_weighted_tardiness"] : [] };
    /** @param {object} request */
    const run = (request) =>
      withInstance(files, query(), (stored) =>
        post("/v1/runs", JSON.stringify({ ...request, instance_id: stored.id })),
      );
    fill(settings, settingsForm(algorithms, request ?? usual, run));
  }

  /** @param {string} name */
  const takeExample = (name) =>
    send(`/examples/${name}`).then(
      async (reply) => take([new File([await reply.blob()], name)]),
      (error) => fill(verdict, failure("The example could not be loaded", error)),
    );
  const examples = Object.entries(EXAMPLES).map(([name, text]) => button(text, () => takeExample(name)));
  const template = button("↓ Template", () =>
    download("/v1/template", "plant.xlsx").catch((error) => fill(verdict, failure("The download failed", error))),
  );
  options.view.addEventListener("change", read);
  fill(settings, note("Choose a file or an example first."));
  const source = card(
    ["1. Your orders", template],
    dropZone(take),
    element("div", { class: "row examples" }, element("span", { class: "quiet" }, "Or try:"), ...examples),
    verdict,
    columns.view,
    options.view,
  );
  fill(page, element("h1", {}, "New plan"), source, card(["2. What to aim for"], settings));
}
