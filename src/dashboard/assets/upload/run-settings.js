// What a new run aims for, and its start.

import { failure } from "../api.js";
import { choice, element, field, fill, note, tick } from "../dom.js";
import { aimName } from "../words.js";

/** @param {AlgorithmInfo[]} algorithms @param {Record<string, any>} request The settings to begin with. @param {(request: object) => Promise<Run>} run */
export function settingsForm(algorithms, request, run) {
  const algorithm = choice(algorithms.map(({ name }) => [name, name]));
  algorithm.value = request.algorithm?.name ?? "auto";
  const about = note("");
  const describe = () => fill(about, algorithms.find(({ name }) => name === algorithm.value)?.description);
  algorithm.addEventListener("change", describe);
  describe();
  const label = element("input", { value: request.label ?? "", maxlength: 200 });
  const seconds = element("input", {
    type: "number",
    min: 0.01,
    step: "any",
    value: request.stop?.seconds ?? "",
    placeholder: "Default",
  });
  const tradeoff = choice([
    ["", "Default"],
    ["pareto", "Show the trade-offs"],
    ["lexicographic", "In the order ticked"],
    ...(request.weights ? [/** @type {[string, string]} */ (["weighted", "By the file's weights"])] : []),
  ]);
  tradeoff.value = request.tradeoff ?? "";
  /** @type {Set<string>} */
  const objectives = new Set(request.objectives);
  // Changes can only be counted against an earlier plan.
  const offered = (algorithms[0]?.objectives ?? []).filter((name) => name !== "plan_changes" || request.warm_start);
  const boxes = offered.map((name) => {
    const change = () => objectives.delete(name) || objectives.add(name);
    return tick(aimName(name, "hours"), element("input", { type: "checkbox", checked: objectives.has(name), change }));
  });
  const [faults, start] = [
    element("div", { class: "stack" }),
    element("button", { class: "primary" }, "Make the plan"),
  ];

  /** @param {Event} event */
  async function submit(event) {
    event.preventDefault();
    start.disabled = true;
    const settings = {
      algorithm: {
        ...(algorithm.value === (request.algorithm?.name ?? "auto") && request.algorithm),
        name: algorithm.value,
      },
      objectives: objectives.size > 0 ? [...objectives] : null,
      tradeoff: tradeoff.value || null,
      weights: tradeoff.value === "weighted" ? request.weights : undefined,
      stop: { ...request.stop, seconds: seconds.value ? Number(seconds.value) : null },
      label: label.value || null,
    };
    try {
      location.hash = `#/runs/${(await run({ ...request, ...settings })).id}`;
    } catch (error) {
      fill(faults, failure("The plan was not made", error));
      start.disabled = false;
    }
  }
  const fields = element(
    "div",
    { class: "fields" },
    field("Name of the plan", label),
    field("Time to plan, seconds", seconds),
    field("With several aims", tradeoff),
  );
  const forExperts = element(
    "details",
    {},
    element("summary", {}, "For experts"),
    element("div", { class: "stack snug" }, field("Algorithm", algorithm), about),
  );
  const goals = element("fieldset", {}, element("legend", {}, "Keep as low as possible"), ...boxes);
  return element("form", { class: "stack", submit }, fields, goals, forExperts, faults, element("div", {}, start));
}
