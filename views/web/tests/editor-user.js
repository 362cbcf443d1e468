// Works the editor as a user does, for tests and for the README's screenshot.

import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { evtick, open, scratch, startServer } from "./support.js";

/** What a user can do with an open page. */
export function userOf(page) {
  const idle = () => page.locator('body[aria-busy="false"]').waitFor({ state: "attached" });
  const shape = (name) =>
    page
      .locator(
        `#drawing .node:is([data-state="${name}"], [data-part="${name}"], [data-port="${name}"]) > :is(rect, path, circle)`,
      )
      .first();
  const middle = ({ x, y, width, height }) => [x + width / 2, y + height / 2];
  const user = {
    idle,
    sees: (selector, hasText) => page.locator(selector, { hasText }).first().waitFor({ state: "attached" }),
    /** The place on the screen of a state, a part, a node or a port of the model. */
    frame: async (name) => (await idle(), shape(name).boundingBox()),
    at: async (name) => middle(await user.frame(name)),
    middleOf: async (selector) => (await idle(), middle(await page.locator(selector).first().boundingBox())),
    port: (part, name) => user.middleOf(`#drawing [data-part="${part}"] [data-port="${name}"] rect`),
    async spot(x, y) {
      const canvas = await page.locator("#canvas").boundingBox();
      return [canvas.x + x, canvas.y + y];
    },
    async drag(from, to) {
      await page.mouse.move(...from);
      await page.mouse.down();
      await page.mouse.move(...to, { steps: 3 });
      await page.mouse.up();
      await idle();
    },
    /** Drags from the dot to the right of a node. */
    async link(name, to) {
      const { x, y, width, height } = await user.frame(name);
      await page.mouse.move(x + width / 2, y + height / 2);
      await user.drag([x + width + 14, y + height / 2], to);
    },
    place: async (tool, x, y) =>
      user.drag(await user.middleOf(`#palette [aria-label="${tool}"]`), await user.spot(x, y)),
    click: async (name) => page.mouse.click(...(await user.at(name))),
    /** Types without waiting for the page. `{Name}` is a key or a chord. */
    async type(text) {
      for (const [index, piece] of text.split(/\{([\w+]+)\}/).entries()) {
        await (index % 2 ? page.keyboard.press(piece) : page.keyboard.type(piece));
      }
      await idle();
    },
    async fill(selector, value) {
      await idle();
      await page.locator(selector).last().fill(value);
      await page.keyboard.press("Enter");
      await idle();
    },
    set: (name, value) => user.fill(`#inspector [name="${name}"]`, value),
    async press(label) {
      await page.getByRole("button", { name: label, exact: true }).last().click();
      await idle();
    },
    xml: async () => (await idle(), page.inputValue("#xml")),
    async save() {
      await page.keyboard.press("Control+s");
      await user.sees("#saved", /^Saved$/);
      await idle();
    },
  };
  return user;
}

/** Starts the editor on `file`, in a new folder that holds `files`. All is closed when the test ends. */
export async function edit(context, browser, file, files = {}) {
  const folder = scratch();
  const write = (name, content) => writeFileSync(path.join(folder, name), content);
  for (const [name, content] of Object.entries(files)) write(name, content);
  const { address, stop } = await startServer(folder, "edit", file);
  context.after(stop);
  const { page, problems } = await open(browser, address, { viewport: { width: 1440, height: 900 } });
  context.after(() => page.close());
  const user = userOf(page);
  await user.sees("#crumbs", file);
  await user.idle();
  /** The times at which the saved model sends on a port. */
  const outputs = (port, ...args) => {
    const records = execFileSync(evtick, ["run", file, "--format", "jsonl", ...args], { cwd: folder, stdio: "pipe" });
    const all = String(records)
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    return all.filter((record) => record.kind === "output" && record.model === "" && record.port === port);
  };
  const read = (name = file, encoding = "utf8") => readFileSync(path.join(folder, name), encoding);
  return { ...user, page, problems, address, stop, folder, read, write, outputs };
}
