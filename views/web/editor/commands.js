// All that the user can ask for by name. The keys, the menus, the toolbar and the help come from this one table.

import { addNearSelection, connect, removeSelection, revealSelection, wrap } from "./building.js";
import { fitAll } from "./canvas.js";
import { copy, cut, duplicate, paste } from "./clipboard.js";
import { pickEnd, socketsOf } from "./ends.js";
import { newPart, openFile, otherPart, run, save, settle } from "./files.js";
import { nextFinding } from "./findings.js";
import { DECLARATIONS, addTo } from "./forms.js";
import { GRID } from "./geometry.js";
import { canEdit } from "./handles.js";
import { editLabel } from "./labels.js";
import {
  canGoUp,
  canOpen,
  goUp,
  nextEdge,
  nextNode,
  openItem,
  search,
  step,
  stepThroughNesting,
} from "./navigation.js";
import { byId } from "./notices.js";
import { pick } from "./picker.js";
import { align, arrange, fold, freeRoom, moveBoxes, placeWire, resizeBox, selectedBoxes } from "./placing.js";
import { isWithin } from "./scene.js";
import { command, edit, notation, select, session } from "./session.js";
import { focusSource, hasUnsentText, toggleSource } from "./source.js";
import { acceptedTag, tools } from "./tools.js";
import { pan, viewport, zoomBy } from "./viewport.js";

/**
 * @import { Point } from "./api.js"
 * @import { Box } from "./scene.js"
 * @typedef {object} Command
 * @property {string} name
 * @property {string} group
 * @property {(direction: Point) => unknown} run The direction is that of the arrow key, for keys that end in `Arrows`.
 * @property {string} [id] For a button in the page.
 * @property {string[]} [keys]
 * @property {() => unknown} [when]
 * @property {boolean} [isGlobal] Whether its keys also work while text is being typed.
 */

const only = () => (session.selection.length === 1 ? session.selection[0] : undefined);
const onlyBox = () => session.scene.boxesOf(session.selection.length === 1 ? session.selection : [])[0];
const onlyWire = () => session.selection.flatMap((item) => (item === only() ? session.scene.wiresOf(item) : []))[0];
const isDrawn = () => !["atomic", "other"].includes(notation());
const canDraw = () => isDrawn() && canEdit();
const hasParts = () => canEdit() && ["coupled", "activity"].includes(notation());
const hasSelection = () => canDraw() && session.selection.length > 0;
const hasBoxes = () => canDraw() && selectedBoxes().length > 0;
const foldable = () =>
  session.scene.boxes.filter(({ item, children }) => item && (children.length > 0 || item.written.folded));
/** @param {Box[]} boxes */
const itemsOf = (boxes) => boxes.flatMap((box) => box.item ?? []);

async function connectByName() {
  const from = await pickEnd("from", [onlyBox()]);
  const to = from && (await pickEnd("to", session.scene.boxes));
  if (from && to) await connect(from, to);
}

/** @param {"from" | "to"} side */
async function reconnectByName(side) {
  const [element, end] = [only(), await pickEnd(side, session.scene.boxes)];
  if (end) await edit({ do: "reconnect", element, [side]: end }, { selects: true });
}

async function moveInto() {
  const boxes = selectedBoxes();
  const takes = (/** @type {Box} */ holder) =>
    boxes.every((box) => box.item && holder.item?.accepts(box.item.tag) && !isWithin(holder, box));
  const options = session.scene.boxes.filter(takes).map((box) => ({ text: box.item?.title ?? "", value: box }));
  const holder = await pick("Move into…", [
    { text: "The top level", value: /** @type {Box | null} */ (null) },
    ...options,
  ]);
  if (holder === undefined) return;
  const room = freeRoom(holder);
  await moveBoxes(boxes, [room.x - boxes[0].frame.x, room.y - boxes[0].frame.y], holder);
  revealSelection();
}

