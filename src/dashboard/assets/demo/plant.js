// An invented pump works, dated around today. It has made parts, lots, routes, setters and a crew.

import { Times } from "../times.js";

const NAME = "Demo pump works";
const ORDER_SETS = 16;
const STEEL_BARS = 600;
const WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"];
const EARLY = { days: WEEKDAYS, from: "06:00", to: "14:00" };
const LATE = { days: WEEKDAYS, from: "14:00", to: "22:00" };
const CUSTOMERS = ["Waterworks", "Shipyard", "Brewery", "Paper mill", "Dairy"];
const PUMP_SIZES = ["25", "40", "65"];
const QUANTITIES = [24, 40, 30, 20, 36];
/** Working days from the release of a set of orders to its due date. The short ones make some orders late. */
const LEAD_DAYS = [3, 4, 2, 5, 3, 4, 2];

/** @param {string} material @param {number} [count] */
const each = (material, count = 1) => ({ material, per_piece: count });

/** @param {string} group @param {number} count @param {object} [more] */
function machines(group, count, more) {
  const ids = Array.from({ length: count }, (_, at) => `${group} ${at + 1}`);
  return ids.map((id) => ({ id, groups: [`All ${group.toLowerCase()}s`], shifts: [EARLY, LATE], ...more }));
}

function plant() {
  const setter = { needs: [{ skill: "Setting", during: "setup" }] };
  const fitter = { needs: [{ resource: "Fitters", during: "work" }] };
  return {
    machines: [
      { id: "Saw", shifts: [EARLY] },
      ...machines("Lathe", 3, setter),
      ...machines("Mill", 2, setter),
      { id: "Furnace", batch_size: 120 },
      { id: "Grinder", shifts: [EARLY, LATE] },
      { id: "Assembly line", shifts: [EARLY], ...fitter },
      { id: "Bench", shifts: [EARLY, LATE], ...fitter },
      { id: "Test rig", shifts: [EARLY, LATE] },
    ],
    resources: [
      { id: "Early setter", skills: ["Setting"], shifts: [EARLY] },
      { id: "Late setter", skills: ["Setting"], shifts: [LATE] },
      { id: "Fitters", capacity: 2, shifts: [EARLY, { ...LATE, capacity: 1 }] },
    ],
  };
}

/** @param {string} size @param {number} quantity */
function routings(size, quantity) {
  const [shaft, housing] = [`Shaft ${size}`, `Housing ${size}`];
  const parts = [each(shaft), each(housing), each("Seal", 2)];
  const test = { id: "Test", machine: "Test rig", setup: 15, per_piece: 7 };
  const turning = [
    { id: "Saw", machine: "Saw", setup: 10, per_piece: 2.5, consumes: [each("Steel bar")] },
    { id: "Turn", machine: "All lathes", setup: 40, per_piece: 16 },
    { id: "Harden", machine: "Furnace", duration: 240, size: quantity },
  ];
  const grinding = { id: "Grind", machine: "Grinder", setup: 20, per_piece: 4.5 };
  return {
    shafts: { operations: [...turning, { ...grinding, produces: [each(shaft)] }] },
    spares: { operations: [...turning, grinding] },
    housings: {
      lot_size: quantity / 2,
      operations: [
        { id: "Mill", machine: "All mills", setup: 45, per_piece: 22, consumes: [each("Casting")] },
        { id: "Bore", machine: "All lathes", setup: 20, per_piece: 7, produces: [each(housing)] },
      ],
    },
    pumps: {
      routes: [
        {
          id: "Line",
          operations: [{ id: "Assemble", machine: "Assembly line", setup: 40, per_piece: 10, consumes: parts }, test],
        },
        { id: "By hand", operations: [{ id: "Assemble", machine: "Bench", per_piece: 18, consumes: parts }, test] },
      ],
    },
  };
}

/** An hour of the working day that lies so many after the clock's start. @param {Times} times @param {number} count @param {string} hour */
function workingDay(times, count, hour) {
  let days = 0;
  for (let left = count; left > 0;) if (![0, 6].includes(times.weekday(times.daysAfter(0, ++days, hour)))) left--;
  return times.daysAfter(0, days, hour);
}

