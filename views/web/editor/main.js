// The editor's page.

import { MOST_BYTES_AFTER_CLOSING } from "./api.js";
import { startCanvas } from "./canvas.js";
import { chooseCommand } from "./commands.js";
import { settle } from "./files.js";
import { startFindings } from "./findings.js";
import { startInspector } from "./inspector.js";
import { startKeyboard } from "./keyboard.js";
import { byId, complain } from "./notices.js";
import { startPalette } from "./palette.js";
import { isDragging, startPointer } from "./pointer.js";
import { command, learnVocabulary, on, open, refresh, session } from "./session.js";
import { startSheet } from "./sheet.js";
import { hasUnsentText, startSource } from "./source.js";
import { startToolbar } from "./toolbar.js";
import { unfinished } from "./turns.js";

const POLL_INTERVAL_MS = 1000;

const fileInAddress = () => new URLSearchParams(location.hash.slice(1)).get("file") ?? "";

/** Keeps the file's name in the address, so that reloading and the browser's Back work. */
function followAddress() {
  on(["view"], () => {
    const { status, trail } = session;
    const address = `#${new URLSearchParams({ file: status.file })}`;
    if (!fileInAddress()) history.replaceState(trail, "", address);
    else if (fileInAddress() !== status.file) history.pushState(trail, "", address);
  });
  addEventListener("popstate", ({ state }) => settle().then(() => open(fileInAddress(), state ?? [])));
}

function watchFile() {
  const look = (/** @type {boolean} */ isThorough) =>
    !document.hidden && !isDragging() && !hasUnsentText() && refresh(isThorough);
  setInterval(() => look(false), POLL_INTERVAL_MS);
  document.addEventListener("visibilitychange", () => look(true));
}

/** Hands the server what is half typed. The browser asks before closing only if that might not arrive. */
function guardClosing() {
  addEventListener("beforeunload", (event) => {
    const isLong = hasUnsentText() && session.text.length > MOST_BYTES_AFTER_CLOSING / 4;
    const isWaiting = unfinished() > 1 || (unfinished() > 0 && hasUnsentText());
    const isStranded = !session.isConnected && (hasUnsentText() || session.status.unsaved.length > 0);
    if (isLong || isWaiting || isStranded) event.preventDefault();
    void settle();
  });
  addEventListener("pagehide", settle);
}

// The palette takes its room before the canvas fits the diagram into the rest.
for (const start of [startPalette, startCanvas, startSheet, startInspector, startSource, startFindings, startToolbar])
  start();
startPointer(chooseCommand);
startKeyboard();
followAddress();
guardClosing();
byId("canvas").focus();
await learnVocabulary().catch(complain);
if (!(await open(fileInAddress(), history.state ?? [])) && fileInAddress()) await open("");
if (session.text === "" && /\.scxml$/i.test(session.status.file)) {
  byId("canvas").focus();
  await command({ do: "start", kind: "scxml" });
}
watchFile();
