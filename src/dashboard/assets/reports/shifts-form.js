// The form for the weekly shifts of a machine, a group or a person.

import { button, element, field, fill, note, tick } from "../dom.js";
import { title } from "../format.js";
import { idOf, numberControl, ownerControl } from "./controls.js";

/** @type {Shift["days"]} */
const DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
/** @type {Shift} */
const USUAL = { days: DAYS.slice(0, 5), from: "06:00", to: "14:00" };
/** @type {Shift} */
const ALWAYS = { days: DAYS, from: "00:00", to: "24:00" };

/** @param {Shift} shift @param {boolean} isCrew */
function shiftControl(shift, isCrew) {
  const boxes = DAYS.map((day) => element("input", { type: "checkbox", checked: shift.days.includes(day) }));
  // A time picker has no 24:00.
  const [from, to] = [shift.from, shift.to.replace("24:", "00:")].map((value) =>
    element("input", { type: "time", value, required: true }),
  );
  const heads = numberControl(shift.capacity, false);
  heads.view.setAttribute("placeholder", "All");
  /** @type {HTMLElement} */
  const view = element(
    "div",
    { class: "row shift", role: "group", "aria-label": "Shift" },
    element("div", { class: "row" }, ...DAYS.map((day, at) => tick(title(day), boxes[at]))),
    field("From", from),
    field("To", to),
    isCrew && field("How many", heads.view),
    button("✕", () => view.remove(), "Remove this shift"),
  );
  const value = () => ({
    days: DAYS.filter((_, at) => boxes[at].checked),
    from: from.value,
    to: to.value === "00:00" ? "24:00" : to.value,
    capacity: heads.value(),
  });
  return { view, value };
}

/** @param {import("./controls.js").FormContext} context @returns {import("./controls.js").Form} */
export function shifts({ schedule, row }) {
  const owner = ownerControl(schedule, ["machines", "groups", "resources"], row?.machine);
  const [list, remark] = [element("div", { class: "stack snug whole" }), note("")];
  /** @type {ReturnType<typeof shiftControl>[]} */
  let controls = [];
  /** A group shows the shifts of its first machine. */
  const described = () => {
    const { machine, resource } = owner.value();
    const wanted = resource ?? schedule.members.get(machine)?.[0];
    return schedule.instance[resource ? "resources" : "machines"]?.find(({ id }) => String(id) === wanted);
  };
  /** @param {Shift} shift */
  const add = (shift) => {
    const control = shiftControl(shift, Number(described()?.capacity) > 1 || shift.capacity !== undefined);
    controls.push(control);
    list.append(control.view);
  };
  const showCurrent = () => {
    const machines = schedule.members.get(owner.value().machine) ?? [];
    controls = [];
    fill(list);
    (described()?.shifts ?? [ALWAYS]).forEach(add);
    fill(
      remark,
      `They hold from now on${machines.length > 1 ? ` for all ${machines.length} machines` : ""}, every week.`,
    );
  };
  owner.view.addEventListener("input", showCurrent);
  showCurrent();
  function events() {
    const shifts = controls.filter(({ view }) => view.isConnected).map(({ value }) => value());
    return [{ type: owner.value().resource ? "change_resource" : "change_machine", ...owner.value(), shifts }];
  }
  const foot = element(
    "div",
    { class: "row whole" },
    button("+ Shift", () => add(USUAL)),
    remark,
  );
  return {
    views: [field("Shifts of", owner.view), list, foot],
    events,
    subject: () => idOf(owner),
  };
}
