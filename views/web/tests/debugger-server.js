// Starts the debugger, for tests and for the README's screenshot.

import { startServer } from "./support.js";

/** Runs `evtick serve` in `folder`. The caller stops it. */
export const serve = (folder, ...args) => startServer(folder, "serve", ...args);

/** Goes to a time, as a user does. */
export async function seek(page, time) {
  await page.fill("#time", String(time));
  await Promise.all([page.waitForResponse(/api\/command/), page.press("#time", "Enter")]);
}
