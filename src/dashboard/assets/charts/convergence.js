// The best value over the time of a search.

import { element } from "../dom.js";
import { BLUE, objectivePicker, ORANGE, plot, scaleOf } from "./plot.js";

/** It shows the values from this share of the time on. The first plans would flatten it. */
const SETTLED = 0.05;

/** @param {AbortSignal} left */
export function convergenceChart(left) {
  /** @type {Result} */
  let result;
  const [chart, picker] = [plot("Best value over time", left), objectivePicker("Objective", () => show(result))];

  /** @param {Result} newer */
  async function show(newer) {
    result = newer;
    const objective = picker.pick(result.objectives, result.solution.clock?.unit);
    const end = result.statistics.seconds;
    const settled = Math.min(
      result.history.findLastIndex((step) => step.seconds <= SETTLED * end),
      result.history.length - 2,
    );
    const own = result.history.map((step) => step.best[objective]);
    const largest = Math.max(...own.slice(Math.max(0, settled, Math.min(1, own.length - 2))));
    const scale = scaleOf(objective, largest, result.solution.clock?.unit);
    const [values, top, bound] = [own.map(scale.of), scale.of(largest), scale.of(result.lower_bounds[objective])];
    const least = Math.min(...values);
    // A loose bound would flatten it too.
    const isNear = least - bound <= 3 * (top - least);
    const bottom = isNear ? Math.min(bound, least) : least;
    const margin = (top - bottom) / 10 || Math.abs(top) / 10 || 1;
    const x = [...result.history.map((step) => step.seconds), end];
    const best = {
      name: "Best found",
      x,
      y: [...values, values.at(-1)],
      mode: "lines+markers",
      marker: { size: 4 },
      line: { color: BLUE, shape: "hv" },
    };
    const floor = {
      name: "Lower bound",
      x: [0, end],
      y: [bound, bound],
      mode: "lines",
      line: { color: ORANGE, dash: "dash" },
    };
    await chart.draw(isNear ? [best, floor] : [best], "Seconds", scale.name, {
      range: [bottom - margin, top + margin],
    });
  }
  return { show, view: element("div", { class: "stack snug" }, element("div", {}, picker.view), chart.view) };
}
