// The Pareto front, the search's convergence and the spread of a random cost. Plotly reads its labels as markup, so
// only objectives' names and numbers go in, never a user's text.

import { button, card, element, fill, note } from "./dom.js";
import { number, title } from "./format.js";

const [BLUE, ORANGE, INK, GRID] = ["#175a9e", "#d55e00", "#1b2531", "#e8ebf0"];

/** @type {Promise<unknown> | undefined} */
let library;

/** @param {string} name @param {AbortSignal} left */
function plot(name, left) {
  const view = element("div", { class: "chart", role: "img", "aria-label": name });
  left.addEventListener("abort", () => view.firstChild && Plotly.purge(view));
  /** @param {object[]} traces @param {string} x @param {string} y @param {object} [yAxis] */
  async function draw(traces, x, y, yAxis = {}) {
    // It is large, so the list of runs does not wait for it.
    await (library ??= new Promise((load, fail) => {
      document.head.append(
        element("script", { src: "/assets/plotly.js", load, error: () => fail(new Error("Reload the page.")) }),
      );
    }));
    /** @param {string} text */
    const axis = (text) => ({
      title: { text, standoff: 8 },
      gridcolor: GRID,
      zeroline: false,
      automargin: true,
      fixedrange: true,
    });
    const layout = {
      xaxis: axis(x),
      yaxis: { ...axis(y), ...yAxis },
      margin: { t: 8, r: 12, b: 44, l: 56 },
      font: { family: "system-ui, sans-serif", color: INK },
      legend: { orientation: "h", y: 1.02, yanchor: "bottom" },
      hovermode: "closest",
    };
    return left.aborted ? undefined : Plotly.react(view, traces, layout, { displayModeBar: false, responsive: true });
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

/** @param {(index: number) => void} choose @param {AbortSignal} left */
export function frontChart(choose, left) {
  /** @type {Result} */
  let result;
  let [chosen, isListening] = [0, false];
  const chart = plot("Pareto front", left);
  const [across, up] = ["Across", "Up"].map((label) => objectivePicker(label, () => show(result, chosen)));
  const steps = [-1, 1].map((step) => {
    return button(
      step < 0 ? "‹" : "›",
      () => choose((chosen = (chosen + step + result.front.length) % result.front.length)),
      step < 0 ? "Previous schedule" : "Next schedule",
    );
  });
  const view = card(
    ["Trade-offs", ...steps],
    chart.view,
    element("div", { class: "row" }, across.view, up.view, note("Click a point to see its schedule.")),
  );

  /** @param {Result} newer @param {number} index */
  async function show(newer, index) {
    [result, chosen, view.hidden] = [newer, index, newer.front.length < 2];
    if (view.hidden) return;
    const [x, y] = [across.pick(result.objectives, 0, 3), up.pick(result.objectives, 1, 3)];
    /** @param {string} name @param {Result["front"]} points @param {object} marker */
    const trace = (name, points, marker) => ({
      name,
      marker,
      mode: "markers",
      x: points.map((point) => point.values[x]),
      y: points.map((point) => point.values[y]),
      customdata: points.map((point) => point.index),
      text: points.map((point) =>
        result.objectives.map((objective) => `${title(objective)}: ${number(point.values[objective])}`).join("<br>"),
      ),
      hoverinfo: "text",
    });
    const traces = [
      trace("Schedules", result.front, { color: BLUE, size: 9, opacity: 0.75 }),
      trace("Recommended", [result.front[result.solution.index]], { color: ORANGE, size: 13, symbol: "diamond" }),
      trace("Shown", [result.front[index]], { color: INK, size: 21, symbol: "circle-open", line: { width: 2 } }),
    ];
    const drawn = await chart.draw(traces, title(x), title(y));
    if (!isListening) drawn?.on("plotly_click", (event) => choose(event.points[0].customdata));
    isListening = true;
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
    const [end, bound, values] = [
      result.statistics.seconds,
      result.lower_bounds[objective],
      result.history.map((step) => step.best[objective]),
    ];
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
    await chart.draw(bound === undefined ? [best] : [best, floor], "Seconds", title(objective));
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
    fill(
      summary,
      `Of ${number(replications)} simulations, half stay within ${number(p50)} and nine in ten within ${number(p90)}.`,
    );
    const curve = {
      x: percentiles,
      y: percentiles.map((_, at) => at + 1),
      mode: "lines",
      fill: "tozeroy",
      fillcolor: "#175a9e22",
      line: { color: BLUE },
      hovertemplate: "%{y} within %{x}<extra></extra>",
    };
    const marks = {
      x: [p50, p90],
      y: [50, 90],
      mode: "markers",
      marker: { color: ORANGE, size: 9 },
      hoverinfo: "skip",
    };
    await chart.draw(
      [curve, marks].map((trace) => ({ ...trace, showlegend: false })),
      title(objective),
      "Chance of staying within",
      { range: [0, 100], ticksuffix: "%" },
    );
  }
  return { view, show };
}