/** An order for pumps with the two that make its parts, and one for spare shafts. @param {Times} times @param {number} set */
function orderSet(times, set) {
  const [size, quantity] = [PUMP_SIZES[set % PUMP_SIZES.length], QUANTITIES[set % QUANTITIES.length]];
  const { shafts, spares, housings, pumps } = routings(size, quantity);
  const day = Math.max(0, Math.floor(set / 2) - 1);
  const release = workingDay(times, day, "06:00");
  /** @param {number} place @param {string} item @param {object} routing @param {number} [lead] Without it, it is for stock. */
  const order = (place, item, routing, lead) => ({
    id: `WO-${101 + 4 * set + place}`,
    quantity,
    release,
    due: lead === undefined ? undefined : workingDay(times, day + lead, "14:00"),
    metadata: { ...(lead !== undefined && { Customer: CUSTOMERS[(set + place) % CUSTOMERS.length] }), Item: item },
    ...routing,
  });
  const lead = LEAD_DAYS[set % LEAD_DAYS.length];
  return [
    order(0, `Shaft ${size}`, shafts),
    order(1, `Housing ${size}`, housings),
    order(2, `Pump ${size}`, pumps, lead),
    order(3, `Spare shaft ${size}`, spares, lead - 1),
  ];
}

/** @param {Clock} clock @param {number} sets */
function instanceWith(clock, sets) {
  const times = new Times(clock);
  const delivery = (/** @type {number} */ day, /** @type {number} */ quantity) => ({
    at: workingDay(times, day, "09:00"),
    quantity,
  });
  return {
    name: NAME,
    clock,
    ...plant(),
    materials: [
      { id: "Casting", stock: 200, receipts: [delivery(3, 180), delivery(5, 200)] },
      { id: "Steel bar", stock: STEEL_BARS, receipts: [delivery(3, 600)] },
      { id: "Seal", stock: 500, receipts: [delivery(4, 700)] },
      ...PUMP_SIZES.flatMap((size) => [{ id: `Shaft ${size}` }, { id: `Housing ${size}` }]),
    ],
    jobs: Array.from({ length: sets }, (_, set) => orderSet(times, set)).flat(),
  };
}

/** It starts two working days ago in the reader's time zone, so that some work is done. */
export function demoPlant() {
  const start = new Date();
  for (let left = 2; left > 0;) {
    start.setDate(start.getDate() - 1);
    if (![0, 6].includes(start.getDay())) left--;
  }
  start.setHours(6, 0, 0, 0);
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  return instanceWith({ start: start.toISOString(), unit: "minutes", time_zone: zone }, ORDER_SETS);
}

/** @param {Instance} instance */
export function isDemo(instance) {
  return instance.name === NAME;
}

/**
 * What the plant's ERP system would export next: new orders, none of the finished spares, and one that is wanted sooner.
 * @param {import("../schedule.js").Schedule} schedule
 */
export function nextExport(schedule) {
  const fresh = instanceWith(/** @type {Clock} */ (schedule.solution.clock), ORDER_SETS + 1);
  const known = fresh.jobs.slice(0, -orderSet(schedule.times, 0).length);
  const spares = known.filter((order) => order.metadata.Item.startsWith("Spare"));
  const finished = spares.filter(({ id }) => (schedule.jobs.get(id)?.completion ?? 0) <= schedule.likelyNow());
  const hurried = spares.at(-1);
  if (hurried?.due) hurried.due = workingDay(schedule.times, ORDER_SETS / 2 - 1, "22:00");
  const steelUsed = finished.reduce((sum, order) => sum + order.quantity, 0);
  const materials = fresh.materials.map((it) =>
    it.id === "Steel bar" ? { ...it, stock: STEEL_BARS - steelUsed } : it,
  );
  return { ...fresh, materials, jobs: fresh.jobs.filter((order) => !finished.includes(order)) };
}
