// Three repairs to choose among, in plain figures.

import { button, element, fill, note, primaryButton } from "../dom.js";
import { counted } from "../format.js";
import { solutionOf } from "../plans/loading.js";
import { aimValue } from "../words.js";
import { latenessOf } from "./figures.js";

/** @param {Result} result */
export function hasRepairs({ objectives, front }) {
  return objectives.length === 2 && objectives.includes("plan_changes") && front.length > 1;
}

/** The two ends of the front, and between them the recommended point or else the middle one. @param {Result} result @returns {[string, number][]} */
function choicesOf({ front, solution }) {
  const sorted = front.toSorted((a, b) => a.values.plan_changes - b.values.plan_changes).map(({ index }) => index);
  const inner = sorted.slice(1, -1);
  const between = inner.includes(solution.index) ? solution.index : inner[inner.length >> 1];
  /** @type {[string, number][]} */
  const choices = [
    ["Change the least", sorted[0]],
    ["In between", between],
    ["Catch up the most", sorted[sorted.length - 1]],
  ];
  return choices.filter(([, index]) => index !== undefined);
}

/** @param {{look: (index: number) => unknown, keep: (index: number) => unknown}} actions */
export function repairsPanel({ look, keep }) {
  const view = element("div", { class: "repairs", role: "group", "aria-label": "Repairs" });
  let turns = 0;

  /** @param {import("../schedule.js").Schedule} schedule @param {number | undefined} inForce @param {boolean} mayKeep */
  async function show({ run, result, solution: shown, times }, inForce, mayKeep) {
    const turn = ++turns;
    const choices = result.final && hasRepairs(result) ? choicesOf(result) : [];
    view.hidden = choices.length === 0;
    const solutions = await Promise.all(choices.map(([, index]) => solutionOf(run, result, index)));
    const cards = solutions.map(({ index, jobs, values }, at) => {
      const [[name], late] = [choices[at], latenessOf(jobs)];
      const isInForce = index === inForce;
      return element(
        "section",
        { class: index === shown.index ? "card chosen" : "card", "aria-label": name },
        element(
          "div",
          { class: "row spread" },
          element("h2", {}, name),
          index === result.solution.index && note("Recommended"),
        ),
        element("strong", {}, `${counted(late.count, "late order")}, ${counted(values.plan_changes, "change")}`),
        note(`${aimValue("total_tardiness", late.total, times.clock?.unit)} late in all`),
        element(
          "div",
          { class: "row" },
          isInForce && element("span", { class: "badge succeeded" }, "✓ In force"),
          !isInForce && mayKeep && primaryButton("Keep this one", () => keep(index)),
          index !== shown.index && button("Look at it", () => look(index)),
        ),
      );
    });
    if (turn === turns) fill(view, ...cards);
  }
  return { view, show };
}
