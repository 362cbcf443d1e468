// Tables, menus and sections.

import { html } from "../common/dom.js";

/** @typedef {import("../common/dom.js").Child} Child */

const FIRST_ROWS = 25;

/** @param {string} title @param {...(Child | Child[])} children */
export function section(title, ...children) {
  return html("section", { class: "card", id: title.toLowerCase() }, html("h2", {}, title), ...children);
}

/** @param {...Child} children */
export function hint(...children) {
  return html("p", { class: "faint" }, ...children);
}

/**
 * A table whose columns hold numbers after the first `textColumns`. A long one shows its first rows until asked.
 * @param {string} title @param {string[]} headings @param {number} textColumns @param {Child[][]} rows
 */
export function table(title, headings, textColumns, rows) {
  if (rows.length === 0) return null;
  const cells = (/** @type {"td" | "th"} */ tag, /** @type {Child[]} */ row) =>
    html(
      "tr",
      {},
      row.map((cell, column) => html(tag, { class: column >= textColumns && "number" }, cell)),
    );
  const body = html(
    "tbody",
    {},
    rows.slice(0, FIRST_ROWS).map((row) => cells("td", row)),
  );
  const showAll = () => {
    rows.slice(FIRST_ROWS).forEach((row) => body.append(cells("td", row)));
    more.remove();
  };
  const more = html("button", { onclick: showAll }, `Show all ${rows.length} rows`);
  const whole = html("table", { "aria-label": title }, html("thead", {}, cells("th", headings)), body);
  return html(
    "div",
    { class: "table" },
    html("h3", {}, title),
    html("div", { class: "scroll" }, whole),
    rows.length > FIRST_ROWS && more,
  );
}

/**
 * A labelled menu, which tells `choose` the position of the choice.
 * @param {string} label @param {string[]} choices @param {(position: number) => void} choose
 */
export function menu(label, choices, choose) {
  const options = choices.map((choice) => html("option", {}, choice));
  const select = html("select", { "aria-label": label, onchange: () => choose(select.selectedIndex) }, options);
  return { select, element: html("label", {}, label, " ", select) };
}

/** @param {string} label @param {boolean} checked @param {(checked: boolean) => void} change */
export function checkbox(label, checked, change) {
  const box = html("input", { type: "checkbox", checked, onchange: () => change(box.checked) });
  return html("label", { class: "check" }, box, label);
}
