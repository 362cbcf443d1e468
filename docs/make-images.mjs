// Writes the pictures of the README and the manual. Run `cargo build` and `npm ci`, then `node docs/make-images.mjs`.

import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { seek, serve } from "../views/web/tests/debugger-server.js";
import { userOf } from "../views/web/tests/editor-user.js";
import { evtick, launch, open, root, scratch, startServer } from "../views/web/tests/support.js";

const images = path.join(root, "docs/images");
const folder = scratch();

const barista = path.join(folder, "barista.scxml");
const tutorial = readFileSync(path.join(root, "docs/tutorial.md"), "utf8");
writeFileSync(barista, tutorial.split("file=barista.scxml\n")[1].split("```")[0]);

const diagrams = {
  "alternating-bit": "examples/alternating-bit/protocol.xml",
  barista,
  election: "examples/election/node.scxml",
  gpt: "examples/gpt/gpt.xml",
  kettle: "examples/kettle.scxml",
  "level-crossing": "examples/level-crossing/crossing.xml",
  light: "examples/crossing/light.scxml",
  markov: "examples/markov/machine.xml",
  "multi-server": "examples/activities/multi-server.xml",
  pool: "examples/pool/pool.xml",
  processor: "examples/gpt/processor.scxml",
  retransmission: "examples/retransmission/sender.scxml",
  switch: "examples/formal/switch.xml",
  "two-phase-commit": "examples/two-phase-commit/manager.scxml",
  "web-shop": "examples/import/web-shop.uml",
};
for (const [name, model] of Object.entries(diagrams)) {
  execFileSync(evtick, ["draw", model, "-o", path.join(images, `${name}.svg`)], { cwd: root });
}

const reports = [
  { name: "call-centre", shown: "#series figure", args: ["examples/call-centre/day.toml"] },
  { name: "epidemic", shown: "#series figure", args: ["examples/epidemic/outbreak.toml", "--until", "60d"] },
  { name: "report", shown: "#timeline", args: ["examples/gpt/gpt.xml"] },
];

const browser = await launch();
const debugging = await serve(root, "examples/alternating-bit/protocol.xml", "--until", "20");
const editing = await startServer(path.join(root, "examples/alternating-bit"), "edit", "sender.scxml");
try {
  for (const { name, shown, args } of reports) {
    const file = path.join(folder, `${name}.html`);
    execFileSync(evtick, ["report", ...args, "-o", file], { cwd: root });
    const { page } = await open(browser, pathToFileURL(file).href, { viewport: { width: 1000, height: 900 } });
    const picture = page.locator(shown).first();
    await picture.screenshot({ path: path.join(images, `${name}.png`) });
  }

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
