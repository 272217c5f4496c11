// The spread of a cost under random durations.

import { card, fill, note } from "../dom.js";
import { number } from "../format.js";
import { aimValue } from "../words.js";
import { BLUE, objectivePicker, ORANGE, plot, scaleOf } from "./plot.js";

/** @param {AbortSignal} left */
export function spreadChart(left) {
  /** @type {Solution} */
  let solution;
  const [chart, picker, summary] = [
    plot("Spread of the cost", left),
    objectivePicker("Aim", () => show(solution)),
    note(""),
  ];
  const view = card(["How it may turn out", picker.view], chart.view, summary);

  /** @param {Solution} newer */
  async function show(newer) {
    [solution, view.hidden] = [newer, !newer.estimates];
    if (!solution.estimates) return;
    const objective = picker.pick(Object.keys(solution.values), solution.clock?.unit);
    const { percentiles, p50, p90, replications } = solution.estimates[objective];
    const [unit, scale] = [solution.clock?.unit, scaleOf(objective, p90, solution.clock?.unit)];
    const [half, most] = [p50, p90].map((value) => aimValue(objective, value, unit));
    fill(summary, `Of ${number(replications)} simulations, half stay within ${half} and nine in ten within ${most}.`);
    const curve = {
      x: percentiles.map(scale.of),
      y: percentiles.map((_, at) => at + 1),
      mode: "lines",
      fill: "tozeroy",
      fillcolor: "#175a9e22",
      line: { color: BLUE },
      hovertemplate: "%{y} within %{x}<extra></extra>",
    };
    const marks = {
      x: [p50, p90].map(scale.of),
      y: [50, 90],
      mode: "markers",
      marker: { color: ORANGE, size: 9 },
      hoverinfo: "skip",
    };
    await chart.draw(
      [curve, marks].map((trace) => ({ ...trace, showlegend: false })),
      scale.name,
      "Chance of staying within",
      { range: [0, 100], ticksuffix: "%" },
    );
  }
  return { view, show };
}
