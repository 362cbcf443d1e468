// Edits that add, join, group and remove what is on the diagram.

import { around, corners } from "./geometry.js";
import { editLabel } from "./labels.js";
import { byId, notify } from "./notices.js";
import { outermost } from "./outline.js";
import { freeRoom, isPlacedByHand, placing, selectedBoxes, written } from "./placing.js";
import { askNow, attempt, edit, notation, select, session } from "./session.js";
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

/** What was copied last, for where the browser keeps the system's clipboard from the page. */
const clipboard = { xml: "", isShared: true, pastes: 0 };

async function selectionAsXml() {
  const elements = outermost(session.selection).map((item) => item.id);
  return /** @type {string} */ ((await askNow("copy", { elements: elements.join(" ") })).xml);
}

export function copy() {
  clipboard.isShared = false;
  return attempt(async () => {
    Object.assign(clipboard, { xml: await selectionAsXml(), pastes: 0 });
    navigator.clipboard?.writeText(clipboard.xml).then(
      () => (clipboard.isShared = true),
      () => notify("Copied, for this page only."),
    );
    return true;
  });
}

export async function cut() {
  if (!(await copy())) return;
  clipboard.pastes = -1;
  await removeSelection();
}

/**
 * @param {string} xml
 * @param {Item | null | undefined} parent
 * @param {number} times How many steps down it goes from where it was.
 */
async function insert(xml, parent, times) {
  const boxes = selectedBoxes();
  const height = boxes.length > 0 ? around(boxes.flatMap((box) => corners(box.frame))).height : 40;
  await edit(
    { do: "paste", parent: parent ?? session.scope, xml, offset: [0, times * (height + 30)] },
    { selects: true },
  );
  revealSelection();
}

/** Whether the system's clipboard has what was copied last. */
export const isClipboardShared = () => clipboard.isShared;

/**
 * Pastes beside the selection, or in it.
 * @param {string} [text] What the system's clipboard holds.
 * @param {boolean} [isInside]
 */
export function paste(text = clipboard.xml, isInside = false) {
  if (!text.trim().startsWith("<")) return notify("The clipboard holds no elements.");
  if (text !== clipboard.xml) Object.assign(clipboard, { xml: text, pastes: 0 });
  const [box] = selectedBoxes();
  const isEdgeAlone = /^\s*<(\w+:)?transition\b/.test(text);
  return insert(text, isInside || isEdgeAlone ? box?.item : box?.parent?.item, isInside ? 0 : ++clipboard.pastes);
}

export async function duplicate() {
  const [{ parent }] = outermost(session.selection);
  const xml = await attempt(selectionAsXml);
  if (xml) await insert(xml, parent, 1);
}
