// What each kind of drag shows while it lasts, and does when it ends. None asks the server before the drop.

import { svg } from "../common/dom.js";
import { connect, connectToNew, holderAt, plainTool } from "./building.js";
import { groupOf, outline, preview } from "./canvas.js";
import { endOf, socketAt } from "./ends.js";
import { around, centre, corners, encloses, grown, nearestOn, pathThrough, shifted, snap } from "./geometry.js";
import { bendsOf } from "./handles.js";
import { byId, notify } from "./notices.js";
import { outermost } from "./outline.js";
import { moveBoxes, placeWire, resizeBox } from "./placing.js";
import { isInRoomOf, isWithin } from "./scene.js";
import { edit, select, session } from "./session.js";

/**
 * @import { Point } from "./api.js"
 * @import { Side, Socket } from "./ends.js"
 * @import { Item } from "./outline.js"
 * @import { Box, Wire } from "./scene.js"
 * @typedef {{ move: (point: Point) => void, drop: (point: Point) => unknown, cancel?: () => void }} Drag
 */

/** @param {Point[]} points */
const band = (points) => svg("path", { class: "band", d: pathThrough(points) });

/** @param {Box | null | undefined} box */
const target = (box) => box && outline(grown(box.frame, 3), "target");

/**
 * Moves boxes. They are lifted into one group, so a step of the pointer costs the same in a diagram of any size.
 * @param {Box[]} boxes
 * @param {Box} grabbed
 * @param {Point} start
 * @returns {Drag}
 */
export function moving(boxes, grabbed, start) {
  const { scene } = session;
  /** @type {Set<Box | null>} */
  const carried = new Set(boxes);
  for (const box of scene.boxes) if (carried.has(box.parent)) carried.add(box);
  const inner = scene.wires.filter(({ from, to }) => carried.has(from) && carried.has(to));
  const stretched = scene.wires.filter(
    ({ from, to, points }) => carried.has(from) !== carried.has(to) && points.length > 1,
  );
  const groups = [...scene.boxes.filter((box) => carried.has(box)), ...inner].flatMap((drawn) => groupOf(drawn) ?? []);
  const lifted = svg(
    "g",
    { class: "lifted" },
    groups.map((group) => group.cloneNode(true)),
  );
  const left = [...groups, ...stretched.flatMap((wire) => groupOf(wire) ?? [])];
  for (const group of left) group.classList.add("left-behind");
  byId("carried").append(lifted);
  const words = [...new Set(boxes.map((box) => box.item?.word ?? ""))];
  const whole = around(boxes.flatMap((box) => corners(box.frame)));
  const neighbours = scene.boxes.filter((box) => box.item && !carried.has(box) && box.parent === grabbed.parent);

  /** @type {(point: Point) => Point} */
  const offset = (point) => [snap(point[0] - start[0]), snap(point[1] - start[1])];
  /** @type {(point: Point) => Box | null | undefined} Undefined if they stay in what holds them. */
  const holder = (point) => {
    const found = holderAt(point, words, (box) => !carried.has(box));
    return found === grabbed.parent ? undefined : found;
  };
  /** Lines that show when the middle of what is moved is level with a neighbour's. */
  const guides = (/** @type {Point} */ by) => {
    const middle = centre(shifted(whole, by));
    return [0, 1].map((axis) => {
      const level = neighbours.find((box) => centre(box.frame)[axis] === middle[axis]);
      return level && svg("path", { class: "guide", d: pathThrough([centre(level.frame), middle]) });
    });
  };
  return {
    move(point) {
      const by = offset(point);
      lifted.setAttribute("transform", `translate(${by})`);
      const lines = stretched.map(({ from, points }) => {
        const [first, last] = [points[0], points[points.length - 1]];
        const [[x, y], fixed] = carried.has(from) ? [first, last] : [last, first];
        return pathThrough([fixed, [x + by[0], y + by[1]]]);
      });
      preview(svg("path", { class: "band", d: lines.join("") }), target(holder(point)), ...guides(by));
    },
    drop: (point) => moveBoxes(boxes, offset(point), holder(point)),
    cancel() {
      lifted.remove();
      for (const group of left) group.classList.remove("left-behind");
    },
  };
}

/** @type {(box: Box, corner: number) => Drag} */
export function resizing(box, corner) {
  const opposite = corners(box.frame)[(corner + 2) % 4];
  const frameTo = (/** @type {Point} */ [x, y]) => {
    const width = Math.max(40, (snap(x) - opposite[0]) * (corner === 1 || corner === 2 ? 1 : -1));
    const height = Math.max(30, (snap(y) - opposite[1]) * (corner >= 2 ? 1 : -1));
    const [left, top] = [corner === 1 || corner === 2 ? 0 : width, corner >= 2 ? 0 : height];
    return { x: opposite[0] - left, y: opposite[1] - top, width, height };
  };
  return {
    move: (point) => preview(outline(frameTo(point), "target")),
    drop: (point) => resizeBox(box, frameTo(point)),
  };
}

