// Writes the README's pictures. Run `cargo build` and `npm ci`, then `node docs/make-images.mjs`.

import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import path from "node:path";
import { seek, serve } from "../views/web/tests/debugger-server.js";
import { userOf } from "../views/web/tests/editor-user.js";
import { evtick, launch, open, root, startServer } from "../views/web/tests/support.js";

const images = path.join(root, "docs/images");
mkdirSync(images, { recursive: true });
execFileSync(evtick, ["draw", "examples/gpt/processor.scxml", "-o", path.join(images, "processor.svg")], { cwd: root });

const browser = await launch();
const debugging = await serve(root, "examples/alternating-bit/protocol.xml", "--until", "20");
const editing = await startServer(path.join(root, "examples/alternating-bit"), "edit", "sender.scxml");
try {
  const { page } = await open(browser, `${debugging.address}#sender`, { viewport: { width: 1200, height: 760 } });
  await page.click('.chip:text-is("frame")');
  await seek(page, 4.9);
  await page.click("#play");
  await page.waitForSelector("#status .hit");
  await page.mouse.move(0, 0);
  await page.screenshot({ path: path.join(images, "debugger.png") });

  const editor = await open(browser, editing.address, { viewport: { width: 1400, height: 780 } });
  const user = userOf(editor.page);
  await user.sees("#drawing .node");
  await user.type("/ack sending{Enter}");
  await editor.page.screenshot({ path: path.join(images, "editor.png") });
} finally {
  debugging.stop();
  editing.stop();
  await browser.close();
}
