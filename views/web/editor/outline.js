// The document's elements as objects that outlive edits, so that a selection or a form stays with its element.

/** @import { Written } from "./api.js" */

const GONE = -1;
let made = 0;

/**
 * A tag without the prefix that evtick's elements have in a chart.
 * @param {string} tag
 */
export const wordOf = (tag) => tag.replace(/^ev:/, "");

export class Item {
  /** Names it in the page for as long as it lives. */
  key = ++made;
  /** @type {Item | null} */
  parent = null;
  /** @type {Item[]} */
  children = [];

  /** @param {Written} written */
  constructor(written) {
    this.written = written;
    this.id = written.id;
  }

  get tag() {
    return this.written.tag;
  }

  get word() {
    return wordOf(this.tag);
  }

  get role() {
    return this.written.role;
  }

  get attributes() {
    return this.written.attributes;
  }

  get title() {
    return this.written.name || this.word;
  }

  get isGone() {
    return this.id === GONE;
  }

  /** @param {string} tag */
  accepts(tag) {
    return this.written.accepts?.includes(tag) ?? false;
  }

  /** @param {...string} words */
  childrenNamed(...words) {
    return this.children.filter((child) => child.role !== "foreign" && words.includes(child.word));
  }

  /** Itself and the elements around it, from the inside out. */
  lineage() {
    const items = [];
    for (let /** @type {Item | null} */ item = this; item; item = item.parent) items.push(item);
    return items;
  }

  /** An action names an element by the number that it has when the action is sent. */
  toJSON() {
    if (this.isGone) throw new Error(`“${this.title}” is no longer in the document.`);
    return this.id;
  }
}

/** @param {Written} written */
const stateId = (written) => (written.role === "node" ? written.attributes.id : undefined);

/** @type {((written: Written) => string)[]} From the surest sign that two siblings are the same to the weakest. */
const LIKENESSES = [
  (written) => JSON.stringify([written.tag, written.attributes, written.text]),
  (written) => JSON.stringify([written.role, written.name ?? written.tag]),
  (written) => written.tag,
];

/**
 * The items of a new version of the document. An element that was in the old one keeps its object.
 * @param {Item[]} old
 * @param {Written[]} elements
 */
export function follow(old, elements) {
  const free = new Set(old);
  /** @type {(Item | undefined)[]} */
  const found = elements.map(() => undefined);
  /** @type {(id: number, item: Item | undefined) => void} */
  const claim = (id, item) => void (item && free.delete(item) && (found[id] = item));
  if (elements.length > 0) claim(0, old[0]);
  // A state is found wherever it has moved. Charts inside one file may share ids, and then the order decides.
  const states = Map.groupBy(old, (item) => stateId(item.written));
  for (const written of elements) if (stateId(written)) claim(written.id, states.get(stateId(written))?.shift());
  for (const { id, children } of elements) {
    for (const likeness of LIKENESSES) {
      const candidates = (found[id]?.children ?? []).filter((item) => free.has(item));
      const alike = Map.groupBy(candidates, (item) => likeness(item.written));
      for (const child of children) if (!found[child]) claim(child, alike.get(likeness(elements[child]))?.shift());
    }
  }
  for (const item of free) item.id = GONE;
  const items = elements.map((written) => found[written.id] ?? new Item(written));
  for (const written of elements) {
    const parent = written.parent === null ? null : items[written.parent];
    const children = written.children.map((child) => items[child]);
    Object.assign(items[written.id], { written, id: written.id, parent, children });
  }
  return items;
}

/**
 * Whether an element has a view of its own: a model, or an activity that takes no time.
 * @param {Item} item
 */
export function isScope(item) {
  return item.role === "model" || (item.role === "function" && item.word === "activity");
}

/**
 * The view in which an element is shown.
 * @param {Item} item
 */
export function scopeOf(item) {
  return item.lineage().slice(1).find(isScope) ?? item.lineage().at(-1) ?? item;
}

/**
 * @param {Item | null} scope
 * @returns {"chart" | "coupled" | "activity" | "function" | "atomic" | "other"}
 */
export function notationOf(scope) {
  if (scope?.role === "function") return "function";
  if (scope?.role !== "model") return "other";
  if (scope.word === "scxml") return "chart";
  return scope.word === "coupled" || scope.word === "activity" || scope.word === "atomic" ? scope.word : "other";
}

/**
 * Those of `items` that are not inside another of them.
 * @param {Item[]} items
 */
export function outermost(items) {
  const all = new Set(items);
  return items.filter((item) => !item.parent?.lineage().some((around) => all.has(around)));
}
