// Reports, as a reader uses them in Chromium.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import path from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { evtick, launch, open, root, scratch } from "./support.js";

const [browser, folder] = [await launch(), scratch()];
after(() => browser.close());

/** Makes a report, and hands its page to `use`. The page may raise no error, and fetch nothing. */
async function withReport(args, use) {
  const file = path.join(folder, "report.html");
  execFileSync(evtick, ["report", ...args, "-o", file], { cwd: root });
  const { page, problems } = await open(browser, pathToFileURL(file).href);
  await use(page);
  assert.deepEqual(await page.evaluate(() => performance.getEntriesByType("resource").map((entry) => entry.name)), []);
  assert.deepEqual(problems, []);
  await page.close();
}

function write(name, text) {
  writeFileSync(path.join(folder, name), text);
  return path.join(folder, name);
}

const texts = (page, selector) => page.locator(selector).allTextContents();
// Jobs come every 3 seconds and take 5 each, and the third to finish ends the run: at 3 + 3 × 5.
const GPT = "examples/gpt/gpt.xml";

test("diagrams are shaded by time and by coverage, and parts open from the keyboard", () =>
  withReport([GPT], async (page) => {
    await page.locator('[data-part="processor"]').press("Enter");
    assert.deepEqual(await texts(page, ".badge"), ["16.7%", "83.3%"]);
    await page.getByLabel("Shade by").selectOption("coverage");
    assert.equal(await page.locator(".missed").count(), 1);
    await page.getByRole("button", { name: "Up" }).click();
    assert.equal(await page.locator("[data-part]").count(), 3);
  }));

test("the timeline zooms, and an instant opens into its cycles", () =>
  withReport([GPT], async (page) => {
    const timeline = page.getByRole("img", { name: "Timeline of states" });
    await timeline.click({ position: { x: (await timeline.boundingBox()).width - 18, y: 20 } });
    assert.deepEqual(await texts(page, ".cycles thead th"), ["cycle 0", "cycle 1"]);
    assert.deepEqual(await texts(page, ".cycles tr:last-child strong"), ["reporting", "finished"]);
    await timeline.press("+");
    assert.equal(await page.getByLabel("Time in sight").textContent(), "9 to 18");
    await timeline.press(",");
    assert.deepEqual(await texts(page, ".instant h3"), ["Time 15: 1 cycle"]);
  }));

test("the sequence diagram shows messages, and signals on request", () =>
  withReport([GPT, "--signals"], async (page) => {
    const names = (await texts(page, ".arrow text")).map((text) => text.split("(")[0]);
    assert.deepEqual([...new Set(names)].sort(), ["evAck", "evMsg", "evSleep", "evTick"]);
    await page.getByLabel("The four signals").uncheck();
    assert.deepEqual((await texts(page, ".arrow text")).slice(0, 5), [
      "job(1)",
      "job(1)",
      "job(2)",
      "job(2)",
      "solved(1)",
    ]);
  }));

test("parts that join at time 0 do so after start-up, and the last order to one that leaves has its sender", () =>
  withReport(["examples/pool/pool.xml", "--input", "examples/pool/jobs.csv"], async (page) => {
    assert.deepEqual((await texts(page, ".cycles thead th")).slice(0, 2), ["start-up", "cycle 0"]);
    await page.getByLabel("Go to time").fill("61");
    await page.keyboard.press("Enter");
    assert.equal(await page.locator(".arrow", { hasText: "dismiss" }).count(), 1);
    assert.equal(await page.locator(".arrow circle").count(), 0);
  }));

test("chosen variables are plotted, also where the run is summarised", () =>
  withReport([GPT, "--set", "jobs=300", "--plot", "generator.made", "--detail-from", "1400"], async (page) => {
    assert.match(await page.getByLabel("What is summarised").textContent(), /from time 1400/);
    const plot = page.getByRole("img", { name: "Plot of generator.made" });
    await plot.hover({ position: { x: 400, y: 50 } });
    assert.match(await plot.getAttribute("title"), /^between \d+ and \d+$/);
    await page.getByRole("button", { name: "Detail" }).click();
    assert.equal(await page.getByLabel("Time in sight").textContent(), "1400 to 1503");
  }));

const MARKUP = "</script><img/src=x/onerror=alert(1)><!--";
const marked = () => {
  const name = MARKUP.replaceAll("<", "&lt;");
  return write(
    "marked.xml",
    `<atomic xmlns="urn:evtick:1" name="Marked">
    <param name="label" value="''"/> <out name="out"/>
    <type name="Phase" values="['${name}', '&lt;b>']"/>
    <var name="phase" type="Phase" value="'${name}'"/> <var name="sigma" value="1"/>
    <internal><case><next var="phase" value="'&lt;b>'"/></case></internal>
    <output><case><emit port="out" value="phase"/></case></output>
  </atomic>`,
  );
};

