// What the browser tests share. $EVTICK names the binary and $CHROMIUM the browser, if they are not in the usual places.

import { spawn } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

/** The root of the repository. */
export const root = fileURLToPath(new URL("../../..", import.meta.url));

/** The binary under test. */
export const evtick = path.resolve(process.env.EVTICK ?? path.join(root, "target/debug/evtick"));

/** Runs a command of evtick that prints an address and serves it. The caller stops it. */
export async function startServer(folder, ...args) {
  const server = spawn(evtick, args, { cwd: folder });
  let errors = "";
  server.stderr.on("data", (text) => (errors += text));
  const closed = new Promise((resolve) => server.on("close", resolve));
  for await (const address of createInterface(server.stdout)) return { address, server, stop: () => server.kill() };
  await closed;
  throw new Error(`evtick did not start: ${errors}`);
}

/** Starts a headless Chromium, which the caller closes. */
export function launch() {
  const onPath = process.env.PATH.split(path.delimiter).map((folder) => path.join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!executablePath) throw new Error("no chromium on PATH; install it or set CHROMIUM");
  const quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--no-first-run", ...quiet] });
}

/** Opens a page. `problems` gathers its exceptions, console errors and dialogs, of which a test expects none. */
export async function open(browser, address, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 }, ...options });
  const problems = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  page.on("dialog", (dialog) => {
    problems.push(`dialog: ${dialog.message()}`);
    return dialog.dismiss();
  });
  await page.goto(address);
  return { page, problems };
}

const folders = [];
process.on("exit", () => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** A new folder, which is removed when the tests end. */
export function scratch() {
  const folder = mkdtempSync(path.join(tmpdir(), "evtick-"));
  folders.push(folder);
  return folder;
}
