// The schedules of a Pareto front, as points to choose among.

import { button, card, element, note } from "../dom.js";
import { aimName, aimValue } from "../words.js";
import { BLUE, objectivePicker, ORANGE, plot, scaleOf } from "./plot.js";

/** @param {(index: number) => void} choose @param {HTMLElement} keep @param {AbortSignal} left */
export function frontChart(choose, keep, left) {
  /** @type {Result} */
  let result;
  let chosen = 0;
  const chart = plot("Chart of the trade-offs", left, (event) => choose(event.points[0].customdata));
  const [across, up] = ["Across", "Up"].map((label) => objectivePicker(label, () => show(result, chosen)));
  const steps = [-1, 1].map((step) => {
    return button(
      step < 0 ? "‹" : "›",
      () => choose((chosen = (chosen + step + result.front.length) % result.front.length)),
      step < 0 ? "Previous schedule" : "Next schedule",
    );
  });
  const view = card(
    ["Trade-offs", ...steps, keep],
    chart.view,
    element("div", { class: "row" }, across.view, up.view, note("Click a point to see its schedule.")),
  );

  /** @param {Result} newer @param {number} index */
  async function show(newer, index) {
    [result, chosen, view.hidden] = [newer, index, newer.front.length < 2];
    if (view.hidden) return;
    const unit = result.solution.clock?.unit;
    const [x, y] = [across.pick(result.objectives, unit, 0, 3), up.pick(result.objectives, unit, 1, 3)];
    const [xScale, yScale] = [x, y].map((name) =>
      scaleOf(name, Math.max(...result.front.map(({ values }) => values[name])), unit),
    );
    /** @param {string} name @param {Result["front"]} points @param {object} marker */
    const trace = (name, points, marker) => ({
      name,
      marker,
      mode: "markers",
      x: points.map((point) => xScale.of(point.values[x])),
      y: points.map((point) => yScale.of(point.values[y])),
      customdata: points.map((point) => point.index),
      text: points.map((point) =>
        result.objectives
          .map((objective) => `${aimName(objective, unit)}: ${aimValue(objective, point.values[objective], unit)}`)
          .join("<br>"),
      ),
      hoverinfo: "text",
    });
    const traces = [
      trace("Schedules", result.front, { color: BLUE, size: 9, opacity: 0.75 }),
      trace("Recommended", [result.front[result.solution.index]], { color: ORANGE, size: 13, symbol: "diamond" }),
      trace("Shown", [result.front[index]], { color: ORANGE, size: 21, symbol: "circle-open", line: { width: 2 } }),
    ];
    await chart.draw(traces, xScale.name, yScale.name);
  }
  return { view, show };
}
