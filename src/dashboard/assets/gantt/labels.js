// Labels that still tell names apart when there is little room.

/** Of a letter at the chart's size, on average. Measuring thousands would take longer than a frame. */
const LETTER_WIDTH = 6.9;

export class Labels {
  /** @param {string[]} names */
  constructor(names) {
    const sorted = [...new Set(names)].sort();
    /** By name, the length of the beginning that it shares with its likest. @type {Map<string, number>} */
    this.shared = new Map(
      sorted.map((name, at) => [name, Math.max(common(name, sorted[at - 1]), common(name, sorted[at + 1]))]),
    );
    /** And of the beginning that it shares with most of them, which says nothing. */
    const [low, high] = [0.1, 0.9].map((share) => sorted[Math.floor(share * sorted.length)]);
    this.prefix = sorted.length > 1 ? low.slice(0, common(low, high)) : "";
  }

  /** @param {string} text @param {number} width */
  fits(text, width) {
    return text.length * LETTER_WIDTH <= width;
  }

  /**
   * The name with the first of the details that leaves room for it. Beside the last, the name may be shortened.
   * @param {string} name @param {string[]} details @param {number} width
   */
  withDetail(name, details, width) {
    const whole = details.find((detail) => this.fits(name + detail, width));
    if (whole) return name + whole;
    const last = details.at(-1) ?? "";
    const shortened = this.fitted(name, width - last.length * LETTER_WIDTH);
    return shortened.length > 2 ? shortened + last : this.fitted(name, width);
  }

  /** @param {string} name @param {number} width */
  fitted(name, width) {
    const room = Math.floor(width / LETTER_WIDTH);
    if (name.length <= room) return name;
    const own = name.startsWith(this.prefix) && name !== this.prefix ? name.slice(this.prefix.length) : name;
    if (own.length <= room) return own.length < room ? `…${name.slice(1 - room).replace(/^[-_ /]/, "")}` : own;
    if (room < 4) return "";
    const differsEarly = (this.shared.get(name) ?? 0) - (name.length - own.length) < room - 1;
    return differsEarly ? `${own.slice(0, room - 1)}…` : `${own.slice(0, (room - 1) >> 1)}…${own.slice(-(room >> 1))}`;
  }
}

/** @param {string} name @param {string} [other] */
function common(name, other = "") {
  let count = 0;
  while (count < name.length && name[count] === other[count]) count++;
  return count;
}
