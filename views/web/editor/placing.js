// Edits of where things are.

import { GRID, around, corners, grown, overlaps, pairs, shifted, snap } from "./geometry.js";
import { notify } from "./notices.js";
import { outermost } from "./outline.js";
import { Scene, isWithin, originOf } from "./scene.js";
import { askNow, attempt, edit, session } from "./session.js";
import { holdStill, viewport, visible } from "./viewport.js";

/**
 * @import { Frame, Point } from "./api.js"
 * @import { Item } from "./outline.js"
 * @import { Box, Wire } from "./scene.js"
 * @import { Action } from "./session.js"
 * @typedef {{ element: Item, at?: number[], via?: number[], label?: number[], folded?: boolean }} Place
 */

/** Where the first thing inside a box goes, from the box's left edge and the foot of its title. */
const INSET = { x: 50, y: 20 };

/**
 * A frame as the file has it.
 * @param {Frame} frame
 * @param {Box | null | undefined} parent
 * @param {boolean} isSized
 */
export function written({ x, y, width, height }, parent, isSized) {
  const [left, top] = originOf(parent);
  return [snap(x - left), snap(y - top), ...(isSized ? [snap(width), snap(height)] : [])];
}

/** Whether the file says where anything goes. If not, the diagram lays itself out after each edit. */
export const isPlacedByHand = () => session.scene.boxes.some((box) => box.isPlaced);

/**
 * The action that makes some changes of place, and keeps all else where it is shown.
 * @param {Place[]} [changes]
 * @returns {Action}
 */
export function placing(changes = []) {
  /** @type {Map<Item, Place>} */
  const places = new Map();
  for (const { item, frame, parent, isSized } of session.scene.boxes) {
    if (!item) continue;
    // The layout may have moved a box out of another's way, and it should not spring back.
    const [x, y, ...size] = written(frame, parent, isSized);
    const [oldX, oldY, ...oldSize] = item.written.at ?? [];
    if (x !== oldX || y !== oldY)
      places.set(item, { element: item, at: [x, y, ...(item.written.at ? oldSize : size)] });
  }
  for (const change of changes) places.set(change.element, change);
  holdStill();
  return { do: "place", places: [...places.values()] };
}

/** The selected boxes, less those that another of them carries along. */
export const selectedBoxes = () => session.scene.boxesOf(outermost(session.selection));

/**
 * What becomes of the bends and labels that the user has placed, when boxes move.
 * @param {Box[]} boxes
 * @param {Point} by
 * @param {boolean} changesParent
 * @returns {Place[]}
 */
function wirePlaces(boxes, [right, down], changesParent) {
  const moves = (/** @type {Box} */ end) => boxes.some((box) => isWithin(end, box));
  const along = (/** @type {number[]} */ numbers) => pairs(numbers).flatMap(([x, y]) => [x + right, y + down]);
  return session.scene.wires.flatMap(({ item, from, to }) => {
    if (!item || !(item.written.via || item.written.label) || !(moves(from) || moves(to))) return [];
    const { via = [], label = [] } = item.written;
    if (!moves(from) || !moves(to)) return { element: item, label: [], via: changesParent ? [] : via };
    if (!boxes.includes(from)) return [];
    return changesParent
      ? { element: item, via: [], label: [] }
      : { element: item, via: along(via), label: along(label) };
  });
}

/**
 * @param {Box[]} boxes
 * @param {Point} by
 * @param {Box | null} [into] The box to put them in, or null for the diagram itself.
 */
export function moveBoxes(boxes, by, into) {
  const nested = boxes.filter((box) => into !== undefined && box.parent !== into);
  const places = boxes.flatMap((box) => {
    const at = written(shifted(box.frame, by), nested.includes(box) ? into : box.parent, box.isSized);
    return box.item ? { element: box.item, at: [...at.slice(0, 2), ...(box.item.written.at ?? at).slice(2)] } : [];
  });
  const actions = [placing([...places, ...wirePlaces(boxes, by, nested.length > 0)])];
  const move = { do: "move", elements: nested.map((box) => box.item), parent: into?.item ?? session.scope };
  return edit(nested.length > 0 ? [...actions, move] : actions, { selects: nested.length > 0 });
}

