// Keys. Those typed while the server works are kept, and go where they would have gone had it been quicker.

import { isClipboardShared, paste } from "./clipboard.js";
import { commands, isAvailable } from "./commands.js";
import { canEdit } from "./handles.js";
import { byId } from "./notices.js";
import { cancelDrag } from "./pointer.js";
import { select } from "./session.js";
import { hasBacklog, inTurn, isBusy } from "./turns.js";

/** @type {Record<string, import("./api.js").Point>} */
const DIRECTIONS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** @param {KeyboardEvent} event */
function chord({ key, ctrlKey, metaKey, altKey, shiftKey }) {
  // Shift and Alt are part of how a sign is typed, and differ among keyboards.
  const isSign = key.length === 1 && key.toLowerCase() === key.toUpperCase();
  const name = key in DIRECTIONS ? "Arrows" : key.length === 1 ? key.toUpperCase() : key;
  if (isSign && altKey) return name;
  return [(ctrlKey || metaKey) && "Ctrl", altKey && "Alt", shiftKey && !isSign && "Shift", name]
    .filter(Boolean)
    .join("+");
}

const isOnDiagram = () => [byId("canvas"), document.body].some((element) => element === document.activeElement);
const isInText = () => Boolean(document.activeElement?.matches("input, textarea, select"));

/**
 * The commands that a key might mean where the focus is.
 * @param {KeyboardEvent} event
 */
function candidates(event) {
  const [keys, focused] = [chord(event), document.activeElement];
  const named = commands().filter((command) => command.keys?.includes(keys));
  if (isOnDiagram()) return named;
  // A focused button keeps only the keys that press it.
  if (!isInText()) return keys === "Enter" ? [] : named;
  const undoesTyping =
    /^Ctrl\+(Shift\+)?[ZY]$/.test(keys) &&
    focused instanceof HTMLInputElement &&
    focused.value !== focused.defaultValue;
  return named.filter((command) => command.isGlobal && keys.length > 1 && !undoesTyping);
}

/** @param {KeyboardEvent} event */
function obey(event) {
  if (event.key !== "Escape")
    candidates(event)
      .find(isAvailable)
      ?.run(DIRECTIONS[event.key] ?? [0, 0]);
  else if (!isOnDiagram()) byId("canvas").focus();
  else if (!cancelDrag()) select([]);
}

/** @param {KeyboardEvent} event */
const isTyping = (event) => /^(Shift\+)?(.|Backspace)$/u.test(chord(event));

/**
 * Gives a key that has waited to whatever has the focus now.
 * @param {KeyboardEvent} event
 */
function replay(event) {
  const field = document.activeElement;
  if (!(field instanceof HTMLInputElement)) return obey(event);
  const [start, end] = [field.selectionStart ?? 0, field.selectionEnd ?? 0];
  if (!isTyping(event)) return void field.dispatchEvent(new KeyboardEvent("keydown", event));
  if (event.key === "Backspace") field.setRangeText("", start === end ? Math.max(0, start - 1) : start, end, "end");
  else field.setRangeText(event.key, start, end, "end");
  field.dispatchEvent(new Event("input"));
}

/** @param {KeyboardEvent} event */
function wait(event) {
  const isOurs =
    isTyping(event) || event.key === "Escape" || commands().some(({ keys }) => keys?.includes(chord(event)));
  // The paste event, which has the clipboard's text, comes only if the key is left alone.
  if (chord(event) === "Ctrl+C" && getSelection()?.toString()) return event.stopPropagation();
  if (!event.isTrusted || !isOurs || chord(event) === "Ctrl+V" || !(isOnDiagram() || hasBacklog())) return;
  if (document.activeElement instanceof HTMLTextAreaElement) return;
  event.preventDefault();
  if (event.key !== " " || hasBacklog()) event.stopPropagation();
  // A key that is held must not run on after it is let go.
  if (!event.repeat || !isBusy()) inTurn(() => replay(event));
}

export function startKeyboard() {
  addEventListener("keydown", wait, { capture: true });
  addEventListener("keydown", (event) => {
    if (event.defaultPrevented || event.isComposing || chord(event) === "Ctrl+V") return;
    if (event.key !== "Escape" && candidates(event).length === 0) return;
    event.preventDefault();
    if (event.isTrusted && !isInText()) inTurn(() => obey(event));
    else obey(event);
  });
  addEventListener("paste", (event) => {
    if (isInText()) return;
    const text = (isClipboardShared() && !hasBacklog() && event.clipboardData?.getData("text/plain")) || undefined;
    inTurn(() => canEdit() && paste(text));
  });
}
