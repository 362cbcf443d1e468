// The controls of forms: one for each attribute that the vocabulary gives an element.

import { fill, html } from "../common/dom.js";
import { icon } from "./icons.js";
import { byId } from "./notices.js";
import { wordOf } from "./outline.js";
import { askNow, edit, session } from "./session.js";
import { enqueue } from "./turns.js";

/**
 * @import { Choice, Field } from "./api.js"
 * @import { Item } from "./outline.js"
 */

/** The modeller's word for an attribute, by `element attribute` or by attribute, where that is not its name. */
const LABELS = new Map([
  ["id", "Name"],
  ["transition cond", "Guard"],
  ["cond", "Condition"],
  ["ev:after", "After (s)"],
  ["ev:pause", "Timer pauses"],
  ["ev:defer", "Defers"],
  ["initial", "Starts in"],
  ["part src", "Model"],
  ["src", "File"],
  ["expr", "Value"],
  ["location", "Variable"],
  ["var", "Variable"],
  ["send id", "Id"],
  ["invoke id", "Id"],
  ["datamodel", "Data model"],
]);

/** @type {(item: Item, name: string) => string} */
export function labelFor(item, name) {
  const word = wordOf(name);
  return LABELS.get(`${item.word} ${name}`) ?? LABELS.get(name) ?? word[0].toUpperCase() + word.slice(1);
}

/** @param {Item} item */
export const kindOf = (item) => session.vocabulary.get(item.written.kind);

/**
 * What an element is for. A tag may mean different things in different families of elements.
 * @param {string} tag
 * @param {string} [family]
 */
export function aboutTag(tag, family) {
  const kinds = [...session.vocabulary.values()].filter((kind) => wordOf(kind.tag) === wordOf(tag));
  return (kinds.find(({ kind }) => kind.startsWith(`${family}.`)) ?? kinds[0])?.about;
}

/**
 * The fields of an element, with those of attributes that it should not have, so that they can be cleared.
 * @param {Item} item
 * @returns {Field[]}
 */
export function fieldsOf(item) {
  const known = kindOf(item)?.fields ?? [];
  const isStray = (/** @type {string} */ name) => !name.includes(":") && !known.some((field) => field.name === name);
  const strays = Object.keys(item.attributes).filter((name) => isStray(name) && name !== "version");
  return [...known, ...strays.map((name) => ({ name, about: "", required: false, sort: "text" }))];
}

/** @type {(item: Item, attribute: string) => Promise<void>} */
async function suggest(item, attribute) {
  fill(byId("suggestions"));
  /** @type {{ choices: Choice[] } | undefined} */
  const answer = await askNow("choices", { element: item.id, attribute }).catch(() => undefined);
  const options = (answer?.choices ?? []).map(({ text, detail }) => html("option", { value: text }, detail));
  fill(byId("suggestions"), options);
}

/**
 * A line of text that is taken when the user leaves it or presses Enter. Escape takes back what was typed.
 * @param {import("../common/dom.js").Attributes} attributes
 * @param {(value: string) => unknown} take
 */
export function textInput(attributes, take) {
  const input = html("input", { spellcheck: "false", autocomplete: "off", ...attributes });
  const commit = () => {
    if (input.value === input.defaultValue) return;
    input.defaultValue = input.value;
    take(input.value.trim());
  };
  input.addEventListener("change", commit);
  input.addEventListener("blur", commit);
  input.addEventListener("keydown", ({ key }) => {
    if (key === "Enter") commit();
    if (key === "Escape") input.value = input.defaultValue;
  });
  return input;
}

/**
 * @param {Item} item
 * @param {Field} field
 * @param {string} [hint]
 */
export function control(item, { name, about, sort, required, choices = [] }, hint) {
  const value = item.attributes[name] ?? "";
  const set = (/** @type {string} */ text) =>
    !item.isGone && edit({ do: "set", element: item, name, value: text || null });
  const shared = { "data-id": `${item.key} ${name}`, name, title: about, "aria-label": labelFor(item, name) };
  if (sort === "choice") {
    const options = [...new Set([...(required ? [] : [""]), ...choices, value])];
    const rows = options.map((option) =>
      html("option", { value: option, selected: option === value }, option || "default"),
    );
    return html("select", { ...shared, onchange: (event) => set(event.target.value) }, rows);
  }
  const hasChoices = sort === "reference" || sort === "file";
  const suggesting = hasChoices ? { list: "suggestions", onfocus: () => suggest(item, name) } : {};
  return textInput({ ...shared, ...suggesting, class: sort, value, placeholder: hint }, set);
}

/** @param {Item} item */
export function textControl(item) {
  const text = item.written.text ?? "";
  const rows = Math.min(12, text.split("\n").length);
  const about = { "data-id": `${item.key} text`, name: "text", "aria-label": "Code", spellcheck: "false", rows };
  const onchange = (/** @type {any} */ { target }) => {
    if (target.value === target.defaultValue) return;
    target.defaultValue = target.value;
    if (!item.isGone) void edit({ do: "set-text", element: item, text: target.value });
  };
  return html("textarea", { ...about, class: "expression", onchange }, text);
}

/** @type {(label: string, control: Element, about?: string) => HTMLElement} */
export const labelled = (label, control, about) =>
  html(
    "label",
    { class: "field", title: about, "data-id": control.getAttribute("data-id") },
    html("span", {}, label),
    control,
  );

/**
 * A small button with an icon.
 * @param {string} name That of the icon.
 * @param {string} label
 * @param {Item} item What it acts on.
 * @param {() => unknown} act
 */
export function iconButton(name, label, item, act) {
  const about = { class: `tool ${name}`, title: label, "aria-label": label, "data-id": `${item.key} ${label}` };
  return html("button", { ...about, onclick: () => act() }, icon(name));
}

/**
 * Puts the caret in the first field of an element that was just made.
 * @param {Item | undefined} item
 */
export function focusFieldOf(item) {
  const field = document.querySelector(`:is(input, textarea, select)[data-id^="${item?.key} "]`);
  if (field instanceof HTMLElement) field.focus();
  if (field instanceof HTMLInputElement) field.select();
}

/** Takes whatever has been typed in a form and not yet entered, and waits until the server has it. */
export function commitTyping() {
  const focused = document.activeElement;
  if (focused?.matches('input:not([type="checkbox"]), textarea')) focused.dispatchEvent(new Event("change"));
  return enqueue(async () => {});
}
