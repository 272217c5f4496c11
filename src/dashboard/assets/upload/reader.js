// Has the service read a planner's files, again after each correction of their columns or options.

import { Refusal, failure, post, remove } from "../api.js";
import { element, fill, note, notice } from "../dom.js";
import { Columns } from "./columns.js";
import { dropZone } from "./drop.js";
import { readingOptions } from "./reading-options.js";

/**
 * `describe` may use the stored instance until it returns what is to be shown. `began` is called before each reading.
 * @typedef {{began: (isNewFile: boolean) => void,
 *   describe: (stored: StoredInstance, isStale: () => boolean) => Promise<import("../dom.js").Child[]>}} Listener
 */

export class Reader {
  /** @type {File[]} */
  files = [];
  zone = dropZone((files) => this.take(files));
  verdict = element("div", { class: "stack", "aria-live": "polite" });
  #columns = new Columns(() => this.read());
  #options;
  #listener;
  #knownColumns;
  #turns = 0;
  #hasProposedStart = false;

  /** @param {Listener} listener @param {Record<string, any>} [known] How an earlier file was read, by the names of the API. */
  constructor(listener, { column = [], ...known } = {}) {
    this.#listener = listener;
    this.#knownColumns = column;
    this.#options = readingOptions(known);
    this.#options.view.addEventListener("change", () => this.read());
    this.corrections = [this.#columns.view, this.#options.view];
  }

  get name() {
    return this.files.map((file) => file.name).join(", ");
  }

  /** @param {File[]} files */
  take(files) {
    this.files = files;
    this.#hasProposedStart = false;
    this.#columns.reset(this.#knownColumns);
    this.#options.forgetProposal();
    return this.read(true);
  }

  /**
   * Stores the files as an instance for as long as `use` takes. A run keeps its own copy, so nothing is left behind.
   * @template T @param {(stored: StoredInstance) => Promise<T>} use
   */
  async withInstance(use) {
    const form = new FormData();
    this.files.forEach((file) => form.append("file", file));
    const query = this.#columns.addTo(this.#options.query());
    const stored = await post(`/v1/instances?${query}`, this.files.length > 1 ? form : this.files[0]);
    return use(stored).finally(() => remove(`/v1/instances/${stored.id}`).catch(() => {}));
  }

  /** @returns {Promise<void>} */
  async read(isNewFile = false) {
    if (this.files.length === 0) return;
    const turn = ++this.#turns;
    const isStale = () => turn !== this.#turns;
    fill(this.verdict, note(`Reading ${this.name}…`));
    this.#listener.began(isNewFile);
    try {
      await this.withInstance((stored) => this.#accept(stored, isStale));
    } catch (error) {
      if (!isStale()) await this.#refuse(error);
    }
  }

  /** @param {StoredInstance} stored @param {() => boolean} isStale */
  async #accept(stored, isStale) {
    if (isStale()) return;
    if (this.#columns.recall(stored.reading?.tables ?? [])) return this.read();
    this.#columns.show(stored.reading?.tables ?? []);
    const description = await this.#listener.describe(stored, isStale);
    const proposal = "The file does not say when the plan starts. Check the start that is proposed below.";
    if (!isStale()) fill(this.verdict, ...description, this.#hasProposedStart && notice(proposal));
  }

  /** @param {unknown} error */
  async #refuse(error) {
    const reading = error instanceof Refusal ? error.reading : undefined;
    if (this.#columns.recall(reading?.tables ?? [])) return this.read();
    if (reading?.needs_clock && this.#options.proposeStart(reading.dates)) {
      this.#hasProposedStart = this.#options.view.open = true;
      return this.read();
    }
    if (reading) this.#columns.show(reading.tables);
    const warnings = error instanceof Refusal ? error.warnings : [];
    const possibleCauses = warnings.length > 0 && notice("This may be the cause", warnings);
    fill(this.verdict, failure(`${this.name} cannot be used yet`, error), possibleCauses);
    this.#options.view.open ||= !reading?.tables.some((table) => !table.is_recognised);
  }
}
