// Going to an element, into a part and back out.

import { revealSelection } from "./building.js";
import { describe } from "./canvas.js";
import { centre, distance } from "./geometry.js";
import { notify } from "./notices.js";
import { isScope, scopeOf } from "./outline.js";
import { pick } from "./picker.js";
import { fold } from "./placing.js";
import { enter, goTo, open, select, session } from "./session.js";
import { approach, visible } from "./viewport.js";

/**
 * @import { Point } from "./api.js"
 * @import { Item } from "./outline.js"
 */

/**
 * The model or activity that an element holds or calls, if that is in this file.
 * @param {Item} item
 */
function innerScope(item) {
  const called = item.attributes.activity;
  if (!called) return item.children.find(isScope);
  const model = item.lineage().find((around) => around.role === "model");
  return model?.childrenNamed("activity").find((activity) => activity.written.name === called);
}

/** @param {Item} item */
export const canOpen = (item) => Boolean(innerScope(item) ?? item.written.interface?.file);

/** @param {Item} item */
export function openItem(item) {
  const [scope, file] = [innerScope(item), item.written.interface?.file];
  if (scope) return enter(scope);
  return file ? open(file, [...session.trail, session.status.file]) : notify("It has no model to open.");
}

export const canGoUp = () => Boolean(session.scope?.parent) || session.trail.length > 0;

export function goUp() {
  const { scope, trail } = session;
  if (scope?.parent) return enter(scopeOf(scope), scope.parent.role === "node" ? [scope.parent] : []);
  return open(trail[trail.length - 1], trail.slice(0, -1));
}

/**
 * Selects an element and brings it into sight, unfolding what hides it.
 * @param {Item} item
 */
export async function show(item) {
  const hiding = item.lineage().filter((around) => around !== item && around.written.folded);
  if (hiding.length > 0 && item.role === "node" && !session.status.isReadOnly) await fold(hiding, false);
  await goTo(item);
  approach(session.scene.extentOf(item));
}

export async function search() {
  const wanted = session.items.filter(
    (item) => ["node", "edge", "port"].includes(item.role) || (item.parent && isScope(item)),
  );
  const options = wanted.map((item) => {
    const path = item
      .lineage()
      .slice(1, -1)
      .reverse()
      .map((around) => around.title);
    return {
      text: describe(item),
      detail: `${item.word}${path.length > 0 ? ` in ${path.join(" › ")}` : ""}`,
      value: item,
    };
  });
  options.sort((one, other) => Number(one.value.role === "edge") - Number(other.value.role === "edge"));
  const item = await pick("Find a state, part, node or edge…", options);
  if (item) await show(item);
}

/** @param {Item[]} items */
function choose(items) {
  select(items);
  revealSelection();
}

/**
 * Selects the nearest box in a direction.
 * @param {Point} direction
 * @param {boolean} adds Whether the selection grows by it.
 */
export function step([right, down], adds) {
  const { scene, selection } = session;
  const latest = selection.at(-1);
  const from = latest && (scene.boxOf(latest) ?? scene.wiresOf(latest)[0]?.from);
  const origin = centre(from?.frame ?? visible());
  const scored = scene.boxes.flatMap(({ item, frame, parent }) => {
    const [x, y] = centre(frame).map((value, axis) => value - origin[axis]);
    const [ahead, aside] = [x * right + y * down, Math.abs(x * down + y * right)];
    if (!item || (from && ahead <= 0)) return [];
    const cost = from ? (ahead + 2 * aside) * (parent === from.parent ? 1 : 3) : distance([x, y], [0, 0]);
    return { item, cost };
  });
  const [best] = scored.sort((one, other) => one.cost - other.cost);
  if (best) choose(adds ? [...selection, best.item] : [best.item]);
}

/**
 * Selects the next of some elements, or the one before.
 * @param {Item[]} items
 * @param {1 | -1} by
 */
function cycle(items, by) {
  const at = items.findIndex((item) => item === session.selection.at(-1));
  const next = items.at(at < 0 && by < 0 ? -1 : (at + by) % items.length);
  if (next) choose([next]);
}

/** @param {1 | -1} by */
export const nextNode = (by) =>
  cycle(
    session.scene.boxes.flatMap((box) => box.item ?? []),
    by,
  );

/**
 * Goes round the edges of the diagram, starting with those that leave the selected node.
 * @param {1 | -1} by
 */
export function nextEdge(by) {
  const { items, scope, selection } = session;
  const source = (/** @type {Item} */ edge) => edge.written.from?.element ?? -1;
  const edges = items.filter((item) => item.role === "edge" && scopeOf(item) === scope);
  edges.sort((one, other) => source(one) - source(other));
  const id = selection.at(-1)?.id;
  const first =
    edges.find((edge) => source(edge) === id) ??
    edges.find((edge) => edge.written.to?.some((end) => end.element === id));
  if (first) choose([first]);
  else cycle(edges, by);
}

/** @param {"in" | "out"} way */
export function stepThroughNesting(way) {
  const [box] = session.scene.boxesOf(session.selection.slice(-1));
  const item = way === "out" ? box?.parent?.item : box?.children.find((child) => child.item)?.item;
  if (item) choose([item]);
}
