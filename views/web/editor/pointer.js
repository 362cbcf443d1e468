// The mouse, the pen and the finger on the canvas.

import { addAt, plainTool } from "./building.js";
import { hover, hoveredBox, preview } from "./canvas.js";
import { bending, lassoing, linking, moving, movingLabel, reconnecting, resizing } from "./drags.js";
import { centre, grown, holds } from "./geometry.js";
import { HANDLE_REACH, LINK_OFFSET, bendsOf, canEdit, handleAt } from "./handles.js";
import { editLabel } from "./labels.js";
import { canOpen, openItem } from "./navigation.js";
import { byId } from "./notices.js";
import { fold, placeWire, selectedBoxes } from "./placing.js";
import { isInRoomOf } from "./scene.js";
import { on, select, session } from "./session.js";
import { inTurn, isBusy } from "./turns.js";
import { pan, pointOf, viewport, zoomBy } from "./viewport.js";

/**
 * @import { Point } from "./api.js"
 * @import { Drag } from "./drags.js"
 */

/** How far the pointer may stray in a click, and how near the canvas's edge a drag begins to scroll it. */
const [SLACK, SCROLLING_EDGE] = [4, 16];
const canvas = byId("canvas");

/** @type {{ event: PointerEvent, hit: ReturnType<typeof hitAt>, drag?: Drag } | undefined} */
let press;
/** @type {PointerEvent | undefined} The latest event of a drag that pans. */
let panning;
let isSpaceHeld = false;

export const isDragging = () => press !== undefined;

/**
 * What lies under the pointer. At most one of `handle`, `socket` and `wire` is there.
 * @param {MouseEvent} event
 */
function hitAt(event) {
  const [point, { scene, items }] = [pointOf(event), session];
  const under = document.elementFromPoint(event.clientX, event.clientY);
  const numbered = (/** @type {string} */ selector, /** @type {string} */ name) =>
    items[Number(under?.closest(selector)?.getAttribute(name) ?? NaN)];
  const handle = handleAt(point, hoveredBox());
  const socket = handle ? undefined : scene.portAt(point, HANDLE_REACH);
  const box = socket?.box ?? scene.boxAt(point);
  const isOpen = !handle && !socket && (!box || box.children.length > 0);
  const label = isOpen ? scene.labelAt(point) : undefined;
  const wire = label ?? (isOpen ? scene.wireAt(point, 6 / viewport.zoom) : undefined);
  const owner = handle && ("box" in handle ? handle.box : handle.wire).item;
  const noted = numbered(".badge", "data-about") ?? numbered(".entry[data-element]", "data-element");
  const item = owner ?? noted ?? wire?.item ?? box?.item ?? numbered(".node[data-element]", "data-element");
  const isFold = !handle && Boolean(under?.closest(".fold"));
  return {
    point,
    handle,
    socket,
    box,
    wire,
    isLabel: label !== undefined,
    isFold,
    item: /** @type {typeof item | undefined} */ (item),
  };
}

/** @param {MouseEvent} event */
const adds = (event) => event.shiftKey || event.ctrlKey || event.metaKey;

/** @type {(event: PointerEvent, hit: ReturnType<typeof hitAt>) => Drag} */
function dragFrom(event, { point, handle, socket, box, wire, isLabel }) {
  const lasso = () => lassoing(point, adds(event) ? session.selection : []);
  if (!canEdit()) return lasso();
  if (handle?.kind === "link") return linking({ box: handle.box }, handle.at);
  if (handle?.kind === "resize") return resizing(handle.box, handle.corner);
  if (handle?.kind === "end") return reconnecting(handle.wire, handle.end);
  if (handle?.kind === "bend") return bending(handle.wire, point, handle.bend);
  if (socket?.port) return linking(socket, socket.port.at);
  if (wire?.item) {
    select([wire.item]);
    return isLabel ? movingLabel(wire, point) : bending(wire, point);
  }
  if (box?.startOf) return linking({ box }, centre(box.frame));
  const isSelected = Boolean(box?.item && session.selection.includes(box.item));
  if (!box?.item || (isInRoomOf(box, point) && !isSelected)) return lasso();
  if (!isSelected) select(adds(event) ? [...session.selection, box.item] : [box.item]);
  return moving(selectedBoxes(), box, point);
}

/** @param {PointerEvent} event */
function point(event) {
  const { point, handle, socket, box, wire, isFold } = hitAt(event);
  const [was, reach] = [hoveredBox(), (LINK_OFFSET + HANDLE_REACH) / viewport.zoom];
  // The handles of a box lie outside it, and must not vanish as the pointer goes to them.
  const lingers = was && holds(grown(was.frame, reach), point) && (!box || box === was.parent || handle);
  hover(lingers ? was : box);
  const resize = handle?.kind === "resize" && (handle.corner % 2 ? "nesw-resize" : "nwse-resize");
  const links = (handle || socket || box?.startOf) && canEdit() && "crosshair";
  const grabs = box?.item && !isInRoomOf(box, point) && canEdit() && "move";
  canvas.style.cursor = resize || links || ((wire || isFold) && "pointer") || grabs || "";
}

