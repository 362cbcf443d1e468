// Diagrams in Chromium: their text in real fonts, folding, search, and parts that join.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import path from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { seek, serve } from "./debugger-server.js";
import { evtick, launch, open, root, scratch } from "./support.js";

const [browser, folder] = [await launch(), scratch()];
after(() => browser.close());

const ring = (name) =>
  [0, 1, 2].map((at) => `<state id="${name}${at}"><transition ev:after="1" target="${name}${(at + 1) % 3}"/></state>`);
writeFileSync(
  path.join(folder, "chart.scxml"),
  `<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:ev="urn:evtick:1" version="1.0">
    <state id="on">
      <state id="washing">${ring("wash").join("")}<transition event="next" target="dry1"/></state>
      <state id="drying">${ring("dry").join("")}</state>
    </state>
    <state id="WWW_MAINTENANCE_MODE"><onentry><log expr="'1234567890 %%% mmm'"/></onentry></state>
  </scxml>`,
);
writeFileSync(
  path.join(folder, "firm.xml"),
  `<coupled xmlns="urn:evtick:1" xmlns:ev="urn:evtick:1"><part name="boss">
    <scxml xmlns="http://www.w3.org/2005/07/scxml" version="1.0"><ev:out name="next"/>
      <state id="a"><transition ev:after="2" target="a"><ev:join name="machine" src="chart.scxml"/></transition></state>
    </scxml></part></coupled>`,
);

const run = (cwd, ...args) => execFileSync(evtick, args, { cwd, encoding: "utf8" });
const tagsOf = (page, name) =>
  page.locator(`[data-${name}]`).evaluateAll((shapes, name) => shapes.map((shape) => shape.dataset[name]), name);

async function visit(context, address) {
  const { page, problems } = await open(browser, address);
  context.after(async () => {
    await page.close();
    assert.deepEqual(problems, []);
  });
  await page.waitForSelector(".evtick-diagram");
  return page;
}

async function debug(context, file) {
  const { address, stop } = await serve(folder, file, "--until", "5");
  const page = await visit(context, address);
  context.after(stop);
  return page;
}

function report(context, file) {
  run(folder, "report", file, "--until", "5", "-o", "report.html");
  return visit(context, pathToFileURL(path.join(folder, "report.html")).href);
}

test("text stays inside its box in any font, and in DejaVu Sans also where a viewer cannot fit it", async () => {
  const files = [path.join(folder, "chart.scxml"), "examples/gpt/gpt.xml", "examples/markov/machine.xml"];
  const pictures = files.map((file) => run(root, "draw", file)).join("");
  const page = await browser.newPage();
  const unfitted = pictures.replace(/ textLength="\d+"/g, "");
  for (const [font, source] of [
    ["monospace", pictures],
    ["serif", pictures],
    ["DejaVu Sans", unfitted],
  ]) {
    await page.setContent(`<style>text { font-family: ${font}; text-rendering: geometricPrecision }</style>${source}`);
    const margins = await page.locator(".node:has(> rect:not(.solid)) text").evaluateAll((texts) =>
      texts.map((text) => {
        const [inner, outer] = [text, text.closest(".node").querySelector("rect")].map((it) =>
          it.getBoundingClientRect(),
        );
        return Math.min(
          inner.left - outer.left,
          outer.right - inner.right,
          inner.top - outer.top,
          outer.bottom - inner.bottom,
        );
      }),
    );
    assert.ok(margins.length > 20 && Math.min(...margins) >= 0, `${font}: ${Math.min(...margins)}`);
  }
  await page.close();
});

for (const [where, show] of Object.entries({ "the debugger": debug, "a report": report })) {
  test(`states fold in ${where}, and a search unfolds what hides its match`, async (context) => {
    const page = await show(context, "chart.scxml");
    const area = () =>
      page.locator(".evtick-diagram").evaluate((svg) => svg.viewBox.baseVal.width * svg.viewBox.baseVal.height);
    const unfolded = await area();
    await page.getByRole("button", { name: "Fold drying" }).click();
    await page.waitForSelector('.folded[data-state="drying"]');
    assert.deepEqual(await tagsOf(page, "state"), [
      "on",
      "washing",
      "wash0",
      "wash1",
      "wash2",
      "drying",
      "WWW_MAINTENANCE_MODE",
    ]);
    assert.equal(await page.locator(".breakpoint").count(), 0);
    // The transition into the hidden state ends on the outline of the folded one.
    const gap = await page.evaluate(() => {
      const line = [...document.querySelectorAll(".edge")]
        .find((it) => it.textContent.includes("next"))
        .querySelector("path");
      const [{ x, y }, box] = [
        line.getPointAtLength(line.getTotalLength()),
        document.querySelector(".folded rect").getBBox(),
      ];
      return Math.max(box.x - x, x - box.x - box.width, box.y - y, y - box.y - box.height);
    });
    assert.ok(Math.abs(gap) < 0.5, String(gap));

    await page.getByLabel("Levels").selectOption("1");
    await page.waitForSelector('.folded[data-state="on"]');
    assert.ok((await area()) < unfolded / 2);
    await page.getByLabel("Find a state").fill("DRY2");
    assert.equal(await page.getAttribute(".found", "data-state"), "on");
    await page.keyboard.press("Enter");
    await page.waitForSelector('.visited[data-state="dry2"]');
    assert.equal(await page.getAttribute(".folded", "data-state"), "washing");
    await page.getByRole("button", { name: "Unfold washing" }).press("Enter");
    await page.waitForSelector('[data-state="wash1"]');
    assert.equal(await area(), unfolded);
  });
}

// A machine joins at 2 and at 4.
test("the debugger draws the parts that have joined so far", async (context) => {
  const page = await debug(context, "firm.xml");
  await page.waitForSelector('[data-part="machine"][data-count="0"]');
  await seek(page, 5);
  await page.waitForSelector('[data-part="machine[1]"]');
  assert.deepEqual(await tagsOf(page, "part"), ["boss", "machine[0]", "machine[1]"]);
  assert.equal(await page.locator("#diagram .edge").count(), 2);
  await seek(page, 3);
  await page.waitForSelector('[data-part="machine[1]"]', { state: "detached" });
  await page.click('[data-part="machine[0]"]');
  await page.waitForSelector('.active[data-state="wash1"]');
});

test("a report draws all parts that have joined", async (context) => {
  const page = await report(context, "firm.xml");
  assert.deepEqual(await tagsOf(page, "part"), ["boss", "machine[0]", "machine[1]"]);
});
