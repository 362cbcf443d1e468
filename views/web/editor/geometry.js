// Points and rectangles.

/** @import { Frame, Point } from "./api.js" */

/** The layout puts corners on multiples of this. */
export const GRID = 10;

/** @param {number} value */
export const snap = (value) => Math.round(value / GRID) * GRID;

/** @type {(frame: Frame) => Point} */
export const centre = ({ x, y, width, height }) => [x + width / 2, y + height / 2];

/** @type {(one: Point, other: Point) => number} */
export const distance = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1]);

/** @type {(frame: Frame, margin: number) => Frame} */
export const grown = ({ x, y, width, height }, margin) => ({
  x: x - margin,
  y: y - margin,
  width: width + 2 * margin,
  height: height + 2 * margin,
});

/** @type {(frame: Frame, by: Point) => Frame} */
export const shifted = (frame, [right, down]) => ({ ...frame, x: frame.x + right, y: frame.y + down });

/** @type {(frame: Frame, point: Point) => boolean} */
export const holds = (frame, [x, y]) =>
  x >= frame.x && x <= frame.x + frame.width && y >= frame.y && y <= frame.y + frame.height;

/** @type {(outer: Frame, inner: Frame) => boolean} */
export const encloses = (outer, inner) =>
  holds(outer, [inner.x, inner.y]) && holds(outer, [inner.x + inner.width, inner.y + inner.height]);

/** @type {(one: Frame, other: Frame) => boolean} */
export const overlaps = (one, other) =>
  one.x < other.x + other.width &&
  other.x < one.x + one.width &&
  one.y < other.y + other.height &&
  other.y < one.y + one.height;

/** @type {(frame: Frame) => Point[]} Clockwise from the top left. */
export const corners = ({ x, y, width, height }) => [
  [x, y],
  [x + width, y],
  [x + width, y + height],
  [x, y + height],
];

/**
 * The smallest frame around some points.
 * @param {Point[]} points
 * @returns {Frame}
 */
export function around(points) {
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points) {
    [left, top, right, bottom] = [Math.min(left, x), Math.min(top, y), Math.max(right, x), Math.max(bottom, y)];
  }
  return { x: left, y: top, width: right - left, height: bottom - top };
}

/**
 * How far a point is from a line through `points`, and how far along that line it comes nearest.
 * @param {Point[]} points
 * @param {Point} point
 */
export function nearestOn(points, point) {
  let [best, travelled] = [{ away: Infinity, along: 0 }, 0];
  for (let index = 1; index < points.length; index++) {
    const [[x, y], [endX, endY]] = [points[index - 1], points[index]];
    const length = distance([x, y], [endX, endY]);
    const projected = ((point[0] - x) * (endX - x) + (point[1] - y) * (endY - y)) / (length * length || 1);
    const share = Math.min(1, Math.max(0, projected));
    const away = distance(point, [x + share * (endX - x), y + share * (endY - y)]);
    if (away < best.away) best = { away, along: travelled + share * length };
    travelled += length;
  }
  return best;
}

/** @param {Point[]} points */
export const pathThrough = (points) => `M${points.join("L")}`;

/** @type {(numbers: number[]) => Point[]} */
export const pairs = (numbers) => numbers.flatMap((x, index) => (index % 2 ? [] : [[x, numbers[index + 1]]]));