test("a state named like an HTML tag stays text", () =>
  withReport([marked(), "--until", "2"], async (page) => {
    assert.deepEqual(
      await page.locator("[data-state]").evaluateAll((nodes) => nodes.map((node) => node.dataset.state)),
      [MARKUP, "<b>"],
    );
    assert.deepEqual(await texts(page, ".cycles strong"), [MARKUP]);
    assert.deepEqual(await texts(page, '[aria-label="Time in states"] td:nth-child(2)'), [MARKUP, "<b>"]);
    assert.equal(await page.locator("img, b").count(), 0);
  }));

test("a lone atomic exchanges its signals with the coordinator", () =>
  withReport([marked(), "--until", "1", "--signals"], async (page) => {
    assert.deepEqual(await texts(page, ".lifeline text"), ["coordinator", "Marked"]);
    assert.deepEqual(await texts(page, '.arrow [text-anchor="start"]'), ["evTick(1, true)"]);
  }));

test("an experiment has charts, histograms and a table", () => {
  const sweep = `sweep.label = ['<b>', '${MARKUP}']\nmeasures."<b>" = "label.length"`;
  const scenario = write("sweep.toml", `model = '${path.basename(marked())}'\nuntil = 2\nreplications = 3\n${sweep}`);
  return withReport([scenario], async (page) => {
    assert.deepEqual(await texts(page, "figcaption"), ["<b> against label", "<b>"]);
    await page.getByLabel("Point").selectOption({ index: 1 });
    assert.equal(await page.locator(".chart svg").count(), 2);
    assert.deepEqual(await texts(page, "#table td:nth-child(3)"), ["3", String(MARKUP.length)]);
    assert.equal(await page.locator("img, b, parsererror").count(), 0);
  });
});

// A call each second, of the class `<b>` every third time. It passes through a state that lasts no time.
const calls = () =>
  write(
    "calls.scxml",
    `<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:ev="urn:evtick:1" version="1.0" name="Calls">
    <datamodel><data id="scale" expr="1"/></datamodel>
    <state id="idle"><transition ev:after="1" target="ringing"/></state>
    <state id="ringing"><transition target="idle">
      <ev:observe name="wait" key="sim.now % 3 ? 'plain' : '&lt;b>'" value="scale * sim.now"/>
    </transition></state>
  </scxml>`,
  );

test("keys share a plot and have rows of their own, and a transition opens into its microsteps", () =>
  withReport([calls(), "--until", "6"], async (page) => {
    assert.deepEqual(await texts(page, "#plots figcaption"), ["wait sample● plain● <b>"]);
    const names = await texts(page, '[aria-label="Samples and levels"] td:nth-child(2)');
    assert.deepEqual(names, ["wait", "wait: <b>", "wait: plain"]);
    await page.getByRole("button", { name: "Next instant" }).click();
    assert.deepEqual(await texts(page, ".cycles summary"), ["2 microsteps"]);
    assert.match((await texts(page, ".cycles li"))[1], /ringing → idle/);
  }));

test("an experiment shows its decision, its differences and its series", () => {
  const scenario = write(
    "calls.toml",
    `model = '${path.basename(calls())}'\nuntil = 6\nsweep.scale = [1, 2]\nbaseline.scale = 1\ngoal.maximise = 'wait'
    [measures]\nwait = "stat('wait').mean"\nclasses = { value = "stat('wait').sum", by = 'key', every = 4 }
    calls = { value = "stat('wait').count", every = 4 }`,
  );
  return withReport([scenario, "--replications", "2"], async (page) => {
    assert.match(await page.locator("#decision strong").textContent(), /^The best is scale = 2/);
    assert.deepEqual(await texts(page, "#differences figcaption"), ["wait less the baseline, against scale"]);
    assert.deepEqual(await texts(page, "#series .chart .toolbar"), ["● scale = 1● scale = 2", "● <b>● plain"]);
    await page.getByLabel("Series at").selectOption({ index: 1 });
    await page.getByLabel("Band").selectOption({ index: 1 });
    assert.deepEqual(await texts(page, '[aria-label^="classes"] td:nth-child(5)'), ["6", "12", "6", "18"]);
    assert.equal(await page.locator("b, parsererror").count(), 0);
  });
});
