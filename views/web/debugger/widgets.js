// Pieces that the panels share.

import { html } from "../common/dom.js";

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} id */
export const field = (id) => /** @type {HTMLInputElement} */ (byId(id));

/** @param {string} path */
export const addressOf = (path) => `#${encodeURIComponent(path)}`;

/** @param {string} path */
export const lastStep = (path) => path.slice(path.lastIndexOf(".") + 1);

/** @param {string} path @param {string} text */
export const link = (path, text) => html("a", { href: addressOf(path) }, text);

/**
 * A button that sends a command to the server.
 * @param {import("./api.js").Command} command
 * @param {Record<string, string>} attributes
 * @param {string} text
 */
export const commandButton = (command, attributes, text) =>
  html("button", { type: "button", "data-command": JSON.stringify(command), ...attributes }, text);

/**
 * An item of a list, with a button that removes it.
 * @param {string} text
 * @param {import("./api.js").Command} command
 */
export const removable = (text, command) =>
  html(
    "li",
    { class: "removable" },
    html("span", {}, text),
    commandButton(command, { class: "quiet", "aria-label": `Remove ${text}`, title: "Remove" }, "×"),
  );

/** @param {string} id @param {() => unknown} submit */
export function onSubmit(id, submit) {
  byId(id).addEventListener("submit", (event) => {
    event.preventDefault();
    submit();
  });
}

/**
 * Makes the children of `parent` like `wanted`. Nodes are kept where they can be, so that focus, selection and a click
 * under way survive the updates of a playing run.
 * @param {Element} parent
 * @param {Node[]} wanted
 */
export function update(parent, wanted) {
  while (parent.childNodes.length > wanted.length) parent.lastChild?.remove();
  wanted.forEach((node, index) => {
    const old = parent.childNodes[index];
    if (!old) parent.append(node);
    else if (old.isEqualNode(node)) return;
    else if (old instanceof Element && node instanceof Element && old.tagName === node.tagName) {
      for (const name of old.getAttributeNames()) if (!node.hasAttribute(name)) old.removeAttribute(name);
      for (const { name, value } of node.attributes) old.setAttribute(name, value);
      update(old, [...node.childNodes]);
    } else old.replaceWith(node);
  });
}
