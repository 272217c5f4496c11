// The dialog in which a planner says what has happened, or asks what would happen.

import { Dialog } from "../dialog.js";
import { button, element, field, note, tick } from "../dom.js";
import { stepName } from "../format.js";
import { reporterField } from "../plans/reporter.js";
import { choiceControl, hoursControl, orderList, timeControl } from "./controls.js";
import { KINDS } from "./kinds.js";

/** @typedef {import("../plans/editor.js").Editor} Editor */

/** The buttons that add an entry, and the entries. @param {() => import("./controls.js").FormContext} context @param {() => void} added */
function entryList(context, added) {
  /** @type {Map<HTMLElement, {title: string, form: import("./controls.js").Form}>} */
  const entries = new Map();
  const list = element("div", { class: "stack snug" });
  /** @param {import("./kinds.js").Kind} kind */
  function add({ title, form: formOf }) {
    const form = formOf(context());
    const remove = button("✕", () => entries.delete(view) && view.remove(), `Remove: ${title}`);
    /** @type {HTMLElement} */
    const view = element("fieldset", { class: "event" }, element("legend", {}, title), ...form.views, remove);
    entries.set(view, { title, form });
    list.append(view);
    /** @type {HTMLElement | null} */ (view.querySelector("input, select"))?.focus();
    added();
  }
  const menus = Object.entries(KINDS).flatMap(([heading, kinds]) => {
    const offered = kinds.filter(({ applies }) => !applies || applies(context().schedule));
    const buttons = offered.map((kind) => button(`+ ${kind.title}`, () => add(kind)));
    return [note(heading), element("div", { class: "row chips" }, ...buttons)];
  });
  return { views: [element("div", { class: "kinds" }, ...menus), list], all: () => [...entries.values()] };
}

/** @param {Editor} editor @param {{row?: Row, isWhatIf?: boolean}} [options] `row` is what it is likely about. */
export function openReport(editor, { row, isWhatIf = editor.isWhatIf } = {}) {
  const { schedule } = editor;
  const now = timeControl(schedule, isWhatIf ? schedule.now : schedule.likelyNow());
  const progress = choiceControl([
    ["as_planned", "Went as planned"],
    ["reported", "Has not begun"],
  ]);
  const [freezeLabel, freeze] = hoursControl(schedule, "Freeze the next", false);
  const repairs = element("input", { type: "checkbox" });
  const entries = entryList(
    () => ({ schedule, now: now.value() ?? schedule.now, row }),
    () => dialog.markEdited(),
  );
  const question = isWhatIf ? "What would you like to try" : "What has happened";
  const content = [
    element("p", {}, row ? `${question}: to ${row.job}, ${stepName(row)}, or anywhere else?` : `${question}?`),
    ...entries.views,
    element(
      "div",
      { class: "fields" },
      field("Now", now.view),
      field("All other work until now", progress.view),
      field(freezeLabel, freeze.view),
    ),
    tick("Let me choose among three repairs", repairs),
    orderList(schedule),
  ];
  const report = () => {
    const events = entries.all().flatMap(({ form }) => form.events());
    const subjects = entries.all().map(({ title, form }) => `${title}: ${form.subject()}`);
    const words = subjects.join("; ") || `Moved on to ${schedule.times.point(now.value())}`;
    return { note: words, now: now.value(), progress: progress.value(), freeze: freeze.value(), events };
  };
  const title = isWhatIf ? "What if…" : "Report and replan";
  /** @type {Dialog} */
  const dialog = new Dialog(title, content, { times: schedule.times, beside: reporterField() });
  dialog.offer(!isWhatIf && ["Replan", () => editor.report(report(), repairs.checked)], [
    "Try as a what-if",
    () => editor.tryOut(report(), repairs.checked),
  ]);
}
