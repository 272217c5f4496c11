// A material's stock over time.

import { failure, get } from "../api.js";
import { BLUE, plot } from "../charts/plot.js";
import { card, choice, element, field, fill, link, note, table } from "../dom.js";
import { number } from "../format.js";
import { endOf } from "./figures.js";

/** @typedef {import("../schedule.js").Schedule} Schedule */

const MOST_ROWS = 200;
const TICK_PIXELS = 90;
const KINDS = {
  receipt: "Delivery",
  assumed: "Short: no delivery covers it",
  produced: "Made by ",
  consumed: "Taken by ",
};

/** @param {Schedule} schedule @param {StockReport} report */
function summary({ times }, { opening, movements }) {
  const lowest = movements.reduce((low, it) => (it.on_hand < low.on_hand ? it : low), { on_hand: opening, time: NaN });
  const least =
    lowest.on_hand < opening ? ` The least is ${number(lowest.on_hand)}, from ${times.point(lowest.time)}.` : "";
  return `${number(opening)} on hand now, and ${number(movements.at(-1)?.on_hand ?? opening)} at the end.${least}`;
}

/** @param {Schedule} schedule @param {StockReport} report @param {(job: string) => void} showJob */
function movementTable({ times }, { movements }, showJob) {
  const rows = movements
    .slice(0, MOST_ROWS)
    .map(({ time, kind, job, quantity, on_hand }) => [
      times.point(time),
      element(
        "span",
        { class: kind === "assumed" && "late" },
        KINDS[kind],
        job !== undefined && link(job, () => showJob(job)),
      ),
      `${quantity > 0 ? "+" : "−"}${number(Math.abs(quantity))}`,
      number(on_hand),
    ]);
  return [
    rows.length > 0 &&
      element("div", { class: "scroll limited" }, table(["When", "What", "Quantity", "On hand"], rows)),
    movements.length > MOST_ROWS && note(`These are the next ${MOST_ROWS} of ${number(movements.length)} movements.`),
  ];
}

/** @param {(job: string) => void} showJob @param {AbortSignal} left */
export function stockPanel(showJob, left) {
  const [material, chart] = [choice([]), plot("Stock over time", left)];
  const [headline, body] = [element("p"), element("div", { class: "stack snug" })];
  /** @type {Schedule} */
  let schedule;
  let [isShown, turns] = [false, 0];
  material.addEventListener("change", draw);

  /** @param {StockReport} report */
  function drawCurve({ opening, movements }) {
    const { times, now, solution } = schedule;
    const end = Math.max(endOf(solution), movements.at(-1)?.time ?? 0, now + 1);
    const x = [now, ...movements.map(({ time }) => time), end];
    const y = [opening, ...movements.map(({ on_hand }) => on_hand), movements.at(-1)?.on_hand ?? opening];
    const text = x.map((time, at) => `${times.point(time)}: ${number(y[at])}`);
    const curve = { x, y, text, hoverinfo: "text", mode: "lines", fill: "tozeroy", line: { color: BLUE, shape: "hv" } };
    const ticks = times.ticks(now, end, ((end - now) * TICK_PIXELS) / Math.max(TICK_PIXELS, chart.view.clientWidth));
    const timeAxis = { tickvals: ticks.map(([time]) => time), ticktext: ticks.map(([, label]) => label) };
    return chart.draw([curve], "", "On hand", { rangemode: "tozero" }, timeAxis);
  }

  async function draw() {
    const turn = ++turns;
    if (!isShown || material.length === 0) return;
    try {
      const report = await get(schedule.path(`stock?material=${encodeURIComponent(material.value)}`));
      if (turn !== turns) return;
      fill(headline, summary(schedule, report));
      fill(body, ...movementTable(schedule, report, showJob));
      await drawCurve(report);
    } catch (error) {
      if (turn === turns) fill(body, failure("The stock could not be read", error));
    }
  }
  return {
    view: card(
      ["Stock", field("Material", material)],
      headline,
      element("div", { class: "columns" }, chart.view, body),
    ),
    /** @param {import("../plans/loading.js").Shown} shown */
    show(shown) {
      schedule = shown.schedule;
      const ids = (schedule.instance.materials ?? []).map(({ id }) => String(id));
      fill(material, ...ids.map((id) => element("option", { value: id, selected: id === material.value }, id)));
      draw();
    },
    /** @param {string} id */
    choose: (id) => (material.value = id),
    /** @param {boolean} shown */
    toggle(shown) {
      isShown = shown;
      draw();
    },
  };
}
