// Changing a chart that is there already.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { readLabel } from "../editor/shorthand.js";
import { edit } from "./editor-user.js";
import { launch, open } from "./support.js";

const browser = await launch();
after(() => browser.close());

const chart = (states) => `<scxml xmlns="http://www.w3.org/2005/07/scxml" version="1.0">\n${states}\n</scxml>\n`;

const DOOR = chart(`  <state id="shut">
    <state id="free"><transition event="lock" target="locked"/></state>
    <state id="locked"><transition event="unlock" target="free"/></state>
    <transition event="push" cond="In('free')" target="open"/>
  </state>
  <state id="open"><transition event="pull" target="shut"/></state>`);

const door = (context) => edit(context, browser, "door.scxml", { "door.scxml": DOOR });

/** The id of the state that holds another, by the XML. */
const parentOf = (user, id) =>
  user.page.$eval(
    "#xml",
    (area, id) =>
      new globalThis.DOMParser().parseFromString(area.value, "text/xml").querySelector(`[id="${id}"]`).parentElement.id,
    id,
  );

test("a rename follows references and leaves every other byte, and undo restores the rest", async (context) => {
  const text = `<?xml version="1.0" encoding="ISO-8859-1"?>\n<!-- Café -->\n${DOOR}`.replaceAll("\n", "\r\n");
  const user = await edit(context, browser, "door.scxml", { "door.scxml": Buffer.from(text, "latin1") });
  await user.page.mouse.dblclick(...(await user.at("free")));
  await user.type("dégagé{Enter}");
  await user.save();
  assert.equal(user.read("door.scxml", "latin1"), text.replaceAll("free", "dégagé"));
  const [x, y] = await user.at("open");
  await user.drag([x, y], [x + 60, y + 60]);
  await user.type("{Delete}");
  assert.doesNotMatch(await user.xml(), /open/);
  await user.type("{Control+z}{Control+z}{Control+z}{Control+z}{Control+y}{Control+z}");
  await user.save();
  assert.equal(user.read("door.scxml", "latin1"), text);
  assert.deepEqual(user.problems, []);
});

test("states are moved, resized, nested, grouped, copied and laid out", async (context) => {
  const user = await door(context);
  await user.type("1");
  const [before, still] = [await user.frame("open"), await user.frame("free")];
  const [x, y] = await user.at("open");
  await user.drag([x, y], [x, y + 200]);
  assert.deepEqual([await user.frame("open"), await user.frame("free")], [{ ...before, y: before.y + 200 }, still]);
  const corner = [before.x + before.width + 2, before.y + 200 + before.height + 2];
  await user.drag(corner, [corner[0] + 40, corner[1] + 20]);
  assert.equal((await user.frame("open")).width, before.width + 40);

  await user.drag(await user.at("locked"), await user.at("open"));
  assert.equal(await parentOf(user, "locked"), "open");
  await user.type("tshut{Enter}");
  assert.equal(await parentOf(user, "locked"), "shut");

  await user.type("{Escape}0");
  await user.drag(await user.spot(20, 50), await user.spot(780, 760));
  await user.sees("#inspector", "2 selected");
  await user.type("gdoor{Enter}");
  assert.deepEqual([await parentOf(user, "shut"), await parentOf(user, "open")], ["door", "door"]);
  await user.type("{Control+c}{Control+v}l");
  const [states, transitions] = [
    (await user.xml()).match(/<state id="[^"]*"/g),
    (await user.xml()).match(/target="[^"]*"/g),
  ];
  assert.deepEqual([new Set(states).size, new Set(transitions).size], [10, 8]);
  assert.deepEqual(user.problems, []);
});

test("a transition is reconnected by its end, and a state gets regions and a history", async (context) => {
  const user = await door(context);
  await user.type("/pull{Enter}");
  await user.drag(await user.middleOf(".handle.end >> nth=1"), await user.at("locked"));
  assert.match(await user.xml(), /event="pull" target="locked"/);
  await user.type("/shut{Enter}h/open{Enter}r");
  assert.match(await user.xml(), /<state id="shut">[^]*<history [^]*<parallel id="open">/);
  assert.deepEqual(user.problems, []);
});

test("what is cut goes back where it was, or into the state that is selected", async (context) => {
  const user = await door(context);
  await user.type("/locked{Enter}{Control+x}{Control+v}");
  assert.equal(await parentOf(user, "locked"), "shut");
  await user.type("{Control+x}/open{Enter}{Shift+V}");
  assert.equal(await parentOf(user, "locked"), "open");
  assert.deepEqual(user.problems, []);
});

test("search unfolds what hides a state", async (context) => {
  const user = await door(context);
  await user.page.mouse.click(...(await user.middleOf('[data-state="shut"] .fold')));
  await user.sees('.folded[data-state="shut"]');
  assert.equal(await user.page.locator('[data-state="locked"]').count(), 0);
  await user.type("/locked{Enter}");
  await user.sees('.selected[data-state="locked"]');
  assert.deepEqual(user.problems, []);
});

test("a finding's fix is one click, and one step for undo", async (context) => {
  const chart = `<scxml xmlns="http://www.w3.org/2005/07/scxml" version="1.0">
  <state id="low"><transition event="go" cond="boats > 0" target="high"/></state>
  <state id="high"><transition event="go" target="low"/></state>
</scxml>`;
  const user = await edit(context, browser, "lock.scxml", { "lock.scxml": chart });
  await user.page.click('#findings .fix:has-text("Add the variable")');
  await user.page.locator("#findings .finding").waitFor({ state: "detached" });
  assert.match(await user.xml(), /<data id="boats"/);
  await user.type("{Control+z}");
  assert.equal(await user.xml(), chart);
  assert.deepEqual(user.problems, []);
});

