// A list to choose from by typing: for search, commands, parts and the ends of an edge.

import { fill, html } from "../common/dom.js";
import { byId } from "./notices.js";

/**
 * @template T
 * @typedef {{ text: string, detail?: string, keys?: string, value: T }} Option
 */

const MOST_SHOWN = 100;

/**
 * The options that have every word of the query: first the exact one, then those that start with it.
 * @template T
 * @param {Option<T>[]} options
 * @param {string} query
 */
function matching(options, query) {
  const wanted = query.trim().toLowerCase();
  const words = wanted.split(/\s+/);
  const rank = (/** @type {Option<T>} */ option) => {
    const text = option.text.toLowerCase();
    const has = (/** @type {string} */ all) => words.every((word) => all.includes(word));
    const tests = [
      text === wanted,
      text.startsWith(wanted),
      has(text),
      has(`${text} ${option.detail?.toLowerCase() ?? ""}`),
    ];
    return tests.indexOf(true);
  };
  const ranked = options.map((option) => ({ option, rank: rank(option) })).filter(({ rank }) => rank >= 0);
  return ranked.sort((one, other) => one.rank - other.rank).map(({ option }) => option);
}

/**
 * Lets the user choose. The result is undefined if they do not.
 * @template T
 * @param {string} prompt
 * @param {Option<T>[]} options
 * @param {{ other?: (text: string) => Option<T> | undefined, at?: { clientX: number, clientY: number } }} [settings]
 *   `other` makes an option of what was typed, and `at` opens the list as a menu.
 * @returns {Promise<T | undefined>}
 */
export function pick(prompt, options, { other, at } = {}) {
  const { promise, resolve } = /** @type {PromiseWithResolvers<T | undefined>} */ (Promise.withResolvers());
  const list = html("ul", { id: "options", role: "listbox", "aria-label": prompt });
  const about = { role: "combobox", "aria-label": prompt, "aria-controls": "options", "aria-expanded": "true" };
  const input = html("input", { ...about, placeholder: prompt, spellcheck: "false", autocomplete: "off" });
  const dialog = html("dialog", { class: at ? "picker menu" : "picker" }, input, list);
  let [shown, current] = [options, 0];

  const finish = (/** @type {T | undefined} */ value) => {
    dialog.close();
    dialog.remove();
    if (document.activeElement === document.body) byId("canvas").focus();
    resolve(value);
  };
  const highlight = (/** @type {number} */ index) => {
    current = (index + shown.length) % shown.length;
    [...list.children].forEach((row, each) => row.setAttribute("aria-selected", String(each === current)));
    input.setAttribute("aria-activedescendant", `option-${current}`);
    list.children[current]?.scrollIntoView({ block: "nearest" });
  };
  const show = () => {
    const typed = input.value.trim() && other?.(input.value.trim());
    shown = [...matching(options, input.value).slice(0, MOST_SHOWN), ...(typed ? [typed] : [])];
    const rows = shown.map(({ text, detail, keys, value }, index) =>
      html(
        "li",
        { id: `option-${index}`, role: "option", onclick: () => finish(value), onpointermove: () => highlight(index) },
        html("span", {}, text),
        html("span", { class: "faint" }, detail),
        keys && html("kbd", {}, keys),
      ),
    );
    fill(list, rows, rows.length === 0 && !other && html("li", { class: "faint" }, "Nothing matches."));
    highlight(0);
  };

  input.addEventListener("input", show);
  dialog.addEventListener("keydown", (event) => {
    event.stopPropagation();
    if (event.key === "ArrowDown" || event.key === "ArrowUp") highlight(current + (event.key === "ArrowUp" ? -1 : 1));
    else if (event.key === "Enter" && shown[current]) finish(shown[current].value);
    else if (event.key === "Escape") finish(undefined);
    else return;
    event.preventDefault();
  });
  dialog.addEventListener("pointerdown", (event) => event.target === dialog && finish(undefined));
  dialog.addEventListener("contextmenu", (event) => event.preventDefault());
  document.body.append(dialog);
  dialog.showModal();
  show();
  if (at) {
    dialog.style.left = `${Math.max(0, Math.min(at.clientX, innerWidth - dialog.offsetWidth - 8))}px`;
    dialog.style.top = `${Math.max(0, Math.min(at.clientY, innerHeight - dialog.offsetHeight - 8))}px`;
  }
  return promise;
}
