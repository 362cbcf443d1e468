// A canvas along the shared time axis. It zooms, pans, and redraws itself when the view, its size or the theme changes.

import { html } from "../common/dom.js";
import { ticks } from "./format.js";

/** The room for names on the left, and the margin on the right. */
export const GUTTER = 170;
const MARGIN = 16;
const dark = matchMedia("(prefers-color-scheme: dark)");

/**
 * @typedef {import("./view.js").View} View
 * @typedef {object} Surface
 * @property {CanvasRenderingContext2D} pen
 * @property {View} view
 * @property {number} right The x of the end of the view.
 * @property {(time: number) => number} x Clamped to a little outside the view.
 * @property {(name: string) => string} colour A colour of the theme.
 * @property {boolean} isDark
 */

/**
 * Writes text, cut short to fit. `keep` says which end matters.
 * @param {CanvasRenderingContext2D} pen @param {string} text @param {number} x @param {number} y @param {number} room
 * @param {"start" | "end"} [keep]
 */
export function write(pen, text, x, y, room, keep = "start") {
  const width = pen.measureText(text).width;
  const length = Math.floor((text.length * (room - 12)) / width);
  if (width <= room) pen.fillText(text, x, y);
  else if (length >= 2)
    pen.fillText(keep === "start" ? `${text.slice(0, length)}…` : `…${text.slice(-length)}`, x, y, room);
}

/** Draws the grid from `top` to `bottom`, and the times at `labelY` if that is given. @param {Surface} surface
 * @param {number} top @param {number} bottom @param {number} [labelY] */
export function drawAxis({ pen, view, right, x, colour }, top, bottom, labelY) {
  const longest = Math.max(...ticks(view.start, view.end, 10).map((time) => String(time).length), 8);
  pen.textAlign = "center";
  for (const time of ticks(view.start, view.end, (right - GUTTER) / (longest * 10))) {
    pen.fillStyle = colour("rule");
    pen.fillRect(Math.round(x(time)), top, 1, bottom - top);
    pen.fillStyle = colour("faint");
    const half = pen.measureText(String(time)).width / 2;
    if (labelY) pen.fillText(String(time), Math.min(x(time), right + MARGIN - half), labelY);
  }
  pen.textAlign = "left";
}

/** @param {HTMLCanvasElement} canvas @param {View} view @param {(event: MouseEvent) => number} timeAt */
function steer(canvas, view, timeAt) {
  let [grabbed, travelled] = [0, 0];
  canvas.addEventListener("pointerdown", (event) => {
    [grabbed, travelled] = [timeAt(event), 0];
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!canvas.hasPointerCapture(event.pointerId)) return;
    travelled += Math.abs(event.movementX);
    view.show(view.start + grabbed - timeAt(event), view.end - view.start);
  });
  canvas.addEventListener("click", (event) => travelled < 4 && view.chooseNearest(timeAt(event)));
  const wheel = (/** @type {WheelEvent} */ event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    view.zoom(Math.exp(-event.deltaY / 250), timeAt(event));
  };
  canvas.addEventListener("wheel", wheel, { passive: false });
  /** @type {Record<string, () => void>} */
  const keys = {
    "+": () => view.zoom(2),
    "=": () => view.zoom(2),
    "-": () => view.zoom(0.5),
    0: () => view.show(0, view.length),
    ArrowLeft: () => view.pan(-0.2),
    ArrowRight: () => view.pan(0.2),
    ",": () => view.choose(view.chosen - 1),
    ".": () => view.choose(view.chosen + 1),
  };
  canvas.addEventListener("keydown", (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  });
}

/**
 * @param {View} view @param {string} label @param {number} height
 * @param {(surface: Surface) => void} draw
 * @param {(time: number, y: number) => string} [describe] The tooltip for a point.
 */
export function timeCanvas(view, label, height, draw, describe) {
  const canvas = html("canvas", { tabindex: 0, role: "img", "aria-label": label, style: `height: ${height}px` });
  const span = () => Math.max(canvas.clientWidth - GUTTER - MARGIN, 1);
  const timeAt = (/** @type {MouseEvent} */ event) =>
    view.start + ((event.offsetX - GUTTER) / span()) * (view.end - view.start);
  let isDue = false;
  const paint = () => {
    isDue = false;
    const pen = canvas.getContext("2d");
    if (!pen || canvas.clientWidth === 0) return;
    // Browsers refuse a canvas much taller than this.
    const scale = Math.min(devicePixelRatio, 16000 / height);
    [canvas.width, canvas.height] = [canvas.clientWidth * scale, height * scale];
    const [style, width] = [getComputedStyle(canvas), span()];
    const colour = (/** @type {string} */ name) => style.getPropertyValue(`--${name}`);
    const x = (/** @type {number} */ time) =>
      GUTTER + Math.min(Math.max(((time - view.start) / (view.end - view.start)) * width, -GUTTER), width + GUTTER);
    pen.scale(scale, scale);
    [pen.font, pen.textBaseline] = [`12px ${colour("sans")}`, "middle"];
    const chosen = view.instants[view.chosen]?.time;
    pen.fillStyle = colour("highlight");
    if (chosen >= view.start && chosen <= view.end) pen.fillRect(Math.round(x(chosen)) - 3, 0, 7, height);
    draw({ pen, view, right: GUTTER + width, x, colour, isDark: dark.matches });
  };
  const repaint = () => {
    if (!isDue) requestAnimationFrame(paint);
    isDue = true;
  };
  view.addEventListener("move", repaint);
  dark.addEventListener("change", repaint);
  new ResizeObserver(repaint).observe(canvas);
  canvas.addEventListener("mousemove", (event) => (canvas.title = describe?.(timeAt(event), event.offsetY) ?? ""));
  steer(canvas, view, timeAt);
  return canvas;
}

/** Keeps what `draw` draws off the names on the left. @param {Surface} surface @param {() => void} draw */
export function clipped({ pen, right }, draw) {
  pen.save();
  pen.beginPath();
  pen.rect(GUTTER - 5, 0, right - GUTTER + 10, 1e5);
  pen.clip();
  draw();
  pen.restore();
}