test("the XML and the diagram follow each other, and findings show on both", async (context) => {
  const user = await door(context);
  await user.page.fill("#xml", DOOR.replace("</scxml>", '<state id="lost"'));
  await user.sees("#canvas.stale");
  await user.sees("#findings .error");
  await user.page.fill(
    "#xml",
    DOOR.replace("</scxml>", '<state id="&lt;b&gt;lost"/>\n</scxml>').replace('target="shut"', 'target="shot"'),
  );
  await user.sees("#drawing .title", "<b>lost");
  await user.sees("#badges .error", "shot");
  await user.sees("#coloured .error", "shot");
  await user.page.click('#findings .error:has-text("shot")');
  await user.set("target", "shut");
  await user.page.locator("#badges .error", { hasText: "shot" }).waitFor({ state: "detached" });
  assert.match(await user.xml(), /event="pull" target="shut"/);
  assert.deepEqual(user.problems, []);
});

test("a closed tab loses nothing, not even what was half typed", async (context) => {
  const user = await door(context);
  await user.type("sajar{Enter}");
  await user.page.fill('#inspector [name="ev:defer"]', "slam");
  await Promise.all([user.page.waitForEvent("close"), user.page.close({ runBeforeUnload: true })]);
  const { page } = await open(browser, user.address);
  context.after(() => page.close());
  await page.locator("#coloured", { hasText: /id="ajar" ev:defer="slam"/ }).waitFor();
  assert.equal(user.read(), DOOR);
});

test("if the editor is killed, the page keeps the text and what is typed after", async (context) => {
  const user = await door(context);
  user.stop();
  await user.sees("#banner", "has stopped");
  await user.page.fill("#xml", `${DOOR}<!-- more -->`);
  const [download] = await Promise.all([user.page.waitForEvent("download"), user.press("Download the XML")]);
  assert.equal(readFileSync(await download.path(), "utf8"), `${DOOR}<!-- more -->`);
  assert.equal(await user.xml(), `${DOOR}<!-- more -->`);
});

test("a change on disk is taken up, and never overwritten", async (context) => {
  const user = await door(context);
  user.write("door.scxml", DOOR.replaceAll("open", "wide"));
  await user.sees('[data-state="wide"]');
  await user.type("sajar{Enter}");
  const theirs = DOOR.replaceAll("open", "gaping");
  user.write("door.scxml", theirs);
  await user.type("{Control+s}");
  await user.sees("#notice", "changed on disk");
  await user.press("Save mine as a copy, then load it");
  await user.sees('[data-state="gaping"]');
  assert.equal(user.read(), theirs);
  assert.match(user.read("door-copy-1.scxml"), /wide[^]*ajar/);
  assert.deepEqual(user.problems, []);
});

test("a step of a drag does as little among 200 states as among 8", async (context) => {
  const measure = async (count) => {
    const state = (n) => `<state id="s${n}"><transition event="go" target="s${(n + 1) % count}"/></state>`;
    const files = { "ring.scxml": chart(Array.from({ length: count }, (_, n) => state(n)).join("\n")) };
    const { page, ...user } = await edit(context, browser, "ring.scxml", files);
    await user.type("/s3{Enter}");
    const [x, y] = await user.at("s3");
    await page.mouse.move(x, y);
    await page.mouse.down();
    await page.mouse.move(x + 10, y + 10);
    const requests = [];
    page.on("request", (request) => /command|diagram/.test(request.url()) && requests.push(request.url()));
    const changes = await page.evaluateHandle(() => {
      const records = [];
      const everything = { subtree: true, childList: true, attributes: true, characterData: true };
      new globalThis.MutationObserver((more) => records.push(...more)).observe(globalThis.document.body, everything);
      return records;
    });
    await page.mouse.move(x + 30, y + 30, { steps: 20 });
    const done = await changes.evaluate((records) => records.length);
    assert.deepEqual(requests, []);
    assert.match(await page.getAttribute(".lifted", "transform"), /translate\([1-9]/);
    await page.mouse.up();
    assert.match(await user.xml(), /id="s3" layout:at=/);
    return done;
  };
  const [few, many] = [await measure(8), await measure(200)];
  assert.ok(few > 0 && Math.max(few, many) <= 20 * 6, `${few} and ${many} changes of the page in 20 steps`);
});

test("a typed label is split where UML splits it", () => {
  assert.deepEqual(readLabel("in[0], go [a[1] / 2 > ']'] / n = f(';') ; emit out({a: 1}); n++"), {
    attributes: { event: "in[0] go", "ev:after": "", cond: "a[1] / 2 > ']'" },
    effects: [
      { tag: "assign", attributes: { location: "n", expr: "f(';')" } },
      { tag: "ev:emit", attributes: { port: "out", value: "{a: 1}" } },
      { tag: "script", text: "n++" },
    ],
  });
  assert.deepEqual(readLabel("after(n / 2)[ok]").attributes, { event: "", "ev:after": "n / 2", cond: "ok" });
  assert.deepEqual(readLabel("afternoon").attributes, { event: "afternoon", "ev:after": "", cond: "" });
});
