// Selecting, moving, panning and zooming: by mouse, touch and keyboard.

import { keyOf } from "../schedule.js";
import { barsWithin } from "./lanes.js";

export const HELP =
  "Arrow keys go between operations. With Shift they move one: Enter drops it there, Escape puts it back. P pins or unpins. " +
  "Plus and minus zoom, Page Up and Page Down pan.";
/** A press that moves fewer pixels is a click. */
const SLOP = 4;
/** A key moves a bar by about so many pixels. */
const KEY_PIXELS = 8;

/** @typedef {import("./chart.js").Gantt} Gantt */

/** @param {Gantt} chart @param {HTMLCanvasElement} canvas */
export function followPointer(chart, canvas) {
  /** @type {{x: number, y: number, time: number, bar?: import("./lanes.js").Bar, hasMoved: boolean} | undefined} */
  let grip;
  canvas.addEventListener("pointerdown", (event) => {
    const { viewport } = chart.scene;
    const bar = viewport.barAt(event.offsetX, event.offsetY);
    // A finger that lands on a bar more likely means to pan.
    const mayDrag =
      bar && chart.actions.mayMove(bar.row) && (event.pointerType !== "touch" || bar.row === chart.selected?.row);
    if (event.button !== 0) return;
    grip = {
      x: event.offsetX,
      y: event.offsetY,
      time: viewport.timeAt(event.offsetX),
      bar: mayDrag ? bar : undefined,
      hasMoved: false,
    };
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", ({ offsetX: x, offsetY: y }) => {
    const { viewport } = chart.scene;
    if (!grip) return chart.hover(viewport.barAt(x, y));
    if (!(grip.hasMoved ||= Math.hypot(x - grip.x, y - grip.y) > SLOP)) return;
    const shift = viewport.timeAt(x) - grip.time;
    // A new version may have come in since the press.
    const bar = chart.ghost?.bar ?? (grip.bar && chart.scene.bars.get(keyOf(grip.bar.row)));
    const start = (grip.bar?.row.start ?? 0) + (Math.abs(x - grip.x) > SLOP ? shift : 0);
    if (grip.bar && bar) chart.lift(bar, start, Math.floor(viewport.laneAt(y)));
    else chart.pan(-shift);
  });
  canvas.addEventListener("pointerup", (event) => {
    if (grip?.hasMoved) chart.drop();
    else if (grip) chart.select(chart.scene.viewport.barAt(event.offsetX, event.offsetY));
    grip = undefined;
  });
  for (const type of ["pointerleave", "pointercancel"]) {
    canvas.addEventListener(type, () => {
      if (grip) chart.putBack();
      grip = undefined;
      chart.hover(undefined);
    });
  }
  canvas.addEventListener("keydown", (event) => event.key === "Escape" && (grip = undefined));
  /** A plain wheel is left to scroll. @param {WheelEvent} event */
  const wheel = (event) => {
    const { viewport } = chart.scene;
    const sideways = event.shiftKey
      ? event.deltaX || event.deltaY
      : Math.abs(event.deltaX) > Math.abs(event.deltaY) && event.deltaX;
    if (event.ctrlKey || event.metaKey)
      chart.zoom(Math.exp(Math.max(-50, Math.min(50, event.deltaY)) / 150), viewport.timeAt(event.offsetX));
    else if (sideways) chart.pan(viewport.timeAt(sideways) - viewport.timeAt(0));
    else return;
    event.preventDefault();
  };
  canvas.addEventListener("wheel", wheel, { passive: false });
}

/** @param {Gantt} chart @param {KeyboardEvent} event */
export function press(chart, event) {
  const [{ viewport }, bar, ghost] = [chart.scene, chart.selected, chart.ghost];
  const first = () => viewport.lanes.flatMap((lane) => barsWithin(lane, viewport.from, viewport.to).slice(0, 1))[0];
  /** @param {number} step */
  const along = (step) => {
    const bars = viewport.lanes[bar?.lane ?? 0]?.bars;
    chart.select(bar ? (bars[bars.indexOf(bar) + step] ?? bar) : first());
  };
  /** @param {number} step */
  const across = (step) => {
    const others = bar && (step > 0 ? viewport.lanes.slice(bar.lane + 1) : viewport.lanes.slice(0, bar.lane).reverse());
    const bars = others?.find((lane) => lane.bars.length > 0)?.bars;
    chart.select(bar && bars ? (bars.find((other) => other.to > bar.from) ?? bars.at(-1)) : (bar ?? first()));
  };
  /** @param {number} later @param {number} lower */
  const move = (later, lower) => {
    if (!bar || !chart.actions.mayMove(bar.row)) return;
    const [{ start, lane }, able] = [ghost ?? { start: bar.row.start, lane: bar.lane }, chart.lanesFor(bar)];
    const next = able[able.indexOf(lane) + lower] ?? lane;
    const time = start + later * chart.grain(KEY_PIXELS);
    // Going back, closed time is passed over rather than run into.
    const gap = later < 0 && viewport.lanes[next].closed.find(([from, to]) => from <= time && time < to);
    chart.lift(bar, gap ? gap[0] - chart.grain(KEY_PIXELS) : time, next);
  };
  const isMoving = event.shiftKey || ghost;
  /** @type {Record<string, () => unknown>} */
  const actions = {
    ArrowLeft: () => (isMoving ? move(-1, 0) : along(-1)),
    ArrowRight: () => (isMoving ? move(1, 0) : along(1)),
    ArrowUp: () => (isMoving ? move(0, -1) : across(-1)),
    ArrowDown: () => (isMoving ? move(0, 1) : across(1)),
    Enter: () => chart.drop(),
    Escape: () => (ghost ? chart.putBack() : chart.select(undefined)),
    p: () => bar && chart.actions.mayMove(bar.row) && chart.actions.togglePin(bar.row),
    PageUp: () => chart.pan((viewport.from - viewport.to) / 2),
    PageDown: () => chart.pan((viewport.to - viewport.from) / 2),
    "+": () => chart.zoom(0.5),
    "=": () => chart.zoom(0.5),
    "-": () => chart.zoom(2),
  };
  const action = actions[event.key.length === 1 ? event.key.toLowerCase() : event.key];
  if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
}
