// The dialog that says what is new, finished and changed in today's export, and takes it in.

import { isDemo, nextExport } from "../demo/plant.js";
import { Dialog } from "../dialog.js";
import { button, element, field, note, notice } from "../dom.js";
import { listed, number } from "../format.js";
import { reporterField } from "../plans/reporter.js";
import { Times } from "../times.js";
import { Reader } from "../upload/reader.js";
import { inPlainWords } from "../words.js";
import { timeControl } from "./controls.js";

/** @typedef {import("../schedule.js").Schedule} Schedule */

const MOST_NAMED = 30;

/** When the export was made, on the plan's clock. @param {Schedule} schedule @param {Instance} fresh */
function timeOfExport({ times }, { clock, now = 0 }) {
  return (clock && times.clock ? times.read(clock.start) : 0) + new Times(clock).read(now);
}

/** @param {Schedule} schedule @param {Preview} preview @param {number} now */
function differences({ jobs, times }, { added, removed, changed, summary, warnings }, now) {
  const isFinished = (/** @type {string} */ id) => (jobs.get(id)?.completion ?? -Infinity) <= now;
  const unfinished = removed.filter((id) => !isFinished(id));
  const groups = Object.entries({ New: added, Finished: removed.filter(isFinished), Changed: changed });
  if (unfinished.length > 0) groups.push(["Gone, though not finished in the plan", unfinished]);
  const cards = groups.map(([name, ids]) =>
    element(
      "section",
      { class: "card", "aria-label": name },
      note(name),
      element("strong", {}, number(ids.length)),
      note(listed(ids, MOST_NAMED)),
    ),
  );
  const remarks = warnings.map((warning) => inPlainWords(warning, times));
  return [
    element("div", { class: "figures" }, ...cards),
    unfinished.length > 0 &&
      note("Orders that are gone before the plan has them finished count as cancelled. Check “Now”."),
    note(inPlainWords(summary, times)),
    remarks.length > 0 && notice("Please check", remarks),
  ];
}

/** @param {import("../plans/editor.js").Editor} editor @param {File[]} [files] If they were dropped on the page. */
export function openFreshExport(editor, files) {
  const { schedule } = editor;
  const now = timeControl(schedule, schedule.likelyNow());
  let isNowGiven = false;

  /** @param {boolean} asWhatIf */
  const takeIn = (asWhatIf) =>
    reader.withInstance(({ id }) =>
      editor.takeInExport({ instance_id: id, now: now.value(), note: `Export ${reader.name}` }, asWhatIf),
    );

  /** @param {StoredInstance} stored @param {() => boolean} isStale */
  async function describe(stored, isStale) {
    if (!isNowGiven) now.set(Math.max(schedule.likelyNow(), timeOfExport(schedule, stored.instance)));
    const preview = await editor.previewExport({ instance_id: stored.id, now: now.value() });
    if (!isStale()) dialog.offer(["Take it in", () => takeIn(false)], ["Try as a what-if", () => takeIn(true)]);
    return [element("strong", {}, `✓ ${reader.name}`), ...differences(editor.schedule, preview, now.value())];
  }

  function began() {
    dialog.markEdited();
    dialog.offer();
  }

  /** @type {Reader} */
  const reader = new Reader({ began, describe }, editor.standing.plan?.file_options);
  now.view.addEventListener("change", () => {
    isNowGiven = true;
    reader.read();
  });
  const takeDemo = () => reader.take([new File([JSON.stringify(nextExport(schedule))], "demo-export.json")]);
  const content = [
    note("It is compared with the last export, so your pins, reports and rush orders stay."),
    reader.zone,
    isDemo(schedule.instance) && element("div", {}, button("Use an export of the demo plant", takeDemo)),
    reader.verdict,
    element("div", { class: "fields" }, field("Now", now.view)),
    ...reader.corrections,
  ];
  /** @type {Dialog} */
  const dialog = new Dialog("Today’s export", content, { times: schedule.times, beside: reporterField() });
  if (files) reader.take(files);
}