/** @param {PointerEvent} event */
function scrollAtEdge({ clientX, clientY }) {
  const { left, top, right, bottom } = canvas.getBoundingClientRect();
  /** @type {(at: number, low: number, high: number) => number} */
  const speed = (at, low, high) => (at < low + SCROLLING_EDGE ? 12 : at > high - SCROLLING_EDGE ? -12 : 0);
  const [across, down] = [speed(clientX, left, right), speed(clientY, top, bottom)];
  if (across || down) pan(across, down);
}

/** @param {PointerEvent} event */
function move(event) {
  if (!press) return point(event);
  const strayed = Math.hypot(event.clientX - press.event.clientX, event.clientY - press.event.clientY);
  if (!press.drag && strayed < SLACK) return;
  press.drag ??= dragFrom(press.event, press.hit);
  canvas.classList.toggle("dragging", true);
  scrollAtEdge(event);
  press.drag.move(pointOf(event));
}

function letGo() {
  press = undefined;
  canvas.classList.toggle("dragging", false);
}

/** @param {PointerEvent} event */
function release(event) {
  if (!press) return;
  const { drag, hit } = press;
  const { selection } = session;
  letGo();
  if (drag) drag.drop(pointOf(event));
  else if (hit.isFold && hit.box?.item) void fold([hit.box.item], !hit.box.item.written.folded);
  else if (!adds(event)) select(hit.item ? [hit.item] : []);
  else if (hit.item)
    select(selection.includes(hit.item) ? selection.filter((item) => item !== hit.item) : [...selection, hit.item]);
}

/** Ends a drag without doing what it would. Says whether there was one. */
export function cancelDrag() {
  const drag = press?.drag;
  drag?.cancel?.();
  if (drag) preview();
  letGo();
  return drag !== undefined;
}

/** @param {MouseEvent} event */
function doubleClick(event) {
  const { point, handle, box, item, isFold } = hitAt(event);
  const tool = plainTool();
  if (isFold) return;
  if (handle?.kind === "bend") placeWire(handle.wire, "via", bendsOf(handle.wire).toSpliced(handle.bend, 1));
  else if (item && canOpen(item)) void openItem(item);
  else if (item && !(item === box?.item && isInRoomOf(box, point))) editLabel(item);
  else if (tool && canEdit()) void addAt(tool, point);
}

/** @param {WheelEvent} event */
function wheel(event) {
  event.preventDefault();
  const [across, down] = [event.deltaX, event.deltaY].map((delta) => delta * (event.deltaMode === 0 ? 1 : 20));
  if (event.ctrlKey || event.metaKey) zoomBy(Math.exp(-Math.max(-25, Math.min(25, down)) / 120), pointOf(event));
  else if (event.shiftKey && across === 0) pan(-down, 0);
  else pan(-across, -down);
}

/** @param {(at: MouseEvent) => void} showMenu */
export function startPointer(showMenu) {
  canvas.addEventListener("pointerdown", (event) => {
    canvas.focus();
    getSelection()?.removeAllRanges();
    if (event.button === 2) return;
    canvas.setPointerCapture(event.pointerId);
    const isIdleFinger = event.pointerType === "touch" && !hitAt(event).item;
    if (event.button === 1 || isSpaceHeld || isIdleFinger) panning = event;
    else inTurn(() => (press = { event, hit: hitAt(event) }));
  });
  canvas.addEventListener("pointermove", (event) => {
    if (panning) pan(event.clientX - panning.clientX, event.clientY - panning.clientY);
    if (panning) panning = event;
    else if (event.buttons !== 0 || !isBusy()) inTurn(() => move(event));
  });
  canvas.addEventListener("pointerup", (event) => {
    panning = undefined;
    inTurn(() => release(event));
  });
  canvas.addEventListener("pointercancel", () => ((panning = undefined), inTurn(cancelDrag)));
  canvas.addEventListener("pointerleave", () => hover(undefined));
  // The press would take the focus from a label that the release opens.
  canvas.addEventListener("mousedown", (event) => event.preventDefault());
  canvas.addEventListener("dblclick", (event) => inTurn(() => doubleClick(event)));
  canvas.addEventListener("wheel", wheel, { passive: false });
  canvas.addEventListener("contextmenu", (event) => {
    event.preventDefault();
    inTurn(() => {
      cancelDrag();
      const { item } = hitAt(event);
      if (event.button === 2 && !(item && session.selection.includes(item))) select(item ? [item] : []);
      showMenu(event);
    });
  });
  const holdSpace = (/** @type {boolean} */ isHeld) => canvas.classList.toggle("panning", (isSpaceHeld = isHeld));
  canvas.addEventListener("keydown", (event) => event.key === " " && holdSpace(true));
  addEventListener("keyup", (event) => event.key === " " && holdSpace(false));
  addEventListener("blur", () => holdSpace(false));
  on(["document"], letGo);
}
