// The controls above the chart, and its legend.

import { button, choice, element, field } from "../dom.js";

const LEGEND = {
  done: "Done",
  running: "Running",
  frozen: "Frozen",
  pinned: "Pinned",
  setup: "Setup",
  closed: "Closed",
  down: "Down or away",
  lot: "A lot",
  overdue: "Past its due date",
  wait: "Waiting",
  supply: "Parts",
  changed: "New or moved",
  moved: "Was here",
};

export function legend() {
  const keys = Object.entries(LEGEND).map(([kind, text]) => element("span", { class: `key ${kind}` }, text));
  return element("div", { class: "row small quiet" }, ...keys);
}

/**
 * @param {import("./lanes.js").Look} look Changed in place.
 * @param {() => void} changed @param {(factor: number) => void} zoom
 */
export function tools(look, changed, zoom) {
  const controls = {
    rows: choice([
      ["machines", "Machines and people"],
      ["orders", "Orders"],
    ]),
    colour: choice([
      ["order", "Order"],
      ["family", "Family"],
      ["route", "Route"],
      ["lateness", "Lateness"],
    ]),
    only: choice([
      ["", "All work"],
      ["late", "Late orders"],
      ["running", "Running"],
      ["pinned", "Pinned"],
      ["frozen", "Frozen"],
    ]),
    sought: element("input", { type: "search", placeholder: "Order, part, machine…" }),
  };
  for (const name of /** @type {(keyof typeof controls)[]} */ (Object.keys(controls))) {
    controls[name].value = look[name];
    controls[name].addEventListener("input", () => {
      look[name] = controls[name].value;
      changed();
    });
  }
  const zooms = [
    button("−", () => zoom(2), "Zoom out"),
    button("+", () => zoom(0.5), "Zoom in"),
    button("Fit", () => zoom(1e9)),
  ];
  const view = element(
    "div",
    { class: "row tools" },
    field("Rows", controls.rows),
    field("Colour by", controls.colour),
    field("Show", controls.only),
    field("Search", controls.sought),
    element("div", { class: "row end" }, ...zooms),
  );
  const clearFilters = () => (controls.only.value = controls.sought.value = look.only = look.sought = "");
  return { view, clearFilters };
}
