// Forms for what an element holds: lists of ports and variables, effects, cases.

import { html } from "../common/dom.js";
import { describe } from "./canvas.js";
import {
  aboutTag,
  control,
  fieldsOf,
  focusFieldOf,
  iconButton,
  kindOf,
  labelFor,
  labelled,
  textControl,
} from "./fields.js";
import { isScope, wordOf } from "./outline.js";
import { pick } from "./picker.js";
import { edit, goTo, session } from "./session.js";
import { acceptedTag } from "./tools.js";

/**
 * @import { Child } from "../common/dom.js"
 * @import { Item } from "./outline.js"
 */

/** Optional attributes that are offered at once. The others wait under "More". */
const USUAL = new Map([
  ["assign", ["expr"]],
  ["cancel", ["sendid"]],
  ["case", ["when", "value"]],
  ["data", ["expr"]],
  ["emit", ["value"]],
  ["field", ["type"]],
  ["in", ["type"]],
  ["invoke", ["src"]],
  ["level", ["name"]],
  ["log", ["expr"]],
  ["observe", ["name"]],
  ["out", ["type"]],
  ["param", ["type", "value", "expr"]],
  ["send", ["event", "delay"]],
  ["type", ["values"]],
  ["var", ["type", "value"]],
  ["with", ["value"]],
]);

/** Forms go no deeper than this. The XML has the rest. */
const MOST_LEVELS = 8;

/**
 * Asks which of the elements that `parent` takes is wanted.
 * @param {Item} parent
 * @param {string[]} tags
 */
export function pickTag(parent, tags) {
  const family = parent.written.kind?.split(".")[0];
  const options = tags.map((tag) => ({ text: wordOf(tag), detail: aboutTag(tag, family), value: tag }));
  return tags.length === 1 ? Promise.resolve(tags[0]) : pick("Add…", options);
}

/**
 * Adds an element at the end of `parent`, and puts the caret in it.
 * @param {Item} parent
 * @param {string | undefined} tag
 * @param {boolean} [joins]
 */
export async function addTo(parent, tag, joins = false) {
  const made = tag ? (await edit({ do: "add", parent, tag }, { joins }))?.at(-1) : undefined;
  focusFieldOf(made);
  return made;
}

/**
 * @param {Item} item
 * @param {-1 | 1} way
 */
function reorder(item, way) {
  const peers = item.parent?.children.filter((child) => child.role === item.role) ?? [];
  const other = peers[peers.indexOf(item) + way];
  const [moved, before] = way < 0 ? [item, other] : [other, item];
  return other && edit({ do: "move", elements: [moved], parent: item.parent, before });
}

/** @type {(item: Item, isOrdered: boolean) => HTMLElement} */
function rowButtons(item, isOrdered) {
  const remove = () => {
    const { parent } = item;
    const isLast = parent?.children.length === 1 && ["onentry", "onexit", "datamodel"].includes(parent.word);
    return edit({ do: "delete", elements: [isLast ? parent : item] });
  };
  return html(
    "span",
    { class: "row-buttons" },
    isOrdered && iconButton("earlier", "Move earlier", item, () => reorder(item, -1)),
    isOrdered && iconButton("later", "Move later", item, () => reorder(item, 1)),
    iconButton("remove", `Remove ${item.word}`, item, remove),
  );
}

/** @param {Item} item */
const toneOf = (item) => session.findings.find((finding) => finding.item === item)?.severity ?? "";

/** @type {(item: Item, isOrdered?: boolean) => HTMLElement} A line that leads to the element's own form or view. */
export function linkRow(item, isOrdered = false) {
  const text = isScope(item) ? `Open ${item.written.name ?? `the ${item.word}`}` : describe(item);
  const link = html("button", { class: "link", "data-id": `${item.key} go`, onclick: () => goTo(item) }, text);
  const head = html("div", { class: "line" }, link, rowButtons(item, isOrdered));
  return html("div", { class: `entry ${toneOf(item)}`, "data-id": item.key }, head);
}

