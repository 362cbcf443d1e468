// Folds states in a diagram. A report cannot have it laid out again, so the strips that fall empty are squeezed out.
// That keeps every line upright or level, and makes no new crossing.

import { statesIn } from "../diagram/explorer.js";

/** @typedef {[number, number]} Point @typedef {[Point, Point]} Box Its top left and bottom right corners. */

/** What is kept on either side of a line. */
const MARGIN = 10;
const BUTTON_ROOM = 20;

/** @param {Element} shape @returns {Box} */
function boxOf(shape) {
  const { x, y, width, height } = /** @type {SVGGraphicsElement} */ (shape).getBBox();
  return [
    [x, y],
    [x + width, y + height],
  ];
}

/** @param {Box} box @param {Point} point @param {number} [slack] How far outside still counts. */
const holds = ([near, far], point, slack = -1) =>
  point.every((at, axis) => near[axis] - slack <= at && at <= far[axis] + slack);

/** @param {Point} first @param {Point} second @returns {Point} */
const between = (first, second) => [(first[0] + second[0]) / 2, (first[1] + second[1]) / 2];

/** @param {Element} path @returns {Point[]} */
const pointsOf = (path) =>
  [...(path.getAttribute("d") ?? "").matchAll(/(-?[\d.]+) (-?[\d.]+)/g)].map(([, x, y]) => [Number(x), Number(y)]);

/** @param {Element} path @param {Point[]} points @param {string} [ending] */
const trace = (path, points, ending = "") =>
  path.setAttribute("d", `M${points.map((it) => it.join(" ")).join("L")}${ending}`);

/**
 * A line without the start that lies in `box`. Nothing is left of one that stays in it.
 * @param {Point[]} points @param {Box} box @returns {Point[]}
 */
function leaving(points, box) {
  const outside = points.findIndex((point) => !holds(box, point, 0));
  if (outside <= 0) return outside < 0 ? [] : points;
  const [x, y] = points[outside].map((at, axis) => Math.min(Math.max(at, box[0][axis]), box[1][axis]));
  return [[x, y], ...points.slice(outside)];
}

/**
 * Ends an edge at the outlines of the folded states that hide its ends, and returns what is left of its line.
 * @param {Element} edge @param {Box[]} boxes
 */
function cutShort(edge, boxes) {
  let points = pointsOf(edge.querySelector(".line") ?? edge);
  for (const box of boxes) points = leaving(leaving(points, box).reverse(), box).reverse();
  for (const text of edge.querySelectorAll("text")) {
    if (boxes.some((box) => holds(box, between(...boxOf(text))))) text.remove();
  }
  return points;
}

/** @param {Element} edge @param {Point[]} points */
function redraw(edge, points) {
  if (points.length < 2) return edge.remove();
  const [line, head] = edge.querySelectorAll("path");
  const [[fromX, fromY], [x, y]] = points.slice(-2);
  const [right, down] = [Math.sign(x - fromX), Math.sign(y - fromY)];
  /** @param {number} side @returns {Point} */
  const barb = (side) => [x - 8 * right + side * down, y - 8 * down - side * right];
  trace(line, points);
  trace(head, [[x, y], barb(4), barb(-4)], "Z");
}

/**
 * Draws in a folded state's right and bottom sides as far as its text and edges allow, and the `ends` on them too.
 * @param {Element} state @param {Box} box @param {Point[]} ends
 */
function shrink(state, [near, far], ends) {
  const own = ends.filter((end) => holds([near, far], end, 0));
  const texts = [...state.querySelectorAll("text")].map((text) => boxOf(text)[1]);
  const corner = far.map((side, axis) => {
    const staying = own.map((end) => end[axis]).filter((at) => at < side);
    const reach = [...staying, ...texts.map((text) => text[axis] + (axis ? 0 : BUTTON_ROOM))];
    const moved = Math.min(side, Math.ceil(Math.max(...reach)) + MARGIN);
    for (const end of own) if (end[axis] === side) end[axis] = moved;
    return moved;
  });
  const [outline, button] = state.querySelectorAll("rect");
  ["width", "height"].forEach((side, axis) => outline.setAttribute(side, String(corner[axis] - near[axis])));
  button.setAttribute("x", String(boxOf(button)[0][0] + corner[0] - far[0]));
  const [x, y] = between(...boxOf(button));
  state.querySelector(".fold path")?.setAttribute("d", `M${x - 4} ${y}L${x + 4} ${y}M${x} ${y - 4}L${x} ${y + 4}`);
}

