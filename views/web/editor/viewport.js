// Pan and zoom.

import { around, centre, grown } from "./geometry.js";
import { byId } from "./notices.js";

/** @import { Frame, Point } from "./api.js" */

const [LEAST_ZOOM, MOST_ZOOM, MOST_FITTED_ZOOM] = [0.05, 4, 1.25];
const MARGIN = 36;
const stage = byId("canvas");

/** A point of the diagram is shown at `zoom` times itself, plus `x` and `y`. */
export const viewport = { x: MARGIN, y: MARGIN, zoom: 1, isFitted: true };

/** @type {(() => void)[]} */
const listeners = [];

/** @param {() => void} listener */
export const onMove = (listener) => void listeners.push(listener);

/** @param {Partial<typeof viewport>} change */
export function setViewport(change) {
  Object.assign(viewport, { isFitted: false }, change);
  const transform = `translate(${viewport.x} ${viewport.y}) scale(${viewport.zoom})`;
  for (const layer of ["world", "above"]) byId(layer).setAttribute("transform", transform);
  stage.style.backgroundPosition = `${viewport.x}px ${viewport.y}px`;
  stage.style.backgroundSize = `${20 * viewport.zoom * (viewport.zoom < 0.5 ? 5 : 1)}px `.repeat(2);
  for (const listener of listeners) listener();
}

/** Keeps the picture still from now on, as the user has begun to put things in their places. */
export const holdStill = () => void (viewport.isFitted = false);

/** @type {(event: { clientX: number, clientY: number }) => Point} */
export function pointOf({ clientX, clientY }) {
  const { left, top } = stage.getBoundingClientRect();
  return [(clientX - left - viewport.x) / viewport.zoom, (clientY - top - viewport.y) / viewport.zoom];
}

/** @type {(point: Point) => Point} From the corner of the canvas. */
export const onScreen = ([x, y]) => [x * viewport.zoom + viewport.x, y * viewport.zoom + viewport.y];

/** @returns {Frame} The part of the diagram that can be seen. */
export function visible() {
  const { x, y, zoom } = viewport;
  return { x: -x / zoom, y: -y / zoom, width: stage.clientWidth / zoom, height: stage.clientHeight / zoom };
}

/** @type {(right: number, down: number) => void} */
export const pan = (right, down) => setViewport({ x: viewport.x + right, y: viewport.y + down });

/**
 * @param {number} factor
 * @param {Point} [fixed] The point of the diagram that stays where it is.
 */
export function zoomBy(factor, fixed = centre(visible())) {
  const [zoom, [x, y]] = [Math.min(MOST_ZOOM, Math.max(LEAST_ZOOM, viewport.zoom * factor)), onScreen(fixed)];
  setViewport({ zoom, x: x - fixed[0] * zoom, y: y - fixed[1] * zoom });
}

/** @param {Frame} frame */
const zoomToHold = (frame) =>
  Math.min((stage.clientWidth - 2 * MARGIN) / frame.width, (stage.clientHeight - 2 * MARGIN) / frame.height);

/** @type {(frame: Frame, zoom: number, isFitted: boolean) => void} */
function centreOn(frame, wanted, isFitted) {
  const [[x, y], zoom] = [centre(frame), Math.max(LEAST_ZOOM, wanted)];
  const [left, top] = [stage.clientWidth / 2 - x * zoom, stage.clientHeight / 2 - y * zoom];
  setViewport({ zoom, x: Math.round(left), y: Math.round(top), isFitted });
}

/** @param {Frame} frame */
export function fit(frame) {
  if (frame.width > 0 && frame.height > 0) centreOn(frame, Math.min(MOST_FITTED_ZOOM, zoomToHold(frame)), true);
  else setViewport({ x: MARGIN, y: MARGIN, zoom: 1, isFitted: true });
}

/**
 * Pans no further than it takes to show some points.
 * @param {Point[]} points
 */
export function reveal(points) {
  if (points.length === 0) return;
  const [frame, seen] = [grown(around(points), 16 / viewport.zoom), visible()];
  seen.height -= byId("findings").offsetHeight / viewport.zoom;
  /** @type {(start: number, length: number, seenStart: number, seenLength: number) => number} */
  const lack = (start, length, seenStart, seenLength) => {
    const [before, after] = [seenStart - start, seenStart + seenLength - start - length];
    return before > 0 && after > 0 ? Math.min(before, after) : before < 0 && after < 0 ? Math.max(before, after) : 0;
  };
  const [right, down] = [
    lack(frame.x, frame.width, seen.x, seen.width),
    lack(frame.y, frame.height, seen.y, seen.height),
  ];
  if (right || down) pan(right * viewport.zoom, down * viewport.zoom);
}

/**
 * Shows some points, near enough to read what is there.
 * @param {Point[]} points
 */
export function approach(points) {
  if (points.length === 0 || viewport.zoom >= 0.7) return reveal(points);
  centreOn(around(points), Math.min(1, zoomToHold(around(points))), false);
}
