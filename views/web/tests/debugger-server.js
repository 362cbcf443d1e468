// Starts the debugger, for tests and for the README's screenshot.

import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { evtick } from "./support.js";

/** Runs `evtick serve` in `folder`. The caller stops it. */
export async function serve(folder, ...args) {
  const server = spawn(evtick, ["serve", ...args], { cwd: folder });
  let errors = "";
  server.stderr.on("data", (text) => (errors += text));
  for await (const address of createInterface(server.stdout)) return { address, stop: () => server.kill() };
  throw new Error(`the debugger did not start: ${errors}`);
}

/** Goes to a time, as a user does. */
export async function seek(page, time) {
  await page.fill("#time", String(time));
  await Promise.all([page.waitForResponse(/api\/command/), page.press("#time", "Enter")]);
}
