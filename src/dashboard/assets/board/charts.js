// The Pareto front, the search's convergence and the spread of a random cost. Plotly reads its labels as markup, so
// only objectives' names and numbers go in, never a user's text.

import { button, card, element, fill, note } from "../dom.js";
import { figure, number, title, UNIT_MILLISECONDS, unitOf } from "../format.js";
import { colours } from "../theme.js";

const [BLUE, ORANGE] = ["#3b82c9", "#d55e00"];
/** The chart of a search shows the values from this share of its time on. The first plans would flatten it. */
const SETTLED = 0.05;

/** Times go on an axis in hours, or in days if they are long. @param {string} objective @param {number} largest @param {Unit} [unit] */
function scaleOf(objective, largest, unit) {
  const own = unitOf(objective, unit);
  if (!own) return { name: title(objective), of: (/** @type {number} */ value) => value };
  const shown = largest * UNIT_MILLISECONDS[own] > 10 * UNIT_MILLISECONDS.days ? "days" : "hours";
  return {
    name: `${title(objective)}, ${shown}`,
    of: (/** @type {number} */ value) => (value * UNIT_MILLISECONDS[own]) / UNIT_MILLISECONDS[shown],
  };
}

/** @type {Promise<unknown> | undefined} */
let library;

/** @param {string} name @param {AbortSignal} left @param {(event: {points: {customdata: number}[]}) => void} [click] */
function plot(name, left, click) {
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
  /** @param {object[]} traces @param {string} x @param {string} y @param {object} [yAxis] */
  async function draw(traces, x, y, yAxis = {}) {
    again = () => draw(traces, x, y, yAxis);
    if (view.clientWidth === 0) return undefined;
    const { ink, grid } = colours("ink", "grid");
    // It is large, so the list of runs does not wait for it.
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
      xaxis: axis(x),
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
function objectivePicker(label, change) {
  const view = element("select", { "aria-label": label, class: "small", change });
  /** @param {string[]} objectives @param {number} usual @param {number} least */
  const pick = (objectives, usual = 0, least = 2) => {
    if (!view.firstChild)
      fill(view, ...objectives.map((value, at) => element("option", { value, selected: at === usual }, title(value))));
    view.hidden = objectives.length < least;
    return view.value;
  };
  return { view, pick };
}

/** @param {(index: number) => void} choose @param {HTMLElement} keep @param {AbortSignal} left */
export function frontChart(choose, keep, left) {
  /** @type {Result} */
  let result;
  let chosen = 0;
  const chart = plot("Pareto front", left, (event) => choose(event.points[0].customdata));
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
    const [x, y] = [across.pick(result.objectives, 0, 3), up.pick(result.objectives, 1, 3)];
    const unit = result.solution.clock?.unit;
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
          .map((objective) => `${title(objective)}: ${figure(objective, point.values[objective], unit)}`)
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

/** @param {AbortSignal} left */
export function convergenceChart(left) {
  /** @type {Result} */
  let result;
  const [chart, picker] = [plot("Best value over time", left), objectivePicker("Objective", () => show(result))];

  /** @param {Result} newer */
  async function show(newer) {
    result = newer;
    const objective = picker.pick(result.objectives);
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
  return { show, view: card(["Progress of the search", picker.view], chart.view) };
}

/** @param {AbortSignal} left */
export function spreadChart(left) {
  /** @type {Solution} */
  let solution;
  const [chart, picker, summary] = [
    plot("Spread of the cost", left),
    objectivePicker("Objective", () => show(solution)),
    note(""),
  ];
  const view = card(["How it may turn out", picker.view], chart.view, summary);

  /** @param {Solution} newer */
  async function show(newer) {
    [solution, view.hidden] = [newer, !newer.estimates];
    if (!solution.estimates) return;
    const objective = picker.pick(Object.keys(solution.values));
    const { percentiles, p50, p90, replications } = solution.estimates[objective];
    const [unit, scale] = [solution.clock?.unit, scaleOf(objective, p90, solution.clock?.unit)];
    const [half, most] = [p50, p90].map((value) => figure(objective, value, unit));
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