/**
 * Gives a box another frame. What it holds stays where it is.
 * @param {Box} box
 * @param {Frame} frame
 */
export function resizeBox(box, frame) {
  const inside = box.children.flatMap(({ item, frame: own, isSized }) => {
    return item ? { element: item, at: written(own, { ...box, frame }, isSized) } : [];
  });
  return box.item && edit(placing([{ element: box.item, at: written(frame, box.parent, true) }, ...inside]));
}

/**
 * Leads a wire through points, or puts the middle of its label at one.
 * @param {Wire} wire
 * @param {"via" | "label"} what
 * @param {Point[]} points
 */
export function placeWire({ item, from }, what, points) {
  if (item?.word === "transition" && item.parent?.role === "node" && item.parent !== from.item) {
    notify("Unfold the state that this transition leaves, to place it.");
    return;
  }
  const [left, top] = originOf(from.parent);
  const numbers = points.flatMap(([x, y]) => [Math.round(x - left), Math.round(y - top)]);
  return item && edit(placing([{ element: item, [what]: numbers }]));
}

/**
 * Free room for a new box: to the right of `beside` if there is one, and else where it can be seen.
 * @param {Box | null} parent
 * @param {Box} [beside]
 * @returns {Frame}
 */
export function freeRoom(parent, beside) {
  const taken = session.scene.boxes.filter((box) => box.parent === parent).map((box) => grown(box.frame, 3 * GRID));
  const seen = visible();
  const [x, y] = beside
    ? [beside.frame.x + beside.frame.width + 100, beside.frame.y]
    : parent
      ? [parent.frame.x + INSET.x, parent.frame.y + parent.header + INSET.y]
      : [seen.x + seen.width / 3, seen.y + seen.height / 3];
  let frame = { x: snap(x), y: snap(y), width: 100, height: 40 };
  while (taken.some((other) => overlaps(other, frame))) frame = shifted(frame, [0, 2 * GRID]);
  return frame;
}

/**
 * Lays out these boxes and all that they hold, in the corner where they are. Without any, it lays out everything.
 * @param {Box[]} boxes
 */
export async function arrange(boxes) {
  const { scope, scene, items } = session;
  const chosen = boxes.filter((box) => box.parent === boxes[0].parent);
  const query = { scope: scope?.id ?? 0, arrange: chosen.map((box) => box.item?.id).join(" ") };
  const fresh = await attempt(async () => new Scene(await askNow("diagram", query), items));
  if (!fresh) return;
  const cornerOf = (/** @type {Box[]} */ all) => around(all.flatMap((box) => corners(box.frame)));
  const [old, now] = [cornerOf(chosen), cornerOf(fresh.boxes)];
  /** @type {Point} */
  const by = chosen.length > 0 ? [old.x - now.x, old.y - now.y] : [0, 0];
  const places = fresh.boxes.flatMap(({ item, frame, parent, isSized }) => {
    const at = parent ? written(frame, parent, isSized) : written(shifted(frame, by), chosen[0]?.parent, isSized);
    return item ? { element: item, at } : [];
  });
  const isMoved = (/** @type {Box} */ box) => box.item && fresh.boxOf(box.item);
  const straightened = scene.wires.flatMap(({ item, from, to }) => {
    return item && (isMoved(from) || isMoved(to)) ? { element: item, via: [], label: [] } : [];
  });
  const action = placing([...places, ...straightened]);
  viewport.isFitted = chosen.length === 0;
  await edit(action);
}

/**
 * @param {Item[]} items
 * @param {boolean} folded
 */
export function fold(items, folded) {
  return edit({ do: "place", places: items.map((element) => ({ element, folded })) });
}

/**
 * Lines boxes up with the first of them, in a row or in a column.
 * @param {Box[]} boxes
 * @param {"row" | "column"} line
 */
export function align(boxes, line) {
  const { x, y, width, height } = boxes[0].frame;
  const places = boxes.flatMap(({ item, frame, parent, isSized }) => {
    const corner = line === "row" ? { y: y + (height - frame.height) / 2 } : { x: x + (width - frame.width) / 2 };
    return item ? { element: item, at: written({ ...frame, ...corner }, parent, isSized) } : [];
  });
  return edit(placing(places));
}
