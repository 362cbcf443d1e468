// What `evtick check` says of the text as it stands, under the diagram.

import { html } from "../common/dom.js";
import { morph } from "./morph.js";
import { show } from "./navigation.js";
import { byId, notify, worded } from "./notices.js";
import { command, on, open, session } from "./session.js";
import { focusSource } from "./source.js";

/** @import { Finding } from "./api.js" */

const MOST_SHOWN = 100;
let current = -1;

/** @param {Finding} finding */
export const findingText = ({ message, help }) => [
  ...worded(message),
  help && html("span", { class: "help" }, " ", worded(help)),
];

/** @param {number} index */
async function visit(index) {
  const { item, file, line, column } = session.findings[(current = index)];
  if (item?.parent && !item.isGone) return show(item);
  const isThere = file === session.status.file || (file && (await open(file, [...session.trail, session.status.file])));
  if (isThere && line) focusSource([line, column ?? 1]);
}

export function nextFinding() {
  return session.findings.length > 0
    ? visit((current + 1) % session.findings.length)
    : notify("There are no findings.");
}

function list() {
  const { findings, status } = session;
  const rows = findings.slice(0, MOST_SHOWN).map((finding, index) => {
    const place = finding.line && `${finding.file === status.file ? "line " : `${finding.file}:`}${finding.line}`;
    const about = { class: `finding ${finding.severity}`, onclick: () => visit(index) };
    const fix = () => command({ do: "fix", finding: index, title: finding.fix });
    return html(
      "div",
      { "data-id": index },
      html("button", about, html("span", {}, findingText(finding)), html("span", { class: "faint" }, place)),
      finding.fix && !status.isReadOnly && html("button", { class: "fix", onclick: fix }, worded(finding.fix)),
    );
  });
  morph(
    byId("findings"),
    rows,
    findings.length > MOST_SHOWN && html("p", { class: "faint" }, `And ${findings.length - MOST_SHOWN} more.`),
  );
}

export const startFindings = () => on(["findings"], list);