function foldSelection() {
  const chosen = foldable().filter(({ item }) => item && session.selection.includes(item));
  return fold(
    itemsOf(chosen),
    chosen.some((box) => box.children.length > 0),
  );
}

function selectAll() {
  select(itemsOf(session.scene.boxes.filter((box) => !box.parent)));
}

function focusForm() {
  const field = byId(notation() === "atomic" ? "sheet" : "inspector").querySelector("input, select, button");
  if (field instanceof HTMLElement) field.focus();
}

/** @param {Point} direction */
function resize([right, down]) {
  const { frame } = onlyBox();
  return resizeBox(onlyBox(), { ...frame, width: frame.width + right * GRID, height: frame.height + down * GRID });
}

/** @param {"undo" | "redo"} way */
const travel = (way) => settle().then(() => command({ do: way }));

/** @type {(group: string, commands: Omit<Command, "group">[]) => Command[]} */
const grouped = (group, commands) => commands.map((each) => ({ group, ...each }));

const FIXED = [
  ...grouped("Selection", [
    {
      name: "Rename, or edit the label",
      keys: ["Enter", "F2"],
      when: () => canDraw() && only(),
      run: () => editLabel(session.selection[0]),
    },
    {
      name: "Open",
      keys: ["Shift+Enter"],
      when: () => session.selection.length === 1 && canOpen(session.selection[0]),
      run: () => openItem(session.selection[0]),
    },
    {
      name: "Connect to…",
      keys: ["C"],
      when: () => canDraw() && onlyBox() && (only()?.word === "part" || socketsOf(onlyBox(), "from").length),
      run: connectByName,
    },
    {
      name: "Change the target…",
      keys: ["C"],
      when: () => canDraw() && only()?.role === "edge",
      run: () => reconnectByName("to"),
    },
    {
      name: "Change the source…",
      keys: ["Shift+C"],
      when: () => canDraw() && only()?.role === "edge",
      run: () => reconnectByName("from"),
    },
    {
      name: "Straighten",
      when: () => canDraw() && onlyWire() && only()?.written.via,
      run: () => placeWire(onlyWire(), "via", []),
    },
    {
      name: "Put the label back",
      when: () => canDraw() && onlyWire() && only()?.written.label,
      run: () => placeWire(onlyWire(), "label", []),
    },
    {
      name: "Add an internal transition",
      keys: ["Shift+C"],
      when: () => canDraw() && onlyBox() && only()?.accepts("transition"),
      run: () => connect({ element: session.selection[0] }),
    },
    {
      name: "Make initial",
      keys: ["I"],
      when: () => canDraw() && notation() === "chart" && onlyBox(),
      run: () => edit({ do: "make-initial", element: only() }),
    },
    {
      name: "Group in a state",
      keys: ["G"],
      when: () => hasBoxes() && notation() === "chart",
      run: () => wrap("state"),
    },
    {
      name: "Group in an expansion region",
      keys: ["G"],
      when: () => hasBoxes() && tools().some(({ tag }) => tag === "expansion"),
      run: () => wrap("expansion"),
    },
    { name: "Repeat in a loop", keys: ["G"], when: () => hasSelection() && hasParts(), run: () => wrap("for") },
    { name: "Keep only on a condition", when: () => hasSelection() && hasParts(), run: () => wrap("if") },
    { name: "Move into…", keys: ["T"], when: () => hasBoxes() && !hasParts(), run: moveInto },
    {
      name: "Fold or unfold",
      keys: ["Z"],
      when: () => canDraw() && foldable().some(({ item }) => item && session.selection.includes(item)),
      run: foldSelection,
    },
    {
      name: "Lay out the selection",
      keys: ["Shift+L"],
      when: () => hasBoxes() && (selectedBoxes().length > 1 || selectedBoxes()[0].children.length > 0),
      run: () => arrange(selectedBoxes()),
    },
    {
      name: "Align in a row",
      when: () => canDraw() && selectedBoxes().length > 1,
      run: () => align(selectedBoxes(), "row"),
    },
    {
      name: "Align in a column",
      when: () => canDraw() && selectedBoxes().length > 1,
      run: () => align(selectedBoxes(), "column"),
    },
    {
      name: "Move",
      keys: ["Shift+Arrows"],
      when: hasBoxes,
      run: ([right, down]) => moveBoxes(selectedBoxes(), [right * GRID, down * GRID]),
    },
    { name: "Resize", keys: ["Ctrl+Shift+Arrows"], when: () => canDraw() && onlyBox()?.isBox, run: resize },
    { name: "Cut", keys: ["Ctrl+X"], when: hasSelection, run: cut },
    { name: "Copy", keys: ["Ctrl+C"], when: () => isDrawn() && session.selection.length > 0, run: copy },
    { name: "Duplicate", keys: ["Ctrl+D"], when: hasSelection, run: duplicate },
    {
      name: "Paste inside",
      keys: ["Shift+V"],
      when: () => canDraw() && onlyBox() && !hasParts(),
      run: () => paste(undefined, true),
    },
    { name: "Delete", keys: ["Delete", "Backspace"], when: hasSelection, run: removeSelection },
  ]),
  ...grouped("Diagram", [
    { name: "Paste", keys: ["Ctrl+V"], when: canDraw, run: () => paste() },
    { name: "Add a part…", keys: ["P"], when: hasParts, run: otherPart },
    { name: "Add a part in a new file…", keys: ["Shift+P"], when: hasParts, run: newPart },
    { name: "Select all", keys: ["Ctrl+A"], when: isDrawn, run: selectAll },
    {
      name: "Lay out everything",
      id: "layout",
      keys: ["L"],
      when: () => canDraw() && session.scene.boxes.length > 0,
      run: () => arrange([]),
    },
    {
      name: "Fold all",
      when: () => canDraw() && foldable().some((box) => box.children.length),
      run: () => fold(itemsOf(foldable()), true),
    },
    {
      name: "Unfold all",
      when: () => canDraw() && session.items.some((item) => item.written.folded),
      run: () =>
        fold(
          session.items.filter((item) => item.written.folded),
          false,
        ),
    },
  ]),
  ...grouped("Getting about", [
    { name: "Find…", id: "search", keys: ["/", "Ctrl+F"], when: () => session.scope, run: search },
    { name: "Select the nearest node", keys: ["Arrows"], when: isDrawn, run: (direction) => step(direction, false) },
    {
      name: "Add the nearest to the selection",
      keys: ["Ctrl+Arrows"],
      when: isDrawn,
      run: (direction) => step(direction, true),
    },
    { name: "Next node", keys: ["N"], when: isDrawn, run: () => nextNode(1) },
    { name: "Previous node", keys: ["Shift+N"], when: isDrawn, run: () => nextNode(-1) },
    { name: "Next edge", keys: ["E"], when: isDrawn, run: () => nextEdge(1) },
    { name: "Previous edge", keys: ["Shift+E"], when: isDrawn, run: () => nextEdge(-1) },
    {
      name: "Select the state around",
      keys: ["["],
      when: () => onlyBox()?.parent,
      run: () => stepThroughNesting("out"),
    },
    {
      name: "Select a state inside",
      keys: ["]"],
      when: () => onlyBox()?.children.length,
      run: () => stepThroughNesting("in"),
    },
    { name: "Next finding", keys: ["F8"], isGlobal: true, run: nextFinding },
    { name: "Go to the form", keys: ["Alt+Enter"], isGlobal: true, run: focusForm },
    { name: "Go to the XML", keys: ["Ctrl+E"], isGlobal: true, run: () => focusSource() },
    { name: "Up to the enclosing model", keys: ["U"], when: canGoUp, run: goUp },
  ]),
  ...grouped("View", [
    { name: "Zoom in", id: "plus", keys: ["+", "="], run: () => zoomBy(1.25) },
    { name: "Zoom out", id: "minus", keys: ["-"], run: () => zoomBy(0.8) },
    { name: "Show everything", id: "fit", keys: ["0"], run: fitAll },
    { name: "Zoom to 100%", id: "zoom", keys: ["1"], run: () => zoomBy(1 / viewport.zoom) },
    { name: "Pan", keys: ["Alt+Arrows"], run: ([right, down]) => pan(-80 * right, -80 * down) },
    { name: "Show or hide the XML", id: "xml", run: () => toggleSource() },
  ]),
  ...grouped("File", [
    {
      name: "Undo",
      id: "undo",
      keys: ["Ctrl+Z"],
      isGlobal: true,
      when: () => session.status.canUndo || hasUnsentText(),
      run: () => travel("undo"),
    },
    {
      name: "Redo",
      id: "redo",
      keys: ["Ctrl+Shift+Z", "Ctrl+Y"],
      isGlobal: true,
      when: () => session.status.canRedo,
      run: () => travel("redo"),
    },
    { name: "Save", id: "save", keys: ["Ctrl+S"], isGlobal: true, run: save },
    { name: "Run in the debugger", id: "run", keys: ["Ctrl+Enter"], isGlobal: true, when: () => session.scope, run },
    { name: "Open a file…", keys: ["Ctrl+O"], isGlobal: true, run: openFile },
    { name: "All commands…", id: "commands", keys: ["Ctrl+K", "?"], isGlobal: true, run: () => chooseCommand() },
  ]),
];