/**
 * Selects all that a rectangle encloses.
 * @param {Point} start
 * @param {Item[]} kept
 * @returns {Drag}
 */
export function lassoing(start, kept) {
  return {
    move: (point) => preview(outline(around([start, point]), "lasso")),
    drop(point) {
      const [frame, { boxes, wires }] = [around([start, point]), session.scene];
      const caught = boxes.filter((box) => encloses(frame, box.frame)).flatMap((box) => box.item ?? []);
      const lines = wires.filter((wire) => encloses(frame, around(wire.points))).flatMap((wire) => wire.item ?? []);
      preview();
      select([...kept, ...outermost(caught.length > 0 ? caught : lines)]);
    },
  };
}

/**
 * Draws a line from `anchor` to the socket under the pointer.
 * @param {Point} anchor
 * @param {(point: Point) => Socket | undefined} find
 * @param {(socket: Socket | undefined, point: Point) => unknown} drop
 * @param {boolean} [makesNode] Whether a drop in the open adds a node.
 * @returns {Drag}
 */
function reaching(anchor, find, drop, makesNode = false) {
  return {
    move(point) {
      const socket = find(point);
      const [x, y] = socket?.port?.at ?? point;
      const port = socket?.port && svg("circle", { class: "target", cx: x, cy: y, r: 8 });
      const ghost = makesNode && !socket && outline({ x: x - 40, y: y - 20, width: 80, height: 40 }, "lasso");
      preview(band([anchor, [x, y]]), port || target(socket?.box), ghost);
    },
    drop(point) {
      preview();
      return drop(find(point), point);
    },
  };
}

/**
 * Draws a new edge. One that starts at an input port is drawn backwards.
 * @param {Socket} socket
 * @param {Point} anchor
 */
export function linking(socket, anchor) {
  const { box, port } = socket;
  if (box.startOf) {
    const find = (/** @type {Point} */ point) => socketAt(point, "to");
    return reaching(anchor, find, (found) => found && edit({ do: "make-initial", element: found.box.item }));
  }
  if (port?.isInput) {
    return reaching(
      anchor,
      (point) => socketAt(point, "from"),
      (found) => found && connect(endOf(found), endOf(socket)),
    );
  }
  const find = (/** @type {Point} */ point) => {
    const found = socketAt(point, "to");
    // The room around a state is where its next sibling goes.
    return found && found.box !== box && isWithin(box, found.box) && isInRoomOf(found.box, point) ? undefined : found;
  };
  /** @type {(found: Socket | undefined, point: Point) => unknown} */
  const drop = (found, point) => {
    if (found) return connect(endOf(socket), endOf(found));
    const under = session.scene.boxAt(point);
    if (!under || isInRoomOf(under, point)) return connectToNew(endOf(socket), point);
    return under.item && notify(`Nothing can lead to \`${under.item.title}\`: it has no input.`);
  };
  return reaching(anchor, find, drop, plainTool() !== undefined);
}

/** @type {(wire: Wire, side: Side) => Drag} */
export function reconnecting(wire, side) {
  const anchor = wire.points[side === "to" ? 0 : wire.points.length - 1];
  const drop = (/** @type {Socket | undefined} */ found) =>
    found && edit({ do: "reconnect", element: wire.item, [side]: endOf(found) }, { selects: true });
  return reaching(anchor, (point) => socketAt(point, side), drop);
}

/**
 * Moves a bend of a wire, or without one makes a new one where the wire was grabbed.
 * @param {Wire} wire
 * @param {Point} start
 * @param {number} [bend]
 * @returns {Drag}
 */
export function bending(wire, start, bend) {
  const [bends, { points }] = [bendsOf(wire), wire];
  const at = bend ?? bends.filter((each) => nearestOn(points, each).along < nearestOn(points, start).along).length;
  const through = (/** @type {Point} */ [x, y]) => bends.toSpliced(at, bend === undefined ? 0 : 1, [snap(x), snap(y)]);
  return {
    move: (point) => preview(band([points[0], ...through(point), points[points.length - 1]])),
    drop: (point) => placeWire(wire, "via", through(point)) ?? preview(),
  };
}

/** @type {(wire: Wire, start: Point) => Drag} */
export function movingLabel(wire, start) {
  const frameAt = (/** @type {Point} */ point) => shifted(wire.label, [point[0] - start[0], point[1] - start[1]]);
  return {
    move: (point) => preview(outline(frameAt(point), "target")),
    drop: (point) => placeWire(wire, "label", [centre(frameAt(point))]) ?? preview(),
  };
}