/**
 * An element on one line, with all that it holds below.
 * @param {Item} item
 * @param {{ isNamed?: boolean, isOrdered?: boolean, level?: number }} [options] `isNamed` shows its tag.
 * @returns {HTMLElement}
 */
export function row(item, { isNamed = false, isOrdered = false, level = 0 } = {}) {
  if (item.role === "edge" || item.role === "node" || isScope(item)) return linkRow(item, isOrdered);
  const [fields, usual] = [fieldsOf(item), USUAL.get(item.word) ?? []];
  const isShown = (/** @type {(typeof fields)[0]} */ { name, required }) => required || usual.includes(name);
  const [shown, others] = [fields.filter(isShown), fields.filter((field) => !isShown(field))];
  const hasText = kindOf(item)?.has_text && (shown.length === 0 || Boolean(item.written.text?.trim()));
  const hintFor = (/** @type {string} */ name) => (name === "when" ? "always" : labelFor(item, name).toLowerCase());
  const tags = item.written.accepts ?? [];
  const inner = item.children.filter((child) => child.role !== "foreign" && level < MOST_LEVELS);
  const isUsed = others.some(({ name }) => name in item.attributes);
  const more = others.map((field) => labelled(labelFor(item, field.name), control(item, field), field.about));
  const addLabel = tags.length === 1 ? `Add ${wordOf(tags[0])}` : `Add to ${item.word}`;
  const add = async () => addTo(item, await pickTag(item, item.written.accepts ?? []));
  return html(
    "div",
    { class: `entry ${toneOf(item)}`, "data-id": item.key, "data-tag": item.word },
    html(
      "div",
      { class: "line" },
      isNamed && html("span", { class: "tag", title: kindOf(item)?.about }, item.word === "case" ? "when" : item.word),
      shown.map((field) => control(item, field, hintFor(field.name))),
      hasText && textControl(item),
      more.length > 0 && html("details", { open: isUsed }, html("summary", { title: "More attributes" }, "⋯")),
      tags.length > 0 && iconButton("plus", addLabel, item, add),
      rowButtons(item, isOrdered),
    ),
    more.length > 0 && html("div", { class: "more" }, more),
    inner.length > 0 &&
      html(
        "div",
        { class: "inner" },
        inner.map((child) =>
          row(child, { isNamed: true, isOrdered: item.word !== "case" && inner.length > 1, level: level + 1 }),
        ),
      ),
  );
}

/**
 * @param {string} title
 * @param {Child} button
 * @param {...(Child | Child[])} content
 */
export function section(title, button, ...content) {
  const head = html("header", {}, html("h3", {}, title), button);
  return html("section", { "data-id": title, "aria-label": title }, head, ...content);
}

/** @type {[title: string, word: string, one: string][]} */
export const DECLARATIONS = [
  ["Parameters", "param", "parameter"],
  ["Inputs", "in", "input"],
  ["Outputs", "out", "output"],
  ["Variables", "data", "variable"],
  ["Variables", "var", "variable"],
  ["Types", "type", "type"],
];

/**
 * The lists of what a model or a state declares. A state has one only if it declares something.
 * @param {Item} owner
 */
export function declarations(owner) {
  return DECLARATIONS.flatMap(([title, word, one]) => {
    const tag = acceptedTag(owner, word);
    const items = [owner, ...owner.childrenNamed("datamodel")].flatMap((holder) => holder.childrenNamed(word));
    if (!tag || (items.length === 0 && owner.role !== "model")) return [];
    const button = iconButton("plus", `Add ${one}`, owner, () => addTo(owner, tag));
    return section(
      title,
      button,
      items.map((item) => row(item)),
    );
  });
}

/**
 * The activities that a chart or an atomic has for its effects and functions to call.
 * @param {Item} model
 */
export function namedActivities(model) {
  const tag = acceptedTag(model, "activity");
  if (!tag) return undefined;
  const add = () => addTo(model, tag).then((made) => made && goTo(made));
  return section(
    "Activities",
    iconButton("plus", "Add activity", model, add),
    model.childrenNamed("activity").map((item) => linkRow(item)),
  );
}
