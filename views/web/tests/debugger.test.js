import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import path from "node:path";
import { after, test } from "node:test";
import { seek, serve } from "./debugger-server.js";
import { evtick, launch, open, root, scratch } from "./support.js";

const browser = await launch();
after(() => browser.close());

async function debug(context, folder, ...args) {
  const { address, stop } = await serve(folder, ...args);
  context.after(stop);
  const { page, problems } = await open(browser, address);
  context.after(() => page.close());
  const sees = (selector, hasText) => page.locator(selector, { hasText }).first().waitFor({ state: "attached" });
  const isIn = (state) => sees(`[data-state="${state}"].active`);
  await sees("#diagram svg");
  return { page, problems, sees, isIn, stop };
}

// The main light is green for 30 seconds and amber for 3. The side light turns green 2 seconds after that.
const crossing = (context) => debug(context, root, "examples/crossing/crossing.xml", "--until", "100");

test("the keyboard steps both ways, and the diagram follows", async (context) => {
  const { page, problems, sees, isIn } = await crossing(context);
  await page.press('[data-part="main"]', "Enter");
  await isIn("green");
  await isIn("open");
  await page.keyboard.press("ArrowRight");
  await isIn("amber");
  await sees("#diagram .edge.fired", "yield");
  assert.equal(await page.inputValue("#time"), "30");
  await page.keyboard.press("Shift+ArrowRight");
  await isIn("red");
  await page.keyboard.press("Shift+ArrowLeft");
  await isIn("amber");
  await page.keyboard.press("Home");
  await isIn("green");
  await page.keyboard.press("u");
  await sees('[data-part="side"]');
  assert.deepEqual(problems, []);
});

test("a diagram too large for the window can be seen whole", async (context) => {
  const { page, isIn } = await crossing(context);
  await page.setViewportSize({ width: 900, height: 500 });
  await page.press('[data-part="main"]', "Enter");
  await isIn("green");
  const scrolls = () => page.$eval("#diagram", (canvas) => canvas.scrollHeight > canvas.clientHeight);
  assert.equal(await scrolls(), true);
  await page.keyboard.press("z");
  assert.equal(await scrolls(), false);
});

test("playing pauses at a breakpoint, and the time axis goes back", async (context) => {
  const { page, problems, sees, isIn } = await crossing(context);
  await page.click('[data-part="side"]');
  await page.click('[data-state="green"]');
  await page.selectOption("#speed", "fastest");
  await page.click("#play");
  await sees("#status", "side entered green");
  assert.equal(await page.inputValue("#time"), "35");
  const axis = await page.locator("#slider").boundingBox();
  await page.mouse.move(axis.x + axis.width * 0.35, axis.y + axis.height / 2);
  await page.mouse.down();
  await page.mouse.move(axis.x + axis.width * 0.1, axis.y + axis.height / 2, { steps: 5 });
  await page.mouse.up();
  await isIn("red");
  assert.deepEqual(problems, []);
});

test("an input is sent, explained and saved in the log", async (context) => {
  const { page, problems, sees, isIn } = await crossing(context);
  await page.click('[data-part="main"]');
  await isIn("green");
  for (const time of [5, 6]) {
    await seek(page, time);
    await page.click("#send button");
    await sees("#sent", `at ${time}: button`);
    await page.click("#forward-cycle");
    await isIn("amber");
  }
  await sees("#inspector .problem", "yield");
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#save")]);
  const lines = execFileSync(evtick, ["replay", await download.path(), "--format", "jsonl"], { encoding: "utf8" });
  const records = lines.trim().split("\n").map(JSON.parse);
  const arrivals = records.filter(({ kind }) => kind === "external").map(({ t }) => t);
  assert.deepEqual(arrivals, [5, 6]);
  assert.deepEqual(problems, []);
});

test("a bad condition is explained, and a good one pauses", async (context) => {
  const { page, sees } = await crossing(context);
  await page.fill("#condition", "In('mian', 'red')");
  await page.press("#condition", "Enter");
  await sees("#condition-error", "did you mean `main`");
  await page.fill("#condition", "In('main', 'red')");
  await page.press("#condition", "Enter");
  await page.selectOption("#speed", "100×");
  await page.click("#play");
  await sees("#status", "became true");
  assert.equal(await page.inputValue("#time"), "33");
});

const chart = (body) => `<scxml xmlns="http://www.w3.org/2005/07/scxml" version="1.0">${body}</scxml>`;

test("a saved model reloads, and a broken one does not replace it", async (context) => {
  const folder = scratch();
  const save = (text) => writeFileSync(path.join(folder, "chart.scxml"), text);
  save(chart('<state id="first"/>'));
  const { page, sees, isIn, stop } = await debug(context, folder, "chart.scxml");
  save(chart('<state id="first"><transition target="nowhere"/></state>'));
  await sees("#errors", "nowhere");
  await isIn("first");
  save(chart('<state id="second"/>'));
  await isIn("second");
  assert.equal(await page.textContent("#errors"), "");
  stop();
  await sees("#errors", "does not answer");
});

test("names and values that look like HTML stay text", async (context) => {
  const folder = scratch();
  const [tag, escaped] = ["<img>", "&lt;img&gt;"];
  const data = `<datamodel><data id="note" expr="'${escaped}'"/></datamodel>`;
  const states = `<state id="script"><transition event="go" target="${escaped}"/></state><state id="${escaped}"/>`;
  writeFileSync(path.join(folder, "chart.scxml"), chart(data + states));
  const { page, problems, sees, isIn } = await debug(context, folder, "chart.scxml");
  await isIn("script");
  await page.click(`.chip:text-is("${tag}")`);
  await page.fill("#port", "go");
  await page.fill("#value", `'${tag}'`);
  await page.press("#value", "Enter");
  await page.click("#play");
  await isIn(tag);
  for (const panel of ["#diagram", "#inspector", "#trace", "#status", "#sent", "#breakpoints"]) await sees(panel, tag);
  assert.equal(await page.locator("img, body script").count(), 0);
  assert.deepEqual(problems, []);
});

test("microsteps are walked through, each with its states and its source", async (context) => {
  const folder = scratch();
  const states = `
    <state id="waiting"><onentry><send event="coin" delay="1s"/></onentry>
      <transition event="coin" target="pouring"/></state>
    <state id="pouring"><transition target="change"><script>missing()</script></transition></state>
    <state id="change"><transition event="error" target="waiting"/></state>`;
  writeFileSync(path.join(folder, "chart.scxml"), chart(states));
  const { page, problems, sees, isIn } = await debug(context, folder, "chart.scxml");
  await sees("#microstep-list", "start");
  await page.keyboard.press(".");
  await isIn("pouring");
  await sees("#source .here", 'event="coin" target="pouring"');
  await page.keyboard.press(".");
  await isIn("change");
  await sees('#microstep-list [aria-pressed="true"]', "raises error.execution");
  await page.click("#microstep-list .caught");
  await isIn("waiting");
  await sees("#source .here", "missing()");
  await sees("#trace", "missing is not defined");
  await page.keyboard.press(",");
  await page.keyboard.press(",");
  await isIn("pouring");
  await page.keyboard.press(",");
  await sees('#microstep-list [aria-pressed="true"]', "start");
  assert.equal(await page.inputValue("#time"), "0");
  assert.deepEqual(problems, []);
});