/** @returns {Command[]} */
export function commands() {
  const adding = tools()
    .filter((tool) => tool.tag !== "part")
    .flatMap((tool) => {
      const [name, key] = [tool.name.toLowerCase(), tool.key?.toUpperCase()];
      const beside = { name: `Add ${name}`, keys: key ? [key] : [], when: canDraw, run: () => addNearSelection(tool) };
      const when = () =>
        canDraw() &&
        onlyBox() &&
        !hasParts() &&
        !tool.goesInside &&
        only()?.written.accepts?.some((tag) => tag.endsWith(tool.tag));
      return [
        beside,
        {
          name: `Add ${name} inside`,
          keys: key ? [`Shift+${key}`] : [],
          when,
          run: () => addNearSelection(tool, true),
        },
      ];
    });
  const { scope } = session;
  const declaring = DECLARATIONS.flatMap(([, word, one]) => {
    const tag = scope?.role === "model" && acceptedTag(scope, word);
    if (!tag || tools().some((tool) => tool.tag === word)) return [];
    return { name: `Add ${one}`, when: canEdit, run: () => (select([]), addTo(scope, tag)) };
  });
  return [...FIXED, ...grouped("Add", [...adding, ...declaring])];
}

/** @param {Command} command */
export const isAvailable = ({ when }) => !when || Boolean(when());

/** @param {string | undefined} keys */
export const spelled = (keys) => (navigator.platform.startsWith("Mac") ? keys?.replace("Ctrl+", "⌘") : keys);

/**
 * Offers the commands that apply now: all of them, or in a menu those for what was clicked.
 * @param {MouseEvent} [at]
 */
export async function chooseCommand(at) {
  const isSelected = session.selection.length > 0;
  const isOffered = (/** @type {Command} */ { group, name, keys }) =>
    !at ||
    (!keys?.[0]?.endsWith("Arrows") &&
      (isSelected ? group === "Selection" || name.endsWith(" inside") : ["Add", "Diagram"].includes(group)));
  const options = commands()
    .filter((each) => isAvailable(each) && isOffered(each) && each.id !== "commands")
    .map((each) => ({ text: each.name, detail: at ? "" : each.group, keys: spelled(each.keys?.[0]), value: each }));
  const chosen = await pick("Type a command…", options, { at });
  if (chosen && !chosen.keys?.[0]?.endsWith("Arrows")) await chosen.run([0, 0]);
}