/** Makes a state look folded, and returns its box. @param {Element} state */
function shut(state) {
  const outline = state.querySelector("rect");
  state.classList.add("folded");
  state.querySelectorAll(":scope > path").forEach((rule) => rule.remove());
  outline?.setAttribute("class", "body");
  return boxOf(outline ?? state);
}

/** What must keep its size: all but the insides of composite states, and the lengths of lines. @param {Element} diagram */
function rigidBoxes(diagram) {
  const shapes = diagram.querySelectorAll("text, .fold, .head, .node:not(:has(.fold))");
  const outlines = [...diagram.querySelectorAll(".node:has(.fold) > rect")].flatMap(boxOf);
  const corners = [...diagram.querySelectorAll(".edge > .line")].flatMap(pointsOf).concat(outlines);
  return [...shapes].map(boxOf).concat(corners.map((point) => [point, point]));
}

/** Where each coordinate on an axis goes when all but `boxes` is squeezed out. @param {Box[]} boxes @param {number} axis */
function squeezer(boxes, axis) {
  const spans = boxes.map(([near, far]) => [Math.floor(near[axis]) - MARGIN, Math.ceil(far[axis]) + MARGIN]);
  spans.sort((a, b) => a[0] - b[0]);
  /** @type {Point[]} */
  const gaps = [];
  let reach = spans[0][1];
  for (const [start, end] of spans) {
    if (start > reach) gaps.push([reach, start]);
    reach = Math.max(reach, end);
  }
  return (/** @type {number} */ at) =>
    gaps.reduce((moved, [start, end]) => moved - Math.max(Math.min(at, end) - start, 0), at);
}

/** @param {SVGSVGElement} diagram */
function squeeze(diagram) {
  const boxes = rigidBoxes(diagram);
  const [across, down] = [squeezer(boxes, 0), squeezer(boxes, 1)];
  for (const shape of diagram.querySelectorAll("rect, circle, text")) {
    for (const [move, name, length] of /** @type {const} */ ([
      [across, "x", "width"],
      [down, "y", "height"],
    ])) {
      const place = shape.matches("circle") ? `c${name}` : name;
      const at = Number(shape.getAttribute(place));
      shape.setAttribute(place, String(move(at)));
      if (shape.matches("rect"))
        shape.setAttribute(length, String(move(at + Number(shape.getAttribute(length))) - move(at)));
    }
  }
  for (const path of diagram.querySelectorAll("path")) {
    const moved = path.getAttribute("d")?.replace(/(-?[\d.]+) (-?[\d.]+)/g, (_, x, y) => `${across(+x)} ${down(+y)}`);
    path.setAttribute("d", moved ?? "");
  }
  const { x, y, width, height } = diagram.viewBox.baseVal;
  const size = [across(x + width) - across(x), down(y + height) - down(y)];
  diagram.setAttribute("viewBox", [across(x), down(y), ...size].join(" "));
  ["width", "height"].forEach((side, axis) => diagram.setAttribute(side, String(size[axis])));
}

/** The diagram must be in the page, since its shapes are measured. @param {SVGSVGElement} diagram @param {Set<string>} ids */
export function fold(diagram, ids) {
  const nodes = [...diagram.querySelectorAll(".node")];
  const middles = nodes.map((node) => between(...boxOf(node)));
  /** @type {Map<Element, Box>} */
  const shutStates = new Map();
  for (const state of statesIn(diagram).filter((state) => ids.has(state.dataset.state ?? ""))) {
    if (!state.isConnected) continue;
    const [box, position] = [shut(state), nodes.indexOf(state)];
    // The states around it come before it.
    nodes.forEach((node, at) => at > position && holds(box, middles[at]) && node.remove());
    shutStates.set(state, box);
  }
  if (shutStates.size === 0) return;
  const edges = [...diagram.querySelectorAll(".edge")];
  const lines = edges.map((edge) => cutShort(edge, [...shutStates.values()]));
  const ends = lines.filter((line) => line.length > 1).flatMap((line) => [line[0], line[line.length - 1]]);
  shutStates.forEach((box, state) => shrink(state, box, ends));
  edges.forEach((edge, at) => redraw(edge, lines[at]));
  squeeze(diagram);
}
