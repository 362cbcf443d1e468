// Edits that add, join, group and remove what is on the diagram.

import { editLabel } from "./labels.js";
import { byId, notify } from "./notices.js";
import { outermost } from "./outline.js";
import { freeRoom, isPlacedByHand, placing, selectedBoxes, written } from "./placing.js";
import { edit, notation, select, session } from "./session.js";
import { acceptedTag } from "./tools.js";
import { reveal } from "./viewport.js";

/**
 * @import { Point } from "./api.js"
 * @import { Item } from "./outline.js"
 * @import { Box } from "./scene.js"
 * @import { Tool } from "./tools.js"
 * @typedef {{ element: Item, port?: string, index?: string }} End
 */

/** Their names are shown, and seldom right as they come. */
const NAMED_AT_ONCE = ["state", "parallel", "action", "part", "in", "out", "set-state", "set-sigma"];
const ROUND_OR_THIN = ["initial", "final", "flow-final", "history", "decision", "merge", "fork", "join"];

export const revealSelection = () => reveal(session.selection.flatMap((item) => session.scene.extentOf(item)));

/**
 * The innermost open box at a point that would take these elements; null for the diagram itself.
 * @param {Point} point
 * @param {string[]} words
 * @param {(box: Box) => boolean} [isAllowed]
 */
export function holderAt(point, words, isAllowed = () => true) {
  const takes = (/** @type {Item | null} */ item) =>
    item !== null && item.word !== "part" && !item.written.folded && words.every((word) => acceptedTag(item, word));
  return session.scene.boxAt(point, (box) => takes(box.item) && isAllowed(box)) ?? null;
}

/**
 * @param {Pick<Tool, "tag" | "name" | "attributes">} tool
 * @param {Box | null} holder
 * @param {Point | undefined} corner Without one, the layout finds it a place.
 */
async function add(tool, holder, corner) {
  const parent = holder?.item ?? session.scope;
  const tag = parent && acceptedTag(parent, tool.tag);
  if (!tag) {
    const what = tool.name.toLowerCase();
    return void notify(
      holder
        ? `“${parent?.title}” cannot hold a ${what}.`
        : `A ${what} belongs in a state: select one, or drop it on one.`,
    );
  }
  const at = corner && written({ x: corner[0], y: corner[1], width: 0, height: 0 }, holder, false);
  const unfolding = parent.written.folded ? [{ do: "place", places: [{ element: parent, folded: false }] }] : [];
  const adding =
    tag === "region"
      ? { do: "add-region", element: parent }
      : { do: "add", parent, tag, attributes: tool.attributes, at };
  const made = await edit([...(at ? [placing()] : []), ...unfolding, adding], { selects: true });
  revealSelection();
  return made?.at(-1);
}

/** @param {Item | undefined} item */
function offerName(item) {
  byId("canvas").focus();
  if (item && NAMED_AT_ONCE.includes(item.word)) editLabel(item, true);
}

/** @type {(tag: string, point: Point) => Point} The corner that puts a new node's middle near a point. */
const cornerFor = (tag, [x, y]) => (ROUND_OR_THIN.includes(tag) ? [x - 10, y - 10] : [x - 40, y - 20]);

/**
 * Adds a node at a point, in whatever lies there.
 * @param {Tool} tool
 * @param {Point} point
 */
export async function addAt(tool, point) {
  offerName(await add(tool, holderAt(point, [tool.tag]), cornerFor(tool.tag, point)));
}

/**
 * Adds a node beside the selected one, or in it.
 * @param {Tool} tool
 * @param {boolean} [isInside]
 */
export async function addNearSelection(tool, isInside = false) {
  const [chosen] = selectedBoxes().slice(-1);
  const isRegion = chosen?.parent?.item?.word === "parallel";
  // A history is of use only among states, and a region beside a region is what is meant.
  const fitsInside = tool.tag === "region" ? !isRegion : tool.goesInside ? chosen?.children.length > 0 : isRegion;
  const holder = chosen && (isInside || fitsInside) ? chosen : (chosen?.parent ?? null);
  const room = isPlacedByHand() ? freeRoom(holder, holder === chosen ? undefined : chosen) : undefined;
  offerName(await add(tool, holder, room && [room.x, room.y]));
}

/**
 * @param {End} from
 * @param {End} [to] Without it, a transition that leaves no state.
 */
export async function connect(from, to) {
  const made = await edit({ do: "connect", from, to }, { selects: true });
  const edge = made?.findLast((item) => item.role === "edge");
  const needsLabel = notation() === "chart" ? from.element.word !== "history" : from.element.word === "decision";
  if (edge && needsLabel) editLabel(edge, true);
}

/** The node that is made where an edge ends in the open, or the user clicks twice. */
export const plainTool = () => {
  const tag = { chart: "state", activity: "action" }[/** @type {string} */ (notation())];
  return tag ? { tag, name: tag, group: "" } : undefined;
};

/**
 * Adds a node at a point, and an edge to it.
 * @param {End} from
 * @param {Point} point
 */
export async function connectToNew(from, point) {
  const tool = plainTool();
  const element = tool && (await add(tool, holderAt(point, [tool.tag]), cornerFor(tool.tag, point)));
  if (!element) return;
  await edit({ do: "connect", from, to: { element } }, { joins: true });
  offerName(element);
}

/**
 * Puts the selection in a new element.
 * @param {string} word
 */
export async function wrap(word) {
  const [items, boxes] = [outermost(session.selection), selectedBoxes()];
  const isBox = word !== "for" && word !== "if";
  const elements = isBox ? boxes.map((box) => box.item) : items;
  const tag = (items[0].parent && acceptedTag(items[0].parent, word)) ?? word;
  const isPlaced = isBox && isPlacedByHand();
  const made = await edit([...(isPlaced ? [placing()] : []), { do: "wrap", elements, tag }], { selects: true });
  const wrapper = made?.find((item) => item.word === word);
  if (!wrapper || !isBox) return;
  select([wrapper]);
  offerName(wrapper);
}

export function removeSelection() {
  const [first] = selectedBoxes();
  const elements = outermost(session.selection);
  select(first?.parent?.item ? [first.parent.item] : []);
  return edit({ do: "delete", elements });
}
