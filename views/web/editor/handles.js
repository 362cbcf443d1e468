// The small controls around what is selected or pointed at.

import { centre, corners, distance, grown, pairs } from "./geometry.js";
import { originOf } from "./scene.js";
import { notation, session } from "./session.js";
import { viewport } from "./viewport.js";

/**
 * @import { Point } from "./api.js"
 * @import { Box, Wire } from "./scene.js"
 * @typedef {{ kind: "link", at: Point, box: Box }
 *   | { kind: "resize", at: Point, box: Box, corner: number }
 *   | { kind: "end", at: Point, wire: Wire, end: "from" | "to" }
 *   | { kind: "bend", at: Point, wire: Wire, bend: number }} Handle
 */

/** In pixels of the screen. */
export const [LINK_OFFSET, HANDLE_REACH] = [14, 8];

export const canEdit = () => !session.status.isReadOnly && !session.problem;

/**
 * Whether an edge can start at the box itself, and not only at its ports.
 * @param {Box} box
 */
export function canLeave({ item, startOf }) {
  if (!item) return startOf !== null;
  return !["final", "flow-final", "out", "part"].includes(item.word);
}

/**
 * The points through which the user has led a wire.
 * @param {Wire} wire
 * @returns {Point[]}
 */
export function bendsOf(wire) {
  const [left, top] = originOf(wire.from.parent);
  return pairs(wire.item?.written.via ?? []).map(([x, y]) => [x + left, y + top]);
}

/** @type {(box: Box) => Handle[]} */
function linkHandles(box) {
  if (!canLeave(box) || box.startOf) return [];
  const [{ x, y, width, height }, [middleX, middleY]] = [
    grown(box.frame, LINK_OFFSET / viewport.zoom),
    centre(box.frame),
  ];
  /** @type {Point[]} */
  const sides = [
    [x + width, middleY],
    [middleX, y + height],
    [x, middleY],
    [middleX, y],
  ];
  return sides.slice(0, box.item?.role === "port" ? 1 : 4).map((at) => ({ kind: "link", at, box }));
}

/** @type {(box: Box) => Handle[]} */
function resizeHandles(box) {
  const isSizable = box.isBox && box.item?.role !== "port" && !box.item?.written.folded;
  // On a box that is shown small, they would leave nothing to move it by.
  return isSizable && box.frame.height * viewport.zoom >= 3 * HANDLE_REACH
    ? corners(grown(box.frame, 3)).map((at, corner) => ({ kind: "resize", at, box, corner }))
    : [];
}

/** @type {(wire: Wire) => Handle[]} */
const wireHandles = (wire) => [
  { kind: "end", at: wire.points[0], wire, end: "from" },
  { kind: "end", at: wire.points[wire.points.length - 1], wire, end: "to" },
  ...bendsOf(wire).map((at, bend) => /** @type {Handle} */ ({ kind: "bend", at, wire, bend })),
];

/**
 * @param {Box | undefined} hovered
 * @returns {Handle[]}
 */
export function handles(hovered) {
  if (!canEdit() || notation() === "other") return [];
  const { selection, scene } = session;
  const only = selection.length === 1 ? selection[0] : undefined;
  const box = only && scene.boxOf(only);
  const wires = only && !box ? scene.wiresOf(only).filter((wire) => wire.points.length > 1) : [];
  return [
    ...(wires.length === 1 ? wireHandles(wires[0]) : []),
    ...(box ? [...resizeHandles(box), ...linkHandles(box)] : []),
    ...(hovered && hovered !== box ? linkHandles(hovered) : []),
  ];
}

/** @type {(point: Point, hovered: Box | undefined) => Handle | undefined} */
export const handleAt = (point, hovered) =>
  handles(hovered).find(({ at }) => distance(at, point) <= HANDLE_REACH / viewport.zoom);
