// How busy each machine and person is, by day or by week.

import { failure, get } from "../api.js";
import { button, card, choice, element, field, fill, note, table } from "../dom.js";
import { number } from "../format.js";

/**
 * @typedef {import("../schedule.js").Schedule} Schedule
 * @typedef {(owner?: string) => void} Print
 */

const MOST_PERIODS = 70;
/** Without a clock, the plan is cut into about so many. */
const PLAIN_PERIODS = 10;
/** From this share of its open time on, a period counts as full. */
const FULL = 0.9;

/** @param {Schedule} schedule @param {PeriodLoad} load @param {boolean} isUnlimited */
function cell({ times }, { open, setup, working }, isUnlimited) {
  const [busy, hours] = [
    setup + working,
    (/** @type {number} */ span) =>
      times.clock ? `${number(Math.round((span * times.unit) / 36e4) / 10)} h` : number(span),
  ];
  if (open === 0 && busy === 0) return element("div", { class: "load shut", title: "Closed" }, "–");
  const share = isUnlimited ? 0 : Math.min(1, busy / open);
  const view = element(
    "div",
    {
      class: share >= FULL ? "load full" : "load",
      title: `${hours(working)} of work and ${hours(setup)} of setup; open ${hours(open)}`,
    },
    element("strong", {}, isUnlimited || open === 0 ? hours(busy) : `${Math.round((100 * busy) / open)}%`),
    !isUnlimited && element("span", {}, hours(busy)),
  );
  view.style.setProperty("--share", `${100 * share}%`);
  return view;
}

/** @param {Schedule} schedule @param {LoadReport} report @param {string} per @param {Print} print */
function grid(schedule, report, per, print) {
  const first = Math.max(
    0,
    report.periods.findIndex(({ end }) => end > schedule.now),
  );
  /** @template T @param {T[]} periods */
  const shown = (periods) => periods.slice(first, first + MOST_PERIODS);
  const heading = (/** @type {{start: number}} */ { start }) =>
    schedule.times.clock
      ? `${per === "week" ? "From " : ""}${schedule.times.dayAndHour(start)[0]}`
      : `From ${number(start)}`;
  const rows = /** @type {const} */ (["machines", "resources"]).flatMap((kind) =>
    report[kind].map(({ id, capacity, periods }) => [
      element(
        "div",
        { class: "row spread nowrap" },
        id,
        button("Print", () => print(`${kind} ${id}`), `Print the list of ${id}`),
      ),
      ...shown(periods).map((load) => cell(schedule, load, capacity === undefined)),
    ]),
  );
  return [
    element("div", { class: "scroll tall loads" }, table(["", ...shown(report.periods).map(heading)], rows)),
    report.periods.length > first + MOST_PERIODS && note(`These are the next ${MOST_PERIODS} periods.`),
  ];
}

/** @param {Print} print */
export function loadPanel(print) {
  const [per, body] = [
    choice([
      ["day", "Day"],
      ["week", "Week"],
    ]),
    element("div", { class: "stack snug" }),
  ];
  /** @type {Schedule} */
  let schedule;
  let [isShown, turns] = [false, 0];
  per.addEventListener("change", draw);

  async function draw() {
    const turn = ++turns;
    if (!isShown) return;
    const end = schedule.solution.jobs.reduce((last, job) => Math.max(last, job.completion), 0.01);
    const length = schedule.times.clock ? per.value : Number((end / PLAIN_PERIODS).toPrecision(1));
    perField.hidden = !schedule.times.clock;
    try {
      const report = await get(schedule.path(`load?per=${length}`));
      if (turn === turns) fill(body, ...grid(schedule, report, per.value, print));
    } catch (error) {
      if (turn === turns) fill(body, failure("The load could not be read", error));
    }
  }
  const perField = field("Per", per);
  return {
    view: card(["Share of the open time that is busy", perField], body),
    /** @param {import("../plans/loading.js").Shown} shown */
    show(shown) {
      schedule = shown.schedule;
      draw();
    },
    /** @param {boolean} shown */
    toggle(shown) {
      isShown = shown;
      draw();
    },
  };
}
