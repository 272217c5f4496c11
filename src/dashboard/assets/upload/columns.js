// Which column is which: shown over the file's own rows, and remembered for the next file with those headings.

import { button, choice, element, fill, note } from "../dom.js";
import { title } from "../format.js";

const MEMORY = "shopwright-columns";
const MOST_REMEMBERED = 50;
/** @type {Record<string, string>} */
const WORDS = { job: "Order", per_piece: "Time per piece", operation: "Operation name", due: "Due date" };
/** The fields whose numbers may need a unit. */
const TIMES = ["duration", "per_piece", "setup", "due", "deadline", "release"];
const UNITS = ["seconds", "minutes", "hours", "days"];

/** @typedef {[heading: string, field: string][]} Pairs */

/** @returns {Map<string, Pairs>} By a table's headings. */
function memory() {
  try {
    return new Map(JSON.parse(localStorage.getItem(MEMORY) ?? "[]"));
  } catch {
    return new Map();
  }
}

/** @param {TableReading} table */
function signature(table) {
  return JSON.stringify(table.headings.toSorted());
}

export class Columns {
  /** The planner's own choices, each a field and perhaps its unit, as in `due:days`. @type {Map<string, string>} */
  #chosen = new Map();
  /** @type {TableReading[]} */
  #tables = [];
  #body = element("div", { class: "stack" });
  view = element("details", { hidden: true }, element("summary", {}, "Which column is which"), this.#body);

  /** @param {() => void} changed */
  constructor(changed) {
    this.changed = changed;
  }

  /** For a new file. @param {string[]} known The choices to begin with, each as `field=heading`. */
  reset(known) {
    this.#chosen = new Map(known.map((pair) => [pair.slice(pair.indexOf("=") + 1), pair.split("=")[0]]));
    [this.view.hidden, this.view.open] = [true, false];
  }

  /** @param {URLSearchParams} query */
  addTo(query) {
    this.#chosen.forEach((field, heading) => query.append("column", `${field}=${heading}`));
    return query;
  }

  /** Takes up the choices that were made for these headings before, and says if there were any. @param {TableReading[]} tables */
  recall(tables) {
    const remembered = memory();
    const pairs = tables.flatMap((table) => remembered.get(signature(table)) ?? []);
    const news = pairs.filter(([heading]) => !this.#chosen.has(heading));
    news.forEach(([heading, field]) => this.#chosen.set(heading, field));
    return news.length > 0;
  }

  #commit() {
    const remembered = memory();
    for (const table of this.#tables) {
      const own = [...this.#chosen].filter(([heading]) => table.headings.includes(heading));
      remembered.delete(signature(table));
      if (own.length > 0) remembered.set(signature(table), own);
    }
    localStorage.setItem(MEMORY, JSON.stringify([...remembered].slice(-MOST_REMEMBERED)));
    this.changed();
  }

  /** @param {TableReading} table @param {string} heading @param {string} field @param {string} unit */
  #choose(table, heading, field, unit) {
    const rival = table.headings.find(
      (other) => field !== "metadata" && this.#chosen.get(other)?.split(":")[0] === field,
    );
    if (rival) this.#chosen.delete(rival);
    this.#chosen.set(heading, unit ? `${field}:${unit}` : field);
  }

  /** Shown while the column is a time. @param {string} heading @param {HTMLSelectElement} picker */
  #unitPicker(heading, picker) {
    const view = choice([
      ["", "Unit as in the file"],
      ...UNITS.map((unit) => /** @type {[string, string]} */ ([unit, `In ${unit}`])),
    ]);
    view.value = this.#chosen.get(heading)?.split(":")[1] ?? "";
    view.setAttribute("aria-label", `Unit of ${heading}`);
    const offer = () => (view.hidden = !TIMES.includes(picker.value));
    picker.addEventListener("change", offer);
    offer();
    return view;
  }

  /** @param {TableReading} table */
  #table(table) {
    /** @type {[string, string][]} */
    const fields = table.fields.map((field) => [field, WORDS[field] ?? title(field)]);
    const pickers = table.headings.map((heading) => {
      const picker = choice([["metadata", "Only information"], ...fields]);
      picker.value = Object.keys(table.columns).find((field) => table.columns[field] === heading) ?? "metadata";
      picker.setAttribute("aria-label", `Column ${heading}`);
      return picker;
    });
    const units = table.headings.map((heading, at) => this.#unitPicker(heading, pickers[at]));
    /** @param {number} at */
    const choose = (at) =>
      this.#choose(table, table.headings[at], pickers[at].value, units[at].hidden ? "" : units[at].value);
    const controls = pickers.map((picker, at) => {
      const change = () => {
        for (const other of pickers) if (other !== picker && other.value === picker.value) other.value = "metadata";
        if (!table.is_recognised) return;
        choose(at);
        this.#commit();
      };
      return element("div", { class: "stack tight", change }, picker, units[at]);
    });
    const accept = button("Use these columns", () => {
      table.headings.forEach((_, at) => choose(at));
      this.#commit();
    });
    accept.className = "primary";
    /** @param {"th" | "td"} tag @param {(string | HTMLElement)[]} cells */
    const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
    const grid = element(
      "table",
      { class: "sample" },
      element("thead", {}, row("td", controls), row("th", table.headings)),
      element("tbody", {}, ...table.rows.map((cells) => row("td", cells))),
    );
    const name = table.sheet ? `Sheet “${table.sheet}”` : "The table";
    return element(
      "div",
      { class: "stack tight" },
      note(table.is_recognised ? `${name} was read as ${table.kind.toLowerCase()}.` : `${name}: this is a guess.`),
      element("div", { class: "scroll" }, grid),
      !table.is_recognised && element("div", {}, accept),
    );
  }

  /** @param {TableReading[]} tables */
  show(tables) {
    this.#tables = tables;
    const focused = document.activeElement?.getAttribute("aria-label");
    const forget = button("Forget my choices", () => {
      this.#chosen.clear();
      this.#commit();
    });
    fill(this.#body, ...tables.map((table) => this.#table(table)), this.#chosen.size > 0 && element("div", {}, forget));
    [...this.#body.querySelectorAll("select")].find((picker) => picker.ariaLabel === focused)?.focus();
    this.view.hidden = tables.length === 0;
    this.view.open ||= tables.some((table) => !table.is_recognised);
  }
}
