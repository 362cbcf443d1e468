// Typing a name or a label in its place on the diagram.

import { html } from "../common/dom.js";
import { around, centre } from "./geometry.js";
import { canEdit } from "./handles.js";
import { byId } from "./notices.js";
import { edit, session } from "./session.js";
import { readAssignment, readLabel, writeLabel } from "./shorthand.js";
import { onMove, onScreen, reveal } from "./viewport.js";

/**
 * @import { Point } from "./api.js"
 * @import { Item } from "./outline.js"
 * @import { Action } from "./session.js"
 * @typedef {{ value: string, hint: string, actions: (text: string) => Action[] }} Label
 */

/** @type {(element: Item, name: string, value: string) => Action[]} */
const setting = (element, name, value) =>
  (element.attributes[name] ?? "") === value ? [] : [{ do: "set", element, name, value: value || null }];

/** @type {(item: Item) => Label} */
function labelOf(item) {
  if (item.word === "transition") {
    const actions = (/** @type {string} */ text) => {
      const { attributes, effects } = readLabel(text);
      const changes = Object.entries(attributes).flatMap(([name, value]) => setting(item, name, value));
      return [...changes, ...effects.map((effect) => ({ do: "add", parent: item, ...effect }))];
    };
    return { value: writeLabel(item.attributes), hint: "event or after(5)  [guard]  / effect", actions };
  }
  if (item.word === "set-state") {
    const actions = (/** @type {string} */ text) => {
      const { location = item.attributes.var, expr = text } = readAssignment(text) ?? {};
      return [...setting(item, "var", location), ...setting(item, "value", expr)];
    };
    return {
      value: `${item.attributes.var ?? ""} = ${item.attributes.value ?? ""}`,
      hint: "variable = value",
      actions,
    };
  }
  if (item.role === "edge" || item.word === "set-sigma") {
    const attribute = item.role !== "edge" ? "value" : "chance" in item.attributes ? "chance" : "when";
    const hint = attribute === "when" ? "guard, or else" : attribute;
    return { value: item.attributes[attribute] ?? "", hint, actions: (text) => setting(item, attribute, text) };
  }
  const actions = (/** @type {string} */ name) => (name ? [{ do: "rename", element: item, name }] : []);
  return { value: item.written.name ?? "", hint: "name", actions };
}

/** @type {(item: Item) => Point | undefined} */
function placeOf(item) {
  const { scene } = session;
  const [box, [wire]] = [scene.boxOf(item), scene.wiresOf(item)];
  if (box) return box.isBox && box.frame.height > 50 ? [centre(box.frame)[0], box.frame.y + 15] : centre(box.frame);
  if (wire) return centre(wire.label.width > 0 && wire.label.height > 0 ? wire.label : around(wire.points));
  const points = scene.extentOf(item);
  return points.length > 0 ? centre(around(points)) : undefined;
}

/** @type {(() => void) | undefined} */
let keepInPlace;
onMove(() => keepInPlace?.());

/**
 * @param {Item} item
 * @param {boolean} [isNew] Whether it was just made, so that undo takes back both.
 */
export function editLabel(item, isNew = false) {
  const place = placeOf(item);
  if (!place || !canEdit()) return;
  reveal([place]);
  const { value, hint, actions } = labelOf(item);
  const about = { id: "label", placeholder: hint, "aria-label": hint, spellcheck: "false", autocomplete: "off" };
  const input = html("input", { ...about, value });
  keepInPlace = () => {
    const [x, y] = onScreen(place);
    input.style.width = `${Math.max(12, (input.value || hint).length + 4)}ch`;
    const half = input.offsetWidth / 2;
    input.style.left = `${Math.max(half, Math.min(x, byId("stage").clientWidth - half))}px`;
    input.style.top = `${y}px`;
  };
  const finish = (/** @type {boolean} */ isKept) => {
    if (!keepInPlace) return;
    keepInPlace = undefined;
    const changes = isKept && input.value.trim() !== value ? actions(input.value.trim()) : [];
    if (document.activeElement === input) byId("canvas").focus();
    input.remove();
    if (changes.length > 0) void edit(changes, { joins: isNew });
  };
  input.addEventListener("input", () => keepInPlace?.());
  input.addEventListener("blur", () => finish(true));
  input.addEventListener("change", () => finish(true));
  input.addEventListener("keydown", (event) => {
    if ((event.key !== "Enter" && event.key !== "Escape") || event.isComposing) return;
    event.preventDefault();
    event.stopPropagation();
    finish(event.key === "Enter");
  });
  byId("stage").append(input);
  keepInPlace();
  input.focus();
  input.select();
}
