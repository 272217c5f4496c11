// The chart library, loaded when it is first needed. Plotly reads its labels as markup, so only our own words, dates
// and numbers go in, never a user's text.

import { element, fill } from "../dom.js";
import { UNIT_MILLISECONDS } from "../format.js";
import { colours } from "../theme.js";
import { aimName, isInHours, unitOf } from "../words.js";

export const [BLUE, ORANGE] = ["#3b82c9", "#d55e00"];

/** Times go on an axis in hours, or in days if they are long. @param {string} objective @param {number} largest @param {Unit} [unit] */
export function scaleOf(objective, largest, unit) {
  const own = unitOf(objective, unit);
  if (!own) return { name: aimName(objective, unit), of: (/** @type {number} */ value) => value };
  const isLong = !isInHours(objective) && largest * UNIT_MILLISECONDS[own] > 10 * UNIT_MILLISECONDS.days;
  const shown = isLong ? "days" : "hours";
  return {
    name: aimName(objective, unit) + (isInHours(objective) ? "" : `, ${shown}`),
    of: (/** @type {number} */ value) => (value * UNIT_MILLISECONDS[own]) / UNIT_MILLISECONDS[shown],
  };
}

/** @type {Promise<unknown> | undefined} */
let library;

/** @param {string} name @param {AbortSignal} left @param {(event: {points: {customdata: number}[]}) => void} [click] */
export function plot(name, left, click) {
  const view = element("div", { class: "chart", role: "img", "aria-label": name });
  /** @type {(() => unknown) | undefined} */
  let again;
  // The library's own resizing keeps the width that it guessed while its card was hidden.
  const resizing = new ResizeObserver(() => again?.());
  resizing.observe(view);
  addEventListener("themechange", () => again?.(), { signal: left });
  left.addEventListener("abort", () => {
    resizing.disconnect();
    if (view.firstChild) Plotly.purge(view);
  });
  /** @param {object[]} traces @param {string} x @param {string} y @param {object} [yAxis] @param {object} [xAxis] */
  async function draw(traces, x, y, yAxis = {}, xAxis = {}) {
    again = () => draw(traces, x, y, yAxis, xAxis);
    if (view.clientWidth === 0) return undefined;
    const { ink, grid } = colours("ink", "grid");
    // It is large, so the list of plans does not wait for it.
    await (library ??= new Promise((load, fail) => {
      document.head.append(
        element("script", { src: "assets/plotly.js", load, error: () => fail(new Error("Reload the page.")) }),
      );
    }));
    /** @param {string} text */
    const axis = (text) => ({
      title: { text, standoff: 8 },
      gridcolor: grid,
      zeroline: false,
      automargin: true,
      fixedrange: true,
    });
    const layout = {
      xaxis: { ...axis(x), ...xAxis },
      yaxis: { ...axis(y), ...yAxis },
      margin: { t: 8, r: 12, b: 44, l: 56 },
      font: { family: "system-ui, sans-serif", color: ink },
      width: view.clientWidth,
      height: view.clientHeight,
      paper_bgcolor: "rgba(0,0,0,0)",
      plot_bgcolor: "rgba(0,0,0,0)",
      legend: { orientation: "h", y: 1.02, yanchor: "bottom" },
      hovermode: "closest",
    };
    if (left.aborted) return undefined;
    const drawn = await Plotly.react(view, traces, layout, { displayModeBar: false });
    if (click) drawn.on("plotly_click", click);
    click = undefined;
  }
  return { view, draw };
}

/** A choice among a run's objectives, hidden when there is nothing to choose. @param {string} label @param {() => unknown} change */
export function objectivePicker(label, change) {
  const view = element("select", { "aria-label": label, class: "small", change });
  /** @param {string[]} objectives @param {Unit | undefined} unit @param {number} usual @param {number} least */
  const pick = (objectives, unit, usual = 0, least = 2) => {
    const options = objectives.map((value, at) =>
      element("option", { value, selected: at === usual }, aimName(value, unit)),
    );
    if (`${[...view.options].map(({ value }) => value)}` !== `${objectives}`) fill(view, ...options);
    view.hidden = objectives.length < least;
    return view.value;
  };
  return { view, pick };
}
