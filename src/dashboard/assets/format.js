// Numbers, names and times, as a planner reads them.

export const UNIT_MILLISECONDS = { seconds: 1e3, minutes: 6e4, hours: 36e5, days: 864e5 };

/** @param {number} value */
export function number(value) {
  return value.toLocaleString(undefined, {
    maximumFractionDigits: Math.abs(value) >= 1000 ? 0 : Math.abs(value) >= 10 ? 1 : 3,
  });
}

/** `per_piece` as "Per piece". @param {string} name */
export function title(name) {
  return name.charAt(0).toUpperCase() + name.slice(1).replaceAll("_", " ");
}

/** @param {number} count @param {string} noun */
export function counted(count, noun) {
  return `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {Metadata | undefined} metadata */
export function described(metadata) {
  return Object.entries(metadata ?? {}).map(([key, value]) => `${key}: ${value}`);
}

/** @param {Outline} instance */
export function size(instance) {
  return `${title(instance.shop)} shop, ${counted(instance.jobs, "order")}, ${counted(instance.machines, "machine")}`;
}

/** @param {Run} run */
export function runName(run) {
  return run.label || run.instance.name || `Plan ${run.id.slice(-8)}`;
}

/** @param {string} stamp */
export function moment(stamp) {
  return new Date(stamp).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
}

/** In its two largest units, such as "3 d 4 h". @param {number} span @param {Unit | undefined} unit */
export function length(span, unit) {
  if (!unit) return number(span);
  const seconds = Math.round((Math.abs(span) * UNIT_MILLISECONDS[unit]) / 1e3);
  /** @type {[number, string][]} */
  const parts = [
    [Math.floor(seconds / 86400), "d"],
    [Math.floor(seconds / 3600) % 24, "h"],
    [Math.floor(seconds / 60) % 60, "min"],
    [seconds % 60, "s"],
  ];
  const first = parts.findIndex(([count]) => count > 0);
  const told = parts.slice(first, first + 2).filter(([count]) => count > 0);
  return first < 0
    ? "0 min"
    : (span < 0 ? "−" : "") + told.map(([count, sign]) => `${number(count)} ${sign}`).join(" ");
}

/** @param {{operation: number, operation_id?: string, lot?: number}} row */
export function stepName(row) {
  const step = `step ${row.operation_id ?? row.operation + 1}`;
  return row.lot === undefined ? step : `${step} of lot ${row.lot + 1}`;
}

/** Such as "A, B and 3 more". @param {string[]} names @param {number} most */
export function listed(names, most) {
  return names.slice(0, most).join(", ") + (names.length > most ? ` and ${number(names.length - most)} more` : "");
}

/** One of a machine's or a crew's units. @param {string} id @param {number} [unit] */
export function unitName(id, unit) {
  return unit === undefined ? id : `${id} #${unit}`;
}
