// The XML beside the diagram: a plain text area, over a coloured copy of the lines that can be seen.

import { fill, html } from "../common/dom.js";
import { revealSelection } from "./building.js";
import { highlight } from "./highlight.js";
import { byId } from "./notices.js";
import { scopeOf } from "./outline.js";
import { edit, on, select, session } from "./session.js";

/** As in editor.css. */
const LINE_HEIGHT = 18;
/** Typing is sent when it pauses for the first of these. It is one step for undo until it pauses for the second. */
const [PAUSE_MS, LONG_PAUSE_MS] = [300, 2000];

const area = /** @type {HTMLTextAreaElement} */ (byId("xml"));
let lines = highlight("");
let timer = 0;
let isUnsent = false;
let sending = 0;
let latest = { time: 0, version: -1 };

export const hasUnsentText = () => isUnsent;

function paint() {
  const first = Math.floor(area.scrollTop / LINE_HEIGHT);
  const seen = lines.slice(first, first + Math.ceil(area.clientHeight / LINE_HEIGHT) + 1);
  const isCurrent = !hasUnsentText() && !session.problem;
  const places = isCurrent ? session.selection.map((item) => item.written.place) : [];
  const findings = session.findings.filter(({ file }) => file === session.status.file);
  const rows = seen.map((tokens, index) => {
    const line = first + index + 1;
    const isSelected = places.some(([start, , end]) => start <= line && line <= end);
    const tone = findings.find((finding) => finding.line === line)?.severity ?? "";
    const text = html(
      "span",
      { class: "text" },
      tokens.map(([kind, piece]) => (kind ? html("span", { class: kind }, piece) : piece)),
    );
    return html(
      "div",
      { class: `${isSelected ? "selected" : ""} ${tone}` },
      text,
      html("span", { class: "gutter" }, line),
    );
  });
  const copy = fill(byId("coloured"), rows);
  copy.style.setProperty("--left", `${-area.scrollLeft}px`);
  copy.style.setProperty("--top", `${first * LINE_HEIGHT - area.scrollTop}px`);
}

/** Sends what has been typed. */
export async function sendText() {
  if (!isUnsent) return;
  clearTimeout(timer);
  isUnsent = false;
  const joins = Date.now() - latest.time < LONG_PAUSE_MS && latest.version === session.status.version;
  sending++;
  await edit({ do: "text", text: area.value }, { joins });
  sending--;
  // What the server never got stays here, to be sent with the next key or to be downloaded.
  isUnsent ||= !session.isConnected;
  latest = { time: Date.now(), version: session.status.version };
  showText();
}

function showText() {
  area.readOnly = session.status.isReadOnly;
  const text = session.text.replace(/\r\n?/g, "\n");
  if (hasUnsentText() || sending > 0 || text === area.value) return paint();
  const { scrollTop, scrollLeft, value: old } = area;
  let same = 0;
  while (same < text.length && text[same] === old[same]) same++;
  area.value = text;
  area.setSelectionRange(same, same);
  area.scrollTo(scrollLeft, scrollTop);
  lines = highlight(text);
  paint();
}

/** @param {number} line */
function scrollTo(line) {
  const top = (line - 1) * LINE_HEIGHT;
  const isSeen = top >= area.scrollTop && top + 3 * LINE_HEIGHT <= area.scrollTop + area.clientHeight;
  if (!isSeen) area.scrollTop = top - LINE_HEIGHT * Math.floor(area.clientHeight / LINE_HEIGHT / 3);
}

/** @param {boolean} [isShown] */
export function toggleSource(isShown = Boolean(byId("source").hidden)) {
  byId("source").hidden = !isShown;
  document.querySelector('[data-command="xml"]')?.setAttribute("aria-pressed", String(isShown));
}

/**
 * Puts the caret in the XML, by default at the selected element.
 * @param {number[]} [place] A line and a column, in characters.
 */
export function focusSource(place = session.selection[0]?.written.place) {
  toggleSource(true);
  area.focus();
  if (!place) return;
  const all = area.value.split("\n");
  const before = [...all.slice(0, place[0] - 1), [...(all[place[0] - 1] ?? "")].slice(0, place[1] - 1).join("")];
  const offset = before.join("\n").length;
  area.setSelectionRange(offset, offset);
  scrollTo(place[0]);
}

/** Selects on the diagram what the caret is in. */
function followCaret() {
  if (hasUnsentText() || sending > 0 || session.problem) return;
  const before = area.value.slice(0, area.selectionStart).split("\n");
  const [line, column] = [before.length, [...before[before.length - 1]].length + 1];
  const inside = session.items.findLast(({ written: { place } }) => {
    return (line - place[0] || column - place[1]) >= 0 && (line - place[2] || column - place[3]) <= 0;
  });
  const item = inside
    ?.lineage()
    .find((each) => ["node", "edge", "port"].includes(each.role) && scopeOf(each) === session.scope);
  if (item === session.selection[0]) return;
  select(item ? [item] : []);
  revealSelection();
}

/** @param {KeyboardEvent} event */
function keepIndentation(event) {
  if (event.key !== "Enter" || event.ctrlKey || event.metaKey || event.isComposing || area.readOnly) return;
  event.preventDefault();
  const line = area.value.slice(0, area.selectionStart).split("\n").at(-1) ?? "";
  area.setRangeText(`\n${/^\s*/.exec(line)?.[0]}`, area.selectionStart, area.selectionEnd, "end");
  area.dispatchEvent(new Event("input"));
}

export function startSource() {
  area.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(sendText, PAUSE_MS);
    isUnsent = true;
    lines = highlight(area.value);
    paint();
  });
  area.addEventListener("blur", sendText);
  area.addEventListener("scroll", paint);
  area.addEventListener("keydown", keepIndentation);
  area.addEventListener("click", followCaret);
  area.addEventListener("keyup", followCaret);
  new ResizeObserver(paint).observe(area);
  on(["view"], () =>
    area.scrollTo(
      0,
      ((session.scope?.written.place[0] ?? 1) - 1) * LINE_HEIGHT * Number(Boolean(session.scope?.parent)),
    ),
  );
  on(["document"], showText);
  on(["selection"], () => {
    if (session.selection.length > 0 && document.activeElement !== area)
      scrollTo(session.selection[0].written.place[0]);
    paint();
  });
  on(["findings"], paint);
}
