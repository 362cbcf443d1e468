// Cut, copy and paste. The clipboard holds XML, so it also serves other tabs and text editors.

import { removeSelection, revealSelection } from "./building.js";
import { around, corners } from "./geometry.js";
import { notify } from "./notices.js";
import { outermost } from "./outline.js";
import { selectedBoxes } from "./placing.js";
import { askNow, attempt, edit, session } from "./session.js";

/** @import { Item } from "./outline.js" */

/** The room between what is copied and its copy below. */
const GAP = 30;

/** What was copied last, for where the browser keeps the system's clipboard from the page. */
const clipboard = {
  xml: "",
  isShared: true,
  /** How far down from its saved place the next paste goes, and how much further each one after. */
  down: 0,
  step: GAP,
  /** @type {Item[]} What was copied, and its copies. */
  twins: [],
};

/** Whether the system's clipboard has what was copied last. */
export const isClipboardShared = () => clipboard.isShared;

async function selectionAsCopied() {
  const [twins, boxes] = [outermost(session.selection), selectedBoxes()];
  const step = GAP + (boxes.length > 0 ? around(boxes.flatMap((box) => corners(box.frame))).height : 0);
  /** @type {{ xml: string }} */
  const { xml } = await askNow("copy", { elements: twins.map((item) => item.id).join(" ") });
  return { xml, twins, step, down: step };
}

export function copy() {
  clipboard.isShared = false;
  return attempt(async () => {
    Object.assign(clipboard, await selectionAsCopied());
    navigator.clipboard?.writeText(clipboard.xml).then(
      () => (clipboard.isShared = true),
      () => notify("Copied, for this page only."),
    );
    return true;
  });
}

export async function cut() {
  if (!(await copy())) return;
  clipboard.down = 0;
  await removeSelection();
}

/** @type {(xml: string, parent: Item | null | undefined, down: number) => Promise<Item[]>} */
async function insert(xml, parent, down) {
  const made = await edit({ do: "paste", parent: parent ?? session.scope, xml, offset: [0, down] }, { selects: true });
  revealSelection();
  return made ?? [];
}

/**
 * Pastes into the selected state if that holds others and is not itself what was copied, and else beside it.
 * @param {string} [text] What the system's clipboard holds.
 * @param {boolean} [isInside] Pastes into it in any case.
 */
export async function paste(text = clipboard.xml, isInside = false) {
  if (!text.trim().startsWith("<")) return notify("The clipboard holds no elements.");
  const isSame = text.replaceAll("\r", "") === clipboard.xml.replaceAll("\r", "");
  if (!isSame) Object.assign(clipboard, { xml: text, twins: [], down: 0, step: GAP });
  const [box] = selectedBoxes();
  const isHolder = box?.item && box.children.length > 0 && !clipboard.twins.includes(box.item);
  const isTransition = /^\s*<(\w+:)?transition\b/.test(text);
  const parent = (isInside || isHolder || isTransition ? box?.item : box?.parent?.item) ?? session.scope;
  const isHome = clipboard.twins.some((twin) => twin.parent === parent);
  const down = isHome ? clipboard.down : 0;
  clipboard.down = down + clipboard.step;
  clipboard.twins.push(...(await insert(text, parent, down)));
}

export async function duplicate() {
  const copied = await attempt(selectionAsCopied);
  if (copied) await insert(copied.xml, copied.twins[0].parent, copied.down);
}
