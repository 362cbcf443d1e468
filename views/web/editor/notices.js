// Short messages that come and go.

import { fill, html } from "../common/dom.js";

const SHOWN_FOR_MS = { note: 4000, error: 9000 };
let timer = 0;

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * evtick's messages quote names in backticks.
 * @param {string} message
 */
export function worded(message) {
  const sentence = message.charAt(0).toUpperCase() + message.slice(1);
  return sentence.split("`").map((piece, index) => (index % 2 ? html("code", {}, piece) : piece));
}

/**
 * @param {string | Node} message
 * @param {"note" | "error"} [tone]
 */
export function notify(message, tone = "note") {
  fill(byId("notice"), html("div", { class: tone }, typeof message === "string" ? worded(message) : message));
  clearTimeout(timer);
  timer = setTimeout(() => fill(byId("notice")), SHOWN_FOR_MS[tone]);
}

/** @param {unknown} error */
export function complain(error) {
  notify(error instanceof Error ? error.message : String(error), "error");
}
