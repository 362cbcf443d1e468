// Brings a part of the page up to date in place, so that the focus, the caret and a click under way survive.
//
// An element with a listener has a `data-id` that names all that the listener depends on, since the old element stays.

import { fill } from "../common/dom.js";

/** @param {Node} node */
const identity = (node) => `${node.nodeName} ${node instanceof Element ? node.getAttribute("data-id") : ""}`;

/** @type {(old: Element, fresh: Element) => void} */
function update(old, fresh) {
  const isField = old instanceof HTMLInputElement || old instanceof HTMLTextAreaElement;
  const isBeingTyped = isField && old === document.activeElement && old.value !== old.defaultValue;
  const chosen = fresh instanceof HTMLSelectElement ? fresh.value : "";
  for (const { name } of [...old.attributes])
    if (name !== "open" && !fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  updateChildren(old, fresh);
  if (old instanceof HTMLSelectElement) old.value = chosen;
  if (old instanceof HTMLInputElement) old.checked = old.defaultChecked;
  if (isField && !isBeingTyped && old.value !== old.defaultValue) old.value = old.defaultValue;
}

/** @type {(old: Element, fresh: Element) => void} */
function updateChildren(old, fresh) {
  const spare = Map.groupBy([...old.childNodes], identity);
  const wanted = [...fresh.childNodes].map((child) => {
    const kept = spare.get(identity(child))?.shift();
    if (kept instanceof Element && child instanceof Element) update(kept, child);
    else if (kept && kept.nodeValue !== child.nodeValue) kept.nodeValue = child.nodeValue;
    return kept ?? child;
  });
  for (const unused of [...spare.values()].flat()) unused.remove();
  let next = old.firstChild;
  for (const child of wanted) {
    if (child === next) next = child.nextSibling;
    else old.insertBefore(child, next);
  }
}

/**
 * As `fill`, but keeps the elements that are there already.
 * @param {Element} element
 * @param {...(import("../common/dom.js").Child | import("../common/dom.js").Child[])} children
 */
export function morph(element, ...children) {
  const focused = document.activeElement;
  updateChildren(element, fill(document.createElement("div"), ...children));
  if (focused instanceof HTMLElement && focused.isConnected && focused !== document.activeElement) focused.focus();
}
