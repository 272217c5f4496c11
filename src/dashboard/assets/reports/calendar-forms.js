// The forms that close or open a stretch of time for machines and people.

import { element, field, fill, tick } from "../dom.js";
import { fieldsOf, idOf, numberControl, ownerControl, timeControl } from "./controls.js";

/** @typedef {import("./controls.js").FormContext} FormContext @typedef {import("./controls.js").Form} Form */
/** @typedef {import("../schedule.js").Schedule} Schedule */

const SATURDAY = 6;
const [SATURDAY_BEGINS, SATURDAY_ENDS] = ["06:00", "14:00"];

/** @param {FormContext} context @returns {Form} */
export function breakdown({ schedule, now, row }) {
  const machine = ownerControl(schedule, ["machines", "groups"], row?.machine);
  const [start, end] = [timeControl(schedule, now), timeControl(schedule)];
  return {
    views: fieldsOf({ Machine: machine, From: start, Until: end }),
    events: () => [{ type: "down", ...machine.value(), start: start.value(), end: end.value() }],
    subject: () => idOf(machine),
  };
}

/** @param {FormContext} context @returns {Form} */
export function absence({ schedule, now, row }) {
  const { times, solution } = schedule;
  const person = ownerControl(schedule, ["resources"], row?.resources?.[0]?.id);
  const [start, end] = [timeControl(schedule, now), timeControl(schedule, times.clock && times.daysAfter(now, 1))];
  const count = numberControl(1);
  const countField = element("div", { class: "field" });
  const crew = () => solution.resources?.find(({ id }) => id === idOf(person))?.capacity ?? 1;
  const askHowMany = () => {
    Object.assign(count.view, { min: 1, max: crew(), step: 1 });
    fill(countField, crew() > 1 && field(`How many of the ${crew()}`, count.view));
    countField.hidden = crew() === 1;
  };
  person.view.addEventListener("input", askHowMany);
  askHowMany();
  const amount = () => (crew() > 1 ? count.value() : undefined);
  return {
    views: [field("Person, crew or tool", person.view), countField, ...fieldsOf({ From: start, Until: end })],
    events: () => [{ type: "down", ...person.value(), start: start.value(), end: end.value(), amount: amount() }],
    subject: () => (amount() ? `${amount()} of ${idOf(person)}` : idOf(person)),
  };
}

/** @param {"machines" | "resources"} kind @param {string} label @param {FormContext} context @returns {Form} */
function endOfDowntime(kind, label, { schedule, now }) {
  const isDown = (/** @type {Load} */ { id }) => schedule.downtimeAt(kind, id, now);
  const owner = ownerControl(schedule, [kind], schedule.solution[kind]?.find(isDown)?.id);
  const at = timeControl(schedule, now);
  return {
    views: fieldsOf({ [label]: owner, At: at }),
    events: () => [{ type: "up", ...owner.value(), at: at.value() }],
    subject: () => idOf(owner),
  };
}

/** @param {FormContext} context */
export function repair(context) {
  return endOfDowntime("machines", "Machine", context);
}

/** @param {FormContext} context */
export function returnToWork(context) {
  return endOfDowntime("resources", "Person, crew or tool", context);
}

/** Those with shifts whom the schedule has on a machine or a group. @param {Schedule} schedule @param {string | undefined} machine */
function peopleOn({ solution, members, instance }, machine) {
  const machines = members.get(machine ?? "") ?? [];
  const rows = solution.operations.filter((row) => machines.includes(row.machine));
  const held = new Set(rows.flatMap((row) => row.resources ?? []).map(({ id }) => id));
  return (instance.resources ?? [])
    .filter(({ id, shifts }) => shifts && held.has(String(id)))
    .map(({ id }) => String(id));
}

/** It proposes the next Saturday, with the people without whom the machines would stand. @param {FormContext} context @returns {Form} */
export function overtime({ schedule, now, row }) {
  const { times } = schedule;
  const owner = ownerControl(schedule, ["groups", "machines", "resources"], row?.machine);
  const saturday = (/** @type {string} */ hour) =>
    times.clock && times.daysAfter(now, SATURDAY - times.weekday(now) || 7, hour);
  const [start, end] = [
    timeControl(schedule, saturday(SATURDAY_BEGINS)),
    timeControl(schedule, saturday(SATURDAY_ENDS)),
  ];
  const company = element("div", { class: "row whole" });
  /** @type {[string, HTMLInputElement][]} */
  let people = [];
  const offerPeople = () => {
    people = peopleOn(schedule, owner.value().machine).map((id) => [
      id,
      element("input", { type: "checkbox", checked: true }),
    ]);
    fill(company, "With", ...people.map(([id, box]) => tick(id, box)));
    company.hidden = people.length === 0;
  };
  owner.view.addEventListener("input", offerPeople);
  offerPeople();
  const owners = () => [owner.value(), ...people.filter(([, box]) => box.checked).map(([resource]) => ({ resource }))];
  return {
    views: [...fieldsOf({ For: owner, From: start, Until: end }), company],
    events: () => owners().map((named) => ({ type: "overtime", ...named, start: start.value(), end: end.value() })),
    subject: () => `${idOf(owner)}, ${times.point(start.value())}`,
  };
}
